//! The two lossless members of the JPEG family: JPEG-LS (ITU-T T.87) in [`ls`], and the lossless
//! process of JPEG itself (ITU-T T.81, Annex H) in [`lossless`].
//!
//! A file of either format is a sequence of marker [`segments`]: SOI, tables, a frame header (SOF)
//! with the size and the components, one or more scans (SOS), and EOI. A scan header is followed by
//! coded data, which restart markers (RST) may divide into independent intervals. Both formats
//! predict each sample from its neighbours and code the error.
//!
//! The frame header names the format, so one [`decode`] reads both. Samples are never converted
//! between colour spaces.
//!
//! ```
//! # use lempel_jpeg as jpeg;
//! # use lempel_pixels as pixels;
//! use pixels::{Channels, Image, Shape};
//!
//! let shape = Shape { width: 16, height: 16, channels: Channels::Grey, max_value: 255 };
//! let image = Image::new(shape, (0..=255).collect())?;
//!
//! let file = jpeg::ls::encode(&image, jpeg::ls::EncodeOptions::default())?;
//! assert_eq!(jpeg::decode(&file)?.image, image);
//!
//! let file = jpeg::lossless::encode(&image, jpeg::lossless::EncodeOptions::default())?;
//! assert_eq!(jpeg::decode(&file)?.image, image);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod colour;
mod decode;
mod fault;
mod frame;
pub mod lossless;
pub mod ls;
mod marker;
mod raster;
mod segment;
mod stuffing;

pub use colour::add_interpretation;
pub use decode::{Decoded, decode, decode_with};
pub use fault::{Error, Fault};
pub use lempel_pixels::{ColourSpace, DecodeOptions};
pub use marker::Marker;
pub use segment::{Segment, is_jpeg, segments};

/// Evaluates `$body` with `$n` as a constant for `$count`, which is from 1 to 4.
macro_rules! with_count {
    ($count:expr, $n:ident => $body:expr) => {
        crate::with_count!(@among [1, 2, 3, 4], $count, $n => $body)
    };
    (@among [$($value:literal),*], $count:expr, $n:ident => $body:expr) => {
        match $count {
            $($value => {
                const $n: usize = $value;
                $body
            })*
            count => unreachable!("a scan of {count} components"),
        }
    };
}
use with_count;
