//! The public compressor: a container around the encoder.

use alloc::vec::Vec;
use core::marker::PhantomData;

use lempel_core::bits::BitQueue;
use lempel_core::{Codec, Flush, InvalidOption, Progress, Status};
use lempel_lz::WindowSize;

use crate::container::checksum::Checksum;
use crate::container::gzip_header::Header;
use crate::container::{Format, Gzip, Raw, Writable, Zlib};
use crate::encode::Deflater;
use crate::fault::{Error, Fault};
use crate::options::{CompressOptions, Level};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    Unstarted,
    Body,
    Finished,
}

/// Compresses whole buffers, or streams through [`Codec`]. Reuse it: its tables are large.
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
#[derive(Clone, Debug)]
pub struct Compressor<C> {
    deflater: Deflater,
    queue: BitQueue,
    stage: Stage,
    checksum: Checksum,
    /// The last window of the dictionary, and the Adler-32 of all of it.
    dictionary: Option<(Vec<u8>, u32)>,
    gzip_header: Header,
    /// The container's header for the next stream.
    header_bytes: Vec<u8>,
    container: PhantomData<C>,
}

impl<C: Writable> Compressor<C> {
    const FORMAT: Format = C::FORMAT.expect("a writable container names its format");

    /// A compressor with the options of `level`.
    pub fn new(level: Level) -> Self {
        Self::with_options(CompressOptions::new(level))
    }

    /// A compressor with these options.
    pub fn with_options(options: CompressOptions) -> Self {
        let mut compressor = Self {
            deflater: Deflater::new(options),
            queue: BitQueue::default(),
            stage: Stage::Unstarted,
            checksum: Checksum::new(Self::FORMAT),
            dictionary: None,
            gzip_header: Header::default(),
            header_bytes: Vec::new(),
            container: PhantomData,
        };
        compressor.rewrite_header_bytes();
        compressor
    }

    lempel_core::compress_methods!(infallible Error);

    /// The most bytes that `len` bytes of input can become. A flush or a change of level adds at
    /// most `bound(0)`.
    pub fn bound(&self, len: usize) -> usize {
        const MAX_TRAILER: usize = 8;
        self.deflater.bound(len).saturating_add(self.header_bytes.len() + MAX_TRAILER)
    }

    /// Takes the parsing, search and block type of `level`, for all input from here on and for
    /// later streams. In mid-stream it ends the current block.
    pub fn set_level(&mut self, level: Level) {
        if self.stage != Stage::Body {
            // Drops what an abandoned stream left unparsed.
            self.deflater.begin(&[]);
        }
        self.deflater.set_level(level, &mut self.queue);
        self.rewrite_header_bytes();
    }

    fn keep_dictionary(&mut self, dictionary: &[u8]) {
        let window = &dictionary[dictionary.len().saturating_sub(WindowSize::MAX.bytes())..];
        self.dictionary = (!dictionary.is_empty())
            .then(|| (window.to_vec(), Checksum::of(Format::Zlib, dictionary)));
        self.rewrite_header_bytes();
    }

    fn rewrite_header_bytes(&mut self) {
        let id = self.dictionary.as_ref().map(|&(_, id)| id);
        self.header_bytes.clear();
        Self::FORMAT.write_header(
            self.deflater.options(),
            id,
            &self.gzip_header,
            &mut self.header_bytes,
        );
    }

    fn start(&mut self) {
        self.deflater.begin(self.dictionary.as_ref().map_or(&[], |(window, _)| window));
        self.checksum = Checksum::new(Self::FORMAT);
        self.queue.write_bytes(&self.header_bytes);
        self.stage = Stage::Body;
    }

    fn apply(&mut self, flush: Flush) {
        match flush {
            Flush::None => {}
            Flush::Finish => {
                self.deflater.finish(&mut self.queue);
                self.checksum.write_trailer(&mut self.queue);
                self.stage = Stage::Finished;
            }
            Flush::Full => {
                self.deflater.flush(&mut self.queue);
                self.deflater.forget_history();
            }
            _ => self.deflater.flush(&mut self.queue),
        }
    }
}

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
        self.rewrite_header_bytes();
        Ok(())
    }

    /// The bytes that the header takes.
    #[doc(hidden)]
    pub fn header_len(&self) -> u64 {
        self.header_bytes.len() as u64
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
        if self.stage == Stage::Unstarted {
            self.start();
        }
        let (mut read, mut written) = (0, 0);
        let status = loop {
            // Taken as soon as the input is, so that it cannot slip when the output is tight.
            if self.stage == Stage::Body && read == input.len() {
                self.apply(flush);
            }
            written += self.queue.drain_into(&mut output[written..]);
            if self.queue.waiting_bytes() > 0 {
                break Status::NeedsOutput;
            } else if self.stage == Stage::Finished {
                break Status::Done;
            } else if read == input.len() {
                break Status::NeedsInput;
            }
            let taken = self.deflater.feed(&input[read..], &mut self.queue);
            self.checksum.update(&input[read..][..taken]);
            read += taken;
        };
        Ok(Progress { read, written, status })
    }

    fn reset(&mut self) {
        self.queue.clear();
        self.stage = Stage::Unstarted;
    }
}
