//! `lempel compress` and `lempel decompress`, with flate2 as the other party.

use flate2::Compression;
use flate2::read::{DeflateDecoder, DeflateEncoder, ZlibDecoder, ZlibEncoder};

use crate::sandbox::{Outcome, Sandbox, gunzip, member, read_all, text};

fn zlib(data: &[u8]) -> Vec<u8> {
    read_all(ZlibEncoder::new(data, Compression::default()))
}

fn deflate(data: &[u8]) -> Vec<u8> {
    read_all(DeflateEncoder::new(data, Compression::default()))
}

#[test]
fn flate2_reads_every_method() {
    for data in [Vec::new(), text(1 << 20)] {
        let sandbox = Sandbox::with(&[("a", &data)]);
        sandbox.run("compress a").succeeds();
        sandbox.run("compress -m zlib --level 1 -p 2 a").succeeds();
        sandbox.run("compress -m deflate --level 9 a").succeeds();
        assert_eq!(sandbox.names(), ["a", "a.deflate", "a.gz", "a.zz"]);
        assert!(gunzip(&sandbox.read("a.gz")) == data);
        assert!(read_all(ZlibDecoder::new(&sandbox.read("a.zz")[..])) == data);
        assert!(read_all(DeflateDecoder::new(&sandbox.read("a.deflate")[..])) == data);
    }
}

#[test]
fn every_method_of_flate2_is_read() {
    let data = text(1 << 20);
    let sandbox = Sandbox::with(&[
        ("a.tgz", &member(&data)),
        ("b.zz", &zlib(&data)),
        ("c.deflate", &deflate(&data)),
    ]);
    sandbox.run("decompress a.tgz").succeeds();
    sandbox.run("decompress -p 2 b.zz").succeeds();
    sandbox.run("decompress c.deflate").exits(1, "needs -m");
    sandbox.run("decompress -m deflate c.deflate").succeeds();
    assert_eq!(sandbox.names(), ["a.tar", "a.tgz", "b", "b.zz", "c", "c.deflate"]);
    assert!(["a.tar", "b", "c"].iter().all(|name| sandbox.read(name) == data));
}

#[test]
fn content_decides_the_format_and_the_suffix_only_the_name() {
    let sandbox = Sandbox::with(&[("a.gz", &zlib(b"data")), ("b", &member(b"data"))]);
    assert_eq!(sandbox.run("decompress a.gz -o -").succeeds(), b"data");
    sandbox.run("decompress -m gzip a.gz").exits(1, "a.gz: ");
    sandbox.run("decompress b").exits(1, "-o");
    assert_eq!(sandbox.names(), ["a.gz", "b"]);
}

#[test]
fn a_dash_is_standard_input_and_output() {
    let sandbox = Sandbox::new();
    let packed = sandbox.pipe("compress -m zlib -", b"data").succeeds();
    assert_eq!(sandbox.pipe("decompress -", &packed).succeeds(), b"data");
    assert!(sandbox.names().is_empty());
}

#[test]
fn level_and_depth_reach_the_codec() {
    let sandbox = Sandbox::with(&[("a", &text(200_000))]);
    let size = |flags: &str| sandbox.run(&format!("compress a -o - {flags}")).succeeds().len();
    assert!(size("--level 0") > 200_000);
    assert!(size("--depth 1") > size("--depth 100"));
    for flags in ["--level 200", "--depth 0", "-p 0", "-m nonsense"] {
        sandbox.run(&format!("compress a {flags}")).exits(1, "invalid value");
    }
}

#[test]
fn max_output_is_exact() {
    let sandbox = Sandbox::with(&[("a.gz", &member(&text(1024)).repeat(2))]);
    sandbox.run("decompress --max-output 2047 a.gz").exits(1, "limit of 2047 bytes");
    assert_eq!(sandbox.names(), ["a.gz"]);
    sandbox.run("decompress --max-output 2K a.gz").succeeds();
    assert_eq!(sandbox.read("a").len(), 2048);
}

#[test]
fn data_after_the_stream_is_a_warning() {
    for (method, packed) in
        [("gzip", member(b"x")), ("zlib", zlib(b"x")), ("deflate", deflate(b"x"))]
    {
        let run = Sandbox::new()
            .pipe(&format!("decompress -m {method} -"), &[&packed[..], b"junk"].concat());
        assert_eq!(run.exits(2, &format!("at byte {}", packed.len())), b"x");
    }
}

#[test]
fn only_force_replaces_a_file_and_never_the_input() {
    let sandbox = Sandbox::with(&[("a", b"data"), ("a.gz", b"old")]);
    sandbox.run("compress a").exits(1, "a.gz: already exists");
    assert_eq!(sandbox.read("a.gz"), b"old");
    sandbox.run("compress -f a").succeeds();
    assert_eq!(gunzip(&sandbox.read("a.gz")), b"data");
    sandbox.run("compress -f a -o ./a").exits(1, "is the input too");
    assert_eq!(sandbox.read("a"), b"data");
}

#[test]
#[cfg(unix)]
fn links_and_pipes_are_written_through() {
    let sandbox = Sandbox::with(&[("a.gz", &member(b"data")), ("real", b"old")]);
    std::os::unix::fs::symlink("real", sandbox.path("link")).unwrap();
    sandbox.run("decompress -f a.gz -o link").succeeds();
    assert!(sandbox.path("link").is_symlink());
    assert_eq!(sandbox.read("real"), b"data");

    let script = "mkfifo pipe; cat pipe & $LEMPEL decompress a.gz -o pipe && wait";
    assert_eq!(sandbox.shell(script).output().unwrap().succeeds(), b"data");
}
