//! What can be wrong with a `.lmp` file.

use lempel_core::{ErrorKind, FormatFault};

use crate::{entropy, lz, lzw};

/// An error in a `.lmp` file.
pub type Error = lempel_core::Error<Fault>;

/// The rule that a file broke, with the offending values.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each message below describes its variant and fields")]
pub enum Fault {
    #[error("not in .lmp format: it begins with {0:02x?}")]
    NotLmp([u8; 4]),
    #[error("a newer Lempel is needed for the .lmp version {0}")]
    Version(u8),
    #[error("a newer Lempel may be needed for the unknown method or options {0:?}")]
    UnknownMethod([u8; 4]),
    #[error("impossible lengths: {plain} bytes packed into {packed}")]
    BlockLength { plain: u32, packed: u32 },
    #[error("a block's body does not hold exactly its {plain} bytes")]
    BodyLength { plain: usize },
    #[error("checksum mismatch: stored {stored:#010x}, computed {computed:#010x}")]
    Checksum { stored: u32, computed: u32 },
    #[error("length mismatch: stored {stored}, decoded {decoded}")]
    Length { stored: u64, decoded: u64 },
    #[error(transparent)]
    Entropy(entropy::Fault),
    #[error(transparent)]
    Lz(lz::Fault),
    #[error(transparent)]
    Lzw(lzw::Fault),
}

impl FormatFault for Fault {
    fn kind(&self) -> ErrorKind {
        match self {
            Self::Version(_) | Self::UnknownMethod(_) => ErrorKind::Unsupported,
            _ => ErrorKind::Corrupt,
        }
    }
}
