//! A `BufRead` for the parsers of file formats.

use alloc::vec::Vec;
use std::io::{self, BufRead};

use crate::{Error, FormatFault, Position};

/// Counts what it reads, so that faults can name their place, and retries after `Interrupted`.
#[doc(hidden)]
#[derive(Debug)]
pub struct Source<R> {
    inner: R,
    offset: u64,
}

impl<R: BufRead> Source<R> {
    /// Reads from `inner`, counting from 0.
    pub fn new(inner: R) -> Self {
        Self { inner, offset: 0 }
    }

    /// Gives the reader back.
    pub fn into_inner(self) -> R {
        self.inner
    }

    /// The bytes consumed so far.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// The error for `fault` in the field that began `behind` bytes ago.
    pub fn error<F: FormatFault>(&self, fault: F, behind: u64) -> Error<F> {
        Error::new(fault, Position { input: self.offset - behind, output: 0 })
    }

    /// The error for input that ends here.
    pub fn truncated<F: FormatFault>(&self) -> Error<F> {
        Error::truncated(Position { input: self.offset, output: 0 })
    }

    /// Shows `take` the bytes at hand, which are none only at the end, and consumes as many as it
    /// returns.
    #[inline]
    fn with_buffer(&mut self, mut take: impl FnMut(&[u8]) -> usize) -> io::Result<usize> {
        let count = loop {
            match self.inner.fill_buf() {
                Ok(buffer) => break take(buffer),
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        };
        self.inner.consume(count);
        self.offset += count as u64;
        Ok(count)
    }

    /// The next byte, left unread.
    ///
    /// # Errors
    ///
    /// The reader's, here and below.
    pub fn peek(&mut self) -> io::Result<Option<u8>> {
        let mut next = None;
        self.with_buffer(|buffer| {
            next = buffer.first().copied();
            0
        })?;
        Ok(next)
    }

    /// The next byte.
    #[inline]
    pub fn byte(&mut self) -> io::Result<Option<u8>> {
        Ok(self.array()?.map(|[byte]| byte))
    }

    /// The next `N` bytes, unless the input ends first.
    #[inline]
    pub fn array<const N: usize>(&mut self) -> io::Result<Option<[u8; N]>> {
        let (mut array, mut filled) = ([0; N], 0);
        let whole = self.pieces(N, |piece| {
            array[filled..][..piece.len()].copy_from_slice(piece);
            filled += piece.len();
        })?;
        Ok(whole.then_some(array))
    }

    /// Appends the next `len` bytes to `bytes` as they arrive, and says whether they all did.
    #[inline]
    pub fn append(&mut self, len: usize, bytes: &mut Vec<u8>) -> io::Result<bool> {
        self.pieces(len, |piece| bytes.extend_from_slice(piece))
    }

    #[inline]
    fn pieces(&mut self, mut len: usize, mut receive: impl FnMut(&[u8])) -> io::Result<bool> {
        while len > 0 {
            let count = self.with_buffer(|buffer| {
                let piece = &buffer[..len.min(buffer.len())];
                receive(piece);
                piece.len()
            })?;
            if count == 0 {
                return Ok(false);
            }
            len -= count;
        }
        Ok(true)
    }
}
