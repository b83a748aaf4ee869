//! The public compressor: a container around the encoder.

mod mid_stream;

use alloc::vec::Vec;
use core::marker::PhantomData;
use core::mem;

use lempel_core::bits::BitQueue;
use lempel_core::{Codec, Flush, InvalidOption, Progress, Status};
use lempel_lz::WindowSize;

use crate::container::checksum::Checksum;
use crate::container::gzip_header::Header;
use crate::container::{Format, Gzip, Raw, Writable, Zlib};
use crate::encode::Deflater;
use crate::encode::memory::{Limits, OVERHEAD};
use crate::fault::{Error, Fault, reserve_within};
use crate::options::{CompressOptions, Level};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    Unstarted,
    /// The encoder has begun, and the container's header is not written yet.
    BeforeHeader,
    Body,
    Finished,
}

/// Compresses whole buffers, or streams through [`Codec`].
///
/// Its memory grows with the input that it sees: to 270 KiB while it flushes after short messages, and to
/// about 1.5 MiB in bulk work at levels 1 to 9. A [budget](CompressOptions::memory_budget) fixes it, and
/// [`shrink`](Self::shrink) gives it back.
///
/// Name it as [`deflate::Compressor`](crate::deflate::Compressor),
/// [`zlib::Compressor`](crate::zlib::Compressor) or [`gzip::Compressor`](crate::gzip::Compressor).
///
/// ```
/// # use lempel_deflate::zlib;
/// let mut compressor = zlib::Compressor::new(zlib::Level::BEST);
/// let mut packed = vec![0; compressor.bound(1000)];
/// let len = compressor.compress_into(&[7; 1000], &mut packed)?;
/// assert_eq!(zlib::Decompressor::new().decompress(&packed[..len])?, [7; 1000]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Compressor<C> {
    deflater: Deflater,
    queue: BitQueue,
    format: Format,
    stage: Stage,
    checksum: Checksum,
    /// The last window of the dictionary, and the Adler-32 of all of it.
    dictionary: Option<(Vec<u8>, u32)>,
    /// The Adler-32 of what this stream was given as a dictionary.
    dictionary_id: Option<u32>,
    gzip_header: Header,
    container: PhantomData<C>,
}

impl<C: Writable> Compressor<C> {
    const FORMAT: Format = C::FORMAT.expect("a writable container names its format");

    /// A compressor with the options of `level`.
    #[inline]
    pub fn new(level: Level) -> Self {
        Self::with_options(CompressOptions::new(level))
    }

    /// A compressor with these options.
    ///
    /// # Panics
    ///
    /// Only with a memory budget, where [`try_with_options`](Self::try_with_options) would fail.
    #[inline]
    pub fn with_options(options: CompressOptions) -> Self {
        let mut compressor = Self::unallocated(options);
        compressor.reserve().unwrap_or_else(|error| panic!("{error}"));
        compressor
    }

    /// A compressor with these options. With a memory budget, it takes all its memory now. Only a
    /// dictionary, or a gzip header with optional fields, takes more.
    ///
    /// # Errors
    ///
    /// If the budget is less than [`memory_needed`](Self::memory_needed), or the allocator refuses.
    pub fn try_with_options(options: CompressOptions) -> Result<Self, Error> {
        let mut compressor = Self::unallocated(options);
        compressor.reserve().map(|()| compressor)
    }

    /// The bytes that a compressor takes under the budget of `options`, the value itself included. If the
    /// budget is too small, this is the least that would do. Without one, it is the most that short messages
    /// take at levels 1 to 9.
    pub fn memory_needed(options: &CompressOptions) -> usize {
        Limits::compact(options).heap_len(options.window) + OVERHEAD
    }

    #[inline]
    fn unallocated(options: CompressOptions) -> Self {
        Self {
            deflater: Deflater::new(options),
            queue: BitQueue::default(),
            format: Self::FORMAT,
            stage: Stage::Unstarted,
            checksum: Checksum::new(Self::FORMAT),
            dictionary: None,
            dictionary_id: None,
            gzip_header: Header::default(),
            container: PhantomData,
        }
    }

    fn reserve(&mut self) -> Result<(), Error> {
        let options = self.deflater.next_options();
        options.memory_budget.map_or(Ok(()), |budget| {
            reserve_within(budget, Self::memory_needed(&options), || {
                self.deflater.try_reserve(&mut self.queue)
            })
        })
    }

    /// Frees what an idle stream can do without. After a complete flush at levels 0 to 9, that is all but
    /// the window. The stream goes on with the same output as if this had not been called, but first spends
    /// some tens of microseconds on new tables. Under a memory budget it does nothing.
    pub fn shrink(&mut self) {
        if self.deflater.next_options().memory_budget.is_some() {
        } else if matches!(self.stage, Stage::BeforeHeader | Stage::Body) {
            self.deflater.shrink(&mut self.queue);
        } else {
            self.deflater = Deflater::new(self.deflater.next_options());
            self.queue.release();
        }
    }

    lempel_core::compress_methods!(infallible Error);

    /// The most bytes that `len` bytes of input can become. A flush or a change of level adds at
    /// most `bound(0)`.
    pub fn bound(&self, len: usize) -> usize {
        const MAX_TRAILER: usize = 8;
        self.deflater.bound(len).saturating_add(self.header_len() as usize + MAX_TRAILER)
    }

