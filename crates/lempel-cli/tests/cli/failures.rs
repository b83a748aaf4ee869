//! Failed writes and signals: the input stays, and nothing partial does.

use std::fs::{self, File};
use std::io::Write;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command, Stdio};

use rustix::process::{Pid, Signal, kill_process};

use crate::sandbox::{LEMPEL, Outcome, Sandbox, gunzip, member, text};

fn send(child: &Child, signal: Signal) {
    kill_process(Pid::from_child(child), signal).unwrap();
}

/// The tests may have been started with signals ignored, which children inherit.
#[allow(unsafe_code)]
fn with_default_signals(command: &mut Command) -> &mut Command {
    // SAFETY: `signal` is async-signal-safe, so a child may call it between fork and exec.
    unsafe {
        command.pre_exec(|| {
            for signal in [libc::SIGHUP, libc::SIGINT, libc::SIGTERM] {
                libc::signal(signal, libc::SIG_DFL);
            }
            Ok(())
        })
    }
}

/// Gives the program `signal` in the middle of a file, and returns the names that are left.
fn interrupt(signal: Signal) -> Vec<String> {
    let sandbox = Sandbox::new();
    sandbox.endless_file("a");
    let before = fs::metadata(sandbox.path("a")).unwrap();

    let child = with_default_signals(&mut sandbox.lempel("gzip a")).spawn().unwrap();
    sandbox.await_draft();
    send(&child, signal);
    let output = child.wait_with_output().unwrap();

    assert_eq!((output.status.signal(), output.stderr), (Some(signal.as_raw()), vec![]));
    let after = fs::metadata(sandbox.path("a")).unwrap();
    assert_eq!((after.len(), after.modified().ok()), (before.len(), before.modified().ok()));
    sandbox.names()
}

#[test]
fn a_signal_leaves_only_the_input() {
    assert_eq!(interrupt(Signal::INT), ["a"]);
    assert_eq!(interrupt(Signal::TERM), ["a"]);
    assert_eq!(interrupt(Signal::HUP), ["a"]);
}

#[test]
fn after_sigkill_nothing_has_the_outputs_name() {
    assert!(!interrupt(Signal::KILL).contains(&"a.gz".into()));
}

/// Starts `script`, which compresses standard input to a file, and leaves it waiting for more.
fn stalled(sandbox: &Sandbox, script: &str, data: &[u8]) -> Child {
    let mut child = sandbox.shell(script).stdin(Stdio::piped()).spawn().unwrap();
    child.stdin.as_mut().unwrap().write_all(data).unwrap();
    sandbox.await_draft();
    child
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let (sandbox, data) = (Sandbox::new(), text(2 << 20));
    let script = "trap '' HUP INT TERM PIPE XCPU; exec $LEMPEL compress - -o out";
    let child = stalled(&sandbox, script, &data);
    for signal in [Signal::HUP, Signal::INT, Signal::TERM, Signal::PIPE, Signal::XCPU] {
        send(&child, signal);
    }
    child.wait_with_output().unwrap().succeeds();
    assert!(gunzip(&sandbox.read("out")) == data);
}

#[test]
fn with_sigpipe_ignored_a_closed_pipe_is_a_write_error() {
    let sandbox = Sandbox::new();
    sandbox.endless_file("a");
    let mut child = sandbox.shell("trap '' PIPE; exec $LEMPEL gzip -c a").spawn().unwrap();
    drop(child.stdout.take());
    child.wait_with_output().unwrap().exits(1, "stdout: Broken pipe");
}

#[test]
fn every_mode_goes_on_after_a_bad_file() {
    let (plain, small) = (text(1 << 20), text(100));
    let packed = member(&plain);
    for (flags, done) in [("-d", "good"), ("-dc", "good.gz"), ("-l", "good.gz"), ("-t", "good.gz")]
    {
        let sandbox = Sandbox::with(&[("bad.gz", &packed[..999]), ("good.gz", &member(&small))]);
        let output = sandbox.run(&format!("gzip -v {flags} bad.gz good.gz"));
        let said =
            String::from_utf8_lossy(&[&output.stdout[..], &output.stderr].concat()).into_owned();
        output.exits(1, "bad.gz: unexpected end");
        assert!(said.contains("good"), "{flags}");
        assert_eq!(sandbox.names(), ["bad.gz", done]);
    }

    let sandbox = Sandbox::with(&[("large", &plain), ("small", &small)]);
    let script = "ulimit -f 16; exec $LEMPEL gzip large small";
    sandbox.shell(script).output().unwrap().exits(1, "large.gz: File too large");
    assert_eq!(sandbox.names(), ["large", "small.gz"]);
}

