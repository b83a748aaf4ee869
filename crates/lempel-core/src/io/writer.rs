//! The pushing adapter.

use std::io::{self, Write};

use super::Buffer;
use crate::{Codec, Flush, Progress, Status};

const SINK_PRESENT: &str = "only `finish` takes the sink, and it consumes the writer";

/// Passes what is written to it through a codec and on to a sink.
///
/// End with [`finish`](Self::finish). Dropping the writer ends the stream too, but cannot report
/// an error. Once the stream has ended, `write` returns `Ok(0)`.
#[derive(Debug)]
pub struct Writer<W: Write, C: Codec> {
    sink: Option<W>,
    codec: C,
    buffer: Buffer,
}

impl<W: Write, C: Codec> Writer<W, C> {
    /// Sends the output of `codec`, which is reset for a new stream, to `sink`.
    pub fn new(sink: W, mut codec: C) -> Self {
        codec.reset();
        Self { sink: Some(sink), codec, buffer: Buffer::default() }
    }

    /// The sink.
    pub fn get_ref(&self) -> &W {
        self.sink.as_ref().expect(SINK_PRESENT)
    }

    /// The sink. Bytes written to it here land in the middle of the stream.
    pub fn get_mut(&mut self) -> &mut W {
        self.sink.as_mut().expect(SINK_PRESENT)
    }

    /// The codec, for its headers, warnings and position.
    pub fn codec(&self) -> &C {
        &self.codec
    }

    /// The codec, for changes in mid-stream.
    pub fn codec_mut(&mut self) -> &mut C {
        &mut self.codec
    }

    /// Flushes the codec in the given way, then the sink. [`Write::flush`] is [`Flush::Sync`];
    /// with [`Flush::Finish`] this is a [`finish`](Self::finish) that can be retried.
    ///
    /// # Errors
    ///
    /// The sink's or the codec's.
    pub fn flush_with(&mut self, flush: Flush) -> io::Result<()> {
        while self.step(&[], flush)?.status == Status::NeedsOutput {}
        self.drain()?;
        loop {
            match self.get_mut().flush() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                result => return result,
            }
        }
    }

    /// Ends the stream and gives the sink back.
    ///
    /// # Errors
    ///
    /// The sink's or the codec's.
    pub fn finish(mut self) -> io::Result<W> {
        let result = self.flush_with(Flush::Finish);
        let sink = self.sink.take().expect(SINK_PRESENT);
        result.map(|()| sink)
    }

    /// Drains first, so that an error of the sink never follows input that the codec has taken.
    fn step(&mut self, input: &[u8], flush: Flush) -> io::Result<Progress> {
        self.drain()?;
        let progress = self.codec.process(input, self.buffer.room(), flush)?;
        self.buffer.filled(progress.written);
        Ok(progress)
    }

    fn drain(&mut self) -> io::Result<()> {
        let sink = self.sink.as_mut().expect(SINK_PRESENT);
        while !self.buffer.unread().is_empty() {
            match sink.write(self.buffer.unread()) {
                Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
                Ok(count) => self.buffer.consume(count),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(())
    }
}

impl<W: Write, C: Codec> Write for Writer<W, C> {
    fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        loop {
            let progress = self.step(input, Flush::None)?;
            if progress.read > 0 || progress.status != Status::NeedsOutput {
                return Ok(progress.read);
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.flush_with(Flush::Sync)
    }
}

impl<W: Write, C: Codec> Drop for Writer<W, C> {
    fn drop(&mut self) {
        // A stream that a panic cut short must not look complete, and the sink may be what panicked.
        if self.sink.is_some() && !std::thread::panicking() {
            let _ = self.flush_with(Flush::Finish);
        }
    }
}
