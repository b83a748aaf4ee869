//! Reading a gzip file: one member after another, and then whatever follows them.

use std::fmt;

use lempel::deflate::{DecompressOptions, Format};
use lempel::gzip::{Header, ParallelDecompressor};
use lempel::lzw::{self, Dialect};
use lempel::{Codec, Flush, Position, Status, Threads};

use super::summary::Sizes;
use crate::input::Input;
use crate::report::{Problem, Result, Severity};
use crate::transfer::{self, Transfer};

/// The bytes that tell formats apart.
const MAGIC_LEN: usize = 2;

/// What becomes of data that is not gzip.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Foreign {
    Refuse,
    Copy,
}

/// What a whole file turned out to hold.
pub struct Contents {
    pub sizes: Sizes,
    /// The CRC-32 of the last member; `.Z` data has none.
    pub checksum: Option<u32>,
    pub warnings: Vec<lzw::Error>,
    pub ignored: Option<Tail>,
}

/// What followed the last member, and from which byte.
pub enum Tail {
    Zeros(u64),
    Garbage(u64),
}

impl fmt::Display for Tail {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (what, start) = match self {
            Self::Zeros(start) => ("zero bytes", start),
            Self::Garbage(start) => ("garbage", start),
        };
        write!(f, "decompression OK, trailing {what} ignored at byte {start}")
    }
}

pub struct MemberReader {
    decompressor: ParallelDecompressor,
}

impl MemberReader {
    pub fn new(threads: Threads) -> Self {
        let mut options = DecompressOptions::default();
        options.leave_trailing_data = true;
        Self { decompressor: ParallelDecompressor::with_options(options, threads) }
    }

    /// Reads the first header, which may name the output. `None` is `.Z` data, or foreign data
    /// to be copied.
    pub fn begin(&mut self, input: &mut Input, foreign: Foreign) -> Result<Option<&Header>> {
        self.decompressor.reset();
        if !at_member(input, foreign)? {
            return match foreign {
                _ if at_unix_lzw(input)? => Ok(None),
                Foreign::Copy => Ok(None),
                Foreign::Refuse => Err(input.refusal("not in gzip format")),
            };
        }
        while self.decompressor.header().is_none() {
            match transfer::step(
                &mut self.decompressor,
                input,
                &mut [],
                Position::default(),
                Flush::Sync,
            ) {
                Ok((_, Status::NeedsInput)) if self.decompressor.header().is_none() => {
                    input.peek(1)?;
                }
                Ok(_) => {}
                // GNU gzip goes on after a header that it rejects, but not after one cut short.
                Err(problem) if input.has_ended() => return Err(problem),
                Err(problem) => return Err(problem.at_most(Severity::Error)),
            }
        }
        Ok(self.decompressor.header())
    }

    /// Reads everything that [`begin`](Self::begin) has left.
    pub fn finish(&mut self, mut transfer: Transfer, foreign: Foreign) -> Result<Contents> {
        let (mut framing, mut checksum, mut warnings) = (0, None, Vec::new());
        let mut start = Position::default();
        if self.decompressor.header().is_some() {
            transfer.run_ahead(&mut self.decompressor)?;
            transfer.input.unread(&self.decompressor.surplus());
            start = transfer.position();
            (framing, checksum) =
                (self.decompressor.framing_len(), Some(self.decompressor.checksum()));
            if !transfer.input.peek(1)?.is_empty() {
                // None is, but one may be cut short.
                at_member(&mut transfer.input, foreign)?;
            }
        }

        // It has no end of its own, so it can only come last.
        if at_unix_lzw(&mut transfer.input)? {
            let mut decompressor = lzw::Decompressor::new(Dialect::UNIX);
            transfer.run(&mut decompressor)?;
            warnings.extend(
                decompressor.warnings().iter().map(|warning| warning.clone().offset_by(start)),
            );
        }

        let ignored = match foreign {
            Foreign::Copy => transfer.copy_rest().map(|()| None)?,
            Foreign::Refuse => tail(&mut transfer.input)?,
        };
        let Position { input: read, output: plain } = transfer.position();
        // Reading stops at garbage, but the file is as long as it is.
        let packed = transfer.input.source.regular().map_or(read, |file| file.len());
        Ok(Contents { sizes: Sizes { packed, plain, framing }, checksum, warnings, ignored })
    }
}

/// Whether a member starts here.
fn at_member(input: &mut Input, foreign: Foreign) -> Result<bool> {
    let (name, offset) = (&input.source.name, input.position());
    match input.peek(MAGIC_LEN)? {
        // Too little to tell, so GNU gzip takes it for a member cut short. A zero is padding.
        rest @ ([] | [1..=u8::MAX]) if foreign == Foreign::Refuse => {
            let end = offset + rest.len() as u64;
            Err(Problem::fatal(name, format!("unexpected end of input at byte {end}")))
        }
        ahead => Ok(Format::detect(ahead) == Format::Gzip),
    }
}

fn at_unix_lzw(input: &mut Input) -> Result<bool> {
    Ok(input.peek(MAGIC_LEN)?.starts_with(&lzw::UNIX_MAGIC))
}

fn tail(input: &mut Input) -> Result<Option<Tail>> {
    let start = input.position();
    input.skip_zeros()?;
    Ok(if input.peek(1)?.is_empty() {
        (input.position() > start).then_some(Tail::Zeros(start))
    } else {
        Some(Tail::Garbage(start))
    })
}
