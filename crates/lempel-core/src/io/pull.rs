//! Driving a codec from a source.

use std::io::{self, BufRead};

use crate::{Codec, Flush, Status};

/// The heart of a [`Reader`](super::Reader), without its source and its buffer.
#[derive(Debug)]
pub struct Pull<C> {
    /// The codec.
    pub codec: C,
    next: Next,
}

#[derive(Clone, Copy, Debug)]
enum Next {
    Fetch,
    /// The codec has output left. Asking the source first could block on a live connection.
    Drain(Flush),
    Done,
}

impl<C: Codec> Pull<C> {
    /// Goes on wherever `codec` is.
    pub fn new(codec: C) -> Self {
        Self { codec, next: Next::Fetch }
    }

    /// Begins a new stream.
    pub fn reset(&mut self) {
        self.codec.reset();
        self.next = Next::Fetch;
    }

    /// Delivers what the codec can write without input, such as a header, before the source is asked.
    pub fn drain_first(&mut self) {
        self.next = Next::Drain(Flush::None);
    }

    /// Writes at least one byte to a non-empty `output`, unless the stream has ended.
    ///
    /// # Errors
    ///
    /// The source's or the codec's.
    pub fn read(&mut self, source: &mut impl BufRead, output: &mut [u8]) -> io::Result<usize> {
        loop {
            let (input, flush) = match self.next {
                Next::Done => return Ok(0),
                Next::Drain(flush) => (&[][..], flush),
                Next::Fetch => match source.fill_buf()? {
                    [] => (&[][..], Flush::Finish),
                    input => (input, self.codec.flush_before_waiting()),
                },
            };
            let progress = self.codec.process(input, output, flush)?;
            self.next = match progress.status {
                Status::Done => Next::Done,
                Status::NeedsOutput if progress.read == input.len() => Next::Drain(flush),
                _ => Next::Fetch,
            };
            source.consume(progress.read);
            if progress.written > 0 {
                return Ok(progress.written);
            }
        }
    }
}
