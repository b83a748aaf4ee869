//! Reading a file's bytes, and collecting warnings about them.

use std::io::{self, BufRead};
use std::mem::discriminant;

use lempel_core::io::Source;

use crate::format::{HAS_PALETTE, PALETTE_BITS};
use crate::{Error, Fault, Palette};

/// Why a block could not be read.
pub enum ReadError {
    /// The file ended.
    Truncated,
    Fault(Error),
    Io(io::Error),
}

impl From<io::Error> for ReadError {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

#[derive(Debug)]
pub struct Input<R> {
    pub source: Source<R>,
    pub strict: bool,
    pub warnings: Vec<Error>,
}

impl<R: BufRead> Input<R> {
    pub fn array<const N: usize>(&mut self) -> Result<[u8; N], ReadError> {
        self.source.array()?.ok_or(ReadError::Truncated)
    }

    pub fn byte(&mut self) -> Result<u8, ReadError> {
        self.array().map(|[byte]| byte)
    }

    pub fn append(&mut self, len: usize, bytes: &mut Vec<u8>) -> Result<(), ReadError> {
        if self.source.append(len, bytes)? { Ok(()) } else { Err(ReadError::Truncated) }
    }

    /// Reads the colour table that a descriptor's `flags` announce, if any.
    pub fn palette(&mut self, flags: u8) -> Result<Option<Palette>, ReadError> {
        let mut bytes = Vec::new();
        if flags & HAS_PALETTE != 0 {
            self.append(3 * (2 << (flags & PALETTE_BITS)), &mut bytes)?;
        }
        Ok(Palette::new(bytes.as_chunks().0).ok())
    }

    /// The error for a `fault` that lies `behind` bytes before the read position.
    pub fn fault(&self, fault: Fault, behind: u64) -> ReadError {
        ReadError::Fault(self.source.error(fault, behind))
    }

    /// Records a `fault` that lies `behind` bytes before the read position, or fails if strict.
    pub fn warn(&mut self, fault: Fault, behind: u64) -> Result<(), ReadError> {
        self.add_warning(self.source.error(fault, behind)).map_err(ReadError::Fault)
    }

    /// Fails if strict. Otherwise keeps the first warning of each kind, which bounds their memory.
    pub fn add_warning(&mut self, warning: Error) -> Result<(), Error> {
        let kind = |warning: &Error| warning.fault().map(discriminant);
        if self.strict {
            return Err(warning);
        } else if self.warnings.iter().all(|known| kind(known) != kind(&warning)) {
            self.warnings.push(warning);
        }
        Ok(())
    }

    /// Converts `error` for the caller, adding the position to a truncation.
    pub fn to_io_error(&self, error: ReadError) -> io::Error {
        match error {
            ReadError::Truncated => self.source.truncated::<Fault>().into(),
            ReadError::Fault(error) => error.into(),
            ReadError::Io(error) => error,
        }
    }
}
