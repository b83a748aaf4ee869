//! The input buffer of the adapters in [`read`](crate::read).

use std::io::{self, BufRead, Read};
use std::ops::Range;
use std::{fmt, mem};

/// Unlike `std::io::BufReader`, it can take the caller's memory, and another source.
pub struct Buffered<R> {
    pub inner: R,
    bytes: Vec<u8>,
    unread: Range<usize>,
}

impl<R> Buffered<R> {
    pub fn new(inner: R) -> Self {
        Self::with_buffer(inner, vec![0; 32 << 10])
    }

    pub fn with_buffer(inner: R, bytes: Vec<u8>) -> Self {
        Self { inner, bytes, unread: 0..0 }
    }

    pub fn replace(&mut self, inner: R) -> R {
        self.unread = 0..0;
        mem::replace(&mut self.inner, inner)
    }
}

impl<R: Read> Read for Buffered<R> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?.read(output).inspect(|&count| self.consume(count))
    }
}

impl<R: Read> BufRead for Buffered<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.unread.is_empty() {
            self.unread = 0..self.inner.read(&mut self.bytes)?;
        }
        Ok(&self.bytes[self.unread.clone()])
    }

    fn consume(&mut self, count: usize) {
        self.unread.start += count.min(self.unread.len());
    }
}

impl<R: fmt::Debug> fmt::Debug for Buffered<R> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Buffered")
            .field("inner", &self.inner)
            .field("unread", &self.unread.len())
            .finish()
    }
}
