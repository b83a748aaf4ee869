//! What [`Compress`](crate::Compress) and [`Decompress`](crate::Decompress) have in common, and how the
//! adapters drive them.

use std::io::{self, BufRead, Write};
use std::mem::{self, MaybeUninit};
use std::{error, fmt};

use lempel_core::io::{Pull, Push};
use lempel_core::{Codec, ErrorKind, Flush, FormatFault, Position, Progress};
use lempel_deflate::deflate::{Format, WindowSize};

/// How a call that did not fail has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// It made progress, and the stream goes on.
    Ok,
    /// It needs more input or more room. That is no error.
    BufError,
    /// The stream has ended, and all output is delivered.
    StreamEnd,
}

pub fn format_of(zlib_header: bool) -> Format {
    if zlib_header { Format::Zlib } else { Format::Raw }
}

#[track_caller]
pub fn window_of(bits: u8) -> WindowSize {
    WindowSize::from_bits(bits)
        .ok()
        .filter(|_| bits >= 9)
        .expect("window_bits must be within 9 ..= 15")
}

/// Lets `write` fill the spare capacity of `output`, and keeps as many bytes as it says it wrote.
///
/// # Safety
///
/// `write` initialises that many bytes.
#[allow(unsafe_code)]
pub unsafe fn append<T>(
    output: &mut Vec<u8>,
    write: impl FnOnce(&mut [MaybeUninit<u8>]) -> (usize, T),
) -> T {
    let (written, result) = write(output.spare_capacity_mut());
    // SAFETY: the caller's promise.
    unsafe { output.set_len(output.len() + written) };
    result
}

/// Marks the errors of a codec among those of its source or sink. The [`Stream`] knows the reason.
#[derive(Clone, Debug)]
pub struct Failed;

impl fmt::Display for Failed {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("corrupt deflate stream")
    }
}

impl error::Error for Failed {}

impl FormatFault for Failed {
    fn kind(&self) -> ErrorKind {
        ErrorKind::Corrupt
    }
}

pub type CodecError = lempel_core::Error<Failed>;

/// A stream as the adapters see it.
pub trait Stream: Codec<Fault = Failed> {
    /// The bytes read and written so far.
    fn totals(&self) -> Position;

    /// Why a call has failed, or the next would. Only a decoder knows that beforehand.
    fn failure(&self) -> Option<io::Error>;
}

fn corrupt() -> io::Error {
    io::Error::new(io::ErrorKind::InvalidInput, Failed.to_string())
}

/// Gives the errors of a codec the kinds and texts that callers expect. `reason` is for all but truncation.
fn translate(error: io::Error, reason: impl FnOnce() -> io::Error) -> io::Error {
    match error.get_ref().and_then(|inner| inner.downcast_ref::<CodecError>()).map(CodecError::kind)
    {
        Some(ErrorKind::Truncated) => {
            io::Error::new(io::ErrorKind::UnexpectedEof, "incomplete deflate stream")
        }
        Some(_) => reason(),
        None => error,
    }
}

/// A stream that is read from.
#[derive(Debug)]
pub struct Source<R, S> {
    pub inner: R,
    pub pull: Pull<S>,
}

impl<R, S: Stream> Source<R, S> {
    pub fn new(inner: R, stream: S) -> Self {
        Self { inner, pull: Pull::new(stream) }
    }

    pub fn totals(&self) -> Position {
        self.pull.codec.totals()
    }
}

impl<R: BufRead, S: Stream> Source<R, S> {
    pub fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        if output.is_empty() {
            return Ok(0);
        }
        let count =
            self.pull.read(&mut self.inner, output).map_err(|error| translate(error, corrupt))?;
        // A caller who knows the length reads no further, and must still learn of a wrong checksum.
        self.pull.codec.failure().map_or(Ok(count), |_| Err(corrupt()))
    }
}

/// A stream that is written to. Dropping it ends the stream.
#[derive(Debug)]
pub struct Sink<W: Write, S: Stream> {
    inner: Option<W>,
    pub push: Push<S>,
}

const PRESENT: &str = "only the methods that consume an adapter take its sink";

impl<W: Write, S: Stream> Sink<W, S> {
    pub fn new(inner: W, stream: S) -> Self {
        Self { inner: Some(inner), push: Push::new(stream) }
    }

    pub fn get_ref(&self) -> &W {
        self.inner.as_ref().expect(PRESENT)
    }

    pub fn get_mut(&mut self) -> &mut W {
        self.inner.as_mut().expect(PRESENT)
    }

    /// Gives the sink back, and leaves the stream as it is.
    pub fn take(&mut self) -> W {
        self.inner.take().expect(PRESENT)
    }

    pub fn totals(&self) -> Position {
        self.push.codec.totals()
    }

    pub fn write(&mut self, input: &[u8]) -> io::Result<Progress> {
        let result = self.push.write(self.inner.as_mut().expect(PRESENT), input);
        let progress = result.map_err(|error| translate(error, corrupt))?;
        self.push.codec.failure().map_or(Ok(progress), |_| Err(corrupt()))
    }

    /// Completes `flush`, without flushing the sink.
    pub fn complete(&mut self, flush: Flush) -> io::Result<()> {
        let result = self.push.flush(self.inner.as_mut().expect(PRESENT), flush);
        let reason =
            || self.push.codec.failure().unwrap_or_else(|| crate::CompressError::MISUSE.into());
        result.map_err(|error| translate(error, reason))
    }

    pub fn flush(&mut self) -> io::Result<()> {
        self.complete(Flush::Sync)?;
        self.get_mut().flush()
    }

    /// Completes `flush`, and then begins a new stream into `inner`.
    pub fn reset(&mut self, flush: Flush, inner: W) -> io::Result<W> {
        self.complete(flush)?;
        self.push.codec.reset();
        Ok(mem::replace(self.get_mut(), inner))
    }
}

impl<W: Write, S: Stream> Drop for Sink<W, S> {
    fn drop(&mut self) {
        if self.inner.is_some() {
            _ = self.complete(Flush::Finish);
        }
    }
}
