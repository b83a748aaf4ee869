//! The LZW encoder.
//!
//! It extends the current phrase byte by byte for as long as the table has it. At the first miss it
//! writes the phrase's code, adds the phrase plus that byte to the table, and starts a new phrase
//! with that byte. In GIF with 8-bit symbols, 256 is the ClearCode and 257 the end code, so
//! `abababa` becomes 256, 97, 98, 258, 260, 257:
//!
//! | Phrase | Next byte | Code written | Entry added |
//! | --- | --- | --- | --- |
//! | `a` | `b` | 97 | 258 = `ab` |
//! | `b` | `a` | 98 | 259 = `ba` |
//! | `ab` | `a` | 258 | 260 = `aba` |
//! | `aba` | | 260 | |
//!
//! The fast path is two loops that take turns on batches of 512 codes:
//!
//! 1. [`Dictionary::parse`](lempel_lz::phrases::Dictionary::parse) turns bytes into codes, with one
//!    hash table lookup for each byte. It knows nothing of code widths.
//! 2. [`writer`] packs each run of codes that have one width.
//!
//! Between batches, [`greedy`] decides whether to clear a full table. [`compressor`] is the
//! streaming interface, and [`smallest`] the slow mode that searches for the best parse.

mod compressor;
mod greedy;
mod smallest;
mod writer;

pub use lempel_lz::phrases::WhenFull;

pub use self::compressor::{CompressOptions, Compressor};
pub use self::smallest::encode_smallest;
