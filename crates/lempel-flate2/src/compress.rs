//! Compressing slices.

use std::mem::MaybeUninit;
use std::{error, fmt, io};

use lempel_core::{Codec, Flush, Position, Progress};
use lempel_deflate::compatible::{Deflate, Misuse, Output};
use lempel_deflate::deflate::{CompressOptions, Format, WindowSize};
use lempel_deflate::generic::Compressor;

use crate::stream::{CodecError, Failed, Stream, append, format_of, window_of};
use crate::{Compression, GzBuilder, Status};

/// What to do once the input of a call is used up. Repeat it while the output comes back full.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FlushCompress {
    /// More input follows.
    None = 0,
    /// Make all input so far decodable. The output need not end on a byte.
    Partial = 1,
    /// Make all input so far decodable, and end the output with `00 00 FF FF`.
    Sync = 2,
    /// Like [`Sync`](Self::Sync), and never refer to earlier data.
    Full = 3,
    /// End the stream.
    Finish = 4,
}

/// A call that the state of its stream does not allow.
#[derive(Clone, Debug)]
pub struct CompressError(Option<&'static str>);

impl CompressError {
    pub(crate) const MISUSE: Self = Self(Some("stream error"));

    /// The reason, in zlib's words.
    pub fn message(&self) -> Option<&str> {
        self.0
    }
}
error_impls!(CompressError, "deflate compression error", |error| error.0);

/// A compressor without I/O.
#[derive(Debug)]
pub struct Compress {
    encoder: Box<Deflate>,
    totals: Position,
}

impl Compress {
    /// A compressor of zlib streams, or without `zlib_header` of raw ones.
    pub fn new(level: Compression, zlib_header: bool) -> Self {
        Self::of(format_of(zlib_header), level, WindowSize::MAX)
    }

    /// Like [`new`](Self::new), with a window of `2^window_bits` bytes.
    ///
    /// # Panics
    ///
    /// Unless `window_bits` is from 9 to 15.
    pub fn new_with_window_bits(level: Compression, zlib_header: bool, window_bits: u8) -> Self {
        Self::of(format_of(zlib_header), level, window_of(window_bits))
    }

    /// A compressor of gzip streams, with a window of `2^window_bits` bytes.
    ///
    /// # Panics
    ///
    /// Unless `window_bits` is from 9 to 15.
    pub fn new_gzip(level: Compression, window_bits: u8) -> Self {
        const UNIX: u8 = 3;
        Self::of_gzip(GzBuilder::new().operating_system(UNIX), level, window_of(window_bits))
    }

    pub(crate) fn of_gzip(builder: GzBuilder, level: Compression, window: WindowSize) -> Self {
        let mut this = Self::of(Format::Gzip, level, window);
        this.encoder
            .compressor
            .set_header(builder.into_header(level))
            .expect("the builder has checked it");
        this
    }

    fn of(format: Format, level: Compression, window: WindowSize) -> Self {
        let mut options = CompressOptions::new(level.to_level());
        options.window = window;
        let mut encoder = Box::new(Deflate::new(Compressor::with_options(options)));
        encoder.compressor.set_format(format);
        Self { encoder, totals: Position::default() }
    }

    total_methods!(|this| this.totals);

    /// Lets the stream refer to `dictionary`. Returns the Adler-32 by which a zlib header names it.
    ///
    /// # Errors
    ///
    /// For gzip, for a zlib stream that has started, and for a raw stream with input that is not flushed.
    pub fn set_dictionary(&mut self, dictionary: &[u8]) -> Result<u32, CompressError> {
        let compressor = &mut self.encoder.compressor;
        let is_inserted = compressor.insert_dictionary(dictionary);
        is_inserted.then(|| compressor.dictionary_id().unwrap_or(1)).ok_or(CompressError(None))
    }

    /// Begins a new stream with the same level and format.
    pub fn reset(&mut self) {
        self.encoder.reset();
        self.totals = Position::default();
    }

    /// Takes `level` for the input from here on.
    ///
    /// # Errors
    ///
    /// None: the end of the current block waits for the next call.
    pub fn set_level(&mut self, level: Compression) -> Result<(), CompressError> {
        self.encoder.compressor.set_level(level.to_level());
        Ok(())
    }

    /// Works until `input` or `output` runs out. The totals tell how far it got.
    ///
    /// # Errors
    ///
    /// For another flush after [`FlushCompress::Finish`].
    pub fn compress(
        &mut self,
        input: &[u8],
        output: &mut [u8],
        flush: FlushCompress,
    ) -> Result<Status, CompressError> {
        self.call(input, Output::Bytes(output), flush).1
    }

    /// Like [`compress`](Self::compress), for output that need not be initialised.
    pub fn compress_uninit(
        &mut self,
        input: &[u8],
        output: &mut [MaybeUninit<u8>],
        flush: FlushCompress,
    ) -> Result<Status, CompressError> {
        self.call(input, Output::Uninit(output), flush).1
    }

    /// Like [`compress`](Self::compress), appending to `output` within its capacity.
    #[allow(unsafe_code)]
    pub fn compress_vec(
        &mut self,
        input: &[u8],
        output: &mut Vec<u8>,
        flush: FlushCompress,
    ) -> Result<Status, CompressError> {
        // SAFETY: the encoder has written the bytes that it reports.
        unsafe { append(output, |room| self.call(input, Output::Uninit(room), flush)) }
    }

    /// Returns the bytes written too.
    fn call(
        &mut self,
        input: &[u8],
        output: Output<'_>,
        flush: FlushCompress,
    ) -> (usize, Result<Status, CompressError>) {
        let flush = match flush {
            FlushCompress::None => Flush::None,
            FlushCompress::Partial => Flush::Partial,
            FlushCompress::Sync => Flush::Sync,
            FlushCompress::Full => Flush::Full,
            FlushCompress::Finish => Flush::Finish,
        };
        match self.encode(input, output, flush) {
            Ok(Progress { written, status: lempel_core::Status::Done, .. }) => {
                (written, Ok(Status::StreamEnd))
            }
            Ok(Progress { written, .. }) => (written, Ok(Status::Ok)),
            Err(Misuse::NoProgress) => (0, Ok(Status::BufError)),
            Err(Misuse::AfterFinish) => (0, Err(CompressError::MISUSE)),
        }
    }

    fn encode(
        &mut self,
        input: &[u8],
        output: Output<'_>,
        flush: Flush,
    ) -> Result<Progress, Misuse> {
        self.encoder
            .encode(input, output, flush)
            .inspect(|progress| self.totals.advance(progress.read, progress.written))
    }
}

/// A [`Compress`] in an adapter.
#[derive(Debug)]
pub struct Encoder(pub Compress);

impl Codec for Encoder {
    type Fault = Failed;

    fn process(
        &mut self,
        input: &[u8],
        output: &mut [u8],
        flush: Flush,
    ) -> Result<Progress, CodecError> {
        match self.0.encode(input, Output::Bytes(output), flush) {
            Ok(progress) => Ok(progress),
            Err(Misuse::NoProgress) => {
                Ok(Progress { read: 0, written: 0, status: lempel_core::Status::NeedsInput })
            }
            Err(Misuse::AfterFinish) => Err(CodecError::new(Failed, self.0.totals)),
        }
    }

    fn reset(&mut self) {
        self.0.reset();
    }
}

impl Stream for Encoder {
    fn totals(&self) -> Position {
        self.0.totals
    }

    fn failure(&self) -> Option<io::Error> {
        None
    }
}
