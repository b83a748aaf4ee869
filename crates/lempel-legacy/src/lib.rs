//! The formats that GNU gzip and pigz handle besides gzip, zlib and `.Z`.
//!
//! | Module | Format | Direction |
//! | --- | --- | --- |
//! | [`pack`] | Unix `pack` (`.z`) | Read |
//! | [`lzh`] | SCO `compress -H` | Read |
//! | [`zip`] | The first entry of a zip file | Read and written |
//!
//! Each is a [`Codec`](lempel_core::Codec) whose stream begins with its magic bytes. This crate
//! serves the `lempel` program; the `lempel` crate does not re-export it.
//!
//! ```
//! use lempel_core::whole;
//! use lempel_legacy::pack;
//!
//! let packed = b"\x1F\x1E\0\0\0\x03\x01\0a\x10";
//! let mut plain = [0; 3];
//! whole::to_slice(&mut pack::Decompressor::new(), packed, &mut plain)?;
//! assert_eq!(&plain, b"aaa");
//! # Ok::<(), lempel_legacy::Error>(())
//! ```

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

mod bitstream;
mod fault;
pub mod lzh;
pub mod pack;
pub mod zip;

pub use bitstream::StreamDecompressor;
pub use fault::{Alphabet, Error, Fault};
