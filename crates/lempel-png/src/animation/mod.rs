//! Animated PNG.
//!
//! An acTL chunk before the image data gives the number of frames and of runs. Each frame is an fcTL
//! chunk with its rectangle, delay, disposal and blending, and then a zlib stream like that of a still
//! image, in fdAT chunks. The first frame may instead be the IDAT chunks: the *default image*, which is
//! all that other decoders show. The fcTL and fdAT chunks begin with a number that counts them.

mod canvas;
mod control;
mod encode;
mod player;

pub use control::{Delay, Plays};
pub use encode::AnimationEncoder;
pub use player::{Picture, Player};
