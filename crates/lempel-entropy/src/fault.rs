//! What can be wrong with an entropy-coded block, or with the input for one.

use lempel_core::{ErrorKind, FormatFault};

use crate::code_error::CodeError;

/// An error of an entropy coder.
pub type Error = lempel_core::Error<Fault>;

/// The rule that was broken, with the offending values.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each message below describes its variant and fields")]
pub enum Fault {
    #[error("symbol {0} has no codeword, or no probability")]
    ImpossibleSymbol(usize),
    #[error(transparent)]
    Code(CodeError),
    #[error("bits that are no codeword")]
    InvalidCodeword,
    #[error("the model's counts are all 0")]
    NoCounts,
    #[error("a number above {max}")]
    NumberTooLarge { max: u64 },
    #[error("no end symbol among the first {0}")]
    NoEndSymbol(usize),
}

impl FormatFault for Fault {
    fn kind(&self) -> ErrorKind {
        match self {
            Self::NoEndSymbol(_) => ErrorKind::LimitExceeded,
            _ => ErrorKind::Corrupt,
        }
    }
}
