//! The constants of RFC 1951.
//!
//! A stream is a sequence of blocks, each *stored* or Huffman-coded with the *fixed* code or a
//! *dynamic* one that its header describes. A coded block holds literals and matches: one
//! alphabet ("litlen") covers literals, the end of the block and match lengths; a second covers
//! the distance that follows each length. Length and distance symbols name a range, and extra bits
//! choose within it. A dynamic header lists both codes' lengths, run-length coded and then
//! Huffman-coded with a third code, the *precode*.

pub const MIN_MATCH: usize = 3;
pub const MAX_MATCH: usize = 258;
pub const MAX_DISTANCE: usize = 32_768;
pub const MAX_STORED_LEN: usize = 65_535;

pub const END_OF_BLOCK: usize = 256;
pub const FIRST_LENGTH_SYMBOL: usize = 257;
pub const LITLEN_SYMBOLS: usize = 286;
pub const DISTANCE_SYMBOLS: usize = 30;
pub const PRECODE_SYMBOLS: usize = 19;

pub const MAX_CODE_LEN: u8 = 15;
pub const MAX_PRECODE_LEN: u8 = 7;

/// The two bits after a block's "final" bit.
pub mod block_type {
    pub const STORED: u64 = 0;
    pub const FIXED: u64 = 1;
    pub const DYNAMIC: u64 = 2;
}

/// The values that a symbol stands for: `base` plus a number of `extra_bits` bits.
#[derive(Clone, Copy, Debug)]
pub struct SymbolRange {
    pub base: u16,
    pub extra_bits: u8,
}

impl SymbolRange {
    pub const fn end(self) -> usize {
        self.base as usize + (1 << self.extra_bits)
    }
}

/// Ranges from `first` upwards that double in width after every `group` symbols, once two groups
/// of single values have passed.
const fn doubling_ranges<const N: usize>(first: u16, group: usize) -> [SymbolRange; N] {
    let mut ranges = [SymbolRange { base: first, extra_bits: 0 }; N];
    let mut symbol = 1;
    while symbol < N {
        let extra_bits = (symbol / group).saturating_sub(1) as u8;
        ranges[symbol] = SymbolRange { base: ranges[symbol - 1].end() as u16, extra_bits };
        symbol += 1;
    }
    ranges
}

/// The lengths of symbols 257 to 285. The longest match has a symbol of its own.
pub const LENGTH_RANGES: [SymbolRange; LITLEN_SYMBOLS - FIRST_LENGTH_SYMBOL] = {
    let mut ranges = doubling_ranges(MIN_MATCH as u16, 4);
    ranges[28] = SymbolRange { base: MAX_MATCH as u16, extra_bits: 0 };
    ranges
};

pub const DISTANCE_RANGES: [SymbolRange; DISTANCE_SYMBOLS] = doubling_ranges(1, 2);

const _: () = assert!(DISTANCE_RANGES[DISTANCE_SYMBOLS - 1].end() == MAX_DISTANCE + 1);

/// Precode symbols below this one are code lengths; this one repeats the previous length.
pub const REPEAT_PREVIOUS: usize = 16;
pub const REPEAT_FEW_ZEROS: usize = 17;
pub const REPEAT_MANY_ZEROS: usize = 18;

/// How often a precode symbol gives its length.
pub const fn repeat_range(symbol: usize) -> SymbolRange {
    match symbol {
        REPEAT_PREVIOUS => SymbolRange { base: 3, extra_bits: 2 },
        REPEAT_FEW_ZEROS => SymbolRange { base: 3, extra_bits: 3 },
        REPEAT_MANY_ZEROS => SymbolRange { base: 11, extra_bits: 7 },
        _ => SymbolRange { base: 1, extra_bits: 0 },
    }
}

/// The order in which a header lists the precode's lengths.
pub const PRECODE_ORDER: [u8; PRECODE_SYMBOLS] =
    [16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15];
pub const MIN_PRECODE_LENGTHS: usize = 4;

/// The fixed codes each have two symbols that complete them and must never occur.
pub const FIXED_LITLEN_LENGTHS: [u8; LITLEN_SYMBOLS + 2] = {
    let mut lengths = [8; LITLEN_SYMBOLS + 2];
    let mut symbol = 144;
    while symbol < 280 {
        lengths[symbol] = if symbol < END_OF_BLOCK { 9 } else { 7 };
        symbol += 1;
    }
    lengths
};
pub const FIXED_DISTANCE_LENGTHS: [u8; DISTANCE_SYMBOLS + 2] = [5; DISTANCE_SYMBOLS + 2];

/// The codewords, first bit lowest, of the complete canonical code with these `lengths`. It is slow, and
/// for constants.
pub const fn codewords<const N: usize>(lengths: [u8; N]) -> [u16; N] {
    // They count upwards, by length and then by symbol, as fractions of 2^16.
    let (mut codewords, mut next, mut step) = ([0; N], 0_u16, N);
    while step < (MAX_CODE_LEN as usize + 1) * N {
        let (len, symbol) = (step / N, step % N);
        if lengths[symbol] as usize == len {
            codewords[symbol] = next.reverse_bits();
            next = next.wrapping_add(1 << (16 - len));
        }
        step += 1;
    }
    codewords
}
