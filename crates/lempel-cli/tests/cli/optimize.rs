//! `lempel optimize` on gzip and zlib.

use flate2::read::{ZlibDecoder, ZlibEncoder};
use flate2::{Compression, GzBuilder};
use lempel_conform::build::{self, Deflate};
use lempel_conform::{Format, reference};

use crate::sandbox::{Outcome, Sandbox, gunzip, member, member_with, read_all, text};

fn optimize(file: &[u8]) -> std::process::Output {
    Sandbox::new().pipe("optimize - -o -", file)
}

#[test]
fn members_shrink_and_keep_their_headers() {
    let header = || GzBuilder::new().filename("name").comment("note").extra(*b"Lp\0\0").mtime(77);
    let (first, second) = (member_with(header(), &text(300_000)), member(b""));
    let file = [&first[..], &second, &first].concat();
    let smaller = optimize(&file).succeeds();
    assert!(smaller.len() < file.len() * 97 / 100 && gunzip(&smaller) == gunzip(&file));
    let header = &first[..26];
    assert_eq!(smaller.windows(26).filter(|bytes| bytes == &header).count(), 2);

    assert_eq!(Sandbox::new().pipe("optimize --level 1 - -o -", &smaller).succeeds(), smaller);
}

#[test]
fn zlib_keeps_to_its_declared_window() {
    let plain = text(20_000);
    let file = read_all(ZlibEncoder::new(&plain[..], Compression::default()));
    let smaller = optimize(&file).succeeds();
    assert!(smaller.len() < file.len() && read_all(ZlibDecoder::new(&smaller[..])) == plain);

    let narrow = build::zlib(0x08, 0, &Deflate::new().stored(true, &plain).stream()).bytes;
    let smaller = optimize(&narrow).succeeds();
    let decoded = reference::decode(Format::Zlib, &smaller);
    assert!(smaller.len() < narrow.len() && decoded.oddity.is_none() && decoded.output == plain);
}

#[test]
fn what_cannot_be_rewritten_is_kept_or_refused() {
    let indexed = member_with(GzBuilder::new().extra(*b"BC\x02\0??"), &text(20_000));
    assert_eq!(optimize(&indexed).exits(0, "kept 1 members"), indexed);

    let file = member(&text(20_000));
    let footed = [&file[..], &member_with(GzBuilder::new().extra(*b"SG\x02\0??"), b"")].concat();
    assert_eq!(optimize(&footed).exits(0, "kept 2 members"), footed);

    assert!(optimize(&[&file[..], b"junk"].concat()).exits(2, "trailing data").ends_with(b"junk"));
    let cut = [&file[..], &file[..100]].concat();
    assert_eq!(optimize(&cut).exits(1, &format!("end of input at byte {}", cut.len())), b"");
    optimize(b"plain text").exits(1, "not in gzip, zlib, GIF or PNG format");
}
