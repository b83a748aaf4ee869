//! Chunks: a length, a type, the data, and a CRC-32 of those two.

use std::fmt;
use std::io::{self, Write};

use lempel_core::Stop;

use crate::fault::{Error, Fault};

pub const SIGNATURE: [u8; 8] = *b"\x89PNG\r\n\x1A\n";
pub const MAX_LEN: usize = i32::MAX as usize;

/// Whether a file that begins with `prefix`, of which four bytes are enough, is meant as a PNG.
pub fn is_png(prefix: &[u8]) -> bool {
    prefix.starts_with(&SIGNATURE[..4])
}

/// The four letters of a chunk's type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Kind(pub [u8; 4]);

impl Kind {
    pub(crate) const IHDR: Self = Self(*b"IHDR");
    /// The palette: red, green and blue for each index.
    pub const PLTE: Self = Self(*b"PLTE");
    pub(crate) const IDAT: Self = Self(*b"IDAT");
    pub(crate) const IEND: Self = Self(*b"IEND");
    /// The alpha of each index, or the one colour that is transparent.
    pub const TRNS: Self = Self(*b"tRNS");

    /// Whether the pixels cannot be had without it.
    pub fn is_critical(self) -> bool {
        self.0[0].is_ascii_uppercase()
    }

    pub(crate) fn crc(self) -> crc32fast::Hasher {
        let mut crc = crc32fast::Hasher::new();
        crc.update(&self.0);
        crc
    }

    /// The type and the length that a chunk opens with.
    pub(crate) fn parse([len @ .., a, b, c, d]: [u8; 8]) -> Result<(Self, usize), Fault> {
        let (kind, len) = (Self([a, b, c, d]), u32::from_be_bytes(len) as usize);
        kind.check(len).map(|()| (kind, len))
    }

    pub(crate) fn check(self, len: usize) -> Result<(), Fault> {
        if !self.0.iter().all(u8::is_ascii_alphabetic) {
            Err(Fault::NotAChunk(self))
        } else if len > MAX_LEN {
            Err(Fault::Length { kind: self, len })
        } else {
            Ok(())
        }
    }

    pub(crate) fn write(self, data: &[u8], sink: &mut impl Write) -> io::Result<()> {
        let mut crc = self.crc();
        crc.update(data);
        sink.write_all([(data.len() as u32).to_be_bytes(), self.0].as_flattened())?;
        sink.write_all(data)?;
        sink.write_all(&crc.finalize().to_be_bytes())
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.escape_ascii().fmt(f)
    }
}

impl fmt::Debug for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

/// A chunk as it is stored. Text and profiles in it stay compressed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Chunk {
    /// Its type.
    pub kind: Kind,
    /// What it holds.
    pub data: Vec<u8>,
}

/// The data of the first of `chunks` that is of this `kind`.
pub fn find(chunks: &[Chunk], kind: Kind) -> Option<&[u8]> {
    chunks.iter().find(|chunk| chunk.kind == kind).map(|chunk| &chunk.data[..])
}

/// A chunk where it lies in a file.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ChunkRef<'a> {
    /// Where its length begins.
    pub offset: usize,
    /// Its type.
    pub kind: Kind,
    /// What it holds.
    pub data: &'a [u8],
    /// Whether its CRC is right.
    pub is_intact: bool,
}

impl ChunkRef<'_> {
    /// Where in the file it ends.
    pub fn end(&self) -> usize {
        self.offset + 12 + self.data.len()
    }
}

/// The chunks of `file`, whatever they say, up to its IEND or the first error.
pub fn chunks(file: &[u8]) -> impl Iterator<Item = Result<ChunkRef<'_>, Error>> {
    let mut next = Some(SIGNATURE.len());
    std::iter::from_fn(move || {
        let offset = next.take()?;
        let chunk = chunk_at(file, offset);
        next = chunk.as_ref().ok().filter(|chunk| chunk.kind != Kind::IEND).map(ChunkRef::end);
        Some(chunk)
    })
}

fn chunk_at(file: &[u8], offset: usize) -> Result<ChunkRef<'_>, Error> {
    let truncated = || Stop::Truncated.at(file.len(), 0);
    match *file.first_chunk().ok_or_else(truncated)? {
        SIGNATURE => {}
        other => return Err(Stop::from(Fault::NotPng(other)).at(0, 0)),
    }
    let (&opening, rest) = file[offset..].split_first_chunk().ok_or_else(truncated)?;
    let (kind, len) = Kind::parse(opening).map_err(|fault| Stop::from(fault).at(offset, 0))?;
    let (data, &stored) =
        rest.get(..len + 4).and_then(<[u8]>::split_last_chunk).ok_or_else(truncated)?;
    let mut crc = kind.crc();
    crc.update(data);
    Ok(ChunkRef { offset, kind, data, is_intact: crc.finalize().to_be_bytes() == stored })
}
