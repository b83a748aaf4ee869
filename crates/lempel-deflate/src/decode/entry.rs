//! One entry of a decoding table, packed so that the fast loop needs few instructions to use it.
//!
//! | Kind         | Byte 0            | Byte 1   | Byte 2         | Byte 3          |
//! |--------------|-------------------|----------|----------------|-----------------|
//! | literals     | `LITERAL` + bits  | 1 or 2   | first literal  | second literal  |
//! | whole match  | bits              | length   | bits to extra  | distance, high bits   |
//! | distance     | bits              | 0        | bits to extra  | distance, high bits   |
//! | length       | `INDIRECT` + bits | base − 3 | bits to extra  | 0               |
//! | literal, length | `INDIRECT` + bits | base − 3 | flag + bits to extra | the literal |
//! | special      | `SPECIAL` + bits  | subtable start (two bytes) | which           |
//!
//! "Bits" counts all that the entry consumes, extra bits included, and "bits to extra" those before
//! the extra bits. Literals and whole matches are *direct*: the entry alone says what to write. In
//! binary, a distance less one is its *high bits* followed by its extra bits: distances 17 to 24 have the
//! high bits `10` and three extra bits.

use lempel_core::bits::low_bits;
use lempel_core::cpu::{Isa, Portable};
use lempel_entropy::huffman::{Subtable, TableEntry};

use crate::format::{
    DISTANCE_RANGES, DISTANCE_SYMBOLS, FIRST_LENGTH_SYMBOL, FIXED_LITLEN_LENGTHS, LENGTH_RANGES,
    LITLEN_SYMBOLS, MIN_MATCH,
};

const BITS: u32 = 0x3F;
pub const INDIRECT: u32 = 0x40;
pub const LITERAL: u32 = 0x80;
const SPECIAL: u32 = INDIRECT | LITERAL;
const AFTER_LITERAL: u32 = 0x80 << 16;

const LINK: u32 = 1 << 24;
const END_OF_BLOCK: u32 = 2 << 24;
const INVALID: u32 = 3 << 24;
const WHICH: u32 = 0xFF << 24;

/// Each symbol's entry, as if its codeword had no bits.
static LITLEN_ENTRIES: [Entry; FIXED_LITLEN_LENGTHS.len()] = {
    let (mut entries, mut symbol) = ([Entry::pack(SPECIAL | INVALID); _], 0);
    while symbol < LITLEN_SYMBOLS {
        entries[symbol] = match symbol {
            ..256 => Entry([LITERAL as u8, 1, symbol as u8, 0]),
            256 => Entry::pack(SPECIAL | END_OF_BLOCK),
            _ => {
                let range = LENGTH_RANGES[symbol - FIRST_LENGTH_SYMBOL];
                let base = (range.base as usize - MIN_MATCH) as u8;
                Entry([INDIRECT as u8 + range.extra_bits, base, 0, 0])
            }
        };
        symbol += 1;
    }
    entries
};

/// Little-endian in memory on every machine, because literals are copied straight out of it.
#[derive(Clone, Copy, Debug)]
#[repr(C, align(4))]
pub struct Entry([u8; 4]);

impl Entry {
    /// Where the literals lie within an entry.
    pub const LITERALS_OFFSET: usize = 2;

    #[inline(always)]
    const fn pack(value: u32) -> Self {
        Self(value.to_le_bytes())
    }

    /// The whole entry. Its lowest six bits are [`bits`](Self::bits), which is all that a 64-bit
    /// shift looks at.
    #[inline(always)]
    pub const fn packed(self) -> u32 {
        u32::from_le_bytes(self.0)
    }

    /// The entry of a litlen `symbol` that is known after `len` bits.
    #[inline(always)]
    pub const fn litlen(symbol: u32, len: u8) -> Self {
        let entry = LITLEN_ENTRIES[symbol as usize];
        let bits_to_extra = if entry.has_literal_flag() { 0 } else { (len as u32) << 16 };
        Self::pack(entry.packed() + len as u32 + bits_to_extra)
    }

    /// The entry of a distance `symbol` that is known after `len` bits.
    #[inline(always)]
    pub const fn distance(symbol: u32, len: u8) -> Self {
        if symbol as usize >= DISTANCE_SYMBOLS {
            return Self::pack(SPECIAL | INVALID | len as u32);
        }
        let range = DISTANCE_RANGES[symbol as usize];
        let high_bits = (range.base - 1) >> range.extra_bits;
        Self([len + range.extra_bits, 0, len, high_bits as u8])
    }

    #[inline(always)]
    pub const fn literal_pair([first, second]: [u8; 2], bits: u8) -> Self {
        Self([LITERAL as u8 + bits, 2, first, second])
    }

    /// This distance, flagged so that the fast loop leaves it to the slow path.
    pub const fn beyond_window(self) -> Self {
        Self::pack(self.packed() | INDIRECT)
    }

    /// This distance as a whole match.
    #[inline(always)]
    pub const fn whole(self, length: u8) -> Self {
        Self::pack(self.packed() | (length as u32) << 8)
    }

    /// This length with a `literal` before it.
    #[inline(always)]
    pub const fn after_literal(self, literal: u8) -> Self {
        Self::pack(self.packed() | AFTER_LITERAL | (literal as u32) << 24)
    }

