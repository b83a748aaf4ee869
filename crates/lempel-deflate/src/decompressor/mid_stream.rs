//! Looking into a decompressor, and changing it, in the middle of a stream.

use core::mem::MaybeUninit;

use lempel_core::{Flush, Progress};

use super::Decompressor;
use crate::container::Container;
use crate::container::decoder::Output;
use crate::decode::mark::{Mark, Pause};
use crate::fault::Error;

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
        self.inner.process_ahead(input, Output::Uninit(output), flush == Flush::Finish)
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
    /// byte. Returns `false` and does nothing for more than 16 bits, or 32 in all, outside the coded data, and
    /// while there is a [backlog](Mark::backlog).
    #[must_use]
    pub fn prime(&mut self, bits: u16, count: u8) -> bool {
        self.inner.prime(bits, count)
    }

    /// Lets the rest of this stream refer to `dictionary`, as if that were its latest output. Returns `false`
    /// and does nothing unless the stream is raw, or has just [asked](crate::fault::Fault::DictionaryNeeded) for this one,
    /// and has no [backlog](Mark::backlog).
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
