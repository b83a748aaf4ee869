//! The `.lmp` container, for the methods that have no file format of their own.
//!
//! A file names its [`Method`] and options, so reading needs none. Every byte of it is under a
//! checksum, and no data is delivered before its checksum is verified. `docs/lmp.md` specifies it.
//!
//! ```
//! use lempel::lmp::{Compressor, Decompressor, Method};
//! use lempel::lz::lzss;
//!
//! let text = b"to be or not to be";
//! let packed = Compressor::new(Method::Lzss(lzss::Options::default())).compress(text);
//! assert_eq!(Decompressor::new().decompress(&packed)?, text);
//! # Ok::<(), lempel::lmp::Error>(())
//! ```

mod compressor;
mod decompressor;
mod fault;
mod format;
mod method;

pub use self::compressor::Compressor;
pub use self::decompressor::{DecompressOptions, Decompressor};
pub use self::fault::{Error, Fault};
pub use self::format::MAGIC;
pub use self::method::{LzwMethod, Method, PrefixMethod};
