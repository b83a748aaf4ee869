//! Looking into a decompressor, and changing it, in the middle of a stream.

use core::mem::MaybeUninit;

use lempel_core::{Flush, Progress};
use lempel_lz::WindowSize;

use super::Decompressor;
use crate::container::decoder::{Output, State};
use crate::container::gzip_header::Header;
use crate::container::{AnyFormat, Container, Format};
use crate::decode::blocks::Rules;
use crate::decode::mark::{Mark, Pause};
use crate::fault::{Error, Fault};
use crate::options::DecompressOptions;

impl<C: Container> Decompressor<C> {
    /// Like [`process`](lempel_core::Codec::process), for output that need not be initialised. Only the
    /// bytes that it reports are touched, which costs a copy.
    ///
    /// # Errors
    ///
    /// If the stream is truncated or damaged.
    pub fn process_uninit(
        &mut self,
        input: &[u8],
        output: &mut [MaybeUninit<u8>],
        flush: Flush,
    ) -> Result<Progress, Error> {
        self.inner.process_into(input, Output::Uninit(output), flush == Flush::Finish)
    }

    /// Makes later calls of [`process`](lempel_core::Codec::process) return at these places, even if they
    /// have read and written nothing. The whole-buffer calls need [`Pause::Never`].
    ///
    /// ```
    /// # use lempel_core::{Codec, Flush};
    /// # use lempel_deflate::deflate::{Decompressor, Pause, Place};
    /// let mut decompressor = Decompressor::new();
    /// decompressor.set_pause(Pause::BetweenBlocks);
    /// let progress = decompressor.process(b"\x4B\x04\x02\x00", &mut [0; 9], Flush::None)?;
    /// let mark = decompressor.mark();
    /// assert_eq!((mark.place, 8 * progress.read - usize::from(mark.unused_bits)), (Place::BetweenBlocks, 30));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn set_pause(&mut self, pause: Pause) {
        self.inner.inflater.blocks.pause = pause;
    }

    /// Where the last call stopped.
    pub fn mark(&self) -> Mark {
        self.inner.mark()
    }

    /// Puts the lowest `count` of `bits` before the next input, so that a raw stream can start within a
    /// byte. Returns `false` and does nothing for more than 16 bits, or 32 in all, and outside the coded data.
    #[must_use]
    pub fn prime(&mut self, bits: u16, count: u8) -> bool {
        self.inner.prime(bits, count)
    }

    /// Lets the rest of this stream refer to `dictionary`, as if that were its latest output. Returns `false`
    /// and does nothing unless the stream is raw, or has just [asked](Fault::DictionaryNeeded) for this one.
    #[must_use]
    pub fn insert_dictionary(&mut self, dictionary: &[u8]) -> bool {
        self.inner.insert_dictionary(dictionary)
    }

    /// While a stream is unfinished: the latest output and dictionary, as far back as a match may reach.
    pub fn window(&self) -> &[u8] {
        self.inner.inflater.window()
    }

    /// Gives up on the data at hand, and passes over `input` up to the end of the next flush marker. Returns
    /// how many bytes that took, or `None` if all of them held no marker and the search goes on.
    ///
    /// Decoding then goes on without history, which succeeds after a [`Flush::Full`]. The stream's
    /// checksum is no longer compared.
    pub fn resync(&mut self, input: &[u8]) -> Option<usize> {
        self.inner.resync(input)
    }
}

/// For the stand-ins for libz and flate2.
#[doc(hidden)]
impl Decompressor<AnyFormat> {
    /// A decompressor of one gzip member or other stream, whose calls read as much as zlib's and fail when
    /// they do. It keeps no variable-length field of a gzip header.
    #[inline]
    pub fn as_zlib() -> Self {
        let mut this = Self::with_options(DecompressOptions {
            single_member: true,
            max_header_text: usize::MAX,
            ..DecompressOptions::default()
        });
        (this.inner.inflater.blocks.rules, this.inner.kept_text_len) = (Rules::AsZlib, None);
        this
    }

    /// For a stream that has not started. A `window` holds whatever its header declares.
    pub fn set_format(&mut self, format: Format, window: Option<WindowSize>) {
        let inner = &mut self.inner;
        (inner.expected, inner.format, inner.forced_window) =
            (Some(format), Some(format), window.map(WindowSize::bytes));
    }

    /// Like [`reset`](lempel_core::Codec::reset), but with `keeps_window` the next stream may refer to the output so far.
    pub fn reset_keeping_window(&mut self, keeps_window: bool) {
        self.inner.keeps_history = keeps_window;
        self.inner.reset();
    }

    pub fn set_verifying(&mut self, verifies: bool) {
        self.inner.verifies = verifies;
    }

    /// Keeps the extra field of a gzip header, and so much of its name and its comment.
    pub fn keep_header_fields(&mut self, text_len: Option<usize>) {
        self.inner.kept_text_len = text_len;
    }

    pub fn header(&self) -> Option<&Header> {
        self.inner.header.as_ref()
    }

    /// The container's checksum of the output so far, once its header is read.
    pub fn checksum(&self) -> Option<u32> {
        (self.inner.checksum.format() != Format::Raw).then(|| self.inner.checksum.value())
    }

    /// The fault that the next call would report.
    pub fn fault(&self) -> Option<Fault> {
        match self.inner.state {
            State::Failed(ref error) => error.fault().cloned(),
            State::Dictionary { id, .. } => Some(Fault::DictionaryNeeded { id }),
            _ => None,
        }
    }

    pub fn is_searching(&self) -> bool {
        matches!(self.inner.state, State::Searching(_))
    }

    pub fn drop_unused_bits(&mut self) {
        self.inner.drop_unused_bits();
    }

    /// The entries of the decoding tables.
    pub fn table_len(&self) -> usize {
        self.inner.inflater.table_len()
    }
}
