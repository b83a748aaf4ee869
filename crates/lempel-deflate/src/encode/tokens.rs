//! Tokens in Deflate's terms, and counting their symbols.

use alloc::vec::Vec;

use super::histogram::Histogram;
use crate::format::{
    DISTANCE_SYMBOLS, FIRST_LENGTH_SYMBOL, LENGTH_RANGES, LITLEN_SYMBOLS, MAX_MATCH, MIN_MATCH,
};

/// A literal or a match as its symbols and extra bits, so that neither counting nor writing needs a
/// branch to tell the two apart.
///
/// From the lowest bit up: the litlen symbol in 9 bits, the distance symbol in 5, and the extra bits
/// of the length in 5 and of the distance in 13.
#[derive(Clone, Copy, Debug, Default)]
#[repr(transparent)]
pub struct SymbolToken(u32);

impl SymbolToken {
    pub const SYMBOLS: usize = 1 << Self::SLOT_SHIFT;
    pub const DISTANCE_SLOTS: usize = 32;
    pub const SLOT_SHIFT: u32 = 9;
    pub const LENGTH_EXTRA_SHIFT: u32 = 14;
    pub const DISTANCE_EXTRA_SHIFT: u32 = 19;

    /// Written without branches or tables, so that a loop of it vectorises.
    #[inline(always)]
    fn new(parsed: lempel_lz::Token) -> Self {
        /// The symbol and extra bits of `value`, where each octave has `2^BITS` symbols: they are a
        /// float's exponent and the start of its mantissa.
        #[inline(always)]
        fn split<const BITS: u32>(value: u32) -> (u32, u32) {
            let float = (value as i32 as f32).to_bits();
            let base = f32::from_bits(float & u32::MAX << (23 - BITS));
            let extra = ((value as i32 as f32 - base) + 8_388_608.0).to_bits() & 0xFFFF;
            let symbol = (float >> (23 - BITS)).wrapping_sub((126 + BITS) << BITS);
            (if (value as i32) < 1 << BITS { value } else { symbol }, extra)
        }
        let (length, distance) = (parsed.value(), parsed.distance());
        let (symbol, length_extra) = split::<2>(length.wrapping_sub(MIN_MATCH as u32));
        let (slot, distance_extra) = split::<1>(distance.wrapping_sub(1));
        let of_length = if length == MAX_MATCH as u32 {
            LITLEN_SYMBOLS as u32 - 1
        } else {
            symbol.wrapping_add(FIRST_LENGTH_SYMBOL as u32)
                | length_extra << Self::LENGTH_EXTRA_SHIFT
        };
        Self(if distance > 0 {
            of_length | slot << Self::SLOT_SHIFT | distance_extra << Self::DISTANCE_EXTRA_SHIFT
        } else {
            parsed.value() | (DISTANCE_SYMBOLS as u32) << Self::SLOT_SHIFT
        })
    }

    #[inline(always)]
    pub fn litlen_symbol(self) -> usize {
        self.0 as usize % Self::SYMBOLS
    }

    /// The distance symbol; for a literal, one that Deflate does not have.
    #[inline(always)]
    pub fn distance_symbol(self) -> usize {
        (self.0 >> Self::SLOT_SHIFT) as usize % Self::DISTANCE_SLOTS
    }

    #[inline(always)]
    pub fn length_extra(self) -> u32 {
        (self.0 >> Self::LENGTH_EXTRA_SHIFT) % 32
    }

    #[inline(always)]
    pub fn distance_extra(self) -> u32 {
        self.0 >> Self::DISTANCE_EXTRA_SHIFT
    }

    /// How many bytes it stands for.
    #[inline(always)]
    pub fn bytes(self) -> usize {
        static BASES: [u16; SymbolToken::SYMBOLS] = {
            let (mut bases, mut index) = ([1; _], 0);
            while index < LENGTH_RANGES.len() {
                bases[FIRST_LENGTH_SYMBOL + index] = LENGTH_RANGES[index].base;
                index += 1;
            }
            bases
        };
        usize::from(BASES[self.litlen_symbol()]) + self.length_extra() as usize
    }
}

