//! Writing any stream token by token, legal or not.
//!
//! A builder writes what it is told and checks nothing. It also keeps the bytes that the tokens
//! stand for, so that a test has its expected output without asking a decoder.
//!
//! ```
//! use lempel_conform::build::{self, Deflate, GzipHeader, Lzw};
//!
//! // One distance code of one bit: legal, and a classic stumbling block.
//! let litlen = build::lengths(258, &[(b'a'.into(), 1), (256, 2), (257, 2)]);
//! let raw = Deflate::new().dynamic(true, &litlen, &[1]).literals(b"a").copy(3, 1).end().stream();
//! assert_eq!(build::gzip(&GzipHeader::default(), &raw).plain, b"aaaa");
//!
//! // A code that is used in the step that defines it.
//! assert_eq!(Lzw::gif(8).clear().code(7).code(258).end().stream().plain, [7, 7, 7]);
//! ```

mod containers;
mod deflate;
mod lzw;

pub use self::containers::{GzipHeader, gzip, zlib};
pub use self::deflate::{Deflate, DynamicHeader, lengths};
pub use self::lzw::Lzw;
use crate::Stream;

/// A stream that is written bit by bit, least significant first.
#[derive(Clone, Debug, Default)]
struct Bits {
    stream: Stream,
    len: usize,
}

impl Bits {
    fn push(&mut self, value: usize, count: u32) {
        for shift in 0..count {
            self.stream.bytes.resize(self.len / 8 + 1, 0);
            self.stream.bytes[self.len / 8] |=
                ((value.unbounded_shr(shift) & 1) as u8) << (self.len % 8);
            self.len += 1;
        }
    }

    fn to_boundary(&self) -> u32 {
        (self.len.wrapping_neg() % 8) as u32
    }

    /// Appends a copy of `length` plain bytes from `start` on. Does nothing if `start` is out of
    /// range.
    fn repeat(&mut self, start: usize, length: usize) {
        let plain = &mut self.stream.plain;
        if start < plain.len() {
            (start..start + length).for_each(|index| plain.push(plain[index]));
        }
    }
}
