//! GIF87a and GIF89a.
//!
//! A file is a header with the logical [`Screen`] and its global palette, then blocks, then a
//! trailer byte. A block is a [`Frame`] or an [`Extension`] such as a comment. A frame is a
//! rectangle of palette indices, compressed with LZW and cut into sub-blocks of up to 255 bytes.
//! The graphic control extension before a frame gives its delay, its transparent index and its
//! [`Disposal`] method.
//!
//! A [`Decoder`] returns the blocks one at a time as they are stored, and a [`Player`] returns the
//! picture that a browser shows after each frame. An [`Encoder`] writes blocks, and an
//! [`AnimationEncoder`] pictures. [`optimize`] rewrites a file smaller, and [`retime`] with other delays.
//!
//! ```
//! # use lempel_gif as gif;
//! use gif::{Decoder, Encoder, Extension, Frame, Palette, Player, Repeat, Screen};
//!
//! let mut screen = Screen::new(2, 1);
//! screen.palette = Some(Palette::new(&[[0, 0, 0], [255, 0, 0]])?);
//! let mut encoder = Encoder::new(Vec::new(), &screen)?;
//! encoder.write_extension(&Extension::looping(Repeat::Forever))?;
//! for indices in [[0, 1], [1, 0]] {
//!     let mut frame = Frame::new(2, 1, indices.into());
//!     frame.delay = 50;
//!     encoder.write_frame(&frame)?;
//! }
//! let file = encoder.finish()?;
//!
//! let mut player = Player::new(Decoder::new(&file[..])?)?;
//! let first = player.next_picture()?.expect("two frames");
//! assert_eq!(first.image.bytes(), [0, 0, 0, 255, 255, 0, 0, 255]);
//! assert_eq!(first.delay, 50);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#![forbid(unsafe_code)]

mod animation;
mod canvas;
mod decode;
mod encode;
mod extension;
mod fault;
mod format;
mod frame;
mod from_image;
mod optimize;
mod palette;
mod player;
mod quantize;
mod retime;
mod screen;

pub use animation::{AnimationEncoder, AnimationOptions, ColourCount};
pub use decode::{Block, Decoder};
pub use encode::Encoder;
pub use extension::{Extension, Repeat};
pub use fault::{Error, Fault};
pub use format::is_gif;
pub use frame::{Disposal, Frame};
pub use from_image::{Colours, Unfit};
pub use lempel_pixels::DecodeOptions;
pub use optimize::{OptimizeOptions, Optimized, optimize};
pub use palette::Palette;
pub use player::{Picture, Player};
pub use retime::{RetimeOptions, Retimed, retime};
pub use screen::{Screen, Version};
