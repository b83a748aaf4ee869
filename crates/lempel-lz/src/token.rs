//! What a parser produces.

use alloc::vec::Vec;

/// A repeat of `length` bytes that began `distance` bytes earlier. It may overlap itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Match {
    /// How many bytes repeat.
    pub length: u32,
    /// How far back they began; at least 1.
    pub distance: u32,
}

/// One step of a parse.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    /// One byte, as it is.
    Literal(u8),
    /// Bytes that occurred before.
    Match(Match),
}

/// Receives a parse in order. Its methods are inlined into the parser's loop.
pub trait TokenSink {
    /// The next token is this literal.
    fn push_literal(&mut self, byte: u8);

    /// The next token is this match.
    fn push_match(&mut self, found: Match);
}

impl TokenSink for Vec<Token> {
    fn push_literal(&mut self, byte: u8) {
        self.push(Token::Literal(byte));
    }

    fn push_match(&mut self, found: Match) {
        self.push(Token::Match(found));
    }
}
