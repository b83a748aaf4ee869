//! The pulling adapter.

use std::io::{self, BufRead, Read};

use super::{Buffer, Pull, uninterrupted};
use crate::Codec;

/// Reads what a codec makes of a source.
///
/// The source is a `BufRead` so that it can be left just past the end of the stream; wrap a plain
/// `Read` in a [`std::io::BufReader`].
#[derive(Debug)]
pub struct Reader<R, C> {
    source: R,
    pull: Pull<C>,
    buffer: Buffer,
}

impl<R: BufRead, C: Codec> Reader<R, C> {
    /// Passes `source` through `codec`, which is reset for a new stream.
    pub fn new(source: R, mut codec: C) -> Self {
        codec.reset();
        Self { source, pull: Pull::new(codec), buffer: Buffer::default() }
    }

    /// The source.
    pub fn get_ref(&self) -> &R {
        &self.source
    }

    /// The source. Bytes taken from it here never reach the codec.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.source
    }

    /// The codec, for its headers, warnings and position.
    pub fn codec(&self) -> &C {
        &self.pull.codec
    }

    /// The codec, for changes in mid-stream.
    pub fn codec_mut(&mut self) -> &mut C {
        &mut self.pull.codec
    }

    /// Gives the source back, dropping any output that was not read yet.
    pub fn into_inner(self) -> R {
        self.source
    }
}

impl<R: BufRead, C: Codec> Read for Reader<R, C> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        if output.is_empty() {
            return Ok(0);
        }
        if self.buffer.unread().is_empty() && output.len() >= Buffer::MIN_LEN {
            return uninterrupted(|| self.pull.read(&mut self.source, output));
        }
        let count = self.fill_buf()?.read(output)?;
        self.consume(count);
        Ok(count)
    }
}

impl<R: BufRead, C: Codec> BufRead for Reader<R, C> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.buffer.unread().is_empty() {
            let room = self.buffer.room();
            let count = uninterrupted(|| self.pull.read(&mut self.source, room))?;
            self.buffer.filled(count);
        }
        Ok(self.buffer.unread())
    }

    fn consume(&mut self, count: usize) {
        self.buffer.consume(count);
    }
}
