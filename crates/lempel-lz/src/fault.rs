//! What can be wrong with an LZ77, LZSS or LZ78 block.

use lempel_core::{ErrorKind, FormatFault};

/// An error in an LZ77, LZSS or LZ78 block.
pub type Error = lempel_core::Error<Fault>;

/// The rule that a block broke, with the offending values.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each message below describes its variant and fields")]
pub enum Fault {
    #[error("distance {distance} reaches back past the {available} bytes so far")]
    DistanceTooFar { distance: usize, available: usize },
    #[error("a token of {length} bytes with room for {room}")]
    Overrun { length: usize, room: usize },
    #[error("phrase {index} is not defined; the last is {last}")]
    UndefinedPhrase { index: usize, last: usize },
    #[error(transparent)]
    Entropy(lempel_entropy::Fault),
}

impl FormatFault for Fault {
    fn kind(&self) -> ErrorKind {
        ErrorKind::Corrupt
    }
}
