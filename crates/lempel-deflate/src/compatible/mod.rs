//! Streams that answer each call as zlib's do: what the stand-ins for libz and flate2 share.

#![allow(
    missing_docs,
    clippy::missing_errors_doc,
    reason = "it is public only for those two crates"
)]

mod deflate;
mod inflate;

pub use self::deflate::{Deflate, Misuse};
pub use self::inflate::{Accepted, Inflate};
pub use crate::container::AnyFormat;
pub use crate::container::checksum::{
    CRC_POLYNOMIAL, adler32, crc32, crc32_shift, join_adler32, join_crc32,
};
pub use crate::container::decoder::Output;
pub use crate::container::gzip_parser::HeaderParser;
