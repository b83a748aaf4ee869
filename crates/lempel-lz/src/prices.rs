//! What tokens cost, so that a parser can weigh one against another.

use core::hint::select_unpredictable;

use crate::Match;

/// A cost in eighths of a bit, up to 31 bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Price(u8);

impl Price {
    /// The nearest price to `bits`.
    #[inline]
    pub fn from_bits(bits: f32) -> Self {
        // Adding 2^23 leaves the rounded value in the mantissa, which vectorises; a cast does not.
        Self(((bits * 8.0).clamp(0.0, 255.0) + 8_388_608.0).to_bits() as u8)
    }

    /// The price in eighths of a bit.
    #[inline(always)]
    pub const fn eighths(self) -> i32 {
        self.0 as i32
    }
}

/// What a format expects to spend on the coming tokens. Wrong prices cost size, never correctness.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Prices {
    /// Each literal.
    pub literals: [Price; 256],
    /// A match's length, by length. The last entry serves all longer matches.
    pub lengths: [Price; 256],
    /// A match's distance, by its base-two logarithm rounded down.
    pub distances: [Price; 16],
    /// A literal of this data, on average.
    pub typical_literal: Price,
    /// What it is worth that a match covers one byte more. That byte would otherwise be a literal
    /// or lie in the next match, so this is well below a literal.
    pub covered_byte: Price,
}

impl Prices {
    /// The prices of a format with tokens of fixed size, under which longer matches always win.
    pub fn flat(literal: Price, any_match: Price) -> Self {
        Self {
            literals: [literal; _],
            lengths: [any_match; _],
            distances: [Price::default(); _],
            typical_literal: literal,
            covered_byte: Price(literal.0.div_ceil(2).max(1)),
        }
    }

    #[inline(always)]
    fn literal(&self, byte: u8) -> i32 {
        self.literals[usize::from(byte)].eighths()
    }

    /// What the byte that a literal covers is worth, less its price.
    #[inline(always)]
    pub(crate) fn literal_gain(&self, byte: u8) -> i32 {
        self.covered_byte.eighths() - self.literal(byte)
    }

    #[inline(always)]
    fn distance(&self, distance: u32) -> i32 {
        self.distances[(distance | 1).ilog2() as usize % 16].eighths()
    }

    #[inline(always)]
    pub(crate) fn of_match(&self, Match { length, distance }: Match) -> i32 {
        self.lengths[length.min(255) as usize].eighths() + self.distance(distance)
    }

    /// What the bytes that `found` covers are worth, less its price.
    #[inline(always)]
    pub(crate) fn gain(&self, found: Match) -> i32 {
        found.length as i32 * self.covered_byte.eighths() - self.of_match(found)
    }

    /// Whether `found` is cheaper than the literals that begin with `first`.
    #[inline(always)]
    pub(crate) fn beats_literals(&self, found: Match, first: [u8; 4]) -> bool {
        // Each of those literals is also a chance for a better match to start.
        const MARGIN: i32 = 2 * 8;
        let [a, b, c, d] = first.map(|byte| self.literal(byte));
        let rest = d + (found.length as i32 - 4) * self.typical_literal.eighths();
        self.of_match(found) + MARGIN < a + b + c + select_unpredictable(found.length > 3, rest, 0)
    }
}