#[inline(always)]
pub fn append(parsed: &[lempel_lz::Token], tokens: &mut Vec<SymbolToken>) {
    // `extend` would not be inlined, and so not be compiled for the CPU at hand.
    let (groups, rest) = parsed.as_chunks::<16>();
    for group in groups {
        let mut converted = [SymbolToken::default(); 16];
        for (token, &parsed) in converted.iter_mut().zip(group) {
            *token = SymbolToken::new(parsed);
        }
        tokens.extend_from_slice(&converted);
    }
    tokens.extend(rest.iter().copied().map(SymbolToken::new));
}

/// Adds the symbols of `tokens` to `histogram`.
#[inline(always)]
pub fn count(tokens: &[SymbolToken], histogram: &mut Histogram) {
    // Stores are the bottleneck, so each token increments one cell of a table of distance by length.
    // Literals use rows 0 to 7, and distance symbol d row 10 + d. Row and column sums give the counts.
    const ROW: usize = 32;
    const CELLS: usize = 2048;
    const BATCH: usize = 256;
    if tokens.len() < BATCH {
        return count_few(tokens, histogram);
    }
    let mut counts = [0; CELLS];
    let mut cells = [0_u16; BATCH];
    for tokens in tokens.chunks(BATCH) {
        for (cell, token) in cells.iter_mut().zip(tokens) {
            *cell = (token.litlen_symbol()
                + ROW * ((token.distance_symbol() + 2) % SymbolToken::DISTANCE_SLOTS))
                as u16;
        }
        let (groups, rest) = cells[..tokens.len()].as_chunks::<8>();
        let mut count = |&cell: &u16| counts[usize::from(cell) % CELLS] += 1;
        groups.iter().for_each(|group| group.iter().for_each(&mut count));
        rest.iter().for_each(count);
    }
    let mut own = Histogram::EMPTY;
    own.litlen[..256].copy_from_slice(&counts[..256]);
    let mut lengths = [0; ROW];
    for (total, row) in
        own.distance.iter_mut().zip(&counts[256..].as_chunks::<ROW>().0[2..][..DISTANCE_SYMBOLS])
    {
        // Keeps the compiler to vectors along a row; across the rows it would gather.
        let row = core::hint::black_box(row);
        *total = row.iter().sum::<u32>();
        lengths = core::array::from_fn(|index| lengths[index] + row[index]);
    }
    own.litlen[256..].copy_from_slice(&lengths);
    histogram.add(&own);
}

/// For so few tokens that clearing and summing the table would take longer.
#[inline(always)]
fn count_few(tokens: &[SymbolToken], histogram: &mut Histogram) {
    for token in tokens {
        histogram.litlen[token.litlen_symbol()] += 1;
        histogram.distance[token.distance_symbol()] += 1;
    }
    // That slot is the literals'.
    histogram.distance[DISTANCE_SYMBOLS] = 0;
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::{DISTANCE_RANGES, MAX_DISTANCE};

    #[test]
    fn every_length_and_distance_lies_in_its_symbols_span() {
        let token = |length: usize, distance: usize| {
            SymbolToken::new(lempel_lz::Token::matched(lempel_lz::Match {
                length: length as u32,
                distance: distance as u32,
            }))
        };
        for length in MIN_MATCH..=MAX_MATCH {
            let token = token(length, 1);
            let range = LENGTH_RANGES[token.litlen_symbol() - FIRST_LENGTH_SYMBOL];
            assert!(token.bytes() == length && length < range.end());
        }
        assert_eq!(token(MAX_MATCH, 1).litlen_symbol(), 285);
        for distance in 1..=MAX_DISTANCE {
            let token = token(MIN_MATCH, distance);
            let range = DISTANCE_RANGES[token.distance_symbol()];
            assert!(
                usize::from(range.base) + token.distance_extra() as usize == distance
                    && distance < range.end()
            );
        }
    }
}
