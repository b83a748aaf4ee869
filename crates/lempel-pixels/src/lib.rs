//! Pixels in memory, and the Netpbm files that hold them plainly.
//!
//! ```
//! # use lempel_pixels as pixels;
//! use pixels::netpbm::{self, Format};
//!
//! let mut decoder = netpbm::Decoder::new(&b"P2 2 1 15 # two greys\n 0 15"[..]);
//! let image = decoder.next_image()?.expect("one image");
//! assert_eq!(image.pixels().collect::<Vec<_>>(), [[0, 0, 0, 15], [15, 15, 15, 15]]);
//!
//! let mut file = Vec::new();
//! netpbm::write(&mut file, &image, Format::Pgm)?;
//! assert_eq!(file, b"P5\n2 1\n15\n\x00\x0F");
//! # Ok::<(), std::io::Error>(())
//! ```

#![forbid(unsafe_code)]

mod image;
mod interpretation;
mod limits;
pub mod netpbm;

pub use image::{Channels, Image, InvalidImage, Loss, Shape};
pub use interpretation::{ColourSpace, Interpretation, Orientation};
pub use limits::{DecodeOptions, Limits, OverLimit, grow};
