//! LZW, tested through the public API against weezl and the Unix tools.

mod cases;
mod properties;
#[path = "../support/mod.rs"]
mod support;
mod unix;

use lempel::lzw::{Decompressor, Dialect, Fault};
use lempel::{Codec, Flush};

use crate::support::{Outcome, Splits, drive};

/// What we make of a stream, and its warnings. Whole and a byte at a time must agree.
fn our_decode(packed: &[u8], dialect: Dialect) -> (Outcome<Fault>, Vec<Fault>) {
    let mut decompressor = Decompressor::new(dialect);
    let [whole, bytewise] = [Splits::WHOLE, Splits::BYTEWISE].map(|splits| {
        decompressor.reset();
        let outcome = drive(&mut decompressor, packed, Flush::Finish, splits);
        (
            outcome,
            decompressor.warnings().iter().filter_map(|warning| warning.fault().cloned()).collect(),
        )
    });
    assert_eq!(whole.0.end, bytewise.0.end);
    assert!(whole == bytewise);
    whole
}

/// Codes with their widths, lowest bit first.
fn pack_low_first(codes: impl IntoIterator<Item = (usize, usize)>) -> Vec<u8> {
    let bits: Vec<_> = codes
        .into_iter()
        .flat_map(|(code, width)| (0..width).map(move |bit| (code >> bit & 1) as u8))
        .collect();
    bits.chunks(8).map(|bits| bits.iter().rev().fold(0, |byte, bit| byte << 1 | bit)).collect()
}
