//! What can be wrong with a PNG.

use std::io;

use lempel_core::{ErrorKind, FormatFault};
use lempel_pixels::OverLimit;

use crate::kind::Kind;

/// An error or warning about a PNG. It is the payload of the `io::Error`s of this module.
pub type Error = lempel_core::Error<Fault>;

/// The rule that a file broke, with the offending values. The variants marked as warnings are
/// errors to a strict decoder, and so is a file that is cut short after its pixels.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each message below describes its variant and fields")]
pub enum Fault {
    #[error("not a PNG: it begins with \"{}\"", .0.escape_ascii())]
    NotPng([u8; 8]),
    /// A warning if a known chunk follows, or all pixels came before.
    #[error("\"{0}\" is not the type of a chunk")]
    NotAChunk(Kind),
    /// A warning for an ancillary chunk, which is dropped.
    #[error("CRC mismatch in the {kind} chunk: stored {stored:#010x}, computed {computed:#010x}")]
    Checksum { kind: Kind, stored: u32, computed: u32 },
    /// A warning for an ancillary chunk, which is dropped.
    #[error("the {kind} chunk cannot have {len} bytes")]
    Length { kind: Kind, len: usize },
    /// A warning for an ancillary chunk, which is dropped.
    #[error("the {0} chunk is out of place")]
    Misplaced(Kind),
    #[error("the {0} chunk is missing")]
    Missing(Kind),
    #[error("the critical chunk {0} is not known")]
    UnknownChunk(Kind),
    #[error("{name} cannot be {value}")]
    Field { name: &'static str, value: u32 },
    /// A warning if all pixels were decoded before the fault.
    #[error("in the image data: {0}")]
    Zlib(lempel_deflate::zlib::Fault),
    #[error("row {row} has the unknown filter {filter}")]
    Filter { row: u32, filter: u8 },
    #[error("the image data ends before row {row}")]
    MissingPixels { row: u32 },
    /// A warning.
    #[error("the image data does not end with the last row")]
    Unfinished,
    /// A warning.
    #[error("data after the IEND chunk")]
    TrailingData,
    /// A warning. Pixels with this index are opaque black.
    #[error("index {index} lies outside a palette of {colours} colours")]
    IndexOutsidePalette { index: u8, colours: usize },
    /// A warning of [`optimize`](crate::optimize).
    #[error(
        "the file stays as it is, since its {0} chunk may depend on the bytes of the image data"
    )]
    UnsafeToCopy(Kind),
    /// A warning. The screen stays as it was for the time of that frame.
    #[error("in frame {number}: {cause}")]
    Frame { number: u32, cause: Box<Fault> },
    /// A warning.
    #[error("{found} frames in place of {expected}")]
    FrameCount { found: u32, expected: u32 },
    /// A warning. The profile is dropped.
    #[error("the ICC profile does not inflate, or is too long")]
    Profile,
    #[error("{len} bytes of pixels in place of {expected}")]
    PixelsLength { len: usize, expected: usize },
    #[error(transparent)]
    OverLimit(OverLimit),
}

impl Fault {
    /// The error for a fault in the caller's arguments, as opposed to one in a file.
    pub(crate) fn into_input_error(self) -> io::Error {
        io::Error::new(io::ErrorKind::InvalidInput, self)
    }
}

impl FormatFault for Fault {
    fn kind(&self) -> ErrorKind {
        match self {
            Self::UnknownChunk(_) => ErrorKind::Unsupported,
            Self::MissingPixels { .. } => ErrorKind::Truncated,
            Self::OverLimit(_) => ErrorKind::LimitExceeded,
            Self::UnsafeToCopy(_) => ErrorKind::Unsupported,
            _ => ErrorKind::Corrupt,
        }
    }
}
