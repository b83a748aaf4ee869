//! Decompressing slices.

use std::mem::MaybeUninit;
use std::{error, fmt, io};

use lempel_core::{Codec, Flush, Position, Progress};
use lempel_deflate::compatible::{Accepted, Inflate, Output, adler32};
use lempel_deflate::deflate::{Fault, Format, Pause, WindowSize};

use crate::Status;
use crate::stream::{CodecError, Failed, Stream, append, format_of, window_of};

/// What the caller knows of the input of a call.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FlushDecompress {
    /// More may follow.
    None = 0,
    /// The same: all that can be decoded is delivered anyway.
    Sync = 2,
    /// The stream should end in this call, which is otherwise [`Status::BufError`].
    Finish = 4,
}

/// A stream that is damaged or needs a dictionary, or a dictionary that it cannot take.
#[derive(Clone, Debug)]
pub struct DecompressError(Option<Fault>);

impl DecompressError {
    /// The Adler-32 of the dictionary that the stream asks for, if that is why it has stopped.
    pub fn needs_dictionary(&self) -> Option<u32> {
        if let Some(Fault::DictionaryNeeded { id }) = self.0 { Some(id) } else { None }
    }

    /// The damage, in zlib's words.
    pub fn message(&self) -> Option<&str> {
        self.0.as_ref().filter(|_| self.needs_dictionary().is_none())?.zlib_message().to_str().ok()
    }
}
error_impls!(DecompressError, "deflate decompression error", |error| error
    .needs_dictionary()
    .map_or(error.message(), |_| Some("requires a dictionary")));

/// A decompressor without I/O.
#[derive(Debug)]
pub struct Decompress {
    decoder: Box<Inflate>,
    totals: Position,
}

impl Decompress {
    /// A decompressor of zlib streams, or without `zlib_header` of raw ones.
    pub fn new(zlib_header: bool) -> Self {
        Self::of(format_of(zlib_header), WindowSize::MAX)
    }

    /// Like [`new`](Self::new), for a window of up to `2^window_bits` bytes.
    ///
    /// # Panics
    ///
    /// Unless `window_bits` is from 9 to 15.
    pub fn new_with_window_bits(zlib_header: bool, window_bits: u8) -> Self {
        Self::of(format_of(zlib_header), window_of(window_bits))
    }

    /// A decompressor of one gzip member, for a window of up to `2^window_bits` bytes.
    ///
    /// # Panics
    ///
    /// Unless `window_bits` is from 9 to 15.
    pub fn new_gzip(window_bits: u8) -> Self {
        Self::of(Format::Gzip, window_of(window_bits))
    }

    fn of(format: Format, window: WindowSize) -> Self {
        Self {
            decoder: Box::new(Inflate::new(Accepted::only(format, window))),
            totals: Position::default(),
        }
    }

    total_methods!(|this| this.totals);

    /// Lets the stream refer to `dictionary`: a raw stream at any time, and a zlib stream when it
    /// [asks](DecompressError::needs_dictionary). Returns the dictionary's Adler-32 in that case.
    ///
    /// # Errors
    ///
    /// At any other time, or for another dictionary than the stream asks for.
    pub fn set_dictionary(&mut self, dictionary: &[u8]) -> Result<u32, DecompressError> {
        let id = if self.decoder.accepted().is_raw() { 0 } else { adler32(1, dictionary) };
        self.decoder.insert_dictionary(dictionary).then_some(id).ok_or(DecompressError(None))
    }

    /// Begins a new stream: a raw one, or with `zlib_header` one in its container, which is zlib unless this
    /// decompressor was reading gzip.
    pub fn reset(&mut self, zlib_header: bool) {
        let Accepted { gzip, window, .. } = self.decoder.accepted();
        self.decoder.reset(
            Accepted { zlib: zlib_header && !gzip, gzip: zlib_header && gzip, window },
            false,
        );
        self.totals = Position::default();
    }

    /// Works until `input` or `output` runs out, or the stream ends. The totals tell how far it got. All of
    /// `output` may be overwritten.
    ///
    /// # Errors
    ///
    /// If the stream is damaged, or needs a dictionary.
    pub fn decompress(
        &mut self,
        input: &[u8],
        output: &mut [u8],
        flush: FlushDecompress,
    ) -> Result<Status, DecompressError> {
        self.call(input, Output::Bytes(output), flush).1
    }

    /// Like [`decompress`](Self::decompress), for output that need not be initialised.
    pub fn decompress_uninit(
        &mut self,
        input: &[u8],
        output: &mut [MaybeUninit<u8>],
        flush: FlushDecompress,
    ) -> Result<Status, DecompressError> {
        self.call(input, Output::Uninit(output), flush).1
    }

    /// Like [`decompress`](Self::decompress), appending to `output` within its capacity.
    #[allow(unsafe_code)]
    pub fn decompress_vec(
        &mut self,
        input: &[u8],
        output: &mut Vec<u8>,
        flush: FlushDecompress,
    ) -> Result<Status, DecompressError> {
        // SAFETY: the decoder has written the bytes that it reports.
        unsafe { append(output, |room| self.call(input, Output::Uninit(room), flush)) }
    }

    /// Returns the bytes written too.
    fn call(
        &mut self,
        input: &[u8],
        output: Output<'_>,
        flush: FlushDecompress,
    ) -> (usize, Result<Status, DecompressError>) {
        let Progress { read, written, status } = self.decode(input, output);
        let result = match self.decoder.fault() {
            Some(fault) => Err(DecompressError(Some(fault))),
            None if status == lempel_core::Status::Done => Ok(Status::StreamEnd),
            None if read + written > 0 && flush != FlushDecompress::Finish => Ok(Status::Ok),
            None => Ok(Status::BufError),
        };
        (written, result)
    }

    fn decode(&mut self, input: &[u8], output: Output<'_>) -> Progress {
        let progress = self.decoder.decode(input, output, Pause::Never);
        self.totals.advance(progress.read, progress.written);
        progress
    }
}

/// A [`Decompress`] in an adapter.
#[derive(Debug)]
pub struct Decoder(pub Decompress);

impl Decoder {
    pub fn new(zlib_header: bool) -> Self {
        Self(Decompress::new(zlib_header))
    }
}

impl Codec for Decoder {
    type Fault = Failed;

    fn process(
        &mut self,
        input: &[u8],
        output: &mut [u8],
        flush: Flush,
    ) -> Result<Progress, CodecError> {
        let Progress { read, written, status } = self.0.decode(input, Output::Bytes(output));
        let outcome = match status {
            _ if self.0.decoder.fault().is_some() => Err(CodecError::new(Failed, self.0.totals)),
            lempel_core::Status::NeedsInput if flush == Flush::Finish => {
                Err(CodecError::truncated(self.0.totals))
            }
            status => Ok(status),
        };
        Progress::report(read, written, outcome)
    }

    fn reset(&mut self) {
        self.0.reset(!self.0.decoder.accepted().is_raw());
    }
}

impl Stream for Decoder {
    fn totals(&self) -> Position {
        self.0.totals
    }

    fn failure(&self) -> Option<io::Error> {
        self.0.decoder.fault().map(|fault| DecompressError(Some(fault)).into())
    }
}
