//! Reading a gzip [`Header`] from input that arrives in pieces.

use alloc::ffi::CString;
use alloc::vec::Vec;
use core::mem;

use lempel_core::Field;

use super::Format;
use super::checksum::Checksum;
use super::gzip_header::{Header, MAGIC, flag};
use super::zlib_header::METHOD_DEFLATE;
use crate::fault::Fault;

/// A fault, and its offset from the start of the header.
pub type HeaderFault = (Fault, u64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Part {
    Fixed,
    ExtraLength,
    Extra { remaining: usize },
    Name,
    Comment,
    Crc,
    Done,
}

/// A header so far.
#[derive(Clone, Debug)]
pub struct HeaderParser {
    max_text: usize,
    part: Part,
    flags: u8,
    field: Field,
    /// The variable-length field so far.
    gathered: Vec<u8>,
    gathered_len: usize,
    /// How much of a name or a comment is kept. With `None`, the extra field is not kept either.
    kept_text_len: Option<usize>,
    verifies: bool,
    crc: Checksum,
    len: u64,
    header: Header,
}

impl HeaderParser {
    /// A parser that refuses a name or comment of more than `max_text` bytes.
    pub fn new(max_text: usize, kept_text_len: Option<usize>, verifies: bool) -> Self {
        Self {
            max_text,
            part: Part::Fixed,
            flags: 0,
            field: Field::default(),
            gathered: Vec::new(),
            gathered_len: 0,
            kept_text_len,
            verifies,
            crc: Checksum::new(Format::Gzip),
            len: 0,
            header: Header::default(),
        }
    }

    /// The bytes read so far.
    pub(crate) fn len(&self) -> u64 {
        self.len
    }

    /// Reads on from the front of `input`, and returns the header once it is whole.
    pub fn read(&mut self, input: &mut &[u8]) -> Result<Option<Header>, HeaderFault> {
        while self.part != Part::Done {
            if input.is_empty() {
                return Ok(None);
            }
            let (before, part) = (*input, self.part);
            self.read_part(input)?;
            let taken = &before[..before.len() - input.len()];
            self.len += taken.len() as u64;
            if part != Part::Crc {
                self.crc.update(taken);
            }
        }
        Ok(Some(mem::take(&mut self.header)))
    }

    fn read_part(&mut self, input: &mut &[u8]) -> Result<(), HeaderFault> {
        match self.part {
            Part::Fixed => match self.field.fill::<10>(input) {
                None => check_start(self.field.partial())?,
                Some(bytes @ [_, _, _, flags, time @ .., extra_flags, os]) => {
                    check_start(&bytes)?;
                    self.header.text = flags & flag::TEXT != 0;
                    self.header.header_crc = flags & flag::HEADER_CRC != 0;
                    self.header.modified = u32::from_le_bytes(time);
                    self.header.extra_flags = Some(extra_flags);
                    self.header.os = os;
                    self.flags = flags;
                    self.next_part();
                }
            },
            Part::ExtraLength => {
                if let Some(len) = self.field.fill(input) {
                    self.read_extra(u16::from_le_bytes(len).into(), input);
                }
            }
            Part::Extra { remaining } => self.read_extra(remaining, input),
            Part::Name => self.header.name = self.read_text(input)?,
            Part::Comment => self.header.comment = self.read_text(input)?,
            Part::Crc => {
                let start = self.len - self.field.partial().len() as u64;
                if let Some(stored) = self.field.fill(input) {
                    let (stored, computed) = (u16::from_le_bytes(stored), self.crc.value() as u16);
                    if stored != computed && self.verifies {
                        return Err((Fault::HeaderChecksum { stored, computed }, start));
                    }
                    self.next_part();
                }
            }
            Part::Done => {}
        }
        Ok(())
    }

    /// Moves to the first optional field that is announced and not read yet.
    fn next_part(&mut self) {
        let (bit, part) = [
            (flag::EXTRA, Part::ExtraLength),
            (flag::NAME, Part::Name),
            (flag::COMMENT, Part::Comment),
            (flag::HEADER_CRC, Part::Crc),
        ]
        .into_iter()
        .find(|(bit, _)| self.flags & bit != 0)
        .unwrap_or((0, Part::Done));
        self.flags &= !bit;
        self.part = part;
    }

    fn read_extra(&mut self, remaining: usize, input: &mut &[u8]) {
        let (taken, rest) = input.split_at(remaining.min(input.len()));
        self.gather(taken, self.kept_text_len.map_or(0, |_| usize::MAX));
        *input = rest;
        self.part = Part::Extra { remaining: remaining - taken.len() };
        if taken.len() == remaining {
            self.header.extra = self.take_gathered();
            self.next_part();
        }
    }

    fn read_text(&mut self, input: &mut &[u8]) -> Result<Option<CString>, HeaderFault> {
        let room = self.max_text - self.gathered_len;
        let len = input.iter().take(room.saturating_add(1)).take_while(|&&byte| byte != 0).count();
        if len > room {
            return Err((Fault::TextTooLong { limit: self.max_text }, self.len + room as u64));
        }
        let (text, rest) = input.split_at(len);
        self.gather(text, self.kept_text_len.unwrap_or(0));
        *input = rest;
        Ok(input.split_off_first().and_then(|_terminator| {
            self.next_part();
            Some(CString::new(self.take_gathered()?).expect("the text ended at its first NUL"))
        }))
    }

    fn gather(&mut self, bytes: &[u8], kept_len: usize) {
        self.gathered_len += bytes.len();
        self.gathered.extend_from_slice(&bytes[..bytes.len().min(kept_len - self.gathered.len())]);
    }

    fn take_gathered(&mut self) -> Option<Vec<u8>> {
        self.gathered_len = 0;
        self.kept_text_len.map(|_| mem::take(&mut self.gathered))
    }
}

/// Checks as many of the first four bytes as have arrived.
fn check_start(bytes: &[u8]) -> Result<(), HeaderFault> {
    for (offset, &found) in bytes.iter().enumerate() {
        let fault = match offset {
            0 | 1 if found != MAGIC[offset] => Fault::NotGzip { found, expected: MAGIC[offset] },
            2 if found != METHOD_DEFLATE => Fault::UnknownMethod(found),
            3 if found & flag::RESERVED != 0 => Fault::ReservedFlags(found & flag::RESERVED),
            _ => continue,
        };
        return Err((fault, offset as u64));
    }
    Ok(())
}
