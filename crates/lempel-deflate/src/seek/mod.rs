//! Reading anywhere in a gzip file.
//!
//! An [`index`] of our own, or a BGZF file's [`gzi`], cuts the plain data into *spans* at which
//! decoding can start. With either index, the [`reader`] checks a span against the file before
//! decoding it.

mod blocks;
pub mod fault;
mod file;
pub mod gzi;
pub mod index;
mod layout;
pub mod reader;

use core::ops::Range;

/// A part of a file that decodes on its own.
#[derive(Clone, Debug, Default)]
struct Span {
    plain: Range<u64>,
    packed: Range<u64>,
}
