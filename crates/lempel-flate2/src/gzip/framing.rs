//! Reading a member's header and trailer. Each fixed part is judged only when it is whole, as callers expect.

use std::io;

use lempel_core::Field;
use lempel_deflate::compatible::HeaderParser;
use lempel_deflate::deflate::Fault;

use super::GzHeader;
use crate::Crc;

fn invalid(reason: &'static str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidInput, reason)
}

pub fn wrong_checksum() -> io::Error {
    invalid("corrupt gzip stream does not have a matching checksum")
}

#[derive(Debug)]
pub struct HeaderReader {
    /// The first ten bytes, until they are whole.
    start: Option<Field>,
    parser: HeaderParser,
    fault: Option<Fault>,
    pub header: Option<GzHeader>,
}

impl HeaderReader {
    pub fn new() -> Self {
        let parser = HeaderParser::new(u16::MAX.into(), Some(usize::MAX), true);
        Self { start: Some(Field::default()), parser, fault: None, header: None }
    }

    /// Takes bytes from the front of `input`, until the header is whole.
    pub fn read(&mut self, input: &mut &[u8]) -> io::Result<()> {
        if let Some(start) = self.start.as_mut().and_then(|field| field.fill::<10>(input)) {
            self.start = None;
            self.parse(&mut &start[..]);
        }
        if self.start.is_none() && self.fault.is_none() && self.header.is_none() {
            self.parse(input);
        }
        self.check()
    }

    pub fn check(&self) -> io::Result<()> {
        match self.fault {
            None => Ok(()),
            Some(Fault::HeaderChecksum { .. }) => Err(wrong_checksum()),
            Some(Fault::TextTooLong { .. }) => Err(invalid("gzip header field too long")),
            Some(_) => Err(invalid("invalid gzip header")),
        }
    }

    fn parse(&mut self, input: &mut &[u8]) {
        match self.parser.read(input) {
            Ok(header) => self.header = header.map(GzHeader::of),
            Err((fault, _)) => self.fault = Some(fault),
        }
    }
}

#[derive(Debug, Default)]
pub struct TrailerReader {
    field: Field,
    trailer: Option<[u8; 8]>,
}

impl TrailerReader {
    /// Takes bytes from the front of `input`, until the trailer is whole.
    pub fn read(&mut self, input: &mut &[u8]) {
        self.trailer = self.trailer.or_else(|| self.field.fill(input));
    }

    pub fn is_whole(&self) -> bool {
        self.trailer.is_some()
    }

    /// Succeeds if the trailer is whole and is that of `crc`.
    pub fn check(&self, crc: &Crc) -> io::Result<()> {
        let expected = (u64::from(crc.sum()) | u64::from(crc.amount()) << 32).to_le_bytes();
        if self.trailer == Some(expected) { Ok(()) } else { Err(wrong_checksum()) }
    }
}
