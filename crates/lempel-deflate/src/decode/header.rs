//! Reading the header of a dynamic block (RFC 1951, 3.2.7), resumably.

use alloc::collections::TryReserveError;

use lempel_core::bits::{BitReader, low_bits};
use lempel_entropy::huffman::{Codeword, DecodeTable, SortedCode, Subtable, TableEntry, Tally};

use super::Interrupt;
use super::tables::{Tallies, sort_checked};
use crate::fault::{Alphabet, Fault};
use crate::format::{
    DISTANCE_SYMBOLS, FIRST_LENGTH_SYMBOL, LITLEN_SYMBOLS, MAX_PRECODE_LEN, MIN_PRECODE_LENGTHS,
    PRECODE_ORDER, PRECODE_SYMBOLS, REPEAT_PREVIOUS, repeat_range,
};

/// A precode codeword and the extra bits of the longest repeat.
const MAX_ITEM_BITS: u32 = MAX_PRECODE_LEN as u32 + 7;

#[derive(Clone, Debug)]
pub struct DynamicHeader {
    stage: Stage,
    /// Lengths read so far in this stage.
    filled: usize,
    litlen_count: usize,
    distance_count: usize,
    precode_count: usize,
    precode_lengths: [u8; PRECODE_SYMBOLS],
    precode_table: DecodeTable<PrecodeEntry>,
    /// Both codes' lengths in one sequence, since a repeat may run from one into the other.
    lengths: [u8; LITLEN_SYMBOLS + DISTANCE_SYMBOLS],
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    Counts,
    Precode,
    Lengths,
}

impl DynamicHeader {
    pub const HEAP_LEN: usize = size_of::<PrecodeEntry>() << MAX_PRECODE_LEN;

    #[inline]
    pub fn new() -> Self {
        Self {
            stage: Stage::Counts,
            filled: 0,
            litlen_count: 0,
            distance_count: 0,
            precode_count: 0,
            precode_lengths: [0; PRECODE_SYMBOLS],
            precode_table: DecodeTable::UNALLOCATED,
            lengths: [0; LITLEN_SYMBOLS + DISTANCE_SYMBOLS],
        }
    }

    pub fn try_reserve(&mut self) -> Result<(), TryReserveError> {
        self.precode_table.try_reserve(1 << MAX_PRECODE_LEN)
    }

    pub fn begin(&mut self) {
        self.stage = Stage::Counts;
    }

    /// Continues reading, up to the header's end. zlib reads an empty precode as if each bit were a length of 0, and
    /// so fails later; `as_zlib`, this does too.
    ///
    /// It fills the empty `tallies` on the way. They are the caller's, since a stream has no use for them afterwards.
    pub fn read(
        &mut self,
        reader: &mut BitReader<'_>,
        as_zlib: bool,
        tallies: &mut Tallies,
    ) -> Result<(), Interrupt> {
        if self.stage == Stage::Counts {
            self.read_counts(reader)?;
            (self.stage, self.filled) = (Stage::Precode, 0);
            self.precode_lengths.fill(0);
        }
        if self.stage == Stage::Precode {
            self.read_precode(reader, as_zlib)?;
            (self.stage, self.filled) = (Stage::Lengths, 0);
            self.lengths.fill(0);
        }
        // Copies, so that the loop keeps them in registers.
        let (mut local, mut filled) = (reader.clone(), self.filled);
        let is_resumed = filled > 0;
        let result = self.read_lengths(&mut local, &mut filled, tallies);
        (*reader, self.filled) = (local, filled);
        if is_resumed && result.is_ok() {
            self.tally(tallies);
        }
        result
    }

    /// Makes `tallies` those of the header that was read last.
    pub fn tally(&self, tallies: &mut Tallies) {
        let (litlen, distance) = self.lengths();
        tallies.litlen.assign(litlen);
        tallies.distance.assign(distance);
    }

    /// Becomes as if a header with these valid lengths had been read.
    #[cfg(feature = "seek")]
    pub fn assign(&mut self, litlen: &[u8], distance: &[u8]) {
        (self.litlen_count, self.filled) = (litlen.len(), litlen.len() + distance.len());
        self.lengths[..litlen.len()].copy_from_slice(litlen);
        self.lengths[litlen.len()..self.filled].copy_from_slice(distance);
    }

    /// The lengths that were read last.
    pub fn lengths(&self) -> (&[u8], &[u8]) {
        self.lengths[..self.filled].split_at(self.litlen_count)
    }

