//! Reading a file or standard input, with look-ahead.

use std::fs::File;
use std::io::{self, IsTerminal, Read};
use std::path::Path;

use lempel::Codec;

use super::magic;
use super::pending::Attributes;
use crate::os::{self, Access, DescriptorName, FileState, Metadata};
use crate::report::{Escaped, Problem, Reporter, Result, Severity, reason};

/// Whether `path` is `-`, which stands for standard input or output.
pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// A file or standard input, open for reading.
pub struct InputFile {
    /// The file's name in messages.
    pub name: String,
    /// Taken before the first read.
    pub metadata: Metadata,
    /// Whether the file is an inherited pipe or terminal. The mode of those is not the user's
    /// choice, and says nothing about the data.
    is_inherited_stream: bool,
    file: File,
}

impl InputFile {
    /// Takes the result of opening `path`.
    pub fn new(path: &Path, opened: io::Result<File>) -> Result<Self> {
        let is_descriptor = || matches!(DescriptorName::resolve(path), Ok(Some(_)));
        Self::named(Escaped(path).to_string(), opened, is_descriptor)
    }

    pub fn stdin() -> Result<Self> {
        Self::named("stdin".into(), os::stdin(), || true)
    }

    fn named(
        name: String,
        opened: io::Result<File>,
        is_descriptor: impl FnOnce() -> bool,
    ) -> Result<Self> {
        let file = opened.map_err(Problem::of_file(&name))?;
        let metadata = Metadata::of(&file).map_err(Problem::of_file(&name))?;
        let is_inherited_stream = metadata.is_stream() && is_descriptor();
        Ok(Self { name, metadata, is_inherited_stream, file })
    }

    /// The state of the file before it was read.
    pub fn state(&self) -> FileState {
        self.metadata.state
    }

    /// The attributes that an output inherits from this file.
    pub fn attributes(&self) -> Result<Attributes> {
        let access = (!self.is_inherited_stream).then(|| Access::of(&self.file, &self.metadata));
        Ok(Attributes {
            access: access.transpose().map_err(Problem::of_file(&self.name))?,
            accessed: self.regular().and_then(|file| file.accessed),
            modified: self.regular().and_then(|file| file.modified),
        })
    }

    /// Closes a file that is kept, and says so if it was written to while it was open.
    pub fn close(self, reporter: &mut Reporter) -> Result<()> {
        let now = Metadata::of(&self.file).map_err(Problem::of_file(&self.name))?;
        if now.is_file() && !self.state().has_same_data(now.state) {
            let what = if now.len() == self.metadata.len() { "file" } else { "file size" };
            let cause = format!("{what} changed while it was being read");
            reporter.report_even_if_quiet(Problem::new(Severity::Notice, &self.name, cause));
        }
        self.close_unchecked()
    }

    /// Closes a file that its removal will check for changes.
    pub fn close_unchecked(self) -> Result<()> {
        os::close(self.file).map_err(Problem::of_file(self.name))
    }

    /// The metadata of a regular file. A pipe's or a device's says nothing about the data.
    pub fn regular(&self) -> Option<&Metadata> {
        self.metadata.is_file().then_some(&self.metadata)
    }

    /// The message `refusal`, followed by the format of a regular file if that is known. The file's
    /// position stays.
    pub fn explain(&self, refusal: &str) -> String {
        magic::explain(&os::prefix(&self.file, magic::PREFIX_LEN), refusal)
    }

    /// Reads the next bytes into `buffer`. `offset` is the current position, for the error message.
    fn read_next(mut self: &Self, offset: u64, buffer: &mut [u8]) -> Result<usize> {
        self.read(buffer).map_err(|error| {
            Problem::error(&self.name, format!("{} at byte {offset}", reason(&error)))
        })
    }

    pub fn file(&self) -> &File {
        &self.file
    }

    pub fn is_terminal(&self) -> bool {
        self.file.is_terminal()
    }
}

impl Read for &InputFile {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        os::read(&self.file, buffer)
    }
}

/// An [`InputFile`] being read through a borrowed buffer, so that one buffer serves many files.
pub struct Input<'a> {
    pub source: &'a InputFile,
    buffer: &'a mut Vec<u8>,
    /// `buffer[start..end]` has been read but not consumed.
    start: usize,
    end: usize,
    consumed: u64,
    ended: bool,
}

impl<'a> Input<'a> {
    pub fn new(source: &'a InputFile, buffer: &'a mut Vec<u8>) -> Self {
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

    /// Reads more input: straight into the buffer of `codec` if it offers one, and then the bytes
    /// count as consumed.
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

    /// The error `text` for input in the wrong format, followed by the real format if that is
    /// known.
    pub fn refusal(&mut self, text: &str) -> Problem {
        let name = &self.source.name;
        self.peek(magic::PREFIX_LEN).map_or_else(
            |problem| problem,
            |prefix| Problem::error(name, magic::explain(prefix, text)),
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

    /// Consumes bytes up to the first place where `is_match` holds for the next `len`, or else all.
    /// Returns whether there is such a place.
    pub fn skip_to(&mut self, len: usize, is_match: impl Fn(&[u8]) -> bool) -> Result<bool> {
        while self.peek(len)?.len() >= len {
            let found = self.buffered().windows(len).position(&is_match);
            self.consume(found.unwrap_or(self.buffered().len() + 1 - len));
            if found.is_some() {
                return Ok(true);
            }
        }
        self.consume(self.buffered().len());
        Ok(false)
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
