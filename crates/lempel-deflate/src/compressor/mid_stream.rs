//! Looking into a compressor, and changing it, in the middle of a stream.

use core::mem::MaybeUninit;

use lempel_core::{Flush, InvalidOption, Progress};

use super::{Compressor, Stage};
use crate::container::checksum::adler32;
use crate::container::gzip_header::Header;
use crate::container::{AnyFormat, Format, Writable};
use crate::options::CompressOptions;

impl<C: Writable> Compressor<C> {
    /// Like [`process`](lempel_core::Codec::process), for output that need not be initialised. Only the
    /// bytes that it reports are touched.
    pub fn process_uninit(
        &mut self,
        input: &[u8],
        output: &mut [MaybeUninit<u8>],
        flush: Flush,
    ) -> Progress {
        self.run(input, output.len(), flush, |at, bytes| {
            _ = output[at..][..bytes.len()].write_copy_of_slice(bytes)
        })
    }

    /// Like [`set_level`](Self::set_level), for all of `options` but the window, `rsyncable`, the budget
    /// and the instruction set.
    pub fn set_strategy(&mut self, options: CompressOptions) {
        self.deflater.set_strategy(options);
    }

    /// Lets the rest of this stream refer to `dictionary`, as if that were its latest input. Returns `false`
    /// and does nothing if the decompressor could not follow: a zlib stream must not have started, a raw
    /// stream must have written all its input, and gzip has no dictionaries.
    #[must_use]
    pub fn insert_dictionary(&mut self, dictionary: &[u8]) -> bool {
        self.begin();
        let is_possible = match self.format {
            Format::Raw => self.deflater.is_idle(),
            Format::Zlib => self.stage == Stage::BeforeHeader,
            Format::Gzip => false,
        };
        if is_possible && !dictionary.is_empty() {
            self.deflater.add_history(dictionary);
            if self.format == Format::Zlib {
                self.dictionary_id = Some(adler32(self.dictionary_id.unwrap_or(1), dictionary));
            }
        }
        is_possible
    }

    /// The latest input and dictionary, as far back as a match may reach.
    pub fn window(&self) -> &[u8] {
        match self.stage {
            Stage::Unstarted => self.dictionary.as_ref().map_or(&[], |(window, _)| window),
            _ => self.deflater.window(),
        }
    }

    /// Writes the lowest `count` of `bits`, at most 16, before the next block. That joins a raw stream to one
    /// that ends within a byte. Returns `false` and does nothing while a block is half written.
    #[must_use]
    pub fn prime(&mut self, bits: u16, count: u8) -> bool {
        self.begin();
        let is_possible = count <= 16 && self.deflater.is_between_blocks();
        if is_possible {
            self.queue.write(lempel_core::bits::low_bits(bits.into(), count.into()), count.into());
        }
        is_possible
    }

    /// The bits of output that are ready and not delivered yet. After a complete flush they are fewer than 8.
    pub fn pending_bits(&self) -> u64 {
        8 * self.queue.waiting_bytes() as u64 + u64::from(self.queue.partial_bits())
    }
}

/// For the stand-ins for libz and flate2.
#[doc(hidden)]
impl Compressor<AnyFormat> {
    /// Sets the format of the streams not yet started.
    pub fn set_format(&mut self, format: Format) {
        self.format = format;
    }

    pub fn set_header(&mut self, header: Header) -> Result<(), InvalidOption> {
        header.check().map(|()| self.gzip_header = header)
    }

    /// The container's checksum of the input so far.
    pub fn checksum(&self) -> u32 {
        self.checksum.value()
    }

    pub fn dictionary_id(&self) -> Option<u32> {
        self.dictionary_id.filter(|_| self.stage != Stage::Unstarted)
    }

    /// Lets the next flush write its marker even if no input came since the last.
    pub fn forget_flush(&mut self) {
        self.deflater.forget_flush();
    }
}
