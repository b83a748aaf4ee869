//! What can be wrong with a pack, LZH or zip stream.

use core::fmt;

use lempel_core::{ErrorKind, FormatFault};
use lempel_deflate::deflate;

/// An error in a pack, LZH or zip stream.
pub type Error = lempel_core::Error<Fault>;

/// The rule that was broken, with the offending values.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each message below describes its variant and fields")]
pub enum Fault {
    #[error("not in pack format: it begins with {0:02x?}")]
    NotPack([u8; 2]),
    #[error("the Huffman tree has a depth of {0}, outside 1 to 25")]
    TreeDepth(u8),
    #[error("the Huffman tree lists {0} literals, more than 256")]
    TooManyLiterals(usize),

    #[error("not in LZH format: it begins with {0:02x?}")]
    NotLzh([u8; 2]),
    #[error("the {0} code has a codeword of more than 16 bits")]
    CodewordTooLong(Alphabet),
    #[error("the {0} code has more codewords than can be told apart")]
    OversubscribedCode(Alphabet),
    #[error("the {0} code is incomplete")]
    IncompleteCode(Alphabet),
    #[error("the {0} code is used, but has no valid symbol")]
    EmptyCode(Alphabet),
    #[error("distance {distance} reaches back past the {available} bytes so far")]
    DistanceTooFar { distance: usize, available: usize },

    #[error("not in zip format: it begins with {0:02x?}")]
    NotZip([u8; 4]),
    #[error("the zip entry is encrypted")]
    Encrypted,
    #[error("the zip entry has compression method {0}, and is neither stored nor deflated")]
    UnknownMethod(u16),
    #[error("a zip name or comment of {0} bytes is longer than the limit of 65535")]
    TextTooLong(usize),
    #[error(transparent)]
    Deflate(deflate::Fault),
    #[error("checksum mismatch: stored {stored:#010x}, computed {computed:#010x}")]
    Checksum { stored: u32, computed: u32 },
    #[error("compressed length mismatch: stored {stored}, found {found}")]
    CompressedLength { stored: u64, found: u64 },
    /// pack stores its length modulo 2^32.
    #[error("length mismatch: stored {stored}, decoded {decoded}")]
    Length { stored: u64, decoded: u64 },
}

impl FormatFault for Fault {
    fn kind(&self) -> ErrorKind {
        match self {
            Self::Encrypted | Self::UnknownMethod(_) => ErrorKind::Unsupported,
            Self::TextTooLong(_) => ErrorKind::LimitExceeded,
            Self::Deflate(fault) => fault.kind(),
            _ => ErrorKind::Corrupt,
        }
    }
}

/// Which Huffman code of a stream a [`Fault`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alphabet {
    /// The one code of pack.
    Literal,
    /// The code in which an LZH block sends the lengths of its literal/length code.
    CodeLength,
    /// The literals and match lengths of an LZH block.
    LiteralLength,
    /// The match distances of an LZH block.
    Distance,
}

impl fmt::Display for Alphabet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Literal => "literal",
            Self::CodeLength => "code length",
            Self::LiteralLength => "literal/length",
            Self::Distance => "distance",
        })
    }
}
