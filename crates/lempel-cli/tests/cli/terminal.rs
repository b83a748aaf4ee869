//! What changes when a standard stream is a terminal.

use std::fs::File;
use std::io::{BufRead, BufReader, Write};

use rustix::fs::{Mode, OFlags};
use rustix::pty::{self, OpenptFlags};

use crate::sandbox::{Outcome, Sandbox, gunzip};

/// A pseudo-terminal: the user's end, and the program's.
fn terminal() -> (File, File) {
    let user = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    pty::grantpt(&user).unwrap();
    pty::unlockpt(&user).unwrap();
    let name = pty::ptsname(&user, Vec::new()).unwrap();
    let flags = OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC;
    (user.into(), rustix::fs::open(name, flags, Mode::empty()).unwrap().into())
}

#[test]
fn compressed_data_is_kept_off_terminals_unless_forced() {
    let sandbox = Sandbox::new();
    let (_user, program) = terminal();
    let tty = || program.try_clone().unwrap();
    for args in ["gzip", "compress -"] {
        sandbox.lempel(args).stdout(tty()).output().unwrap().exits(1, "stdout: is a terminal");
        sandbox.lempel(args).arg("-f").stdout(tty()).output().unwrap().succeeds();
    }
    for args in ["gzip -d", "gzip -t", "decompress -"] {
        sandbox.lempel(args).stdin(tty()).output().unwrap().exits(1, "stdin: is a terminal");
    }
}

#[test]
fn a_user_at_a_terminal_is_asked_before_overwriting() {
    let sandbox = Sandbox::with(&[("a", b"data"), ("a.gz", b"old")]);
    let answer = |line: &[u8]| {
        let (mut user, program) = terminal();
        user.write_all(line).unwrap();
        sandbox.lempel("gzip a").stdin(program).output().unwrap()
    };
    answer(b"n\n").exits(2, "not overwritten");
    assert_eq!(sandbox.read("a.gz"), b"old");
    answer(b"y\n").exits(0, "(y or n)?");
    assert_eq!(gunzip(&sandbox.read("a.gz")), b"data");
}

#[test]
fn long_work_shows_progress() {
    let sandbox = Sandbox::new();
    sandbox.endless_file("endless");
    let (user, program) = terminal();
    let mut child =
        sandbox.lempel("gzip endless").env("TERM", "xterm").stderr(program).spawn().unwrap();

    let mut screen = Vec::new();
    let read = BufReader::new(user).read_until(b'/', &mut screen);
    child.kill().unwrap();
    child.wait().unwrap();
    read.unwrap();
    let screen = String::from_utf8_lossy(&screen);
    assert!(screen.contains("endless ") && screen.ends_with("iB/"), "{screen:?}");
}