    /// Takes the parsing, search and block type of `level`, for all input from here on and for
    /// later streams. In mid-stream it ends the current block.
    pub fn set_level(&mut self, level: Level) {
        let mut options = self.deflater.next_options();
        options.apply_level(level);
        self.set_strategy(options);
    }

    fn keep_dictionary(&mut self, dictionary: &[u8]) {
        let window = &dictionary[dictionary.len().saturating_sub(WindowSize::MAX.bytes())..];
        self.dictionary = (!dictionary.is_empty())
            .then(|| (window.to_vec(), Checksum::of(Format::Zlib, dictionary)));
    }

    /// Shows `write` the container's header for the next stream, in pieces.
    fn write_header(&self, write: impl FnMut(&[u8])) {
        let id = match self.stage {
            Stage::BeforeHeader => self.dictionary_id,
            _ => self.dictionary.as_ref().map(|&(_, id)| id),
        };
        self.format.write_header(&self.deflater.next_options(), id, &self.gzip_header, write);
    }

    /// The bytes that the header takes.
    #[doc(hidden)]
    pub fn header_len(&self) -> u64 {
        let mut len = 0;
        self.write_header(|bytes| len += bytes.len() as u64);
        len
    }

    fn begin(&mut self) {
        if self.stage == Stage::Unstarted {
            self.deflater.begin(self.dictionary.as_ref().map_or(&[], |(window, _)| window));
            self.dictionary_id = self.dictionary.as_ref().map(|&(_, id)| id);
            (self.checksum, self.stage) = (Checksum::new(self.format), Stage::BeforeHeader);
        }
    }

    /// Like [`Codec::process`]. `deliver` gets an offset below `room` and the bytes to put there.
    #[inline]
    fn run(
        &mut self,
        input: &[u8],
        room: usize,
        flush: Flush,
        mut deliver: impl FnMut(usize, &[u8]),
    ) -> Progress {
        self.begin();
        if self.stage == Stage::BeforeHeader {
            let mut queue = mem::take(&mut self.queue);
            self.write_header(|bytes| queue.write_bytes(bytes));
            (self.queue, self.stage) = (queue, Stage::Body);
        }
        let (mut read, mut written) = (0, 0);
        let status = loop {
            // Taken as soon as the input is, so that it cannot slip when the output is tight.
            if read == input.len() {
                self.deflater.flush(flush);
            }
            if self.queue.waiting_bytes() > 0 {
                written += self.queue.drain_with(room - written, |bytes| deliver(written, bytes));
                if self.queue.waiting_bytes() > 0 {
                    break Status::NeedsOutput;
                }
            }
            if self.deflater.step(&mut self.queue) {
            } else if self.stage == Stage::Finished {
                break Status::Done;
            } else if self.deflater.has_finished() {
                self.checksum.write_trailer(&mut self.queue);
                self.stage = Stage::Finished;
            } else if read == input.len() {
                break Status::NeedsInput;
            } else {
                let taken = self.deflater.feed(&input[read..]);
                self.checksum.update(&input[read..][..taken]);
                read += taken;
            }
        };
        Progress { read, written, status }
    }
}

impl<C> Clone for Compressor<C> {
    fn clone(&self) -> Self {
        let (mut deflater, mut queue) = (self.deflater.clone(), self.queue.clone());
        if deflater.next_options().memory_budget.is_some() {
            // If the allocator refuses, the clone grows as it works.
            _ = deflater.try_reserve(&mut queue);
        }
        Self {
            deflater,
            queue,
            dictionary: self.dictionary.clone(),
            gzip_header: self.gzip_header.clone(),
            ..*self
        }
    }
}

const _: () = assert!(size_of::<Compressor<Gzip>>() <= OVERHEAD);

impl Compressor<Raw> {
    /// Lets the streams not yet started refer to `dictionary`; an empty one turns that off. The
    /// decompressor must be given the same.
    pub fn set_dictionary(&mut self, dictionary: &[u8]) {
        self.keep_dictionary(dictionary);
    }
}

impl Compressor<Zlib> {
    /// Lets the streams not yet started refer to `dictionary`; an empty one turns that off. Their
    /// headers name it by its Adler-32.
    pub fn set_dictionary(&mut self, dictionary: &[u8]) {
        self.keep_dictionary(dictionary);
    }
}

impl Compressor<Gzip> {
    /// Sets the header of the streams not yet started.
    ///
    /// # Errors
    ///
    /// If the extra field is longer than 65,535 bytes.
    pub fn set_header(&mut self, header: Header) -> Result<(), InvalidOption> {
        header.check()?;
        self.gzip_header = header;
        Ok(())
    }
}

impl<C: Writable> Default for Compressor<C> {
    fn default() -> Self {
        Self::new(Level::DEFAULT)
    }
}

impl<C: Writable> Codec for Compressor<C> {
    type Fault = Fault;

    fn process(
        &mut self,
        input: &[u8],
        output: &mut [u8],
        flush: Flush,
    ) -> Result<Progress, Error> {
        Ok(self.run(input, output.len(), flush, |at, bytes| {
            output[at..][..bytes.len()].copy_from_slice(bytes)
        }))
    }

    fn reset(&mut self) {
        self.queue.clear();
        self.stage = Stage::Unstarted;
    }
}
