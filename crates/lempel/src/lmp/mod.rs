//! The `.lmp` container, for the methods that have no file format of their own.
//!
//! A file names its [`Method`] and options, so reading needs none. Every byte of it is under a
//! checksum, and no data is delivered before its checksum is verified. `docs/lmp.md` specifies it.
//!
//! ```
//! use lempel::lmp::{Compressor, Decompressor, Method};
//! use lempel::lz::lzss;
//!
//! let text = b"to be or not to be";
//! let packed = Compressor::new(Method::Lzss(lzss::Options::default())).compress(text);
//! assert_eq!(Decompressor::new().decompress(&packed)?, text);
//! # Ok::<(), lempel::lmp::Error>(())
//! ```

mod compressor;
mod decompressor;
mod method;

use lempel_core::{ErrorKind, FormatFault};

pub use self::compressor::Compressor;
pub use self::decompressor::{DecompressOptions, Decompressor};
pub use self::method::{LzwMethod, Method, PrefixMethod};
use crate::{entropy, lz, lzw};

/// The first bytes of every file.
pub const MAGIC: [u8; 4] = *b"\x89LMP";

const VERSION: u8 = 1;
/// The most plain bytes in a block.
const BLOCK_LEN: usize = 1 << 20;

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

/// The CRC-32 of `bytes` after those whose CRC-32 is `before`.
fn crc_after(before: u32, bytes: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new_with_initial(before);
    hasher.update(bytes);
    hasher.finalize()
}

/// Moves as much of `bytes[*delivered..]` as fits to the front of `output`, and says how much.
fn deliver(bytes: &[u8], delivered: &mut usize, output: &mut &mut [u8]) -> usize {
    let count = output.len().min(bytes.len() - *delivered);
    let (filled, rest) = core::mem::take(output).split_at_mut(count);
    filled.copy_from_slice(&bytes[*delivered..][..count]);
    (*output, *delivered) = (rest, *delivered + count);
    count
}
