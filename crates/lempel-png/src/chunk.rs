//! Chunks: a length, a type, the data, and a CRC-32 of the type and the data.

use std::io::{self, Write};

use lempel_core::Stop;

use crate::fault::{Error, Fault};
use crate::kind::Kind;

pub const SIGNATURE: [u8; 8] = *b"\x89PNG\r\n\x1A\n";
pub const MAX_LEN: usize = i32::MAX as usize;

/// Whether a file that begins with `prefix`, of which four bytes are enough, is meant as a PNG.
pub fn is_png(prefix: &[u8]) -> bool {
    prefix.starts_with(&SIGNATURE[..4])
}

impl Kind {
    /// Parses a chunk's first eight bytes into its type and the length of its data.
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

    /// Writes `data` in as many chunks as it needs.
    pub(crate) fn write_split(self, data: &[u8], sink: &mut impl Write) -> io::Result<()> {
        data.chunks(MAX_LEN).try_for_each(|data| self.write(data, sink))
    }

    pub(crate) fn write(self, data: &[u8], sink: &mut impl Write) -> io::Result<()> {
        let mut crc = self.crc();
        crc.update(data);
        sink.write_all([(data.len() as u32).to_be_bytes(), self.0].as_flattened())?;
        sink.write_all(data)?;
        sink.write_all(&crc.finalize().to_be_bytes())
    }
}

/// Whether `bytes` are the length and the type of a chunk at which reading can go on after stray bytes.
pub fn begins_known_chunk(bytes: [u8; 8]) -> bool {
    Kind::parse(bytes).is_ok_and(|(kind, _)| {
        kind.is_about_colour()
            || kind.is_about_frames()
            || [Kind::PLTE, Kind::TRNS, Kind::IDAT, Kind::IEND, Kind::EXIF].contains(&kind)
    })
}

/// A chunk as it is stored. Compressed text and ICC profiles are not inflated.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Chunk {
    /// The chunk type.
    pub kind: Kind,
    /// The chunk data.
    pub data: Vec<u8>,
}

/// The data of the first of `chunks` that is of this `kind`.
pub fn find(chunks: &[Chunk], kind: Kind) -> Option<&[u8]> {
    chunks.iter().find(|chunk| chunk.kind == kind).map(|chunk| &chunk.data[..])
}

/// A chunk borrowed from a file in memory, with its position.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ChunkRef<'a> {
    /// The file offset of the chunk's length field.
    pub offset: usize,
    /// The chunk type.
    pub kind: Kind,
    /// The chunk data.
    pub data: &'a [u8],
    /// Whether the stored CRC is correct.
    pub is_intact: bool,
    /// The stored and the computed CRC.
    crcs: [u32; 2],
}

impl ChunkRef<'_> {
    /// The file offset just past the chunk's CRC.
    pub fn end(&self) -> usize {
        self.offset + 12 + self.data.len()
    }

    pub(crate) fn check(&self) -> Result<(), Fault> {
        let [stored, computed] = self.crcs;
        if self.is_intact {
            Ok(())
        } else {
            Err(Fault::Checksum { kind: self.kind, stored, computed })
        }
    }
}

/// The chunks of `file`, up to its IEND or the first error. Their order and contents are not
/// checked.
pub fn chunks(file: &[u8]) -> impl Iterator<Item = Result<ChunkRef<'_>, Error>> {
    let mut next = Some(SIGNATURE.len());
    std::iter::from_fn(move || {
        let offset = next.take()?;
        let chunk = chunk_at(file, offset);
        next = chunk.as_ref().ok().filter(|chunk| chunk.kind != Kind::IEND).map(ChunkRef::end);
        Some(chunk)
    })
}

pub fn chunk_at(file: &[u8], offset: usize) -> Result<ChunkRef<'_>, Error> {
    let truncated = || Stop::Truncated.at(file.len(), 0);
    match *file.first_chunk().ok_or_else(truncated)? {
        SIGNATURE => {}
        other => return Err(Stop::from(Fault::NotPng(other)).at(0, 0)),
    }
    let (&length_and_type, rest) = file[offset..].split_first_chunk().ok_or_else(truncated)?;
    let (kind, len) =
        Kind::parse(length_and_type).map_err(|fault| Stop::from(fault).at(offset, 0))?;
    let (data, &stored) =
        rest.get(..len + 4).and_then(<[u8]>::split_last_chunk).ok_or_else(truncated)?;
    let mut crc = kind.crc();
    crc.update(data);
    let crcs = [u32::from_be_bytes(stored), crc.finalize()];
    Ok(ChunkRef { offset, kind, data, is_intact: crcs[0] == crcs[1], crcs })
}
