//! A match in a graph.

use crate::{MIN_LENGTH, Match, Token};

/// An edge stands for its match at this many lengths: its own and those just below.
pub const BUNDLE: usize = 8;

/// Two classes of distances to an octave, as in Deflate, and one for [`Edge::NONE`].
pub const CLASSES: usize = 32;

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

    /// The shortest length of the bundle that ends at `length`.
    #[inline(always)]
    pub fn shortest(length: usize) -> usize {
        length.max(MIN_LENGTH + BUNDLE - 1) + 1 - BUNDLE
    }

    #[inline(always)]
    pub fn class(self) -> usize {
        let below = (self.0 >> 16).wrapping_sub(1);
        let shift = (below | 2).ilog2() - 1;
        (2 * shift + (below >> shift)) as usize % CLASSES
    }

    #[inline(always)]
    pub fn token(self, length: usize) -> Token {
        Token::matched(Match { length: length as u32, distance: self.0 >> 16 })
    }
}
