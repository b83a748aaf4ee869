//! Each system call of a run in turn fails, or is the last before a signal. strace arranges that.

use std::collections::HashMap;
use std::fs;
use std::process::Output;

use crate::descriptors::PRINTING;
use crate::sandbox::{LEMPEL, Outcome, Sandbox, gunzip, member, text};

/// A command, and the files that it turns into others.
struct Case {
    args: &'static str,
    conversions: &'static [(&'static str, &'static str)],
    removes_inputs: bool,
}

const CASES: [Case; 6] = [
    Case { args: "gzip -p1 --synchronous a", conversions: &[("a", "a.gz")], removes_inputs: true },
    Case { args: "gzip -p1 -d c.gz", conversions: &[("c.gz", "c")], removes_inputs: true },
    Case {
        args: "gzip -p2 -f a b",
        conversions: &[("a", "a.gz"), ("b", "b.gz")],
        removes_inputs: true,
    },
    Case {
        args: "gzip -p2 -df c.gz b.gz",
        conversions: &[("c.gz", "c"), ("b.gz", "b")],
        removes_inputs: true,
    },
    Case { args: "compress -p1 -f b", conversions: &[("b", "b.gz")], removes_inputs: false },
    Case { args: "decompress -p1 c.gz", conversions: &[("c.gz", "c")], removes_inputs: false },
];

/// One call in a trace: its name, how many of that name there were up to it, and its line.
struct Call {
    name: String,
    count: usize,
    line: String,
}

/// Runs the program under strace with `flags`, and returns the calls of its main thread.
fn trace(sandbox: &Sandbox, flags: &[&str], args: &str) -> (Output, Vec<Call>) {
    let logs = Sandbox::new();
    let mut command = sandbox.command("strace");
    command.args(["-qy", "-o"]).arg(logs.path("log")).args(flags).arg(LEMPEL).args(args.split(' '));
    // Cargo's library path would add dozens of calls of the loader.
    let output = command.env_remove("LD_LIBRARY_PATH").output().unwrap();

    let mut counts = HashMap::new();
    let log = String::from_utf8_lossy(&logs.read("log")).into_owned();
    let calls = log.lines().filter_map(|line| {
        let name = line.split_once('(').filter(|(name, _)| !name.contains(' '))?.0;
        let count = *counts.entry(name).and_modify(|count| *count += 1).or_insert(1);
        Some(Call { name: name.into(), count, line: line.into() })
    });
    (output, calls.collect())
}

/// Whether the file `name` holds `plain`, compressed if its name says so.
fn holds(sandbox: &Sandbox, name: &str, plain: &[u8]) -> bool {
    let Ok(bytes) = fs::read(sandbox.path(name)) else { return false };
    plain == if name.ends_with(".gz") { gunzip(&bytes) } else { bytes }
}

/// Applies strace's `fault` to each call of each case, and lets `check` see the outcome.
fn for_each_call(fault: &str, check: impl Fn(&Call, &Output, &Sandbox)) {
    let plain = text(400_000);
    let packed = member(&plain);
    for case in CASES {
        let new_sandbox = || {
            // An output that is in the way holds other data.
            let (b, b_gz) = match case.conversions.last() {
                Some(("b.gz", _)) => (&b"old"[..], packed.clone()),
                _ => (&plain[..], member(b"old")),
            };
            Sandbox::with(&[("a", &plain), ("b", b), ("b.gz", &b_gz), ("c.gz", &packed)])
        };
        let (output, calls) = trace(&new_sandbox(), &[], case.args);
        output.succeeds();
        assert!(calls.iter().any(|call| call.name.starts_with("rename")), "nothing was traced");

        // The kernel never fails these with an error code, and a lost wake-up would be a hang of strace's making.
        let is_exempt =
            |call: &Call| ["brk", "execve", "exit_group", "futex", "getpid"].contains(&&*call.name);
        for call in calls.iter().filter(|call| !is_exempt(call)) {
            let sandbox = new_sandbox();
            let injection = format!("--inject={}:{fault}:when={}", call.name, call.count);
            let (output, _) = trace(&sandbox, &[&injection], case.args);
            let context = format!("{}: {}\n{output:?} {:?}", case.args, call.line, sandbox.names());

            for &(input, result) in case.conversions {
                let (has_input, has_result) =
                    (holds(&sandbox, input, &plain), holds(&sandbox, result, &plain));
                assert!(has_input || (has_result && case.removes_inputs), "{context}");
                let is_absent = !sandbox.path(result).exists();
                assert!(has_result || is_absent || holds(&sandbox, result, b"old"), "{context}");
                let is_done = has_result && has_input != case.removes_inputs;
                assert!(is_done || !output.status.success(), "{context}");
            }
            check(call, &output, &sandbox);
        }
    }
}

fn assert_no_temporary_file(call: &Call, sandbox: &Sandbox) {
    assert!(!sandbox.names().iter().any(|name| name.starts_with('.')), "{}", call.line);
}

#[test]
#[ignore = "needs strace"]
fn data_survives_the_failure_of_any_system_call() {
    for_each_call("error=EIO", |call, output, sandbox| {
        let stores_output = ["write", "fsync", "close"].contains(&&*call.name);
        if stores_output && call.line.contains("/.lempel-") {
            assert_eq!(output.status.code(), Some(1), "{}", call.line);
        }
        assert_no_temporary_file(call, sandbox);
    });
}

#[test]
#[ignore = "needs strace"]
fn data_survives_a_kill_at_any_system_call() {
    for_each_call("signal=KILL", |call, output, _| {
        let is_certain = call.line.contains(".lempel-");
        assert!(!(is_certain && output.status.success()), "{}", call.line);
    });
}

#[test]
#[ignore = "needs strace"]
fn termination_at_any_system_call_leaves_no_temporary_file() {
    for_each_call("signal=TERM", |call, _, sandbox| assert_no_temporary_file(call, sandbox));
}

#[test]
#[ignore = "needs strace"]
fn a_failed_close_of_standard_output_is_an_error() {
    let sandbox = Sandbox::with(&[("a.gz", &member(b"data"))]);
    for args in PRINTING {
        let (_, calls) = trace(&sandbox, &[], args);
        let is_close = |call: &&Call| call.name == "close" && call.line.contains("<pipe:");
        let close = calls.iter().rfind(is_close).expect(args);
        let injection = format!("--inject=close:error=EDQUOT:when={}", close.count);
        trace(&sandbox, &[&injection], args).0.exits(1, "quota");
    }
}
