//! Finding where a BGZF block ends: from its size fields, or by decoding it.

use alloc::vec::Vec;
use std::io::{self, BufReader, Read, Seek};

use lempel_core::{Position, Status};

use super::fault::IndexError;
use crate::container::decoder::ContainerDecoder;
use crate::container::{Format, bgzf};
use crate::options::DecompressOptions;

/// One read of this size gets a trailer and the header after it.
const READ_AHEAD: usize = 256;

pub struct BlockScanner<R> {
    file: Cursor<R>,
    decoder: ContainerDecoder,
    /// One byte longer than a block may be, so that a longer member shows.
    plain: Vec<u8>,
}

impl<R: Read + Seek> BlockScanner<R> {
    pub fn new(mut file: R) -> io::Result<Self> {
        let offset = file.stream_position()?;
        let file = BufReader::with_capacity(READ_AHEAD, file);
        let options = DecompressOptions { single_member: true, ..DecompressOptions::default() };
        Ok(Self {
            file: Cursor { file, offset, bytes: Vec::new() },
            decoder: ContainerDecoder::new(Some(Format::Gzip), options),
            plain: alloc::vec![0; bgzf::MAX_PLAIN_LEN as usize + 1],
        })
    }

    /// Where the block at `start` ends according to its BSIZE and ISIZE, if those are possible.
    pub fn claimed_end(&mut self, start: Position) -> io::Result<Option<Position>> {
        let Some(len) = self.claimed_len(start)?.filter(|&len| len >= bgzf::MIN_BLOCK_LEN) else {
            return Ok(None);
        };
        let input = start.input + len as u64;
        let plain_len = self.file.read_at(input - 4, 4)?.try_into().ok().map(u32::from_le_bytes);
        Ok(plain_len
            .filter(|&len| len <= bgzf::MAX_PLAIN_LEN)
            .map(|len| Position { input, output: start.output + u64::from(len) }))
    }

    /// Decodes the block at `start`, checks its BSIZE, CRC-32 and ISIZE, and says where it ends.
    pub fn decoded_end(&mut self, start: Position) -> io::Result<Position> {
        let not_bgzf = IndexError::NotBgzf { offset: start.input };
        let claimed_len = self.claimed_len(start)?.ok_or(not_bgzf.clone())?;
        self.decoder.reset();
        self.decoder.position = start;
        loop {
            let here = self.decoder.position;
            let input = self.file.read_at(here.input, claimed_len.max(READ_AHEAD))?;
            let room = &mut self.plain[(here.output - start.output) as usize..];
            let progress = self.decoder.process(input, room, input.is_empty())?;
            if progress.written == room.len() {
                return Err(not_bgzf.into());
            }
            if progress.status == Status::Done {
                break;
            }
        }
        let end = self.decoder.position;
        let (stored, actual) = (claimed_len as u64, end.input - start.input);
        if stored != actual {
            return Err(IndexError::BlockSize { offset: start.input, stored, actual }.into());
        }
        Ok(end)
    }

    fn claimed_len(&mut self, start: Position) -> io::Result<Option<usize>> {
        match bgzf::extra_end(self.file.read_at(start.input, bgzf::EXTRA_START)?) {
            Some(len) => Ok(bgzf::block_len(self.file.read_at(start.input, len)?)),
            None => Ok(None),
        }
    }
}

/// Tracks the offset in a file, because only a relative seek keeps a `BufReader`'s buffer.
struct Cursor<R> {
    file: BufReader<R>,
    offset: u64,
    bytes: Vec<u8>,
}

impl<R: Read + Seek> Cursor<R> {
    /// The `len` bytes at `offset`, or as many as the file has.
    fn read_at(&mut self, offset: u64, len: usize) -> io::Result<&[u8]> {
        self.file.seek_relative(offset.wrapping_sub(self.offset).cast_signed())?;
        self.bytes.clear();
        self.bytes.reserve(len);
        self.offset =
            offset + (&mut self.file).take(len as u64).read_to_end(&mut self.bytes)? as u64;
        Ok(&self.bytes)
    }
}
