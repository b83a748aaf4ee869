//! The cost model: what tokens cost, so that a parser can compare them.

#![allow(missing_docs, reason = "it is public only for the Deflate crate")]

use core::hint::select_unpredictable;

use crate::{Match, Token};

/// What a format expects to spend on tokens, in sixteenths of a bit and at most 32 bits for each
/// entry. Wrong costs lose compression, never correctness.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Costs {
    pub literals: [u16; 256],
    /// By match length. The last entry serves all longer matches.
    pub lengths: [u16; Self::MAX_LENGTH + 1],
    /// By Deflate's distance symbol: two to each power of two.
    pub distances: [u16; Self::DISTANCE_SYMBOLS],
    /// The mean cost of a literal in this data.
    pub typical_literal: u16,
    /// What it is worth that a match covers one byte more. That byte would otherwise be a literal
    /// or lie in the next match, so this is well below the cost of a literal.
    pub covered_byte: u16,
}

impl Costs {
    /// The cost of one bit.
    pub const BIT: u16 = 16;
    pub const MAX_LENGTH: usize = 258;
    /// Deflate's 30, padded to a power of two.
    pub const DISTANCE_SYMBOLS: usize = 32;

    #[inline(always)]
    fn literal(&self, byte: u8) -> i32 {
        self.literals[usize::from(byte)].into()
    }

    /// The worth of the byte that a literal covers, less the literal's cost.
    #[inline(always)]
    pub(crate) fn literal_gain(&self, byte: u8) -> i32 {
        i32::from(self.covered_byte) - self.literal(byte)
    }

    /// The cost of a match.
    #[inline(always)]
    pub(crate) fn of_match(&self, Match { length, distance }: Match) -> i32 {
        let symbol = distance_symbol(distance) as usize % Self::DISTANCE_SYMBOLS;
        let length = (length as usize).min(Self::MAX_LENGTH);
        i32::from(self.lengths[length]) + i32::from(self.distances[symbol])
    }

    /// The cost of all `tokens`.
    pub(crate) fn of_tokens(&self, tokens: &[Token]) -> u64 {
        let of_token = |token: &Token| match token.as_match() {
            None => self.literals[token.value() as usize % 256],
            Some(Match { length, distance }) => {
                self.lengths[(length as usize).min(Self::MAX_LENGTH)]
                    + self.distances[distance_symbol(distance) as usize]
            }
        };
        tokens.iter().map(of_token).map(u64::from).sum()
    }

    /// The worth of the bytes that `found` covers, less its cost.
    #[inline(always)]
    pub(crate) fn gain(&self, found: Match) -> i32 {
        found.length as i32 * i32::from(self.covered_byte) - self.of_match(found)
    }

    /// Whether `found` is cheaper than its bytes as literals, which begin with `first`.
    #[inline(always)]
    pub(crate) fn beats_literals(&self, found: Match, first: [u8; 4]) -> bool {
        // Each of those literals is also a chance for a better match to start.
        const MARGIN: i32 = 2 * Costs::BIT as i32;
        let [a, b, c, d] = first.map(|byte| self.literal(byte));
        let rest = d + (found.length as i32 - 4) * i32::from(self.typical_literal);
        self.of_match(found) + MARGIN < a + b + c + select_unpredictable(found.length > 3, rest, 0)
    }
}

/// Deflate's symbol for `distance`: the exponent and the first mantissa bit of a float, so that a
/// loop of it vectorises.
#[inline(always)]
pub fn distance_symbol(distance: u32) -> u32 {
    let below = distance.cast_signed() - 1;
    if below < 2 { below.cast_unsigned() } else { ((below as f32).to_bits() >> 22) - 2 * 127 }
}
