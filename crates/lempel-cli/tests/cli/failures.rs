//! Failed reads and writes: the input stays, and nothing partial does.

use std::fs::{self, File};

use crate::sandbox::{LEMPEL, Outcome, Sandbox, member, text};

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
}

#[test]
#[cfg(unix)]
fn a_failed_write_does_not_stop_the_next_file() {
    let sandbox = Sandbox::with(&[("large", &text(1 << 20)), ("small", &text(100))]);
    let script = "ulimit -f 16; exec $LEMPEL gzip large small";
    sandbox.shell(script).output().unwrap().exits(1, "large.gz: File too large");
    assert_eq!(sandbox.names(), ["large", "small.gz"]);
}

#[test]
fn a_file_that_appears_meanwhile_is_not_overwritten() {
    let sandbox = Sandbox::new();
    let child = sandbox.stall(&mut sandbox.lempel("compress - -o out"), &text(2 << 20));
    fs::write(sandbox.path("out"), b"theirs").unwrap();
    child
        .wait_with_output()
        .unwrap()
        .exits(1, if cfg!(unix) { "out: File exists" } else { " exists" });
    assert_eq!(sandbox.names(), ["out"]);
    assert_eq!(sandbox.read("out"), b"theirs");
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
#[cfg(unix)]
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
