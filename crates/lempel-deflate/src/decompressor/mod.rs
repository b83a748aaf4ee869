//! The public decompressor.

mod mid_stream;

use core::marker::PhantomData;

use lempel_core::{Codec, Flush, Position, Progress};

use crate::container::decoder::{ContainerDecoder, Output};
use crate::container::gzip_header::Header;
use crate::container::{Container, Detect, Format, Gzip, Raw, Zlib};
use crate::fault::{Error, Fault};
use crate::options::DecompressOptions;

/// Decompresses whole buffers, or streams through [`Codec`]. It accepts exactly the Deflate data
/// that zlib accepts.
///
/// Name it as [`deflate::Decompressor`](crate::deflate::Decompressor),
/// [`zlib::Decompressor`](crate::zlib::Decompressor),
/// [`gzip::Decompressor`](crate::gzip::Decompressor) or
/// [`deflate::AutoDecompressor`](crate::deflate::AutoDecompressor).
///
/// ```
/// # use lempel_deflate::deflate;
/// let mut decompressor = deflate::Decompressor::new();
/// assert_eq!(decompressor.decompress(b"\x4B\x04\x02\x00 and more")?, b"aaaa");
/// assert_eq!((decompressor.position().input, decompressor.warnings().len()), (4, 1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Decompressor<C> {
    inner: ContainerDecoder,
    container: PhantomData<C>,
}

impl<C: Container> Decompressor<C> {
    /// A decompressor with the default options.
    #[inline]
    pub fn new() -> Self {
        Self::with_options(DecompressOptions::default())
    }

    /// A decompressor with these options.
    ///
    /// # Panics
    ///
    /// Only with a memory budget, where [`try_with_options`](Self::try_with_options) would fail.
    #[inline]
    pub fn with_options(options: DecompressOptions) -> Self {
        let mut inner = ContainerDecoder::new(C::FORMAT, options);
        inner.reserve().unwrap_or_else(|error| panic!("{error}"));
        Self { inner, container: PhantomData }
    }

    /// A decompressor with these options. With a memory budget, it takes all its memory now, and passes
    /// over the name, the comment and the extra field of a gzip header. Only a dictionary takes more.
    ///
    /// # Errors
    ///
    /// If the budget is less than [`memory_needed`](Self::memory_needed), or the allocator refuses.
    pub fn try_with_options(options: DecompressOptions) -> Result<Self, Error> {
        let mut inner = ContainerDecoder::new(C::FORMAT, options);
        inner.reserve().map(|()| Self { inner, container: PhantomData })
    }

    /// The bytes that a decompressor takes under the budget of `options`, the value itself included. If the
    /// budget is too small, this is the least that would do. Without one, it is the most that messages take.
    pub fn memory_needed(options: &DecompressOptions) -> usize {
        ContainerDecoder::memory_needed(options)
    }

    /// Frees all but the window and any undelivered output, at any point of a stream, which goes on as if this had
    /// not been called. Under a memory budget it does nothing.
    pub fn shrink(&mut self) {
        self.inner.shrink();
    }

    lempel_core::decompress_methods! {
        /// If the stream is truncated or damaged. Input after the stream is only a
        /// [warning](Self::warnings).
        Error,
        max_vec_output: |this| this.inner.options.max_vec_output,
        check_end: |this, input| this.inner.check_all_read(input),
    }

    /// The bytes read and written so far. At the end, `input` is the exact size of the stream.
    pub fn position(&self) -> Position {
        self.inner.position
    }

    /// The damage that was passed over in this stream. Each would be an error in
    /// [strict](DecompressOptions::strict) mode.
    pub fn warnings(&self) -> &[Error] {
        &self.inner.warnings
    }
}

impl Decompressor<Raw> {
    /// Lets the streams not yet started refer to `dictionary`.
    pub fn set_dictionary(&mut self, dictionary: &[u8]) {
        self.inner.set_dictionary(dictionary);
    }
}

impl Decompressor<Zlib> {
    /// Supplies `dictionary` to the streams that ask for it, beforehand or after
    /// [`Fault::DictionaryNeeded`].
    pub fn set_dictionary(&mut self, dictionary: &[u8]) {
        self.inner.set_dictionary(dictionary);
    }
}

impl Decompressor<Gzip> {
    /// The latest member's header, once one is read. That takes no room in the output.
    pub fn header(&self) -> Option<&Header> {
        self.inner.header.as_ref()
    }

    /// The bytes that all headers and trailers so far took.
    #[doc(hidden)]
    pub fn framing_len(&self) -> u64 {
        self.inner.framing
    }

    /// The CRC-32 of the latest member's data so far.
    pub fn checksum(&self) -> u32 {
        self.inner.checksum.value()
    }
}

impl Decompressor<Detect> {
    /// The format that was found, once two bytes are read.
    pub fn format(&self) -> Option<Format> {
        self.inner.format
    }

    /// Supplies `dictionary` to raw streams, and to the zlib streams that ask for it.
    pub fn set_dictionary(&mut self, dictionary: &[u8]) {
        self.inner.set_dictionary(dictionary);
    }
}

impl<C> Clone for Decompressor<C> {
    fn clone(&self) -> Self {
        let mut inner = self.inner.clone();
        // If the allocator refuses, the clone grows as it works.
        _ = inner.reserve();
        Self { inner, container: PhantomData }
    }
}

impl<C: Container> Default for Decompressor<C> {
    fn default() -> Self {
        Self::new()
    }
}

impl<C: Container> Codec for Decompressor<C> {
    type Fault = Fault;

    fn process(
        &mut self,
        input: &[u8],
        output: &mut [u8],
        flush: Flush,
    ) -> Result<Progress, Error> {
        self.inner.process_ahead(input, Output::Bytes(output), flush == Flush::Finish)
    }

    fn reset(&mut self) {
        self.inner.reset();
    }
}
