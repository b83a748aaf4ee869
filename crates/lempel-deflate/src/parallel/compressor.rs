//! The public compressor on several threads.

use core::marker::PhantomData;
use core::num::NonZeroU64;

use lempel_core::pool::Threads;
use lempel_core::{Codec, Flush, InvalidOption, Progress};

use super::job::Job;
use super::pipeline::{Layout, Pipeline};
use crate::container::gzip_header::Header;
use crate::container::{Format, Gzip, Writable};
use crate::fault::{Error, Fault};
use crate::options::{CompressOptions, Level};

/// With the window before it, a chunk just fills the encoder's buffer, where a block ends anyway.
const CHUNK_LEN: usize = 480 << 10;

/// Writes one ordinary stream on several threads. The bytes are the same for any number of them, and
/// up to 480 KiB the same as a [`Compressor`](crate::generic::Compressor)'s.
///
/// Name it as [`gzip::ParallelCompressor`](crate::gzip::ParallelCompressor), or by that name in
/// `zlib` and `deflate`.
///
/// ```
/// # use lempel_deflate::gzip;
/// let plain = b"a line of a long log\n".repeat(100_000);
/// let packed = gzip::ParallelCompressor::new(gzip::Level::DEFAULT).compress(&plain)?;
/// assert_eq!(gzip::Decompressor::new().decompress(&packed)?, plain);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct ParallelCompressor<C> {
    pipeline: Pipeline,
    container: PhantomData<C>,
}

impl<C: Writable> ParallelCompressor<C> {
    const FORMAT: Format = C::FORMAT.expect("a writable container names its format");

    /// A compressor with the options of `level`, on all cores.
    pub fn new(level: Level) -> Self {
        Self::with_options(CompressOptions::new(level), Threads::all())
    }

    /// A compressor with these options. Its threads start with the second chunk of input.
    pub fn with_options(options: CompressOptions, threads: Threads) -> Self {
        let layout = Layout {
            encode: Job::as_blocks,
            chunk_len: CHUNK_LEN,
            history_len: options.window.bytes(),
            format: Self::FORMAT,
        };
        let mut pipeline = Pipeline::new(layout, options, threads);
        pipeline.set_header(&Header::default());
        Self { pipeline, container: PhantomData }
    }

    /// Lets decoding start after every `interval` bytes of input, as `pigz --independent` does.
    #[doc(hidden)]
    pub fn set_restart_interval(&mut self, interval: NonZeroU64) {
        self.pipeline.set_restart_interval(interval);
    }

    /// For tests: cuts the input into chunks of `len` bytes.
    #[doc(hidden)]
    pub fn with_chunk_len(mut self, len: usize) -> Self {
        self.pipeline.set_chunk_len(len);
        self
    }

    lempel_core::compress_methods! {
        /// If a thread fails.
        Error
    }
}

impl ParallelCompressor<Gzip> {
    /// Sets the header of the streams not yet started.
    ///
    /// # Errors
    ///
    /// If the extra field is longer than 65,535 bytes.
    pub fn set_header(&mut self, header: Header) -> Result<(), InvalidOption> {
        header.check()?;
        self.pipeline.set_header(&header);
        Ok(())
    }

    /// The bytes that the header takes.
    #[doc(hidden)]
    pub fn header_len(&self) -> u64 {
        self.pipeline.header_len() as u64
    }
}

impl<C: Writable> Default for ParallelCompressor<C> {
    fn default() -> Self {
        Self::new(Level::DEFAULT)
    }
}

impl<C: Writable> Codec for ParallelCompressor<C> {
    type Fault = Fault;

    fn process(
        &mut self,
        input: &[u8],
        output: &mut [u8],
        flush: Flush,
    ) -> Result<Progress, Error> {
        self.pipeline.process(input, output, flush)
    }

    fn reset(&mut self) {
        self.pipeline.reset();
    }
}
