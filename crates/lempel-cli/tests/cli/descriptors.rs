//! Standard output that is closed, is the input, or goes by a name.

use std::io::Read;
use std::os::unix::fs::symlink;

use crate::sandbox::{Outcome, Sandbox, member, text};

/// Command lines that write to standard output.
pub const PRINTING: [&str; 13] = [
    "gzip -c a.gz",
    "gzip -dc a.gz",
    "gzip -l a.gz",
    "gzip -h",
    "--version",
    "compress a.gz -o -",
    "decompress a.gz -o /dev/stdout",
    "optimize a.gz -o -",
    "extract a.gz",
    "inspect a.gz",
    "analyze a.gz",
    "completions bash",
    "manual",
];

#[test]
fn a_closed_standard_output_is_an_error() {
    let sandbox = Sandbox::with(&[("a.gz", &member(b"data"))]);
    for args in PRINTING {
        sandbox.shell(&format!("$LEMPEL {args} >&-")).output().unwrap().exits(1, "Bad file");
    }
    sandbox.shell("$LEMPEL gzip <&-").output().unwrap().exits(1, "stdin: Bad file");
}

#[test]
fn messages_never_land_in_a_file_that_took_the_number_of_standard_error() {
    let sandbox = Sandbox::with(&[("a.gz", &[&member(b"data")[..], b"junk"].concat())]);
    sandbox.shell("$LEMPEL gzip -d a.gz <&- >&- 2>&-").output().unwrap().exits(2, "");
    assert_eq!(sandbox.read("a"), b"data");
}

#[test]
fn a_name_for_a_descriptor_is_written_to() {
    let sandbox = Sandbox::with(&[("a.gz", &member(b"data "))]);
    symlink("/dev/stdout", sandbox.path("link")).unwrap();
    let mut names = vec!["/dev/stdout", "/dev/stderr", "/dev/fd/7", "link"];
    if cfg!(target_os = "linux") {
        names.extend(["/proc/self/fd/1", "/proc/thread-self/fd/1", "/proc/$$/fd/1"]);
    }
    for name in names {
        let script = format!(
            ": > log; exec >> log 2>&1 7>&1; printf 'before '
             $LEMPEL decompress a.gz -o {name}; $LEMPEL decompress -f a.gz -o {name}; printf after"
        );
        sandbox.shell(&script).output().unwrap().succeeds();
        assert_eq!(sandbox.read("log"), b"before data data after", "{name}");
    }
}

#[test]
fn a_descriptor_that_was_not_handed_over_for_writing_is_refused() {
    let packed = member(b"data");
    let sandbox = Sandbox::with(&[("a.gz", &packed), ("other", b"other")]);
    for rest in ["/dev/fd/3 3>&-", "/dev/stdin < other"] {
        let script = format!("$LEMPEL decompress -f a.gz -o {rest}");
        sandbox.shell(&script).output().unwrap().exits(1, "Bad file");
    }
    symlink("/dev/stdin", sandbox.path("link")).unwrap();
    sandbox.shell("$LEMPEL gzip -f link < other").output().unwrap().exits(2, "open descriptor");
    assert_eq!((sandbox.read("a.gz"), sandbox.read("other")), (packed, b"other".into()));
}

#[test]
fn an_output_that_is_the_input_is_refused() {
    let sandbox = Sandbox::with(&[("a", b"data")]);
    for args in ["gzip -c a", "gzip < a", "compress a -o -", "compress a -o /dev/stdout"] {
        sandbox.shell(&format!("$LEMPEL {args} >> a")).output().unwrap().exits(1, "output too");
        assert_eq!(sandbox.read("a"), b"data");
    }
}

#[test]
fn a_pipe_that_does_not_block_gets_everything() {
    let plain = text(2 << 20);
    let sandbox = Sandbox::with(&[("a.gz", &member(&plain))]);
    let (mut reader, writer) = std::io::pipe().unwrap();
    rustix::io::ioctl_fionbio(&writer, true).unwrap();
    let child = sandbox.lempel("gzip -dc a.gz").stdout(writer).spawn().unwrap();
    let mut restored = Vec::new();
    reader.read_to_end(&mut restored).unwrap();
    child.wait_with_output().unwrap().succeeds();
    assert!(restored == plain);
}
