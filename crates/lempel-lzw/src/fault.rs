//! What can be wrong with an LZW stream, or with the input for one.

use lempel_core::{ErrorKind, FormatFault};

/// An error or warning about an LZW stream.
pub type Error = lempel_core::Error<Fault>;

/// The rule that was broken, with the offending values.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each message below describes its variant and fields")]
pub enum Fault {
    #[error("code {code} is not defined yet; the highest that could come is {highest}")]
    UndefinedCode { code: u16, highest: u16 },
    #[error("symbol {symbol} lies outside the alphabet of {alphabet}")]
    SymbolOutsideAlphabet { symbol: u16, alphabet: u16 },
    #[error("minimum code size {0} can be read, but only 2 to 8 can be written")]
    UnwritableCodeSize(u8),
    #[error("not in .Z format: it begins with {0:02x?}")]
    NotUnix([u8; 2]),
    #[error("codes of up to {0} bits are more than the 16 that .Z allows")]
    CodesTooWide(u8),
    /// A warning unless the decompressor is strict.
    #[error("reserved .Z flags {0:#04x} are set")]
    ReservedFlags(u8),
    /// A warning unless the decompressor is strict. The stream may have been cut short.
    #[error("the data ends without an end code")]
    NoEndCode,
}

impl FormatFault for Fault {
    fn kind(&self) -> ErrorKind {
        match self {
            Self::UnwritableCodeSize(_) | Self::CodesTooWide(_) | Self::ReservedFlags(_) => {
                ErrorKind::Unsupported
            }
            Self::NoEndCode => ErrorKind::Truncated,
            _ => ErrorKind::Corrupt,
        }
    }
}
