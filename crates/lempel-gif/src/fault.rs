//! What can be wrong with a GIF.

use lempel_core::{ErrorKind, FormatFault};
use lempel_pixels::OverLimit;

/// An error or warning about a GIF. It is the payload of the `io::Error`s of this module.
pub type Error = lempel_core::Error<Fault>;

/// The rule that a file broke, with the offending values. The variants marked as warnings are
/// errors to a strict decoder, and so is a file that is cut short after its header.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each message below describes its variant and fields")]
pub enum Fault {
    #[error("not a GIF: it begins with \"{}\"", .0.escape_ascii())]
    NotGif([u8; 6]),
    /// A warning, but an error to a [`Player`](crate::Player) if the first frame has no pixels either.
    #[error("the screen of {width}x{height} has no pixels")]
    EmptyScreen { width: u16, height: u16 },
    /// A warning. A [`Player`](crate::Player) enlarges the screen, as browsers do.
    #[error("the first frame, of {width}x{height}, is larger than the screen")]
    LargeFirstFrame { width: u16, height: u16 },
    /// A warning. Decoding goes on at the next block.
    #[error("byte {0:#04x} opens no block")]
    StrayByte(u8),
    /// A warning. The frame is not drawn.
    #[error("minimum code size {0} is not from 1 to 11")]
    CodeSize(u8),
    /// A warning. The rest of the frame is not drawn.
    #[error("in a frame's data: {0}")]
    Lzw(lempel_lzw::Fault),
    /// A warning. The rest of the frame is not drawn.
    #[error("a frame's data ends after {decoded} of {expected} pixels")]
    MissingPixels { decoded: usize, expected: usize },
    /// A warning. Pixels with this index are shown as opaque black.
    #[error("index {index} lies outside a palette of {colours} colours")]
    IndexOutsidePalette { index: u8, colours: usize },
    /// A warning. The extension is ignored.
    #[error("a graphic control extension of {0} bytes in place of 4")]
    ShortControl(usize),
    /// A warning. Browsers do not draw plain text either.
    #[error("a plain text extension is not drawn")]
    PlainText,
    #[error(transparent)]
    OverLimit(OverLimit),
    #[error("no memory for a canvas of {0} bytes")]
    OutOfMemory(usize),
    #[error("{len} indices do not fill a frame of {width}x{height}")]
    FrameLength { len: usize, width: u16, height: u16 },
}

impl FormatFault for Fault {
    fn kind(&self) -> ErrorKind {
        match self {
            Self::OverLimit(_) | Self::OutOfMemory(_) => ErrorKind::LimitExceeded,
            Self::PlainText => ErrorKind::Unsupported,
            Self::MissingPixels { .. } => ErrorKind::Truncated,
            _ => ErrorKind::Corrupt,
        }
    }
}
