//! An output never gives access that its input did not give.

use std::fs;
use std::os::unix::fs::{MetadataExt, PermissionsExt};

use crate::sandbox::{LEMPEL, Outcome, Sandbox};

/// Runs a command as a user who is in no group but their own.
pub const AS_STRANGER: &str = "setpriv --reuid=54321 --regid=54321 --clear-groups";

/// A sandbox that anyone may write to, with the program as `./lempel`.
pub fn open_sandbox(files: &[(&str, &[u8])]) -> Sandbox {
    let sandbox = Sandbox::with(files);
    sandbox.shell(&format!("chmod 777 .; cp '{LEMPEL}' lempel")).output().unwrap().succeeds();
    sandbox
}

fn mode_after(sandbox: &Sandbox, script: &str, output: &str) -> String {
    sandbox.shell(&format!("set -e; umask 022; {script}")).output().unwrap().succeeds();
    format!("{:o}", fs::metadata(sandbox.path(output)).unwrap().mode() & 0o7777)
}

#[test]
#[ignore = "needs root and setpriv"]
fn a_group_that_cannot_be_copied_gains_nothing() {
    let sandbox = open_sandbox(&[("a", b"data")]);
    for (mode, expected) in [("640", "600"), ("604", "600"), ("664", "644"), ("755", "755")] {
        for command in ["gzip -kf a", "compress -f a"] {
            let script =
                format!("chown 54321:12 a; chmod {mode} a; {AS_STRANGER} ./lempel {command}");
            assert_eq!(mode_after(&sandbox, &script, "a.gz"), expected, "{mode}");
        }
    }
}

#[test]
#[ignore = "needs setfacl, and a file system with access control lists"]
fn access_control_lists_are_copied_and_not_inherited() {
    let sandbox = Sandbox::with(&[("listed", b"data"), ("plain", b"data")]);
    let script = "set -e; chmod 600 listed; setfacl -m u:12:r listed; chmod 640 plain
        setfacl -d -m u:34:rw .; $LEMPEL gzip -k listed plain
        for name in listed plain; do test \"$(getfacl -cn $name)\" = \"$(getfacl -cn $name.gz)\"; done";
    sandbox.shell(script).output().unwrap().succeeds();
}

#[test]
fn several_inputs_give_the_access_that_all_of_them_give() {
    let picture = b"P5\n2 1\n255\nab";
    let sandbox = Sandbox::with(&[("open", picture), ("secret", picture)]);
    for inputs in ["open secret", "secret open", "- secret"] {
        let script = format!("chmod 600 secret; cat open | $LEMPEL convert -f {inputs} out.gif");
        assert_eq!(mode_after(&sandbox, &script, "out.gif"), "600", "{inputs}");
    }
}

#[test]
fn a_named_pipe_limits_access_and_an_unnamed_one_does_not() {
    let sandbox = Sandbox::new();
    let named = "mkfifo -m 600 pipe; echo secret > pipe & $LEMPEL compress pipe";
    assert_eq!(mode_after(&sandbox, named, "pipe.gz"), "600");
    assert_eq!(mode_after(&sandbox, "echo a | $LEMPEL compress /dev/stdin -o a", "a"), "644");
    assert_eq!(mode_after(&sandbox, "$LEMPEL compress /dev/null -o b", "b"), "644");
}

#[test]
fn the_mode_comes_from_the_input_or_else_the_umask() {
    let sandbox = Sandbox::with(&[("secret", b"data")]);
    fs::set_permissions(sandbox.path("secret"), fs::Permissions::from_mode(0o600)).unwrap();
    let script = "umask 027; $LEMPEL compress secret && echo | $LEMPEL compress - -o piped";
    sandbox.shell(script).output().unwrap().succeeds();
    let mode = |name| fs::metadata(sandbox.path(name)).unwrap().mode() & 0o777;
    assert_eq!((mode("secret.gz"), mode("piped")), (0o600, 0o640));
}