    /// For a length: the literal before it, and whether there is one.
    #[inline(always)]
    pub const fn literal_before(self) -> (u8, bool) {
        ((self.packed() >> 24) as u8, self.packed() & AFTER_LITERAL != 0)
    }

    #[inline(always)]
    pub const fn is_direct(self) -> bool {
        self.packed() & INDIRECT == 0
    }

    /// For a direct entry: literals rather than a whole match. For an indirect one: special
    /// rather than a length or a distance.
    #[inline(always)]
    const fn has_literal_flag(self) -> bool {
        self.packed() & LITERAL != 0
    }

    /// For the distance table: neither special nor beyond the window.
    #[inline(always)]
    pub const fn is_distance(self) -> bool {
        self.packed() & SPECIAL == 0
    }

    /// Whether this *direct* entry holds literals.
    #[inline(always)]
    pub const fn holds_literals(self) -> bool {
        self.has_literal_flag()
    }

    #[inline(always)]
    pub const fn literals(self) -> [u8; 2] {
        ((self.packed() >> 16) as u16).to_le_bytes()
    }

    /// Whether this *indirect* litlen entry is a length.
    #[inline(always)]
    pub const fn holds_length(self) -> bool {
        !self.has_literal_flag()
    }

    #[inline(always)]
    pub const fn is_special(self) -> bool {
        self.packed() as u8 >= SPECIAL as u8
    }

    #[inline(always)]
    pub const fn is_end_of_block(self) -> bool {
        self.packed() & (SPECIAL | WHICH) == SPECIAL | END_OF_BLOCK
    }

    #[inline(always)]
    pub const fn bits(self) -> u32 {
        self.packed() & BITS
    }

    /// The bytes that a direct entry writes.
    #[inline(always)]
    pub const fn output_len(self) -> usize {
        (self.packed() >> 8) as u8 as usize
    }

    /// The literals and their count, loaded from the table: see [`Self::len_and_distance_in`].
    #[inline(always)]
    pub fn literals_in_table(&self) -> ([u8; 2], usize) {
        ([self.0[2], self.0[3]], self.0[1].into())
    }

    #[inline(always)]
    pub const fn first_literal(self) -> u8 {
        self.0[Self::LITERALS_OFFSET]
    }

    /// The literal that this litlen entry begins with, if it does.
    #[inline(always)]
    pub const fn opening_literal(self) -> Option<u8> {
        match (self.packed() & SPECIAL, self.literal_before()) {
            (LITERAL, _) => Some(self.first_literal()),
            (INDIRECT, (literal, true)) => Some(literal),
            _ => None,
        }
    }

    /// The length of a length entry that was looked up with `bits`.
    #[inline(always)]
    pub const fn length_in(self, bits: u64) -> usize {
        let extra = low_bits(bits, self.bits()).wrapping_shr(self.packed() >> 16);
        MIN_MATCH + self.output_len() + extra as usize
    }

    /// The distance of a whole match or distance entry that was looked up with `bits`. Only
    /// [`Portable`] ignores the flag of one [beyond the window](Self::beyond_window).
    #[inline(always)]
    pub fn distance_in(self, isa: impl Isa, bits: u64) -> usize {
        let packed = self.packed();
        self.distance_of(packed >> 24, packed >> 16, isa.low_bits(bits, packed))
    }

    /// The output's length and the distance of this direct entry, which for literals is any number.
    ///
    /// `in_table` is the same entry in its table. Loading a field from there takes one instruction,
    /// and getting it out of a register two, which makes the fast loop 8% slower.
    #[inline(always)]
    pub fn len_and_distance_in(self, isa: impl Isa, in_table: &Self, bits: u64) -> (usize, usize) {
        let ([_, len, bits_to_extra, high_bits], own) =
            (&in_table.0, isa.low_bits(bits, self.packed()));
        ((*len).into(), self.distance_of((*high_bits).into(), (*bits_to_extra).into(), own))
    }

    #[inline(always)]
    pub fn min_distance(self) -> usize {
        self.distance_in(Portable, 0)
    }

    #[inline(always)]
    fn distance_of(self, high_bits: u32, bits_to_extra: u32, own_bits: u64) -> usize {
        let joined = u64::from(high_bits).wrapping_shl(self.packed()) | own_bits;
        (joined.wrapping_shr(bits_to_extra) as usize).wrapping_add(1)
    }
}

impl TableEntry for Entry {
    /// Deflate's only incomplete codes have at most one codeword, of one bit.
    const UNASSIGNED: Self = Self::pack(SPECIAL | INVALID | 1);

    fn link(Subtable { start, index_bits }: Subtable) -> Self {
        debug_assert!(start <= u16::MAX.into());
        Self::pack(SPECIAL | LINK | start << 8 | u32::from(index_bits))
    }

    #[inline(always)]
    fn subtable(self) -> Option<Subtable> {
        (self.packed() & (SPECIAL | WHICH) == SPECIAL | LINK).then(|| Subtable {
            start: (self.packed() >> 8) & 0xFFFF,
            index_bits: self.bits() as u8,
        })
    }
}
