//! Fast, streaming lossless compression: [`deflate`], [`zlib`], [`gzip`] and [`lzw`] for bytes,
//! and [`gif`], [`png`] and [`jpeg`] for images.
//! [`lz`] and [`entropy`] hold the parts for a format of your own, and
//! [`lmp`] puts each of them in a file.
//!
//! Every byte codec has three layers.
//!
//! # Whole buffers
//!
//! ```
//! use lempel::gzip::{Compressor, Decompressor, Level};
//!
//! let text = b"abracadabra, abracadabra, abracadabra";
//! let packed = Compressor::new(Level::new(6)?).compress(text);
//! assert_eq!(Decompressor::new().decompress(&packed)?, text);
//!
//! // Or into memory of your own.
//! let mut plain = [0; 64];
//! let len = Decompressor::new().decompress_into(&packed, &mut plain)?;
//! assert_eq!(&plain[..len], text);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Readers and writers
//!
//! [`io::Reader`] and [`io::Writer`] take any compressor or decompressor, and [`Limited`] caps
//! what comes out of one.
//!
//! ```
//! use std::io::{Read, Write};
//!
//! use lempel::io::{Reader, Writer};
//! use lempel::{Limited, zlib};
//!
//! let mut writer = Writer::new(Vec::new(), zlib::Compressor::default());
//! writeln!(writer, "one line of a log")?;
//! let packed = writer.finish()?;
//!
//! let mut text = String::new();
//! let decompressor = Limited::new(zlib::Decompressor::new(), 1 << 20);
//! Reader::new(&packed[..], decompressor).read_to_string(&mut text)?;
//! assert_eq!(text, "one line of a log\n");
//! # Ok::<(), std::io::Error>(())
//! ```
//!
//! # The state machine
//!
//! [`Codec`] does no I/O, stops and resumes at any byte, and needs only `alloc`.
//!
//! ```
//! use lempel::deflate::{CompressOptions, Compressor, Decompressor, Level, WindowSize};
//! use lempel::{Codec, Flush, Status};
//!
//! let mut options = CompressOptions::new(Level::FASTEST);
//! options.window = WindowSize::from_bits(9)?;
//! let (mut sender, mut receiver) = (Compressor::with_options(options), Decompressor::new());
//!
//! let (mut frame, mut plain) = ([0; 64], [0; 64]);
//! for message in ["ping, ping", "pong, pong"] {
//!     let sent = sender.process(message.as_bytes(), &mut frame, Flush::Sync)?;
//!     assert_eq!(sent.status, Status::NeedsInput); // The flush is complete.
//!     let received = receiver.process(&frame[..sent.written], &mut plain, Flush::None)?;
//!     assert_eq!(&plain[..received.written], message.as_bytes());
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Errors
//!
//! An [`Error`] has a [kind](ErrorKind), a [position](Position) and, for a damaged stream, the rule
//! that the stream broke. What was decoded before the error is still delivered.
//!
//! ```
//! use lempel::ErrorKind;
//! use lempel::gzip::{Compressor, Decompressor};
//!
//! let packed = Compressor::default().compress(b"all but the trailer");
//! let cut = &packed[..packed.len() - 8];
//!
//! let mut plain = Vec::new();
//! let error = Decompressor::new().decompress_append(cut, &mut plain).unwrap_err();
//! assert_eq!(error.kind(), ErrorKind::Truncated);
//! assert_eq!(error.position().input, cut.len() as u64);
//! assert_eq!(plain, b"all but the trailer");
//! ```
//!
//! # Features
//!
//! All are on by default, and each works alone. `deflate`, `lzw`, `entropy`, `exact`, `lz` and `lmp`
//! need only `alloc`.
//!
//! | Feature | Gives |
//! | --- | --- |
//! | `std` | [`io`], and the choice of vector paths at run time |
//! | `deflate` | [`deflate`], [`zlib`] and [`gzip`], on the calling thread |
//! | `threads`, `seek`, `bgzf` | The parallel types of those three modules; [`gzip::SeekReader`]; [`bgzf`] |
//! | `lzw`, `lz`, `entropy`, `lmp` | The modules of those names |
//! | `exact` | Arithmetic coding in the rationals of `num-rational` 0.4 |
//! | `pixels`, `gif`, `png`, `jpeg` | The image buffer with Netpbm, and the image formats |
//!
//! # Stability
//!
//! All that this reference shows keeps working in later releases. Hidden items serve Lempel's own
//! crates, and may change.

#![no_std]
#![forbid(unsafe_code)]

#[cfg(feature = "lmp")]
extern crate alloc;

#[cfg(feature = "lmp")]
pub mod lmp;

pub use lempel_core::Cpu;
#[cfg(feature = "threads")]
pub use lempel_core::Threads;
pub use lempel_core::bits;
#[cfg(feature = "std")]
pub use lempel_core::io;
pub use lempel_core::{
    Codec, Error, ErrorKind, Flush, FormatFault, InvalidOption, Limited, Position, Progress,
    Status, Stop,
};
#[cfg(feature = "bgzf")]
pub use lempel_deflate::bgzf;
#[cfg(feature = "deflate")]
pub use lempel_deflate::{deflate, generic, gzip, zlib};
#[cfg(feature = "entropy")]
#[doc(inline)]
pub use lempel_entropy as entropy;
#[cfg(feature = "gif")]
#[doc(inline)]
pub use lempel_gif as gif;
#[cfg(feature = "jpeg")]
#[doc(inline)]
pub use lempel_jpeg as jpeg;
#[cfg(feature = "lz")]
#[doc(inline)]
pub use lempel_lz as lz;
#[cfg(feature = "lzw")]
#[doc(inline)]
pub use lempel_lzw as lzw;
#[cfg(feature = "pixels")]
#[doc(inline)]
pub use lempel_pixels as pixels;
#[cfg(feature = "png")]
#[doc(inline)]
pub use lempel_png as png;

/// Runs the code in the README.
#[cfg(doctest)]
#[doc = include_str!("../../../README.md")]
struct Readme;
