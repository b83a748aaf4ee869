//! `lempel gzip` on its own, with flate2 as the other party.

use std::fs::{self, File};
use std::io::{Read, Write};
#[cfg(unix)]
use std::os::unix::fs::PermissionsExt;
use std::process::Stdio;
use std::time::{Duration, UNIX_EPOCH};

use flate2::GzBuilder;

use crate::sandbox::{Outcome, Sandbox, gunzip, member, member_with, text, with_latin_1};

#[test]
fn files_are_replaced_and_come_back_with_mode_and_time() {
    let (large, small) = (text(2 << 20), text(100));
    let sandbox = Sandbox::with(&[("large", &large), ("small", &small)]);
    let file = File::options().write(true).open(sandbox.path("large")).unwrap();
    let time = UNIX_EPOCH + Duration::from_secs(1_000_000_000);
    file.set_modified(time).unwrap();
    let mut permissions = file.metadata().unwrap().permissions();
    #[cfg(unix)]
    permissions.set_mode(0o100440);
    permissions.set_readonly(true);
    file.set_permissions(permissions).unwrap();
    let permissions = file.metadata().unwrap().permissions();
    drop(file);

    sandbox.run("gzip large small").succeeds();
    assert_eq!(sandbox.names(), ["large.gz", "small.gz"]);
    assert!(gunzip(&sandbox.read("large.gz")) == large);

    sandbox.run("gzip -d large small.gz").succeeds();
    assert_eq!(sandbox.names(), ["large", "small"]);
    assert!(sandbox.read("large") == large && sandbox.read("small") == small);
    let restored = fs::metadata(sandbox.path("large")).unwrap();
    assert_eq!((restored.permissions(), restored.modified().unwrap()), (permissions, time));
}

#[test]
fn links_to_the_program_are_gzip_gunzip_and_zcat() {
    let (links, sandbox) = (Sandbox::new(), Sandbox::with(&[("a", b"data")]));
    let run_as =
        |name: &str| sandbox.command(links.alias(name)).arg("a").output().unwrap().succeeds();
    run_as("gzip");
    assert_eq!(run_as("zcat"), b"data");
    assert_eq!(sandbox.names(), ["a.gz"]);
    run_as("gunzip");
    assert_eq!(sandbox.names(), ["a"]);
}

#[test]
fn the_last_level_wins() {
    let sandbox = Sandbox::with(&[("a", &text(100_000))]);
    let packed = |flags: &str| sandbox.run(&format!("gzip -c a {flags}")).succeeds();
    let (stored, fast, best) = (packed("--level 0"), packed("-1"), packed("-9"));
    assert!(stored.len() > 100_000 && fast.len() > best.len());
    assert!(packed("-91") == fast);
    assert!(packed("-1 -9 --fast") == fast);
    assert!(packed("--level 0 --best") == best);
    assert!(packed("-9 --level 1 --level=0") == stored);
    assert!(packed("-p 8") == packed("-6"));
}

#[test]
fn usage_errors_exit_1_and_help_exits_0() {
    let sandbox = Sandbox::with(&[("a", b"data")]);
    for args in ["", "gzip --level 200 a", "gzip -p 0 a", "gzip --s a", "gzip -S /x a"] {
        sandbox.run(args).exits(1, "--help");
    }
    for args in ["--help", "-V", "gzip -h a", "gzip -V a", "gzip -L a"] {
        assert!(String::from_utf8(sandbox.run(args).succeeds()).unwrap().contains("lempel"));
    }
    assert_eq!(sandbox.names(), ["a"]);
}

#[test]
fn zeros_after_the_last_member_pass_junk_warns_and_cat_mode_copies_both() {
    let sandbox = Sandbox::new();
    let members = [member(b"one "), member(b""), member(b"two")].concat();
    let run = |args, tail: &[u8]| sandbox.pipe(args, &[&members, tail].concat());
    let warning = format!("trailing garbage ignored at byte {}", members.len());

    let zeros = vec![0; 1 << 20];
    assert_eq!(run("gzip -d", &zeros).succeeds(), b"one two");
    assert_eq!(run("gzip -d", b"junk").exits(2, &warning), b"one two");
    assert_eq!(run("gzip -d", &[&zeros[..], b"!"].concat()).exits(2, &warning), b"one two");
    assert_eq!(run("gzip -dcf", b"junk").succeeds(), b"one twojunk");
    assert_eq!(run("gzip -dcf", b"\0\0").succeeds(), b"one two\0\0");
    assert_eq!(sandbox.pipe("gzip -dcf", b"plain").succeeds(), b"plain");
}

