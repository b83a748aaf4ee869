//! Awkward names, wrong kinds of file, and what the program says about itself.

use std::ffi::OsString;
use std::fs;

use crate::sandbox::{LEMPEL, Outcome, Sandbox, member, with_latin_1};

const PICTURE: &[u8] = b"P5\n2 1\n255\nab";

#[test]
fn every_command_takes_any_name() {
    let odd = if cfg!(unix) { "new\nline" } else { "圧縮 🗜" };
    for stem in ["two words".into(), "-dash".into(), with_latin_1("café "), odd.into()] {
        let sandbox = Sandbox::new();
        let named = |ending: &str| OsString::from_iter([&*stem, ending.as_ref()]);
        let run = |words: &str, endings: &[&str]| {
            let names = endings.iter().map(|ending| named(ending));
            sandbox
                .command(LEMPEL)
                .args(words.split(' '))
                .arg("--")
                .args(names)
                .output()
                .unwrap()
                .succeeds()
        };
        // The extensions of inputs say nothing, and those of outputs may be in either case.
        fs::write(sandbox.path(named(".jpg")), PICTURE).unwrap();
        run("convert", &[".jpg", ".PNG"]);
        run("optimize -o small", &[".PNG"]);
        run("analyze", &[".PNG"]);
        run("inspect --json", &[".PNG"]);
        run("gzip", &[".jpg"]);
        fs::rename(sandbox.path(named(".jpg.gz")), sandbox.path(named(".GZ"))).unwrap();
        run("index", &[".GZ"]);
        assert_eq!(run("extract --offset 11", &[".GZ"]), b"ab");
        run("decompress", &[".GZ"]);
        assert_eq!(sandbox.read(named("")), PICTURE);
    }
}

#[test]
fn a_name_at_the_length_limit_is_shortened_and_stored() {
    let long = |len: usize, ending: &str| "n".repeat(len - ending.len()) + ending;
    for (name, shortened) in [
        (long(252, ""), long(255, ".gz")),
        (long(255, ""), long(255, ".gz")),
        (long(255, ".txt"), long(255, ".txt.gz")),
        (long(255, ".tar"), long(255, ".tgz")),
        // Windows counts UTF-16 units, and others bytes.
        #[cfg(unix)]
        (long(253, "é"), long(254, ".gz")),
    ] {
        let sandbox = Sandbox::with(&[(&name, b"data")]);
        sandbox.run(&format!("gzip -qn {name}")).succeeds();
        assert_eq!(sandbox.names(), [&*shortened]);
        sandbox.run(&format!("gzip -dN {shortened}")).succeeds();
        assert_eq!(sandbox.read(&name), b"data");
    }
}

#[test]
fn two_inputs_never_end_in_one_file() {
    let [first, second] = ["1", "2"].map(|digit| "n".repeat(254) + digit);
    let sandbox = Sandbox::with(&[(&first, b"first"), (&second, b"second")]);
    sandbox.run(&format!("gzip -f {first}")).exits(0, "compressed to");
    sandbox.run(&format!("gzip -f {second}")).exits(2, "not overwritten");
    assert_eq!(sandbox.read(&second), b"second");

    let sandbox = Sandbox::with(&[("a.gz", &member(b"first")), ("a.z", &member(b"second"))]);
    sandbox.run("gzip -df a.gz a.z").exits(2, "not overwritten");
    assert_eq!(
        (sandbox.names(), sandbox.read("a")),
        (vec!["a".into(), "a.z".into()], b"first".into())
    );
}

#[test]
fn a_file_of_another_kind_is_called_by_its_name() {
    let kinds: [(&[u8], &str); 4] = [
        (b"PK\x03\x04", "a zip archive"),
        (b"BZh9", "a bzip2 file"),
        (b"\xFD7zXZ\0", "an xz file"),
        (b"\x28\xB5\x2F\xFD", "a zstd file"),
    ];
    for (mark, name) in kinds {
        let file = [mark, &[0; 40]].concat();
        let sandbox = Sandbox::with(&[("a.gz", &file), ("a.deflate", &file), ("a.other", &file)]);
        // `lempel gzip` reads zip archives.
        let is_zip = mark.starts_with(b"PK");
        for command in [
            "decompress a.gz",
            "inspect a.gz",
            "inspect a.deflate",
            "index a.gz",
            "extract a.gz",
            "optimize a.gz -o b",
            "convert a.gz b.png",
        ] {
            sandbox.run(command).exits(1, name);
        }
        sandbox.run("gzip -d a.other").exits(2, name);
        if !is_zip {
            sandbox.run("gzip -d a.gz").exits(1, name);
            sandbox.pipe("gzip -d", &file).exits(1, name);
        }
    }
    Sandbox::with(&[("a.png", &member(PICTURE))])
        .run("convert a.png b.png")
        .exits(1, "it is a gzip file");
}

#[test]
fn help_completions_and_manual_pages_come_from_the_program() {
    let sandbox = Sandbox::new();
    let text = |command: &str| String::from_utf8(sandbox.run(command).succeeds()).unwrap();
    assert!(text("extract --help").contains("lempel extract app.log.gz --offset"));
    assert!(
        ["bash", "zsh", "fish"]
            .iter()
            .all(|shell| text(&format!("completions {shell}")).contains("rsyncable"))
    );
    assert!(text("manual").contains(".TH lempel 1"));
    text("manual pages");
    assert!(
        String::from_utf8(sandbox.read("pages/lempel-convert.1")).unwrap().contains("photo.jls")
    );
}
