//! The program linked as `pigz` and `unpigz`.

use std::fs;
use std::process::Output;

use flate2::read::{DeflateDecoder, GzDecoder, ZlibDecoder};

use crate::sandbox::{Outcome, Sandbox, gunzip, member, read_all, text};

/// Runs `pigz` or `unpigz`. Variables come before the command, and each ends with a semicolon.
fn run_linked(sandbox: &Sandbox, line: &str) -> Output {
    let (links, mut parts) = (Sandbox::new(), line.rsplit("; "));
    let mut words = parts.next().unwrap().split(' ');
    let mut command = sandbox.command(links.alias(words.next().unwrap()));
    command
        .args(words)
        .envs(parts.map(|variable| variable.split_once('=').unwrap()))
        .output()
        .unwrap()
}

#[test]
fn flags_and_variables_set_the_level() {
    let plain = text(50_000);
    let sandbox = Sandbox::with(&[("a", &plain)]);
    let packed = |command: &str| run_linked(&sandbox, &format!("{command} -c a")).succeeds();
    for (command, level) in [
        ("pigz -0", 0),
        ("pigz -11", 13),
        ("pigz -1 -1", 1),
        ("pigz --processes 2 -b 64 -k9", 9),
        ("GZIP=-1; PIGZ=-p 2 -11 -F -J 5 -O; pigz", 13),
        ("PIGZ=-11; pigz -3", 3),
    ] {
        assert!(
            packed(command) == sandbox.run(&format!("gzip --level {level} -c a")).succeeds(),
            "{command}"
        );
    }
    for flags in ["-H", "-U", "-R", "-11 -I 2"] {
        let other = packed(&format!("pigz {flags}"));
        assert!(gunzip(&other) == plain && other != packed("pigz"), "{flags}");
    }
    for command in ["pigz -10 a", "pigz -b 31 a", "PIGZ=a; pigz", "pigz -p0 a"] {
        run_linked(&sandbox, command).exits(1, "--help");
    }
}

#[test]
fn the_header_follows_the_flags() {
    let sandbox = Sandbox::with(&[("a", b"data")]);
    let header = |flags: &str| {
        let packed = run_linked(&sandbox, &format!("pigz -c {flags} a")).succeeds();
        let header = GzDecoder::new(&packed[..]).header().cloned().unwrap();
        (header.filename().is_some(), header.mtime() != 0, header.comment().map(Vec::from))
    };
    assert_eq!(header("-m"), (true, false, None));
    assert_eq!(header("-n -M -C note"), (false, true, Some(b"note".into())));
}

#[test]
fn decoding_can_start_at_each_independent_block() {
    const MARKERS: [u8; 9] = [0, 0, 0xFF, 0xFF, 0, 0, 0, 0xFF, 0xFF];
    let plain = text(200 << 10);
    let packed = run_linked(&Sandbox::with(&[("a", &plain)]), "pigz -i -b 64 -c a").succeeds();
    let starts = (0..packed.len()).filter(|&end| packed[..end].ends_with(&MARKERS));
    let rests: Vec<_> =
        starts.map(|start| read_all(DeflateDecoder::new(&packed[start..]))).collect();
    assert!(rests == [64, 128, 192].map(|kib| &plain[kib << 10..]));
}

#[test]
fn zlib_and_zip_files_have_their_own_suffixes() {
    let sandbox = Sandbox::with(&[("a", b"first"), ("b", b"second")]);
    run_linked(&sandbox, "pigz -z a").succeeds();
    run_linked(&sandbox, "pigz -K b").succeeds();
    assert_eq!(sandbox.names(), ["a.zz", "b.zip"]);
    assert_eq!(read_all(ZlibDecoder::new(&sandbox.read("a.zz")[..])), b"first");
    fs::rename(sandbox.path("b.zip"), sandbox.path("c.zip")).unwrap();
    run_linked(&sandbox, "unpigz -N a.zz c.zip").succeeds();
    assert_eq!([sandbox.read("a"), sandbox.read("b")].concat(), b"firstsecond");
}

#[test]
fn exit_codes_are_those_of_pigz() {
    let sandbox =
        Sandbox::with(&[("a", b"a"), ("junk.gz", &[&member(b"a")[..], b"junk"].concat())]);
    run_linked(&sandbox, "unpigz a").exits(1, "unknown suffix");
    run_linked(&sandbox, "pigz -t junk.gz").exits(0, "garbage");
    let quiet = run_linked(&sandbox, "pigz -q missing");
    assert_eq!((quiet.status.code(), quiet.stderr), (Some(1), vec![]));
}

#[test]
#[ignore = "needs pigz and unzip"]
fn each_reads_and_lists_what_the_other_writes() {
    let plain = text(1 << 20);
    let sandbox = Sandbox::with(&[("a", &plain)]);
    let theirs = |script: &str| sandbox.shell(script).output().unwrap().succeeds();
    let links = Sandbox::new();
    let [_, _] = ["pigz", "unpigz"].map(|name| links.alias(name));
    let ours = |script: &str| theirs(&format!("PATH={}:$PATH; {script}", links.path("").display()));
    for flags in ["", "-0", "-i", "-R", "-z", "-K", "-K -C note"] {
        let (write, read) = (format!("pigz -c {flags} a > packed"), "unpigz < packed");
        theirs(&write);
        assert!(ours(read) == plain, "{flags}");
        ours(&write);
        assert!(theirs(read) == plain, "{flags}");
    }
    ours("cat a | pigz -K -A entry > a.zip; pigz -k a");
    assert!(theirs("unzip -p a.zip entry") == plain);
    for script in
        ["pigz -l a.gz a.gz", "pigz -lv a.gz", "pigz -lq a.gz", "pigz -dcv a.gz 2>&1 >out"]
    {
        assert_eq!(String::from_utf8(ours(script)), String::from_utf8(theirs(script)));
    }
}
