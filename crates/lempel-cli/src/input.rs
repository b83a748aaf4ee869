//! Reading a file or standard input, with look-ahead.

use std::fs::{File, Metadata};
use std::io::{self, ErrorKind, IsTerminal, Read};
use std::path::Path;

use lempel::Codec;

use crate::escape::Escaped;
use crate::report::{Problem, Result, reason};
use crate::{foreign, os};

/// Whether `path` is `-`, which stands for standard input or output.
pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// An open file that nothing has been read from yet.
#[derive(Debug)]
pub struct Source {
    /// What messages call it.
    pub name: String,
    pub metadata: Metadata,
    file: File,
}

impl Source {
    /// Takes the result of opening `path`.
    pub fn new(path: &Path, opened: io::Result<File>) -> Result<Self> {
        Self::named(Escaped(path).to_string(), opened)
    }

    pub fn stdin() -> Result<Self> {
        Self::named("stdin".into(), os::unbuffered(io::stdin()))
    }

    fn named(name: String, opened: io::Result<File>) -> Result<Self> {
        match opened.and_then(|file| Ok((file.metadata()?, file))) {
            Ok((metadata, file)) => Ok(Self { name, metadata, file }),
            Err(error) => Err(Problem::error(name, reason(&error))),
        }
    }

    /// The metadata of a regular file. A pipe's or a device's says nothing about the data.
    pub fn regular(&self) -> Option<&Metadata> {
        self.metadata.is_file().then_some(&self.metadata)
    }

    /// `refusal`, and what a regular file is instead, without reading from it.
    pub fn explain(&self, refusal: &str) -> String {
        foreign::explain(&os::prefix(&self.file, foreign::PREFIX_LEN), refusal)
    }

    /// Reads on. The `offset` at which it stands is for the message.
    fn read_next(mut self: &Self, offset: u64, buffer: &mut [u8]) -> Result<usize> {
        self.read(buffer).map_err(|error| {
            Problem::fatal(&self.name, format!("{} at byte {offset}", reason(&error)))
        })
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    pub fn is_terminal(&self) -> bool {
        self.file.is_terminal()
    }
}

impl Read for &Source {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            match (&self.file).read(buffer) {
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) if error.kind() == ErrorKind::WouldBlock => {
                    os::make_blocking(&self.file)?;
                }
                result => return result,
            }
        }
    }
}

/// A [`Source`] being read through a borrowed buffer, so that one buffer serves many files.
pub struct Input<'a> {
    pub source: &'a Source,
    buffer: &'a mut Vec<u8>,
    /// `buffer[start..end]` has been read but not consumed.
    start: usize,
    end: usize,
    consumed: u64,
    ended: bool,
}

impl<'a> Input<'a> {
    pub fn new(source: &'a Source, buffer: &'a mut Vec<u8>) -> Self {
        Self { source, buffer, start: 0, end: 0, consumed: 0, ended: false }
    }

    pub fn buffered(&self) -> &[u8] {
        &self.buffer[self.start..self.end]
    }

    /// Whether nothing follows what is [`buffered`](Self::buffered).
    pub fn has_ended(&self) -> bool {
        self.ended
    }

    /// How many bytes have been consumed.
    pub fn position(&self) -> u64 {
        self.consumed
    }

    pub fn consume(&mut self, count: usize) {
        self.start += count;
        self.consumed += count as u64;
    }

    /// Takes back the `bytes` that were consumed last.
    pub fn unread(&mut self, bytes: &[u8]) {
        if bytes.len() > self.start {
            self.buffer.splice(..self.start, bytes.iter().copied());
            (self.start, self.end) = (bytes.len(), self.end - self.start + bytes.len());
        }
        self.start -= bytes.len();
        self.buffer[self.start..][..bytes.len()].copy_from_slice(bytes);
        self.consumed -= bytes.len() as u64;
    }

    /// Whether the next read would wait for more than a moment.
    pub fn is_stalled(&self) -> bool {
        self.source.regular().is_none() && !self.ended && !os::is_readable_soon(&self.source.file)
    }

    /// The bytes ahead: at least `wanted`, which must be few, unless the input ends first.
    pub fn peek(&mut self, wanted: usize) -> Result<&[u8]> {
        while self.buffered().len() < wanted && !self.ended {
            self.buffer.copy_within(self.start..self.end, 0);
            (self.start, self.end) = (0, self.end - self.start);
            let offset = self.consumed + self.end as u64;
            let count = self.source.read_next(offset, &mut self.buffer[self.end..])?;
            self.end += count;
            self.ended = count == 0;
        }
        Ok(self.buffered())
    }

    /// Gets more input for `codec`. If that has room for it, it goes there and is consumed.
    pub fn refill(&mut self, codec: &mut impl Codec) -> Result<()> {
        let mut problem = None;
        let mut read = |room: &mut [u8]| {
            self.source.read_next(self.consumed, room).unwrap_or_else(|cause| {
                problem = Some(cause);
                0
            })
        };
        let is_drained = self.buffered().is_empty() && !self.ended;
        let Some(count) = is_drained.then(|| codec.fill(self.buffer.len(), &mut read)).flatten()
        else {
            return self.peek(1).map(drop);
        };
        problem.map_or(Ok(()), Err)?;
        (self.consumed, self.ended) = (self.consumed + count as u64, count == 0);
        Ok(())
    }

    /// The error for input that is not what was wanted, which says what it is instead.
    pub fn refusal(&mut self, text: &str) -> Problem {
        let name = &self.source.name;
        self.peek(foreign::PREFIX_LEN).map_or_else(
            |problem| problem,
            |prefix| Problem::error(name, foreign::explain(prefix, text)),
        )
    }

    /// Consumes all that is left.
    pub fn read_rest(&mut self) -> Result<Vec<u8>> {
        let mut rest = Vec::new();
        while let bytes @ [_, ..] = self.peek(1)? {
            let count = bytes.len();
            rest.extend_from_slice(bytes);
            self.consume(count);
        }
        Ok(rest)
    }

    /// Consumes bytes for as long as they are zero.
    pub fn skip_zeros(&mut self) -> Result<()> {
        loop {
            match self.peek(1)?.iter().take_while(|&&byte| byte == 0).count() {
                0 => return Ok(()),
                zeros => self.consume(zeros),
            }
        }
    }
}
