//! Deflate (RFC 1951) and its containers zlib (RFC 1950) and gzip (RFC 1952).
//!
//! Applications depend on the `lempel` crate, which re-exports these modules with examples.

// `encode` and `decode` are RFC 1951, with match finding in `lempel_lz`, and the levels are `PRESETS` in
// `options`. `container` adds zlib and gzip. `parallel` compresses on several threads, `speculative`
// decompresses on several threads, and `seek` is random access.

#![no_std]

extern crate alloc;
#[cfg(any(feature = "seek", feature = "threads"))]
extern crate std;

#[cfg(feature = "bgzf")]
pub mod bgzf;
#[doc(hidden)]
pub mod compatible;
mod compressor;
mod container;
mod decode;
mod decompressor;
mod encode;
mod fault;
mod format;
mod optimize;
mod options;
#[cfg(feature = "threads")]
mod parallel;
#[cfg(feature = "seek")]
mod seek;
#[cfg(feature = "threads")]
mod speculative;

/// More bytes than this between two flushes are bulk work, for which a stream takes more memory.
const MAX_MESSAGE_LEN: usize = 256 << 10;

/// Raw Deflate, and the options and errors that zlib and gzip share with it.
pub mod deflate {
    pub use lempel_lz::{NiceLength, Parsing, Search, SearchDepth, WindowSize};

    pub use crate::container::Format;
    pub use crate::decode::mark::{Mark, Pause, Place};
    pub use crate::fault::{Alphabet, Error, Fault};
    use crate::generic;
    pub use crate::optimize::{OptimizeOptions, Optimized, optimize};
    pub use crate::options::{BlockType, CompressOptions, DecompressOptions, Level};

    /// Writes raw Deflate.
    pub type Compressor = generic::Compressor<generic::Raw>;
    /// Reads raw Deflate.
    pub type Decompressor = generic::Decompressor<generic::Raw>;
    /// Writes raw Deflate on several threads.
    #[cfg(feature = "threads")]
    pub type ParallelCompressor = generic::ParallelCompressor<generic::Raw>;
    /// Reads raw Deflate on several threads.
    #[cfg(feature = "threads")]
    pub type ParallelDecompressor = generic::ParallelDecompressor<generic::Raw>;
    /// Reads gzip, zlib or raw Deflate, whichever it is given: HTTP's `deflate` comes in all three.
    pub type AutoDecompressor = generic::Decompressor<generic::Detect>;
}

/// The zlib container: Deflate with a two-byte header and an Adler-32.
pub mod zlib {
    pub use crate::deflate::{CompressOptions, DecompressOptions, Error, Fault, Level};
    use crate::generic;

    /// Writes zlib streams.
    pub type Compressor = generic::Compressor<generic::Zlib>;
    /// Reads zlib streams.
    pub type Decompressor = generic::Decompressor<generic::Zlib>;
    /// Writes zlib streams on several threads.
    #[cfg(feature = "threads")]
    pub type ParallelCompressor = generic::ParallelCompressor<generic::Zlib>;
    /// Reads zlib streams on several threads.
    #[cfg(feature = "threads")]
    pub type ParallelDecompressor = generic::ParallelDecompressor<generic::Zlib>;
}

/// The gzip container: members of Deflate data, each with a header, a CRC-32 and a length.
pub mod gzip {
    pub use crate::container::gzip_header::Header;
    pub use crate::deflate::{CompressOptions, DecompressOptions, Error, Fault, Level};
    use crate::generic;
    #[cfg(feature = "seek")]
    pub use crate::seek::{fault::IndexError, gzi::BlockIndex, index::Index, reader::SeekReader};

    /// Writes one gzip member per stream.
    pub type Compressor = generic::Compressor<generic::Gzip>;
    /// Reads all members of a gzip file. Zeros after the last one are skipped; anything else ends
    /// the stream with a warning.
    pub type Decompressor = generic::Decompressor<generic::Gzip>;
    /// Writes one gzip member per stream on several threads.
    #[cfg(feature = "threads")]
    pub type ParallelCompressor = generic::ParallelCompressor<generic::Gzip>;
    /// Reads all members of a gzip file on several threads.
    #[cfg(feature = "threads")]
    pub type ParallelDecompressor = generic::ParallelDecompressor<generic::Gzip>;
}

/// The types behind the aliases of the other modules, for code that serves every container.
pub mod generic {
    pub use crate::compressor::Compressor;
    pub use crate::container::{Container, Detect, Gzip, Raw, Writable, Zlib};
    pub use crate::decompressor::Decompressor;
    #[cfg(feature = "threads")]
    pub use crate::parallel::compressor::ParallelCompressor;
    #[cfg(feature = "threads")]
    pub use crate::speculative::decompressor::ParallelDecompressor;
}
