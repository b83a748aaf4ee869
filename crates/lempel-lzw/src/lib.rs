//! LZW in the dialects of GIF, TIFF, PDF and Unix `compress`.
//!
//! Both sides start with a table of all single symbols. The encoder writes the code of the longest
//! phrase in the table, then adds that phrase plus the next symbol; the decoder adds the same entry
//! one code later. Codes widen as the table grows, and a ClearCode resets the table.
//!
//! ```
//! # use lempel_lzw as lzw;
//! use lzw::Dialect;
//!
//! let packed = lzw::encode(b"TOBEORNOTTOBEORTOBEORNOT", Dialect::gif(8)?)?;
//! assert_eq!(lzw::decode(&packed, Dialect::gif(8)?)?, b"TOBEORNOTTOBEORTOBEORNOT");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod code_width;
mod decode;
mod dialect;
mod encode;
mod fault;

use alloc::vec::Vec;

pub use decode::{DecompressOptions, Decompressor};
pub use dialect::{Dialect, UNIX_MAGIC};
pub use encode::{CompressOptions, Compressor, WhenFull, encode_smallest};
pub use fault::{Error, Fault};

/// Compresses `input` as one stream.
///
/// # Errors
///
/// If a byte lies outside the dialect's alphabet, or the dialect is one that is only read.
pub fn encode(input: &[u8], dialect: Dialect) -> Result<Vec<u8>, Error> {
    Compressor::new(dialect).compress(input)
}

/// Decompresses the stream that `input` begins with, up to 2 GiB.
///
/// # Errors
///
/// If the stream is damaged, or holds more than 2 GiB.
pub fn decode(input: &[u8], dialect: Dialect) -> Result<Vec<u8>, Error> {
    Decompressor::new(dialect).decompress(input)
}

/// Decompresses the stream that `input` begins with into `output`, and returns the bytes written.
///
/// # Errors
///
/// If the stream is damaged, or `output` is too small.
pub fn decode_into(input: &[u8], output: &mut [u8], dialect: Dialect) -> Result<usize, Error> {
    Decompressor::new(dialect).decompress_into(input, output)
}
