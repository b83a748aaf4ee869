//! What can be wrong with a JPEG file.

use lempel_core::{ErrorKind, FormatFault};
use lempel_pixels::OverLimit;

use crate::marker::Marker;

/// An error or warning about a JPEG or JPEG-LS file.
pub type Error = lempel_core::Error<Fault>;

pub(crate) type Stop = lempel_core::Stop<Fault>;

/// The rule that a file broke, with the offending values. The variants marked as warnings are
/// errors to a strict decoder.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each message below describes its variant and fields")]
pub enum Fault {
    #[error("not a JPEG file")]
    NotJpeg,
    #[error("a lossy JPEG ({0}); only lossless JPEG and JPEG-LS are read")]
    Lossy(&'static str),
    #[error("{0}, which is not supported")]
    Unsupported(&'static str),
    /// A warning. Decoding goes on at the next marker.
    #[error("byte {0:#04x} in place of a marker")]
    StrayByte(u8),
    #[error("the {0} marker is out of place")]
    Misplaced(Marker),
    #[error("the length of the {0} segment does not fit its fields")]
    SegmentLength(Marker),
    #[error("{name} cannot be {value}")]
    Field { name: &'static str, value: u32 },
    #[error("the lengths of a Huffman table make no prefix code")]
    HuffmanTable,
    #[error("the scan uses Huffman table {0}, which is not defined")]
    MissingTable(u8),
    #[error("mapping table {0} is not defined")]
    MissingMapping(u8),
    /// A warning. Unless those bytes are padding, the samples are wrong.
    #[error("the scan's data goes on for {len} bytes after its last sample")]
    LongScan { len: usize },
    /// A warning. CharLS writes and reads such files without the transform.
    #[error("the colour transform is not applied, since the components are not interleaved")]
    UnusedTransform,
    #[error("component {0} has no scan")]
    MissingScan(u8),
    #[error("bits that are no valid code")]
    InvalidCode,
    #[error("the scan's data ends after {rows} rows")]
    ShortScan { rows: u32 },
    /// A warning. The surplus bits are dropped.
    #[error("a sample has more bits than the frame's precision")]
    SampleTooLarge,
    /// A warning.
    #[error("the file ends without its EOI marker")]
    MissingEnd,
    #[error(transparent)]
    OverLimit(OverLimit),
}

impl Fault {
    /// The error for this fault at `offset` in the file.
    pub(crate) fn at(self, offset: usize) -> Error {
        Stop::from(self).at(offset, 0)
    }

    /// Returns the `value` of the field `name` if it is `allowed`.
    pub(crate) fn check<T: Copy + Into<u32> + PartialOrd>(
        name: &'static str,
        value: T,
        allowed: std::ops::RangeInclusive<T>,
    ) -> Result<T, Self> {
        if allowed.contains(&value) {
            Ok(value)
        } else {
            Err(Self::Field { name, value: value.into() })
        }
    }
}

impl FormatFault for Fault {
    fn kind(&self) -> ErrorKind {
        match self {
            Self::Lossy(_) | Self::Unsupported(_) => ErrorKind::Unsupported,
            Self::ShortScan { .. } | Self::MissingEnd => ErrorKind::Truncated,
            Self::OverLimit(_) => ErrorKind::LimitExceeded,
            _ => ErrorKind::Corrupt,
        }
    }
}
