//! Limits on processes and address space cost threads, not the result.

use crate::access::{AS_STRANGER, open_sandbox};
use crate::sandbox::{Outcome, Sandbox, text};

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs a limit on address space")]
fn any_usable_address_space_is_enough() {
    let (large, small) = (text(12 << 20), text(999));
    let sandbox = Sandbox::with(&[("large", &large), ("small", &small)]);
    for mib in [60, 100, 250, 280, 400, 600, 1000] {
        let script = format!(
            "ulimit -v {}; $LEMPEL gzip -p64 small large && $LEMPEL gzip -dp64 small large",
            mib << 10
        );
        sandbox.shell(&script).output().unwrap().succeeds();
        assert_eq!(sandbox.names(), ["large", "small"]);
        assert!(sandbox.read("large") == large && sandbox.read("small") == small);
    }
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "needs a limit on address space")]
fn running_out_of_memory_is_a_plain_failure() {
    let sandbox = Sandbox::new();
    sandbox.endless_file("a");
    let script = "ulimit -v 100000; exec $LEMPEL compress -m z --level 9 a";
    sandbox.shell(script).output().unwrap().exits(1, "memory");
    assert_eq!(sandbox.names(), ["a"]);
}

#[test]
#[ignore = "needs root and setpriv"]
fn no_thread_is_needed() {
    let (large, small) = (text(4 << 20), text(999));
    let sandbox = open_sandbox(&[("large", &large), ("small", &small)]);
    for flags in ["-p4", "-dp4"] {
        let script = format!("{AS_STRANGER} prlimit --nproc=1 ./lempel gzip {flags} small large");
        sandbox.shell(&script).output().unwrap().succeeds();
    }
    assert_eq!(sandbox.names(), ["large", "lempel", "small"]);
    assert!(sandbox.read("large") == large && sandbox.read("small") == small);
}
