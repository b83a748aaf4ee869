//! One entry of a decoding table, packed so that the fast loop needs few instructions to use it.
//!
//! | Kind         | Byte 0            | Byte 1   | Byte 2         | Byte 3          |
//! |--------------|-------------------|----------|----------------|-----------------|
//! | literals     | `LITERAL` + bits  | 1 or 2   | first literal  | second literal  |
//! | whole match  | bits              | length   | bits to extra  | distance symbol |
//! | distance     | bits              | 0        | bits to extra  | distance symbol |
//! | length       | `INDIRECT` + bits | base − 3 | bits to extra  | 0               |
//! | special      | `SPECIAL` + bits  | subtable start (two bytes) | which           |
//!
//! "Bits" counts all that the entry consumes, extra bits included. Literals and whole matches are
//! *direct*: the entry alone says what to write. Joining two entries is an addition.

use lempel_core::bits::low_bits;
use lempel_entropy::huffman::{Subtable, TableEntry};

use crate::format::{DISTANCE_SPANS, MIN_MATCH, Span};

const BITS: u32 = 0x3F;
const INDIRECT: u32 = 0x40;
const LITERAL: u32 = 0x80;
const SPECIAL: u32 = INDIRECT | LITERAL;

const LINK: u32 = 1 << 24;
const END_OF_BLOCK: u32 = 2 << 24;
const INVALID: u32 = 3 << 24;
const WHICH: u32 = 0xFF << 24;

/// Any byte indexes it, so that the fast loop may compute a distance for literals too.
static DISTANCE_BASES: [u16; 256] = {
    let mut bases = [0; 256];
    let mut symbol = 0;
    while symbol < DISTANCE_SPANS.len() {
        bases[symbol] = DISTANCE_SPANS[symbol].base;
        symbol += 1;
    }
    bases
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

    pub const fn literal(byte: u8) -> Self {
        Self([LITERAL as u8, 1, byte, 0])
    }

    pub const fn length(span: Span) -> Self {
        Self([INDIRECT as u8 + span.extra_bits, (span.base as usize - MIN_MATCH) as u8, 0, 0])
    }

    pub const fn distance(symbol: usize) -> Self {
        Self([DISTANCE_SPANS[symbol].extra_bits, 0, 0, symbol as u8])
    }

    pub const END_OF_BLOCK: Self = Self::pack(SPECIAL | END_OF_BLOCK);
    pub const INVALID: Self = Self::pack(SPECIAL | INVALID);

    /// This entry, for a symbol whose codeword has `len` bits.
    #[inline(always)]
    pub const fn behind_codeword(self, len: u8) -> Self {
        let bits_to_extra = if self.packed() & LITERAL == 0 { (len as u32) << 16 } else { 0 };
        Self::pack(self.packed() + len as u32 + bits_to_extra)
    }

    /// This distance, flagged so that the fast loop leaves it to the careful one.
    pub const fn beyond_window(self) -> Self {
        Self::pack(self.packed() | INDIRECT)
    }

    /// The first half of a whole match: a `length` that took `bits` bits.
    pub const fn match_start(length: usize, bits: u8) -> Self {
        Self([bits, length as u8, bits, 0])
    }

    /// This single literal as the second half of a pair.
    #[inline(always)]
    pub const fn as_second_literal(self) -> Self {
        Self::pack(self.bits() | 1 << 8 | (self.packed() >> 16) << 24)
    }

    #[inline(always)]
    pub const fn followed_by(self, second: Self) -> Self {
        Self::pack(self.packed().wrapping_add(second.packed()))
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

    /// Whether this *direct* entry holds literals.
    #[inline(always)]
    pub const fn holds_literals(self) -> bool {
        self.has_literal_flag()
    }

    #[inline(always)]
    pub const fn literals(self) -> [u8; 2] {
        ((self.packed() >> 16) as u16).to_le_bytes()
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

    #[inline(always)]
    pub const fn first_literal(self) -> u8 {
        self.0[Self::LITERALS_OFFSET]
    }

    #[inline(always)]
    pub const fn bits_to_extra(self) -> u8 {
        (self.packed() >> 16) as u8
    }

    #[inline(always)]
    const fn extra(self, bits: u64) -> usize {
        low_bits(bits, self.bits()).wrapping_shr(self.packed() >> 16) as usize
    }

    /// The length of a length entry that was looked up with `bits`.
    #[inline(always)]
    pub const fn length_in(self, bits: u64) -> usize {
        MIN_MATCH + self.output_len() + self.extra(bits)
    }

    /// The distance of a whole match or distance entry that was looked up with `bits`.
    #[inline(always)]
    pub fn distance_in(self, bits: u64) -> usize {
        self.min_distance() + self.extra(bits)
    }

    #[inline(always)]
    pub fn min_distance(self) -> usize {
        DISTANCE_BASES[(self.packed() >> 24) as usize].into()
    }
}

impl TableEntry for Entry {
    /// Deflate's only incomplete codes have at most one codeword, of one bit.
    const UNASSIGNED: Self = Self::INVALID.behind_codeword(1);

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
