//! BGZF: gzip in members of at most 64 KiB that tell their own size, so that a reader can split a
//! file or seek in it.
//!
//! Any gzip decompressor reads it, and a
//! [`ParallelDecompressor`](crate::gzip::ParallelDecompressor) reads it fastest. Its `.gzi` file is a
//! [`BlockIndex`](crate::gzip::BlockIndex).

use alloc::vec::Vec;

use lempel_core::bits::BitQueue;
use lempel_core::pool::Threads;
use lempel_core::{Codec, Flush, Progress};

use crate::container::checksum::Checksum;
use crate::container::{Format, bgzf};
use crate::encode::Deflater;
pub use crate::fault::{Error, Fault};
use crate::options::BlockType;
pub use crate::options::{CompressOptions, Level};
use crate::parallel::job::Job;
use crate::parallel::pipeline::{Layout, Pipeline};

/// As in htslib. It leaves room to store a block that does not compress.
const BLOCK_LEN: usize = 0xFF00;
const TRAILER_LEN: usize = 8;

/// Whether a file that begins with `prefix` is BGZF. It takes the header up to the end of the `BC`
/// subfield to tell: 18 bytes, unless other subfields come first.
pub fn is_bgzf(prefix: &[u8]) -> bool {
    bgzf::block_len(prefix).is_some_and(|len| len >= bgzf::MIN_BLOCK_LEN)
}

/// Writes BGZF on several threads. The bytes are the same for any number of them, and a flush ends a block.
///
/// ```
/// # use lempel_deflate::{bgzf, gzip};
/// let file = bgzf::Compressor::default().compress(b"ACGT")?;
/// assert!(bgzf::is_bgzf(&file));
/// assert_eq!(gzip::Decompressor::new().decompress(&file)?, b"ACGT");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Compressor(Pipeline);

impl Compressor {
    /// A compressor with the options of `level`, on all cores.
    pub fn new(level: Level) -> Self {
        Self::with_options(CompressOptions::new(level), Threads::all())
    }

    /// A compressor with these options. Each block must fit, so no type but stored can be forced,
    /// and none is cut further for rsync or for a budget.
    pub fn with_options(mut options: CompressOptions, threads: Threads) -> Self {
        (options.rsyncable, options.memory_budget) = (false, None);
        options.block_type = options.block_type.filter(|&forced| forced == BlockType::Stored);
        let layout = Layout {
            encode: as_members,
            chunk_len: 8 * BLOCK_LEN,
            history_len: 0,
            format: Format::Raw,
        };
        Self(Pipeline::new(layout, options, threads))
    }

    /// For tests: ends a block after every `len` bytes of input.
    #[doc(hidden)]
    pub fn with_chunk_len(mut self, len: usize) -> Self {
        self.0.set_chunk_len(len);
        self
    }

    lempel_core::compress_methods! {
        /// If a thread fails.
        Error
    }
}

impl Default for Compressor {
    fn default() -> Self {
        Self::new(Level::DEFAULT)
    }
}

impl Codec for Compressor {
    type Fault = Fault;

    fn process(
        &mut self,
        input: &[u8],
        output: &mut [u8],
        flush: Flush,
    ) -> Result<Progress, Error> {
        self.0.process(input, output, flush)
    }

    fn reset(&mut self) {
        self.0.reset();
    }
}

fn as_members(job: &mut Job, deflater: &mut Deflater) {
    let (mut queue, mut body) = (BitQueue::default(), Vec::new());
    for plain in job.input.chunks(BLOCK_LEN) {
        deflater.compress(&[], plain, Flush::Finish, &mut queue);
        body.clear();
        queue.finish_into(&mut body);
        write_member(plain, &body, &mut job.output);
    }
    if job.is_last {
        // Readers know a whole file by exactly this empty block.
        write_member(&[], &[3, 0], &mut job.output);
    }
}

fn write_member(plain: &[u8], body: &[u8], output: &mut BitQueue) {
    let header = bgzf::header(bgzf::HEADER_LEN + body.len() + TRAILER_LEN);
    output.write_bytes(&header.expect("the size bound leaves room"));
    output.write_bytes(body);
    let mut checksum = Checksum::new(Format::Gzip);
    checksum.update(plain);
    checksum.write_trailer(output);
}
