//! The formats that gzip reads beside its own: zip of one entry, pack and LZH.

use std::fs;
use std::path::Path;

use crate::sandbox::{Outcome, Sandbox, member, text};

const SAMPLES: [&str; 6] = ["lzh.Z", "pack.z", "one.zip", "pigz.zip", "stored.zip", "zip64.zip"];

fn sample(name: &str) -> Vec<u8> {
    fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("../../corpus/legacy").join(name)).unwrap()
}

#[test]
fn each_is_read_from_a_pipe_and_in_place() {
    let plain = sample("plain.txt");
    for name in SAMPLES {
        let sandbox = Sandbox::with(&[("a.gz", &sample(name))]);
        assert_eq!(sandbox.pipe("gzip -dc", &sample(name)).succeeds(), plain, "{name}");
        assert_eq!(sandbox.run("gzip -dcf a.gz").succeeds(), plain, "{name}");
        sandbox.run("gzip -t a.gz").succeeds();
        sandbox.run("gzip -d a.gz").succeeds();
        assert_eq!(sandbox.names(), ["a"], "{name}");
        assert_eq!(sandbox.read("a"), plain, "{name}");
    }
}

#[test]
fn one_that_is_cut_short_stays() {
    for name in SAMPLES {
        let whole = sample(name);
        let sandbox = Sandbox::with(&[("a.gz", &whole[..whole.len() / 3])]);
        sandbox.run("gzip -d a.gz").exits(1, "a.gz");
        assert_eq!(sandbox.names(), ["a.gz"], "{name}");
    }
}

#[test]
fn a_zip_of_two_entries_is_never_removed() {
    let sandbox = Sandbox::with(&[("a.gz", &sample("two.zip"))]);
    let first = sandbox.run("gzip -dc a.gz").exits(2, "more than one entry");
    assert_eq!(first, sample("plain.txt"));
    sandbox.run("gzip -d a.gz").exits(1, "more than one entry");
    assert_eq!(sandbox.names(), ["a.gz"]);
}

#[test]
fn the_listing_names_the_method() {
    for (name, method) in [("lzh.Z", "lzh"), ("pack.z", "pack"), ("one.zip", "defla")] {
        let sandbox = Sandbox::with(&[("a.gz", &sample(name))]);
        let listing = String::from_utf8(sandbox.run("gzip -lv a.gz").succeeds()).unwrap();
        let row = listing.lines().nth(1).unwrap();
        assert!(row.starts_with(method), "{row}");
        assert!(row.contains(&format!(" {} ", sample("plain.txt").len())), "{row}");
    }
}

#[test]
fn the_magic_number_of_gzip_0_5_is_read() {
    let mut packed = member(&text(1000));
    packed[1] = 0x9E;
    assert_eq!(Sandbox::new().pipe("gzip -d", &packed).succeeds(), text(1000));
}
