//! Writing and reading symbols, and the lengths that describe their code.

use alloc::vec::Vec;
use core::hint::select_unpredictable;

use lempel_core::Stop;
use lempel_core::bits::{BitQueue, BitReader, BitWriter, LowFirst};

use super::{CanonicalCode, Codeword, DecodeTable, MAX_CODEWORD_LEN, Symbol};
use crate::Fault;
use crate::golomb::{Golomb, interleave, uninterleave};

/// Each symbol's codeword.
#[derive(Clone, Debug, Default)]
pub struct EncodeTable {
    codewords: Vec<Codeword>,
    max_len: u8,
}

impl EncodeTable {
    /// The table of `code`.
    pub fn new(code: &CanonicalCode) -> Self {
        let symbols = code
            .codewords()
            .iter()
            .map(|codeword| codeword.symbol as usize + 1)
            .fold(256, usize::max);
        let mut codewords = alloc::vec![Codeword::default(); symbols];
        code.codewords()
            .iter()
            .for_each(|&codeword| codewords[codeword.symbol as usize] = codeword);
        Self { codewords, max_len: code.max_len() }
    }

    /// The bits that symbols with these `counts` take.
    ///
    /// # Errors
    ///
    /// If a symbol with a count above 0 has no codeword.
    pub fn bits_for(&self, counts: &[u32]) -> Result<usize, Fault> {
        let bits = |(symbol, &count): (usize, &u32)| match self
            .codewords
            .get(symbol)
            .map_or(0, |codeword| codeword.len)
        {
            0 if count > 0 => Err(Fault::ImpossibleSymbol(symbol)),
            len => Ok(count as usize * usize::from(len)),
        };
        counts.iter().enumerate().map(bits).sum()
    }

    /// Writes the codeword of `symbol`, which must have one; [`bits_for`](Self::bits_for) checks
    /// that.
    #[inline(always)]
    pub fn write(&self, symbol: usize, writer: &mut BitWriter<'_>) {
        let Codeword { bits, len, .. } = self.codewords[symbol];
        writer.write(bits.into(), len.into());
    }

    #[inline(always)]
    pub(crate) fn write_bytes(&self, bytes: &[u8], writer: &mut BitWriter<'_>) {
        const GROUP: usize = 3;
        let fits = GROUP as u32 * u32::from(self.max_len) <= BitWriter::<LowFirst>::MAX_PUSH;
        let (groups, rest) = if fits { bytes.as_chunks::<GROUP>() } else { (&[][..], bytes) };
        let codewords = &self.codewords[..256];
        for group in groups {
            for &byte in group {
                let Codeword { bits, len, .. } = codewords[usize::from(byte)];
                writer.push(bits.into(), len.into());
            }
            writer.flush();
        }
        rest.iter().for_each(|&byte| self.write(byte.into(), writer));
    }
}

impl DecodeTable {
    /// Reads one symbol.
    ///
    /// # Errors
    ///
    /// If the input ends first, or its bits are no codeword.
    #[inline(always)]
    pub fn read(&self, reader: &mut BitReader<'_>) -> Result<usize, Stop<Fault>> {
        if reader.available() < MAX_CODEWORD_LEN.into() {
            reader.refill();
        }
        match self.lookup(reader.peek()) {
            Symbol::Found { symbol, len } if u32::from(len) <= reader.available() => {
                reader.consume(len.into());
                Ok(symbol as usize)
            }
            Symbol::Found { .. } => Err(Stop::Truncated),
            _ => Err(Fault::InvalidCodeword.into()),
        }
    }

