//! The LZW methods.

use weezl::BitOrder::{Lsb, Msb};
use weezl::{decode, encode};

use crate::sandbox::{Outcome, Sandbox, text};

#[test]
fn weezl_reads_ours_and_we_read_weezls() {
    let (sandbox, plain) = (Sandbox::new(), text(60_000));
    for (method, mut encoder, mut decoder) in [
        ("lzw-gif", encode::Encoder::new(Lsb, 8), decode::Decoder::new(Lsb, 8)),
        ("lzw-gif --code-size 7", encode::Encoder::new(Lsb, 7), decode::Decoder::new(Lsb, 7)),
        (
            "lzw-tiff",
            encode::Encoder::with_tiff_size_switch(Msb, 8),
            decode::Decoder::with_tiff_size_switch(Msb, 8),
        ),
    ] {
        assert!(
            decoder
                .decode(&sandbox.pipe(&format!("compress -m {method} -"), &plain).succeeds())
                .unwrap()
                == plain
        );
        assert!(
            sandbox
                .pipe(&format!("decompress -m {method} -"), &encoder.encode(&plain).unwrap())
                .succeeds()
                == plain
        );
    }
    let with_size = [vec![7], encode::Encoder::new(Lsb, 7).encode(&plain).unwrap()].concat();
    assert!(sandbox.pipe("decompress -m lzw-gif -", &with_size).succeeds() == plain);
}

#[test]
fn z_files_are_named_found_and_tuned() {
    let plain = text(60_000);
    let sandbox = Sandbox::with(&[("a", &plain)]);
    sandbox.run("compress -m z --max-bits 10 --when-full clear a").succeeds();
    let smallest = sandbox.run("compress -m z --max-bits 10 --level 9 a -o -").succeeds();
    assert!(smallest.starts_with(b"\x1F\x9D\x8A") && smallest.len() < sandbox.read("a.Z").len());
    assert!(sandbox.pipe("decompress -", &smallest).succeeds() == plain);
    sandbox.run("gzip -df a.Z").succeeds();
    assert!(sandbox.names() == ["a"] && sandbox.read("a") == plain);
}

#[test]
fn mistakes_and_damage_are_told() {
    let sandbox = Sandbox::with(&[("a", b"\x01\x02\x04")]);
    sandbox.run("compress -m z --depth 4 a").exits(1, "--depth: does not apply");
    sandbox
        .run("compress -m lzw-gif --code-size 2 a")
        .exits(1, "a: symbol 4 lies outside the alphabet of 4 at byte 2");
    assert_eq!(sandbox.names(), ["a"]);

    let packed = sandbox.run("compress -m lzw-tiff a -o -").succeeds();
    let restored = sandbox
        .pipe("decompress -m lzw-tiff -", &packed[..packed.len() - 1])
        .exits(2, "without an end code");
    assert_eq!(restored, sandbox.read("a"));
    sandbox.pipe("decompress -m lzw-tiff --max-output 2 -", &packed).exits(1, "limit of 2 bytes");
}
