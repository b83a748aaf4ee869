//! The pulling adapter.

use std::io::{self, BufRead, Read};

use super::Buffer;
use crate::{Codec, Flush, Status};

/// Reads what a codec makes of a source.
///
/// The source is a `BufRead` so that it can be left just past the end of the stream; wrap a plain
/// `Read` in a [`std::io::BufReader`].
#[derive(Debug)]
pub struct Reader<R, C> {
    unbuffered: Unbuffered<R, C>,
    buffer: Buffer,
}

impl<R: BufRead, C: Codec> Reader<R, C> {
    /// Passes `source` through `codec`, which is reset for a new stream.
    pub fn new(source: R, mut codec: C) -> Self {
        codec.reset();
        Self {
            unbuffered: Unbuffered { source, codec, next: Next::Fetch },
            buffer: Buffer::default(),
        }
    }

    /// The source.
    pub fn get_ref(&self) -> &R {
        &self.unbuffered.source
    }

    /// The source. Bytes taken from it here never reach the codec.
    pub fn get_mut(&mut self) -> &mut R {
        &mut self.unbuffered.source
    }

    /// The codec, for its headers, warnings and position.
    pub fn codec(&self) -> &C {
        &self.unbuffered.codec
    }

    /// The codec, for changes in mid-stream.
    pub fn codec_mut(&mut self) -> &mut C {
        &mut self.unbuffered.codec
    }

    /// Gives the source back, dropping any output that was not read yet.
    pub fn into_inner(self) -> R {
        self.unbuffered.source
    }
}

impl<R: BufRead, C: Codec> Read for Reader<R, C> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        if output.is_empty() {
            return Ok(0);
        }
        if self.buffer.unread().is_empty() && output.len() >= Buffer::MIN_LEN {
            return self.unbuffered.fill(output);
        }
        let count = self.fill_buf()?.read(output)?;
        self.consume(count);
        Ok(count)
    }
}

impl<R: BufRead, C: Codec> BufRead for Reader<R, C> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.buffer.unread().is_empty() {
            let count = self.unbuffered.fill(self.buffer.room())?;
            self.buffer.filled(count);
        }
        Ok(self.buffer.unread())
    }

    fn consume(&mut self, count: usize) {
        self.buffer.consume(count);
    }
}

/// The source and the codec, without the output buffer that `BufRead` needs.
#[derive(Debug)]
struct Unbuffered<R, C> {
    source: R,
    codec: C,
    next: Next,
}

#[derive(Clone, Copy, Debug)]
enum Next {
    Fetch,
    /// The codec has output left. Asking the source first could block on a live connection.
    Drain(Flush),
    Done,
}

impl<R: BufRead, C: Codec> Unbuffered<R, C> {
    /// Writes at least one byte to a non-empty `output`, unless the stream has ended.
    fn fill(&mut self, output: &mut [u8]) -> io::Result<usize> {
        loop {
            let (input, flush) = match self.next {
                Next::Done => return Ok(0),
                Next::Drain(flush) => (&[][..], flush),
                Next::Fetch => match self.source.fill_buf() {
                    Ok([]) => (&[][..], Flush::Finish),
                    Ok(input) => (input, self.codec.flush_before_waiting()),
                    Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
                    Err(error) => return Err(error),
                },
            };
            let progress = self.codec.process(input, output, flush)?;
            self.next = match progress.status {
                Status::Done => Next::Done,
                Status::NeedsOutput if progress.read == input.len() => Next::Drain(flush),
                _ => Next::Fetch,
            };
            self.source.consume(progress.read);
            if progress.written > 0 {
                return Ok(progress.written);
            }
        }
    }
}