    #[inline(always)]
    pub(crate) fn read_bytes(
        &self,
        caller_reader: &mut BitReader<'_>,
        bytes: &mut [u8],
    ) -> Result<(), Stop<Fault>> {
        /// As many lookups as one refill is sure to hold.
        const LOOKUPS: usize = 5;
        let pairs = self.pairs();
        let (mut reader, mut filled) = (caller_reader.clone(), 0);
        while filled < bytes.len() {
            reader.refill();
            if reader.available() >= LOOKUPS as u32 * PAIR_BITS
                && let Some(room) = bytes[filled..].first_chunk_mut::<{ 2 * LOOKUPS }>()
            {
                // The entry of a long codeword consumes no bits, so the remaining lookups find it
                // again.
                let (mut written, mut pair) = (0, Pair::default());
                for _ in 0..LOOKUPS {
                    pair = pairs[reader.peek() as usize % pairs.len()];
                    reader.consume(pair.bits.into());
                    room[written..][..2].copy_from_slice(&pair.bytes);
                    written += usize::from(pair.count);
                }
                filled += written;
                if pair.count > 0 {
                    continue;
                }
            }
            *caller_reader = reader;
            bytes[filled] =
                self.read(caller_reader)?.try_into().map_err(|_| Fault::InvalidCodeword)?;
            (reader, filled) = (caller_reader.clone(), filled + 1);
        }
        *caller_reader = reader;
        Ok(())
    }

    #[inline(always)]
    fn pairs(&self) -> [Pair; 1 << PAIR_BITS] {
        let singles: [_; 1 << PAIR_BITS] =
            core::array::from_fn(|bits| match self.lookup(bits as u64) {
                Symbol::Found { symbol: byte @ ..256, len } if u32::from(len) <= PAIR_BITS => {
                    Pair { bits: len, count: 1, bytes: [byte as u8, 0] }
                }
                _ => Pair::default(),
            });
        core::array::from_fn(|bits| {
            let (first, second) = (singles[bits], singles[bits >> singles[bits].bits]);
            let both = Pair {
                bits: first.bits + second.bits,
                count: first.count + second.count,
                bytes: [first.bytes[0], second.bytes[0]],
            };
            select_unpredictable(u32::from(both.bits) <= PAIR_BITS, both, first)
        })
    }
}

const PAIR_BITS: u32 = 11;

/// The bytes, up to two, whose codewords fit in [`PAIR_BITS`].
#[derive(Clone, Copy, Default)]
#[repr(C, align(4))]
struct Pair {
    bits: u8,
    count: u8,
    bytes: [u8; 2],
}

/// Lengths are sent as differences from the one before, which are mostly 0.
const LENGTH_CODE: Golomb = Golomb::UNARY;

impl CanonicalCode {
    /// Writes the lengths of the first `symbols` symbols, which is all that a reader needs.
    ///
    /// Each length is a bit, set if the symbol is used, and then the difference from the last used
    /// length, [interleaved](interleave) and in unary. The first difference is from 8.
    pub fn write_lengths(&self, symbols: usize, queue: &mut BitQueue) {
        let (table, mut previous) = (EncodeTable::new(self), 8);
        queue.append(symbols * (2 + 2 * usize::from(MAX_CODEWORD_LEN)), |writer| {
            for symbol in 0..symbols {
                let len = table.codewords.get(symbol).map_or(0, |codeword| i32::from(codeword.len));
                writer.write((len > 0).into(), 1);
                if len > 0 {
                    LENGTH_CODE.write(interleave(len - previous), writer);
                    previous = len;
                }
            }
        });
    }

    /// Reads what [`write_lengths`](Self::write_lengths) wrote.
    ///
    /// # Errors
    ///
    /// If the input ends first, or no code has those lengths.
    pub fn read_lengths(symbols: usize, reader: &mut BitReader<'_>) -> Result<Self, Stop<Fault>> {
        let (mut lengths, mut previous) = (alloc::vec![0; symbols], 8_i32);
        for len in &mut lengths {
            if reader.read(1).ok_or(Stop::Truncated)? == 1 {
                previous = previous.saturating_add(uninterleave(LENGTH_CODE.read(reader)?));
                *len = previous
                    .try_into()
                    .map_err(|_| Fault::NumberTooLarge { max: MAX_CODEWORD_LEN.into() })?;
            }
        }
        Ok(Self::new(&lengths).map_err(Fault::Code)?)
    }
}
