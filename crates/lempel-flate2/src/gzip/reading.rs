//! Decoding gzip members from a source.

use std::io::{self, BufRead};
use std::mem;

use lempel_core::io::uninterrupted;

use super::GzHeader;
use super::framing::{HeaderReader, TrailerReader};
use crate::Crc;
use crate::decompress::Decoder;
use crate::stream::Source;

#[derive(Debug)]
enum Part {
    Header,
    Body,
    Trailer(TrailerReader),
    /// Making the decoder met this error, which the first read reports.
    Failed(io::Error),
    End,
}

#[derive(Debug)]
pub struct Members<R> {
    pub source: Source<R, Decoder>,
    reads_all: bool,
    part: Part,
    header: Box<HeaderReader>,
    crc: Crc,
}

impl<R> Members<R> {
    pub fn header(&self) -> Option<&GzHeader> {
        self.header.header.as_ref()
    }

    /// Expects a member.
    pub fn reset(&mut self) {
        self.source.pull.reset();
        (self.part, *self.header, self.crc) = (Part::Header, HeaderReader::new(), Crc::new());
    }
}

impl<R: BufRead> Members<R> {
    /// Reads the first header at once, as far as that does not block.
    pub fn new(inner: R, reads_all: bool) -> Self {
        let (source, header) =
            (Source::new(inner, Decoder::new(false)), Box::new(HeaderReader::new()));
        let mut this = Self { source, reads_all, part: Part::Header, header, crc: Crc::new() };
        if let Some(error) =
            this.read_header().err().filter(|error| error.kind() != io::ErrorKind::WouldBlock)
        {
            this.part = Part::Failed(error);
        }
        this
    }

    pub fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        loop {
            match &mut self.part {
                Part::Header => self.read_header()?,
                Part::Body => match self.source.read(output)? {
                    0 if !output.is_empty() => self.part = Part::Trailer(TrailerReader::default()),
                    count => {
                        self.crc.update(&output[..count]);
                        return Ok(count);
                    }
                },
                Part::Trailer(trailer) if !trailer.is_whole() => {
                    take(&mut self.source.inner, |input| trailer.read(input))?
                }
                Part::Trailer(trailer) => {
                    let verdict = trailer.check(&self.crc);
                    if verdict.is_ok()
                        && self.reads_all
                        && !self.source.inner.fill_buf()?.is_empty()
                    {
                        self.reset();
                    } else {
                        self.part = Part::End;
                        return verdict.map(|()| 0);
                    }
                }
                Part::Failed(_) | Part::End => {
                    let Part::Failed(error) = mem::replace(&mut self.part, Part::End) else {
                        return Ok(0);
                    };
                    return Err(error);
                }
            }
        }
    }

    fn read_header(&mut self) -> io::Result<()> {
        self.header.check()?;
        while self.header().is_none() {
            take(&mut self.source.inner, |input| self.header.read(input))??;
        }
        self.part = Part::Body;
        Ok(())
    }
}

/// Lets `parse` take bytes from the front of `source`, which must not have ended.
fn take<T>(source: &mut impl BufRead, mut parse: impl FnMut(&mut &[u8]) -> T) -> io::Result<T> {
    uninterrupted(|| {
        let mut input = Some(source.fill_buf()?)
            .filter(|input| !input.is_empty())
            .ok_or(io::ErrorKind::UnexpectedEof)?;
        let (len, result) = (input.len(), parse(&mut input));
        let taken = len - input.len();
        source.consume(taken);
        Ok(result)
    })
}
