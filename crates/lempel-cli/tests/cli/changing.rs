//! An input that changes while the program has it open is never lost.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read, Write};
use std::path::Path;
use std::process::Stdio;
use std::thread;
use std::time::Duration;

use crate::sandbox::{Outcome, Sandbox, gunzip, member, text};

/// Runs `gzip` with `args`, calls `change` while it asks whether to overwrite, and says yes.
fn change_at_prompt(sandbox: &Sandbox, args: &str, change: impl FnOnce()) -> (Option<i32>, String) {
    let mut command = sandbox.lempel(&format!("gzip ---presume-input-tty {args}"));
    let mut child = command.stdin(Stdio::piped()).spawn().unwrap();
    let (mut stderr, mut said) = (BufReader::new(child.stderr.take().unwrap()), String::new());
    stderr.read_until(b'?', &mut Vec::new()).unwrap();
    // File times advance in ticks of up to 10 ms, and other threads need a moment to read ahead.
    thread::sleep(Duration::from_millis(50));
    change();
    child.stdin.take().unwrap().write_all(b"y\n").unwrap();
    stderr.read_to_string(&mut said).unwrap();
    (child.wait().unwrap().code(), said)
}

fn append(path: &Path) {
    File::options().append(true).open(path).unwrap().write_all(&member(b"new")).unwrap();
}

fn overwrite_and_set_time_back(path: &Path) {
    let mut file = File::options().write(true).open(path).unwrap();
    let before = file.metadata().unwrap().modified().unwrap();
    // In a gzip file these are the magic number, method, flags and a new time.
    file.write_all(b"\x1f\x8b\x08\0time").unwrap();
    file.set_modified(before).unwrap();
}

fn replace(path: &Path) {
    // On Windows, the name of a file that is open may stay taken after its removal.
    if cfg!(windows) {
        fs::rename(path, path.with_extension("old"))
    } else {
        fs::remove_file(path)
    }
    .unwrap();
    fs::write(path, member(b"another file")).unwrap();
}

const CHANGES: [fn(&Path); 3] = [append, overwrite_and_set_time_back, replace];

#[test]
fn an_input_that_changes_at_the_prompt_is_kept() {
    let old = member(b"old");
    for change in CHANGES {
        for (args, input) in [("-p1 a", "a"), ("-p2 a b", "a"), ("-dp2 a.gz c.gz", "a.gz")] {
            let sandbox =
                Sandbox::with(&[("a", &old), ("a.gz", &old), ("b", &old), ("c.gz", &old)]);
            let mut changed = Vec::new();
            let (code, said) = change_at_prompt(&sandbox, args, || {
                change(&sandbox.path(input));
                changed = sandbox.read(input);
            });
            assert!(code == Some(2) && said.contains("so it is kept"), "{args}: {code:?} {said}");
            assert_eq!(sandbox.read(input), changed);
        }
    }
}

#[test]
fn a_file_that_changes_after_it_was_read_ahead_is_read_again() {
    for change in CHANGES {
        let sandbox = Sandbox::with(&[("a", b"a"), ("a.gz", b""), ("b", b"the old data")]);
        let mut changed = Vec::new();
        let (code, said) = change_at_prompt(&sandbox, "-p2 a b", || {
            change(&sandbox.path("b"));
            changed = sandbox.read("b");
        });
        assert_eq!(code, Some(0), "{said}");
        assert_eq!(gunzip(&sandbox.read("b.gz")), changed);
    }
}

#[test]
fn growth_of_an_input_that_is_kept_is_told() {
    for args in ["gzip -qc log", "compress log -o -"] {
        let sandbox = Sandbox::with(&[("log", &text(8 << 20))]);
        let mut child = sandbox.lempel(args).spawn().unwrap();
        // The program cannot end before the rest of its output is read.
        child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
        append(&sandbox.path("log"));
        child.wait_with_output().unwrap().exits(0, "log: file size changed");
    }
}

#[test]
fn members_behind_damage_keep_their_file() {
    let (good, mut damaged) = (member(b"good"), member(b"behind"));
    let hidden = [&b"junk"[..], &damaged].concat();
    damaged[1] ^= 0x40;
    for tail in [damaged, hidden] {
        let sandbox = Sandbox::with(&[("a.gz", &[&good[..], &tail].concat())]);
        sandbox.run("gzip -d a.gz").exits(2, "the file is kept");
        assert_eq!(sandbox.names(), ["a", "a.gz"]);
    }
}
