//! The block finder: the places in compressed data at which a block or a gzip member may start.

use lempel_core::bits::low_bits;

use crate::container::gzip_header::{MAGIC, flag};
use crate::container::zlib_header::METHOD_DEFLATE;
use crate::format::{MAX_PRECODE_LEN, MIN_PRECODE_LENGTHS};

/// The positions that one 64-bit word is tested for. The three counts of the last just fit the word.
const BITS_PER_WORD: usize = 48;
/// The flags and the three counts come before the precode's lengths.
const PRECODE_START: usize = 17;

/// The Kraft sum of a complete precode.
const WHOLE: u32 = 1 << MAX_PRECODE_LEN;

/// The Kraft sum of four codewords, by their lengths of three bits each.
static KRAFT_SUMS: [u16; 1 << 12] = {
    let (mut shares, mut lengths) = ([0; _], 1);
    while lengths < shares.len() {
        shares[lengths] = shares[lengths >> 3] + ((WHOLE >> (lengths & 7)) % WHOLE) as u16;
        lengths += 1;
    }
    shares
};

/// The first bit from `from` on that may start a dynamic block other than the last: its counts are
/// in range and its precode is complete. About one bit in 8,000 of other data passes.
///
/// Stored and fixed blocks have too little to be known by.
#[inline(always)]
pub fn block(bytes: &[u8], from: usize) -> Option<usize> {
    let mut skipped = from % 8;
    for first in (from / 8..).step_by(BITS_PER_WORD / 8) {
        let ahead: &[u8; 24] = bytes.get(first..)?.first_chunk()?;
        let word = u64::from_le_bytes(*ahead.first_chunk()?);
        // A bit for each position with BFINAL 0, BTYPE 2, and both HLIT and HDIST below 30.
        let four_ones = word & word >> 1 & word >> 2 & word >> 3;
        let mut starts = !word & !word >> 1 & word >> 2 & !four_ones >> 4 & !four_ones >> 9;
        // A complete code of at most 30 symbols has some codeword of 4 bits or fewer. The precode lists
        // those lengths twelfth or later, so the top bit of HCLEN is set.
        starts &= word >> (PRECODE_START - 1);
        starts = low_bits(starts, BITS_PER_WORD as u32) >> skipped << skipped;
        while starts != 0 {
            let bit = starts.trailing_zeros() as usize % 64;
            let count = MIN_PRECODE_LENGTHS as u32 + (word >> bit >> 13) as u32 % 16;
            let (byte, shift) = ((bit + PRECODE_START) / 8, (bit + PRECODE_START) % 8);
            let lengths =
                low_bits(u64::from_le_bytes(*ahead[byte..].first_chunk()?) >> shift, 3 * count);
            let share = |group: u32| {
                u32::from(KRAFT_SUMS[(lengths >> (12 * group)) as usize % KRAFT_SUMS.len()])
            };
            if (0..5).map(share).sum::<u32>() == WHOLE {
                return Some(8 * first + bit);
            }
            starts &= starts - 1;
        }
        skipped = 0;
    }
    None
}

/// The first bit from `from` on that may start a gzip member: its magic number, method and flags fit.
pub fn member(bytes: &[u8], from: usize) -> Option<usize> {
    let start = [MAGIC[0], MAGIC[1], METHOD_DEFLATE];
    let is_start = |&[first, second, method, flags]: &[u8; 4]| {
        first == start[0] && [second, method] == start[1..] && flags & flag::RESERVED == 0
    };
    let first = from.div_ceil(8);
    bytes.get(first..)?.array_windows().position(is_start).map(|found| 8 * (first + found))
}
