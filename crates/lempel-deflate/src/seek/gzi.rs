//! The `.gzi` index of a BGZF file, as htslib writes it: a count, then for each block but the first
//! its offset in the file and in the plain data, all in 64 bits.

use alloc::vec::Vec;
use std::io::{self, Read, Seek};

use lempel_core::Position;

use super::fault::IndexError;
use super::{Span, file};
use crate::container::bgzf;
use crate::unwrap::Unwrapper;

/// Where the blocks of a BGZF file begin.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BlockIndex {
    /// The first is the start of the file.
    starts: Vec<Position>,
}

impl BlockIndex {
    /// Reads the header and the length of each block of `file`, and decodes nothing.
    ///
    /// # Errors
    ///
    /// The file's, or [`IndexError::NotBgzf`] inside an `io::Error`.
    pub fn build(mut file: impl Read + Seek) -> io::Result<Self> {
        let (file_len, mut here) = (file::len(&mut file)?, Position::default());
        let mut starts = alloc::vec![here];
        loop {
            let next =
                after_block(&mut file, here)?.ok_or(IndexError::NotBgzf { offset: here.input })?;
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

    /// Checks the first and the last entry, and returns the length of the plain data.
    pub(super) fn check(&self, file: &mut (impl Read + Seek)) -> io::Result<u64> {
        let last = self.starts.len() - 1;
        for entry in [0, last.saturating_sub(1)] {
            self.span_of(file, entry)?;
        }
        Ok(self.span_of(file, last)?.plain.end)
    }

    pub(super) fn verify(&self, file: &mut (impl Read + Seek)) -> io::Result<()> {
        (0..self.starts.len()).try_for_each(|entry| self.span_of(file, entry).map(drop))
    }

    /// The format has no checksum, so an entry is believed only if the blocks lead from it to the
    /// next, or to the end of the file.
    fn span_of(&self, file: &mut (impl Read + Seek), entry: usize) -> io::Result<Span> {
        let (start, next, file_len) =
            (self.starts[entry], self.starts.get(entry + 1).copied(), file::len(file)?);
        let (mut here, end) = (start, next.map_or(file_len, |next| next.input));
        while here.input < end.min(file_len)
            && let Some(after) = after_block(file, here)?
        {
            here = after;
        }
        if here.input != end || next.is_some_and(|next| next != here) {
            return Err(IndexError::Mismatch { offset: start.input }.into());
        }
        Ok(Span { plain: start.output..here.output, packed: start.input..end })
    }

    /// Checks the entry that holds `offset`, and sets `decoder` to the start of the very block.
    pub(super) fn enter(
        &self,
        file: &mut (impl Read + Seek),
        offset: u64,
        decoder: &mut Unwrapper,
    ) -> io::Result<Span> {
        let entry = self.starts.partition_point(|start| start.output <= offset) - 1;
        self.span_of(file, entry)?;
        let mut start = self.starts[entry];
        loop {
            let end =
                after_block(file, start)?.ok_or(IndexError::Mismatch { offset: start.input })?;
            if end.output > offset {
                decoder.reset();
                decoder.position = start;
                return Ok(Span {
                    plain: start.output..end.output,
                    packed: start.input..end.input,
                });
            }
            start = end;
        }
    }
}

/// Where the block at `start` ends, if there is a whole one.
fn after_block(file: &mut (impl Read + Seek), start: Position) -> io::Result<Option<Position>> {
    let Some(len) = file::array_at(file, start.input)?.and_then(bgzf::block_len) else {
        return Ok(None);
    };
    let input = start.input + len as u64;
    let plain_len = file::array_at(file, input - 4)?
        .map(u32::from_le_bytes)
        .filter(|&len| len <= bgzf::MAX_PLAIN_LEN);
    Ok(plain_len
        .and_then(|len| start.output.checked_add(len.into()))
        .map(|output| Position { input, output }))
}
