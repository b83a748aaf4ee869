//! JPEG-LS (ITU-T T.87), lossless and near-lossless.
//!
//! Each sample x is coded from four neighbours:
//!
//! ```text
//! c  b  d        in the code:  corner  top  top_right
//! a  x                         left
//! ```
//!
//! The gradients d − b, b − c and c − a are each quantised to nine regions, and choose one of 365
//! contexts. In *regular mode*, the median edge detector predicts x, the context corrects the
//! prediction's bias, and the error is written in a Golomb code whose parameter k follows the
//! context's mean error. If all three gradients quantise to 0, *run mode* codes how many samples
//! repeat a, and then the sample that interrupts the run.
//!
//! For example, a = 100, b = 104 and c = 101 predict a + b − c = 103. With no correction, x = 101
//! has the error −2. The errors 0, −1, 1, −2 … map to 0, 1, 2, 3 …, and with k = 1 the number 3 is
//! written `01` (3 >> 1 in unary) and `1` (its low bit).

mod block;
mod context;
mod decode;
mod encode;
mod line;
mod parameters;
mod transform;

pub(crate) use decode::decode_scan;
pub use encode::{EncodeOptions, Interleave, encode};
pub use parameters::Presets;
pub(crate) use transform::{ColourTransform, MappingTable, MappingTables, map_samples};

/// The ID, in an LSE segment's first byte, of preset coding parameters.
pub(crate) const PRESETS_ID: u8 = 1;
/// The IDs of a mapping table, and of its continuation.
pub(crate) const TABLE_ID: u8 = 2;
pub(crate) const MORE_TABLE_ID: u8 = 3;
/// The ID of an LSE segment with a width or height above 65,535.
pub(crate) const LARGE_SIZE_ID: u8 = 4;
