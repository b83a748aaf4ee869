//! What can be wrong with an index.

use std::io;

/// Why an index cannot be used. It is the payload of an `io::Error`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each message below describes its variant and fields")]
pub enum IndexError {
    #[error("not a gzip index")]
    NotAnIndex,
    #[error("the index has version {0}, which is newer than this library")]
    UnknownVersion(u8),
    #[error("the index is damaged or cut short at its byte {offset}")]
    Damaged { offset: u64 },
    #[error("the index is stale or belongs to another file: they differ at or after byte {offset}")]
    Mismatch { offset: u64 },
    #[error("no BGZF block at byte {offset}")]
    NotBgzf { offset: u64 },
    #[error("the BGZF block at byte {offset} has {actual} bytes, but its header says {stored}")]
    BlockSize { offset: u64, stored: u64, actual: u64 },
}

impl From<IndexError> for io::Error {
    fn from(error: IndexError) -> Self {
        let is_newer = matches!(error, IndexError::UnknownVersion(_));
        Self::new(
            if is_newer { io::ErrorKind::Unsupported } else { io::ErrorKind::InvalidData },
            error,
        )
    }
}