#[test]
fn input_that_ends_with_the_signal_is_not_taken_for_complete() {
    let sandbox = Sandbox::new();
    let mut child = stalled(&sandbox, "exec $LEMPEL compress - -o out", &text(2 << 20));
    send(&child, Signal::TERM);
    assert_eq!(child.wait().unwrap().signal(), Some(Signal::TERM.as_raw()));
    assert!(sandbox.names().is_empty());
}

#[test]
fn a_file_that_appears_meanwhile_is_not_overwritten() {
    let sandbox = Sandbox::new();
    let child = stalled(&sandbox, "exec $LEMPEL compress - -o out", &text(2 << 20));
    fs::write(sandbox.path("out"), b"theirs").unwrap();
    child.wait_with_output().unwrap().exits(1, "out: File exists");
    assert_eq!(sandbox.names(), ["out"]);
    assert_eq!(sandbox.read("out"), b"theirs");
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let sandbox = Sandbox::new();
    sandbox.endless_file("a");
    let mut child = sandbox.lempel("gzip -c a").spawn().unwrap();
    drop(child.stdout.take());
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.signal(), output.stderr), (Some(Signal::PIPE.as_raw()), vec![]));
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs /dev/full")]
fn a_full_standard_output_is_an_error() {
    let sandbox = Sandbox::with(&[("a.gz", &member(b"data"))]);
    for args in ["gzip -c a.gz", "gzip -dc a.gz", "gzip -l a.gz", "decompress a.gz -o -"] {
        let full = File::options().write(true).open("/dev/full").unwrap();
        sandbox.lempel(args).stdout(full).output().unwrap().exits(1, "stdout: No space left");
    }
}

#[test]
fn a_failed_write_spares_the_input_and_the_file_to_be_replaced() {
    let data = text(1 << 20);
    let packed = member(&data);
    let sandbox = Sandbox::with(&[("a", &data), ("a.gz", &packed)]);
    for args in ["gzip -f a", "gzip -df a.gz", "compress a -o new", "decompress -f a.gz"] {
        let script = format!("ulimit -f 16; exec $LEMPEL {args}");
        sandbox.shell(&script).output().unwrap().exits(1, "File too large");
        assert_eq!(sandbox.names(), ["a", "a.gz"]);
        assert!(sandbox.read("a") == data && sandbox.read("a.gz") == packed);
    }
}

#[test]
fn damage_spares_the_input_and_the_file_to_be_replaced() {
    let packed = member(&text(1 << 20));
    let sandbox = Sandbox::with(&[("a", b"old"), ("a.gz", &packed[..packed.len() - 1])]);
    sandbox.run("gzip -df a.gz").exits(1, "a.gz: unexpected end of input");
    assert_eq!(sandbox.names(), ["a", "a.gz"]);
    assert_eq!(sandbox.read("a"), b"old");
}

#[test]
#[ignore = "needs the right to mount a tmpfs"]
fn a_full_disk_leaves_only_the_input() {
    let sandbox = Sandbox::with(&[("a", &text(1 << 20))]);
    // The mount ends with its namespace, however the test does.
    let script = "mkdir disk && mount -t tmpfs -o size=1088k tmpfs disk && cp a disk || exit 99
        $LEMPEL gzip disk/a; code=$?
        cmp a disk/a && ls -A disk; exit $code";
    let mut command = sandbox.command("unshare");
    command.args(["--mount", "sh", "-c", script]).env("LEMPEL", LEMPEL);
    assert_eq!(command.output().unwrap().exits(1, "disk/a.gz: No space left"), b"a\n");
}
