//! Driving a codec into a sink.

use std::io::{self, Write};

use super::Buffer;
use crate::{Codec, Flush, Progress, Status};

/// The heart of a [`Writer`](super::Writer), without its sink. After any error, the same call can be repeated.
#[derive(Debug)]
pub struct Push<C> {
    /// The codec.
    pub codec: C,
    buffer: Buffer,
}

impl<C: Codec> Push<C> {
    /// Goes on wherever `codec` is.
    pub fn new(codec: C) -> Self {
        Self { codec, buffer: Buffer::default() }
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
        self.drain(sink)
    }

    /// Drains first, so that an error of the sink never follows input that the codec has taken.
    fn step(&mut self, sink: &mut impl Write, input: &[u8], flush: Flush) -> io::Result<Progress> {
        self.drain(sink)?;
        let progress = self.codec.process(input, self.buffer.room(), flush)?;
        self.buffer.filled(progress.written);
        Ok(progress)
    }

    fn drain(&mut self, sink: &mut impl Write) -> io::Result<()> {
        while !self.buffer.unread().is_empty() {
            match sink.write(self.buffer.unread())? {
                0 => return Err(io::ErrorKind::WriteZero.into()),
                count => self.buffer.consume(count),
            }
        }
        Ok(())
    }
}
