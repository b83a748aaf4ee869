//! Driving a codec into a sink.

use std::io::{self, Write};

use super::Buffer;
use crate::{Codec, Flush, Progress, Status};

/// The heart of a [`Writer`](super::Writer), without its sink. After any error, the same call can be repeated.
#[derive(Debug)]
pub struct Push<C> {
    /// The codec.
    pub codec: C,
    /// So many of a stream's last bytes reach the sink in a write of their own.
    pub trailer_len: usize,
    buffer: Buffer,
}

impl<C: Codec> Push<C> {
    /// Goes on wherever `codec` is.
    pub fn new(codec: C) -> Self {
        Self { codec, trailer_len: 0, buffer: Buffer::default() }
    }

    /// Takes at least one byte of a non-empty `input`, unless the stream has ended.
    ///
    /// # Errors
    ///
    /// The sink's or the codec's, here and below.
    pub fn write(&mut self, sink: &mut impl Write, input: &[u8]) -> io::Result<Progress> {
        loop {
            let progress = self.step(sink, input, Flush::None)?;
            if progress.read > 0 || progress.status != Status::NeedsOutput {
                return Ok(progress);
            }
        }
    }

    /// Completes a `flush` of the codec, and writes all its output.
    pub fn flush(&mut self, sink: &mut impl Write, flush: Flush) -> io::Result<()> {
        while self.step(sink, &[], flush)?.status == Status::NeedsOutput {}
        if flush == Flush::Finish {
            self.drain(sink, self.trailer_len)?;
        }
        self.drain(sink, 0)
    }

    /// Drains first, so that an error of the sink never follows input that the codec has taken.
    fn step(&mut self, sink: &mut impl Write, input: &[u8], flush: Flush) -> io::Result<Progress> {
        self.drain(sink, 0)?;
        let progress = self.codec.process(input, self.buffer.room(), flush)?;
        self.buffer.filled(progress.written);
        Ok(progress)
    }

    fn drain(&mut self, sink: &mut impl Write, kept_len: usize) -> io::Result<()> {
        while let Some(len @ 1..) = self.buffer.unread().len().checked_sub(kept_len) {
            match sink.write(&self.buffer.unread()[..len])? {
                0 => return Err(io::ErrorKind::WriteZero.into()),
                count => self.buffer.consume(count),
            }
        }
        Ok(())
    }
}
