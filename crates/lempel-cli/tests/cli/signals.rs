//! Signals: the input stays, and nothing partial does.

use std::fs;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Child, Command};

use rustix::process::{Pid, Signal, kill_process};

use crate::sandbox::{Outcome, Sandbox, gunzip, text};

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

#[test]
fn an_ignored_signal_stays_ignored() {
    let (sandbox, data) = (Sandbox::new(), text(2 << 20));
    let script = "trap '' HUP INT TERM PIPE XCPU; exec $LEMPEL compress - -o out";
    let child = sandbox.stall(&mut sandbox.shell(script), &data);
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
fn input_that_ends_with_the_signal_is_not_taken_for_complete() {
    let sandbox = Sandbox::new();
    let mut child = sandbox.stall(&mut sandbox.lempel("compress - -o out"), &text(2 << 20));
    send(&child, Signal::TERM);
    assert_eq!(child.wait().unwrap().signal(), Some(Signal::TERM.as_raw()));
    assert!(sandbox.names().is_empty());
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
