//! Tests anyone's Deflate or LZW codec. It shares no code with Lempel's own.
//!
//! | Module | For |
//! | --- | --- |
//! | [`reference`](mod@reference) | Plain decoders that report what every bit of a stream means |
//! | [`build`] | Writing any stream token by token, legal or not |
//! | [`vectors`] | Named streams, each with its rule and the expected answer |
//! | [`generate`] | Valid streams that no ordinary encoder writes |
//! | [`check`] | Running all that against a decoder or an encoder |
//!
//! ```
//! use lempel_conform::check::{self, Answer, Random};
//! use lempel_conform::{Format, reference};
//!
//! let report = check::decoder(Format::Zlib, Random::new(10, 1), |input, _max_output| {
//!     // Your decoder goes here.
//!     let decoded = reference::decode(Format::Zlib, input);
//!     Ok(if decoded.fault.is_none() { Answer::Accepted(decoded.output) } else { Answer::Rejected })
//! })?;
//! assert!(report.has_passed());
//! # Ok::<(), std::io::Error>(())
//! ```

#![forbid(unsafe_code)]

pub mod build;
pub mod check;
pub mod generate;
pub mod reference;
mod spec;
pub mod vectors;

/// A kind of stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Format {
    /// RFC 1951.
    Deflate,
    /// RFC 1950.
    Zlib,
    /// RFC 1952.
    Gzip,
    /// A GIF image's minimum code size in one byte, then its codes without sub-blocks.
    LzwGif,
    /// The `.Z` files of Unix `compress`.
    Z,
}

impl Format {
    /// Every format.
    pub const ALL: &[Self] = &[Self::Deflate, Self::Zlib, Self::Gzip, Self::LzwGif, Self::Z];

    /// The format's name on the command line and in the corpus.
    pub fn name(self) -> &'static str {
        match self {
            Self::Deflate => "deflate",
            Self::Zlib => "zlib",
            Self::Gzip => "gzip",
            Self::LzwGif => "lzw-gif",
            Self::Z => "z",
        }
    }

    /// The format's file extension.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Zlib => "zz",
            Self::Gzip => "gz",
            Self::Z => "Z",
            _ => self.name(),
        }
    }
}

/// Compressed bytes, and their decoded data up to any illegal part.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Stream {
    /// The decoder's input.
    pub bytes: Vec<u8>,
    /// The decoder's expected output.
    pub plain: Vec<u8>,
}

impl std::fmt::Debug for Stream {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "b\"{}\" for {} bytes", self.bytes.escape_ascii(), self.plain.len())
    }
}