#[test]
fn a_member_may_start_in_the_last_byte_of_a_read() {
    let sandbox = Sandbox::new();
    let mut child = sandbox.lempel("gzip -d").stdin(Stdio::piped()).spawn().unwrap();
    let (first, second) = (member(b"one "), member(b"two"));
    let mut stdin = child.stdin.take().unwrap();

    stdin.write_all(&[&first, &second[..1]].concat()).unwrap();
    // Its output proves that the program has read this much, and holds nothing back.
    let mut early = [0; 4];
    child.stdout.as_mut().unwrap().read_exact(&mut early).unwrap();
    stdin.write_all(&second[1..]).unwrap();
    drop(stdin);
    assert_eq!([&early[..], &child.wait_with_output().unwrap().succeeds()].concat(), b"one two");
}

#[test]
fn what_decoded_before_an_error_is_written_and_the_position_counts_all_members() {
    let data = text(100_000);
    let mut packed = [member(&data), member(&data)].concat();
    packed.truncate(packed.len() - 1000);
    let message = format!("stdin: unexpected end of input at byte {}", packed.len());
    let partial = Sandbox::new().pipe("gzip -d", &packed).exits(1, &message);
    assert!(partial.len() > 180_000 && data.repeat(2).starts_with(&partial));
}

#[test]
fn a_test_goes_on_after_a_damaged_file() {
    let packed = member(b"data");
    let sandbox = Sandbox::with(&[("bad.gz", &packed[..15]), ("good.gz", &packed)]);
    sandbox.run("gzip -tv bad.gz good.gz").exits(1, "at byte 15\ngood.gz:\t OK");
}

#[test]
fn a_listing_counts_every_member() {
    let sandbox = Sandbox::with(&[("a.gz", &member(&text(1000)).repeat(3))]);
    let row = String::from_utf8(sandbox.run("gzip -lq a.gz").succeeds()).unwrap();
    assert_eq!(row.split_whitespace().nth(1), Some("3000"));
}

#[test]
fn a_stored_name_stays_in_the_directory_and_spares_the_input() {
    let elsewhere = Sandbox::new();
    let absolute = elsewhere.path("planted");
    for (stored, restored) in [
        ("../planted", "planted"),
        (absolute.to_str().unwrap(), "planted"),
        ("..", "a"),
        ("/", "a"),
        ("", "a"),
        ("a.gz", "a"),
    ] {
        let sandbox = Sandbox::new();
        fs::create_dir(sandbox.path("dir")).unwrap();
        let packed = member_with(GzBuilder::new().filename(stored), b"data");
        fs::write(sandbox.path("dir/a.gz"), &packed).unwrap();

        sandbox.run("gzip -dNfk dir/a.gz").succeeds();
        assert_eq!(sandbox.read(format!("dir/{restored}")), b"data", "{stored}");
        assert_eq!(sandbox.read("dir/a.gz"), packed);
        assert_eq!(sandbox.names(), ["dir"]);
    }
    assert!(elsewhere.names().is_empty());
}

#[test]
fn a_stored_name_is_escaped_when_shown() {
    let packed = member_with(GzBuilder::new().filename(&b"\x1b[2J\n\xff"[..]), b"data");
    let listing = Sandbox::with(&[("a.gz", &packed)]).run("gzip -lN a.gz").succeeds();
    let ending = format!(" \\u{{1b}}[2J\\n{}\n", if cfg!(unix) { r"\xff" } else { "ÿ" });
    assert!(listing.ends_with(ending.as_bytes()), "{}", listing.escape_ascii());
}

#[test]
#[cfg_attr(target_vendor = "apple", ignore = "needs a file system that takes any bytes")]
fn names_need_not_be_utf8() {
    let (sandbox, name) = (Sandbox::new(), &with_latin_1("caf"));
    fs::write(sandbox.path(name), b"data").unwrap();
    let message = if cfg!(unix) { r"replaced with caf\xe9.gz" } else { "replaced with café.gz" };
    sandbox.lempel("gzip -v").arg(name).output().unwrap().exits(0, message);
    sandbox.lempel("gzip -dN").arg(name).output().unwrap().succeeds();
    assert_eq!(sandbox.read(name), b"data");
}

#[test]
fn the_gzip_variable_gives_options_but_no_files() {
    let sandbox = Sandbox::with(&[("a", &text(50_000))]);
    let with = |value: &str, args: &str| sandbox.lempel(args).env("GZIP", value).output().unwrap();
    let fast = sandbox.run("gzip -1nc a").succeeds();
    let best = sandbox.run("gzip -9nc a").succeeds();
    assert_ne!(fast, best);
    assert_eq!(with("-1 -n", "gzip -c a").exits(0, "GZIP"), fast);
    assert_eq!(with("-1 -n", "gzip -9c a").exits(0, "GZIP"), best);
    with("a", "gzip").exits(1, "GZIP");
    with("-d", "gzip a").exits(1, "GZIP");
    assert_eq!(sandbox.names(), ["a"]);
}
