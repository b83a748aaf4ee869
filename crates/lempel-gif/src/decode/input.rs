//! The bytes of a file, and what is wrong with them.

use std::io::{self, BufRead};
use std::mem::discriminant;

use lempel_core::io::Source;

use crate::format::{HAS_PALETTE, PALETTE_BITS};
use crate::{Error, Fault, Palette};

/// Why reading stops.
pub enum Stop {
    /// The file ended.
    Cut,
    Fault(Error),
    Io(io::Error),
}

impl From<io::Error> for Stop {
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
    pub fn array<const N: usize>(&mut self) -> Result<[u8; N], Stop> {
        self.source.array()?.ok_or(Stop::Cut)
    }

    pub fn byte(&mut self) -> Result<u8, Stop> {
        self.array().map(|[byte]| byte)
    }

    pub fn append(&mut self, len: usize, bytes: &mut Vec<u8>) -> Result<(), Stop> {
        if self.source.append(len, bytes)? { Ok(()) } else { Err(Stop::Cut) }
    }

    /// The palette that `flags` announce, if they do.
    pub fn palette(&mut self, flags: u8) -> Result<Option<Palette>, Stop> {
        let mut bytes = Vec::new();
        if flags & HAS_PALETTE != 0 {
            self.append(3 * (2 << (flags & PALETTE_BITS)), &mut bytes)?;
        }
        Ok(Palette::new(bytes.as_chunks().0).ok())
    }

    pub fn fault(&self, fault: Fault, behind: u64) -> Stop {
        Stop::Fault(self.source.error(fault, behind))
    }

    pub fn warn(&mut self, fault: Fault, behind: u64) -> Result<(), Stop> {
        self.note(self.source.error(fault, behind)).map_err(Stop::Fault)
    }

    /// Keeps the first warning of each kind, so that they take bounded memory.
    pub fn note(&mut self, warning: Error) -> Result<(), Error> {
        let kind = |warning: &Error| warning.fault().map(discriminant);
        if self.strict {
            return Err(warning);
        } else if self.warnings.iter().all(|known| kind(known) != kind(&warning)) {
            self.warnings.push(warning);
        }
        Ok(())
    }

    /// What `stop` is when nothing can be made of the file.
    pub fn error_for(&self, stop: Stop) -> io::Error {
        match stop {
            Stop::Cut => self.source.truncated::<Fault>().into(),
            Stop::Fault(error) => error.into(),
            Stop::Io(error) => error,
        }
    }
}
