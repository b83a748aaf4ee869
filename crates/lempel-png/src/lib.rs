//! PNG, in every colour type and depth.
//!
//! A file is a signature and a sequence of [`Chunk`]s. The first, IHDR, is the [`Header`]. PLTE and
//! tRNS give the palette and transparency, and IEND ends the file. The IDAT chunks together hold
//! one zlib stream of scanlines, each led by a byte that names its [`Filter`]. An interlaced image
//! stores its scanlines in the seven [passes](Pass) of Adam7.
//!
//! [`decode`] and [`encode`] go between files and images. A [`Png`] is a file as it is stored, with
//! all its chunks; a [`Decoder`] and an [`Encoder`] stream its rows; and [`optimize`] rewrites it smaller.
//! A [`Player`] and an [`AnimationEncoder`] read and write animated PNG.
//!
//! ```
//! # use lempel_png as png;
//! # use lempel_pixels as pixels;
//! use pixels::{Channels, Image, Shape};
//!
//! let shape = Shape { width: 2, height: 1, channels: Channels::Rgb, max_value: 255 };
//! let image = Image::new(shape, vec![255, 0, 0, 0, 0, 255])?;
//! let file = png::encode(&image, png::EncodeOptions::default())?;
//! assert_eq!(png::decode(&file[..])?, image);
//!
//! let mut decoder = png::Decoder::new(&file[..])?;
//! while let Some(row) = decoder.next_row()? {
//!     assert_eq!(row.bytes, [255, 0, 0, 0, 0, 255]);
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod animation;
mod chunk;
mod decode;
mod encode;
mod expand;
mod fault;
mod filter;
mod header;
mod interlace;
mod interpretation;
mod kind;
mod optimize;
mod order;
mod reduce;
mod stored;

pub use animation::{AnimationEncoder, Delay, Picture, Player, Plays};
pub use chunk::{Chunk, ChunkRef, chunks, is_png};
pub use decode::{Decoder, Row, decode};
pub use encode::{EncodeOptions, Encoder, encode};
pub use fault::{Error, Fault};
pub use filter::{Filter, Filtering};
pub use header::{ColourType, Header};
pub use interlace::Pass;
pub use kind::Kind;
pub use lempel_deflate::deflate::Level;
pub use lempel_pixels::DecodeOptions;
pub use optimize::{OptimizeOptions, Optimized, optimize};
pub use stored::Png;