    fn read_counts(&mut self, reader: &mut BitReader<'_>) -> Result<(), Interrupt> {
        reader.refill();
        Interrupt::unless_available(reader, 14)?;
        let counts = low_bits(reader.peek(), 14);
        self.litlen_count = FIRST_LENGTH_SYMBOL + low_bits(counts, 5) as usize;
        self.distance_count = 1 + low_bits(counts >> 5, 5) as usize;
        self.precode_count = MIN_PRECODE_LENGTHS + (counts >> 10) as usize;
        for (alphabet, count, max) in [
            (Alphabet::LiteralLength, self.litlen_count, LITLEN_SYMBOLS),
            (Alphabet::Distance, self.distance_count, DISTANCE_SYMBOLS),
        ] {
            if count > max {
                return Err(Interrupt::Fault(
                    Fault::TooManySymbols { alphabet, count: count as u16 },
                    14,
                ));
            }
        }
        reader.consume(14);
        Ok(())
    }

    fn read_precode(
        &mut self,
        reader: &mut BitReader<'_>,
        may_be_empty: bool,
    ) -> Result<(), Interrupt> {
        for &symbol in &PRECODE_ORDER[self.filled..self.precode_count] {
            self.precode_lengths[usize::from(symbol)] =
                reader.read(3).ok_or(Interrupt::NeedsInput)? as u8;
            self.filled += 1;
        }
        let (mut tally, mut room) =
            (Tally::<[Codeword; PRECODE_SYMBOLS]>::EMPTY, [Codeword::ZERO; PRECODE_SYMBOLS]);
        self.precode_lengths.iter().enumerate().for_each(|(symbol, &len)| tally.push(symbol, len));
        let precode = if may_be_empty && self.precode_lengths == [0; _] {
            SortedCode { codewords: &[], is_complete: false }
        } else {
            sort_checked(&tally, &mut room, Alphabet::CodeLength)?
        };
        let entry_for = |Codeword { symbol, len, .. }| PrecodeEntry { symbol: symbol as u8, len };
        self.precode_table.assign(precode, MAX_PRECODE_LEN, entry_for);
        Ok(())
    }

    #[inline(always)]
    fn read_lengths(
        &mut self,
        reader: &mut BitReader<'_>,
        filled: &mut usize,
        tallies: &mut Tallies,
    ) -> Result<(), Interrupt> {
        let lengths = &mut self.lengths[..self.litlen_count + self.distance_count];
        let precode = &self.precode_table.root()[..1 << MAX_PRECODE_LEN];
        let mut tally = |index: usize, len| match index.checked_sub(self.litlen_count) {
            None => tallies.litlen.push(index, len),
            Some(symbol) => tallies.distance.push(symbol, len),
        };
        while *filled < lengths.len() {
            if reader.available() < MAX_ITEM_BITS {
                reader.refill();
            }
            let PrecodeEntry { symbol, len } = precode[reader.peek() as usize % precode.len()];
            if usize::from(symbol) < REPEAT_PREVIOUS {
                Interrupt::unless_available(reader, len.into())?;
                reader.consume(len.into());
                lengths[*filled] = symbol;
                tally(*filled, symbol);
                *filled += 1;
                continue;
            }

            let range = repeat_range(symbol.into());
            let bits = u32::from(len + range.extra_bits);
            Interrupt::unless_available(reader, bits)?;
            let count = range.base + (low_bits(reader.peek(), bits) >> len) as u16;
            let (given, room) = lengths.split_at_mut(*filled);
            let Some(run) = room.get_mut(..count.into()) else {
                return Err(Interrupt::Fault(
                    Fault::RepeatTooLong { count, room: room.len() as u16 },
                    bits,
                ));
            };
            // Zeros are there already.
            if usize::from(symbol) == REPEAT_PREVIOUS {
                let previous =
                    *given.last().ok_or(Interrupt::Fault(Fault::NothingToRepeat, bits))?;
                for (slot, index) in run.iter_mut().zip(*filled..) {
                    *slot = previous;
                    tally(index, previous);
                }
            }
            reader.consume(bits);
            *filled += run.len();
        }
        Ok(())
    }
}

/// The precode's root is as wide as any codeword, so its table has no links.
#[derive(Clone, Copy, Debug)]
struct PrecodeEntry {
    symbol: u8,
    len: u8,
}

impl TableEntry for PrecodeEntry {
    const UNASSIGNED: Self = Self { symbol: 0, len: 1 };

    fn link(_: Subtable) -> Self {
        unreachable!("the root covers every codeword")
    }

    fn subtable(self) -> Option<Subtable> {
        None
    }
}
