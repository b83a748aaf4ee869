//! The `.gzi` index of a BGZF file, as htslib writes it: a count, then for each block but the first
//! its offset in the file and in the plain data, all in 64 bits.

use alloc::vec::Vec;
use std::io::{self, Read, Seek};

use lempel_core::Position;

use super::blocks::BlockScanner;
use super::fault::IndexError;
use super::{Span, file};
use crate::container::decoder::ContainerDecoder;

/// Where the blocks of a BGZF file begin.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BlockIndex {
    /// The first is the start of the file.
    starts: Vec<Position>,
}

impl BlockIndex {
    /// Decodes each block of `file`, and checks its size fields and its CRC-32.
    ///
    /// # Errors
    ///
    /// The file's, or inside an `io::Error`: [`IndexError::NotBgzf`], [`IndexError::BlockSize`], or a
    /// [`gzip::Error`](crate::gzip::Error) if a block is damaged.
    pub fn build(mut file: impl Read + Seek) -> io::Result<Self> {
        let (file_len, mut here) = (file::len(&mut file)?, Position::default());
        let (mut scanner, mut starts) = (BlockScanner::new(file)?, alloc::vec![here]);
        loop {
            let next = scanner.decoded_end(here)?;
            if here.output > 0 && next.output > here.output {
                starts.push(here);
            }
            if next.input == file_len {
                return Ok(Self { starts });
            }
            here = next;
        }
    }

    /// The index as a `.gzi` file holds it.
    pub fn to_bytes(&self) -> Vec<u8> {
        let offsets = self.starts[1..].iter().flat_map(|start| [start.input, start.output]);
        [self.starts.len() as u64 - 1]
            .into_iter()
            .chain(offsets)
            .flat_map(u64::to_le_bytes)
            .collect()
    }

    /// The index in a `.gzi` file.
    ///
    /// # Errors
    ///
    /// If the count does not fit the length, or the offsets are out of order.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, IndexError> {
        let (&count, rest) = bytes.split_first_chunk().ok_or(IndexError::NotAnIndex)?;
        // For an empty file, bgzip counts one less than none.
        let count = if count == [0xFF; 8] { 0 } else { u64::from_le_bytes(count) };
        if count.checked_mul(16) != Some(rest.len() as u64) {
            return Err(IndexError::NotAnIndex);
        }
        let entries = rest.as_chunks().0.as_chunks().0.iter().map(|&[input, output]| Position {
            input: u64::from_le_bytes(input),
            output: u64::from_le_bytes(output),
        });
        let starts: Vec<_> = [Position::default()].into_iter().chain(entries).collect();
        match starts.array_windows().position(|[a, b]| a.input >= b.input || a.output > b.output) {
            Some(entry) => Err(IndexError::Damaged { offset: 8 + 16 * entry as u64 }),
            None => Ok(Self { starts }),
        }
    }

    /// Checks every entry against `file`, and lists the blocks.
    ///
    /// The format has no checksum, and an entry's offset in the plain data depends on every block
    /// before it. So the blocks' size fields must lead from the start of the file to each entry.
    /// Where the index does not confirm those fields, the blocks are decoded.
    pub(super) fn check(&self, file: &mut (impl Read + Seek)) -> io::Result<Blocks> {
        let (file_len, last) = (file::len(file)?, self.starts[self.starts.len() - 1]);
        if last.input >= file_len {
            return Err(IndexError::Mismatch { offset: file_len }.into());
        }
        let mut scanner = BlockScanner::new(file)?;
        let mut blocks = Blocks { bounds: alloc::vec![Position::default()] };
        for &[start, next] in self.starts.array_windows() {
            let known = blocks.bounds.len();
            blocks.skip_to(&mut scanner, next.input)?;
            if blocks.end() != next {
                // A damaged block gives its own error. If there is none, the index is wrong.
                blocks.bounds.truncate(known);
                blocks.decode_to(&mut scanner, next.input)?;
                return Err(IndexError::Mismatch { offset: start.input }.into());
            }
        }
        blocks.decode_to(&mut scanner, file_len)?;
        Ok(blocks)
    }
}

/// All blocks of a BGZF file, of which an index may list only some.
#[derive(Debug)]
pub(super) struct Blocks {
    /// The start of each block, and the end of the last.
    bounds: Vec<Position>,
}

impl Blocks {
    pub fn end(&self) -> Position {
        self.bounds[self.bounds.len() - 1]
    }

    /// Adds the blocks that begin before `offset`, as far as their size fields are possible.
    fn skip_to(
        &mut self,
        scanner: &mut BlockScanner<impl Read + Seek>,
        offset: u64,
    ) -> io::Result<()> {
        while self.end().input < offset
            && let Some(end) = scanner.claimed_end(self.end())?
        {
            // No read ever enters a block that claims to be empty, so it is decoded here.
            let is_empty = end.output == self.end().output;
            self.bounds.push(if is_empty { scanner.decoded_end(self.end())? } else { end });
        }
        Ok(())
    }

    /// Decodes and adds the blocks that begin before `offset`.
    fn decode_to(
        &mut self,
        scanner: &mut BlockScanner<impl Read + Seek>,
        offset: u64,
    ) -> io::Result<()> {
        while self.end().input < offset {
            let start = self.end();
            self.bounds.push(scanner.decoded_end(start).map_err(
                |error| match error.downcast() {
                    Ok(IndexError::NotBgzf { offset }) => IndexError::Mismatch { offset }.into(),
                    Ok(other) => other.into(),
                    Err(error) => error,
                },
            )?);
        }
        Ok(())
    }

    /// Decodes every block, and compares where it ends.
    pub fn verify(&self, file: &mut (impl Read + Seek)) -> io::Result<()> {
        let mut scanner = BlockScanner::new(file)?;
        for &[start, end] in self.bounds.array_windows() {
            if scanner.decoded_end(start)? != end {
                return Err(IndexError::Mismatch { offset: start.input }.into());
            }
        }
        Ok(())
    }

    /// Sets `decoder` to the start of the block that holds `offset`, which is before the end.
    pub fn enter(&self, offset: u64, decoder: &mut ContainerDecoder) -> Span {
        let next = self.bounds.partition_point(|start| start.output <= offset);
        let (start, end) = (self.bounds[next - 1], self.bounds[next]);
        decoder.reset();
        decoder.options.single_member = true;
        decoder.position = start;
        Span { plain: start.output..end.output, packed: start.input..end.input }
    }
}
