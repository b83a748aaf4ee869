//! A match as an edge of the graph of positions.

use crate::{Costs, MIN_LENGTH, Match, Token};

/// An edge stands for its match at this many lengths, its own and those just below, which one vector
/// compares. So an edge of length 20 also offers 13 to 19.
pub const LENGTHS_PER_EDGE: usize = 8;

/// Bits 0–8 hold the length, 9 marks a position's first edge, and 16–31 hold the distance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Edge(u32);

impl Edge {
    /// For a position without any match.
    pub const NONE: Self = Self(0);
    const FIRST: u32 = 1 << 9;

    #[inline(always)]
    pub fn new(length: usize, distance: usize) -> Self {
        Self(length as u32 | (distance as u32) << 16)
    }

    #[inline(always)]
    pub fn into_first(self) -> Self {
        Self(self.0 | Self::FIRST)
    }

    #[inline(always)]
    pub fn is_first(self) -> bool {
        self.0 & Self::FIRST != 0
    }

    #[inline(always)]
    pub fn length(self) -> usize {
        (self.0 % Self::FIRST) as usize
    }

    #[inline(always)]
    pub fn distance(self) -> usize {
        (self.0 >> 16) as usize
    }

    /// The shortest length that an edge of `length` offers.
    #[inline(always)]
    pub fn shortest(length: usize) -> usize {
        length.max(MIN_LENGTH + LENGTHS_PER_EDGE - 1) + 1 - LENGTHS_PER_EDGE
    }

    /// Deflate's symbol for the distance. [`Edge::NONE`] gets one that Deflate does not have.
    #[inline(always)]
    pub fn distance_symbol(self) -> usize {
        let below = (self.0 >> 16).wrapping_sub(1);
        let shift = (below | 2).ilog2() - 1;
        (2 * shift + (below >> shift)) as usize % Costs::DISTANCE_SYMBOLS
    }

    #[inline(always)]
    pub fn token(self, length: usize) -> Token {
        Token::matched(Match { length: length as u32, distance: self.0 >> 16 })
    }
}
