//! What a parser produces.

use core::fmt;

/// A repeat of `length` bytes that began `distance` bytes earlier. It may overlap itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Match {
    /// How many bytes repeat.
    pub length: u32,
    /// How far back they began; at least 1.
    pub distance: u32,
}

/// One step of a parse: a literal or a match, in one shape so that a loop can treat both alike
/// and has no branch to mispredict.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Token(u32);

impl Token {
    /// The literal `byte`.
    #[inline(always)]
    pub const fn literal(byte: u8) -> Self {
        Self(byte as u32)
    }

    /// A match, whose length and distance are from 1 to 65,535.
    #[inline(always)]
    pub const fn matched(found: Match) -> Self {
        debug_assert!(found.length <= 0xFFFF && found.distance <= 0xFFFF);
        Self(found.length | found.distance << 16)
    }

    /// The match's distance, or 0 for a literal.
    #[inline(always)]
    pub const fn distance(self) -> u32 {
        self.0 >> 16
    }

    /// The match's length, or the literal's byte.
    #[inline(always)]
    pub const fn value(self) -> u32 {
        self.0 & 0xFFFF
    }

    /// How many bytes it stands for.
    #[inline(always)]
    pub const fn bytes(self) -> usize {
        if self.distance() == 0 { 1 } else { self.value() as usize }
    }

    /// The match, unless this is a literal.
    #[inline(always)]
    pub const fn as_match(self) -> Option<Match> {
        match self.distance() {
            0 => None,
            distance => Some(Match { length: self.value(), distance }),
        }
    }
}

impl fmt::Debug for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.as_match() {
            Some(found) => found.fmt(f),
            None => write!(f, "Literal({:#04x})", self.value()),
        }
    }
}

/// The tokens of a few KiB of input: what one call of [`Parser::parse`](crate::Parser::parse) yields.
#[derive(Clone, Copy, Debug)]
pub struct Piece<'a> {
    /// The tokens, in order.
    pub tokens: &'a [Token],
    /// How many bytes they cover.
    pub bytes: usize,
}
