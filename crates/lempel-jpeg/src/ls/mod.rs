//! JPEG-LS (ITU-T T.87), lossless and near-lossless.
//!
//! Three gradients around a sample choose one of 365 contexts. Each learns the bias of the median
//! edge predictor there, and the Golomb code that suits its errors. Where all gradients are flat, a
//! run is coded instead.

mod context;
mod decode;
mod encode;
mod line;
mod parameters;

pub(crate) use decode::decode_scan;
pub use encode::{EncodeOptions, Interleave, encode};
pub use parameters::Presets;

/// The first field of an LSE segment.
pub(crate) const PRESETS_ID: u8 = 1;
pub(crate) const LARGE_SIZE_ID: u8 = 4;
