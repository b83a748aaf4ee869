//! What can be wrong with a Deflate, zlib or gzip stream.

use alloc::collections::TryReserveError;
use alloc::string::String;
use core::ffi::CStr;
use core::fmt;

use lempel_core::{ErrorKind, FormatFault, Position};

/// An error or warning about a Deflate, zlib or gzip stream.
pub type Error = lempel_core::Error<Fault>;

/// The rule that a stream broke, with the offending values.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each message below describes its variant and fields")]
pub enum Fault {
    #[error("reserved block type 3")]
    ReservedBlockType,
    #[error("stored block length {len:#06x} does not match its complement {complement:#06x}")]
    StoredLength { len: u16, complement: u16 },
    #[error("a block header lists {count} symbols for the {alphabet} code")]
    TooManySymbols { alphabet: Alphabet, count: u16 },
    #[error("the {0} code has more codewords than can be told apart")]
    OversubscribedCode(Alphabet),
    #[error("the {0} code is incomplete")]
    IncompleteCode(Alphabet),
    #[error("a block header repeats a code length before giving one")]
    NothingToRepeat,
    #[error("a block header repeats a code length {count} times with {room} left to give")]
    RepeatTooLong { count: u16, room: u16 },
    #[error("the block has no end-of-block codeword")]
    NoEndOfBlock,
    #[error("bits that are no valid {0} symbol")]
    InvalidSymbol(Alphabet),
    #[error("distance {distance} reaches back past the {available} bytes so far")]
    DistanceTooFar { distance: u32, available: u32 },
    /// A warning unless the decompressor is strict.
    #[error("distance {distance} exceeds the declared window of {window} bytes")]
    DistanceBeyondWindow { distance: u32, window: u32 },

    #[error("not in zlib format: the header {0:02x?} fails its check")]
    NotZlib([u8; 2]),
    #[error("not in gzip format: {found:#04x} in place of {expected:#04x}")]
    NotGzip { found: u8, expected: u8 },
    #[error("unknown compression method {0}")]
    UnknownMethod(u8),
    #[error("a window of 2^{0} bytes is larger than Deflate allows")]
    WindowTooLarge(u8),
    #[error("reserved gzip flags {0:#04x} are set")]
    ReservedFlags(u8),
    /// Decoding can go on after [`set_dictionary`](crate::zlib::Decompressor::set_dictionary).
    #[error("the stream needs the preset dictionary with Adler-32 {id:#010x}")]
    DictionaryNeeded { id: u32 },
    #[error("a gzip name or comment is longer than the limit of {limit} bytes")]
    TextTooLong { limit: usize },
    #[error("header CRC mismatch: stored {stored:#06x}, computed {computed:#06x}")]
    HeaderChecksum { stored: u16, computed: u16 },
    #[error("checksum mismatch: stored {stored:#010x}, computed {computed:#010x}")]
    Checksum { stored: u32, computed: u32 },
    #[error("length mismatch: stored {stored}, decoded {decoded} (modulo 2^32)")]
    Length { stored: u32, decoded: u32 },
    /// A warning unless the decompressor is strict.
    #[error("trailing data after the end of the stream")]
    TrailingData,
    /// The process forked in mid-stream, or a bug in this library caused a panic with this message.
    #[error("a worker thread failed: {0}")]
    WorkerFailed(String),
    #[error("the memory budget is {budget} bytes, and {needed} are needed")]
    BudgetTooSmall { budget: usize, needed: usize },
    #[error("the allocator refused some of the {needed} bytes that are needed")]
    OutOfMemory { needed: usize },
}

impl Fault {
    /// What zlib puts in `msg` for this fault. Programs match on these texts.
    #[doc(hidden)]
    pub fn zlib_message(&self) -> &'static CStr {
        match self {
            Self::ReservedBlockType => c"invalid block type",
            Self::StoredLength { .. } => c"invalid stored block lengths",
            Self::TooManySymbols { .. } => c"too many length or distance symbols",
            Self::OversubscribedCode(alphabet) | Self::IncompleteCode(alphabet) => match alphabet {
                Alphabet::LiteralLength => c"invalid literal/lengths set",
                Alphabet::Distance => c"invalid distances set",
                Alphabet::CodeLength => c"invalid code lengths set",
            },
            Self::NothingToRepeat | Self::RepeatTooLong { .. } => c"invalid bit length repeat",
            Self::NoEndOfBlock => c"invalid code -- missing end-of-block",
            Self::InvalidSymbol(Alphabet::Distance) => c"invalid distance code",
            Self::InvalidSymbol(_) => c"invalid literal/length code",
            Self::DistanceTooFar { .. } | Self::DistanceBeyondWindow { .. } => {
                c"invalid distance too far back"
            }
            Self::NotZlib(_) | Self::NotGzip { .. } => c"incorrect header check",
            Self::UnknownMethod(_) => c"unknown compression method",
            Self::WindowTooLarge(_) => c"invalid window size",
            Self::ReservedFlags(_) => c"unknown header flags set",
            Self::HeaderChecksum { .. } => c"header crc mismatch",
            Self::Checksum { .. } => c"incorrect data check",
            Self::Length { .. } => c"incorrect length check",
            Self::DictionaryNeeded { .. } => c"need dictionary",
            _ => c"data error",
        }
    }
}

impl FormatFault for Fault {
    fn kind(&self) -> ErrorKind {
        match self {
            Self::UnknownMethod(_) | Self::ReservedFlags(_) | Self::DictionaryNeeded { .. } => {
                ErrorKind::Unsupported
            }
            Self::TextTooLong { .. } | Self::BudgetTooSmall { .. } | Self::OutOfMemory { .. } => {
                ErrorKind::LimitExceeded
            }
            Self::WorkerFailed(_) => ErrorKind::Internal,
            _ => ErrorKind::Corrupt,
        }
    }
}

/// Runs `reserve`, which takes the `needed` bytes, if they are within `budget`.
pub fn reserve_within(
    budget: usize,
    needed: usize,
    reserve: impl FnOnce() -> Result<(), TryReserveError>,
) -> Result<(), Error> {
    let result = match budget < needed {
        true => Err(Fault::BudgetTooSmall { budget, needed }),
        false => reserve().map_err(|_| Fault::OutOfMemory { needed }),
    };
    result.map_err(|fault| Error::new(fault, Position::default()))
}

/// One of the three Huffman codes of a block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alphabet {
    /// Literals, the end of the block and match lengths.
    LiteralLength,
    /// Match distances.
    Distance,
    /// The lengths of the other two codes, in a dynamic block's header.
    CodeLength,
}

impl fmt::Display for Alphabet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::LiteralLength => "literal/length",
            Self::Distance => "distance",
            Self::CodeLength => "code length",
        })
    }
}
