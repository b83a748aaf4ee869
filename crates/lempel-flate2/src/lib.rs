//! The interface of the `flate2` crate, on Lempel's Deflate. One entry moves a whole dependency tree to it:
//!
//! ```toml
//! [patch.crates-io]
//! flate2 = { git = "<this repository>" }
//! ```
//!
//! The modules [`read`], [`bufread`] and [`mod@write`] each have encoders and decoders for raw Deflate, zlib
//! and gzip. [`Compress`] and [`Decompress`] work on slices.
//!
//! ```
//! use std::io::{Read, Write};
//!
//! let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
//! encoder.write_all(b"to be or not to be")?;
//! let (packed, mut text) = (encoder.finish()?, String::new());
//! flate2::read::GzDecoder::new(&packed[..]).read_to_string(&mut text)?;
//! assert_eq!(text, "to be or not to be");
//! # Ok::<(), std::io::Error>(())
//! ```

#[macro_use]
mod methods;
#[macro_use]
mod readers;

mod buffered;
pub mod bufread;
mod compress;
mod crc;
mod decompress;
mod gzip;
mod level;
pub mod read;
mod stream;
pub mod write;

pub use compress::{Compress, CompressError, FlushCompress};
pub use crc::{Crc, CrcReader, CrcWriter};
pub use decompress::{Decompress, DecompressError, FlushDecompress};
pub use gzip::{GzBuilder, GzHeader};
pub use level::Compression;
pub use stream::Status;
