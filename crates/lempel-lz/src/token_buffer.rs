//! The buffer for the tokens of one piece.

use core::fmt;

use crate::{Piece, Token};

/// A power of two, so that a masked index needs no bounds check.
pub const MAX_TOKENS: usize = 4096;

/// The first `count` tokens are in use, and cover `bytes` of input.
#[derive(Clone)]
pub struct TokenBuffer {
    pub tokens: [Token; MAX_TOKENS],
    pub count: usize,
    pub bytes: usize,
}

impl TokenBuffer {
    pub const EMPTY: Self = Self { tokens: [Token::literal(0); _], count: 0, bytes: 0 };

    pub fn piece(&self) -> Piece<'_> {
        Piece { tokens: &self.tokens[..self.count], bytes: self.bytes }
    }

    /// Replaces the tokens with those that `parse` writes for the input from position `start` on.
    /// `parse` returns the position at which its last token ends.
    #[inline(always)]
    pub fn fill(&mut self, start: usize, parse: impl FnOnce(&mut TokenWriter<'_>) -> usize) {
        let mut writer = TokenWriter { tokens: &mut self.tokens, count: 0 };
        self.bytes = parse(&mut writer) - start;
        self.count = writer.count;
    }
}

impl fmt::Debug for TokenBuffer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "TokenBuffer({} tokens)", self.count)
    }
}

/// Appends to a [`TokenBuffer`], with the count in a register.
pub struct TokenWriter<'a> {
    tokens: &'a mut [Token; MAX_TOKENS],
    count: usize,
}

impl TokenWriter<'_> {
    #[inline(always)]
    pub fn push(&mut self, token: Token) {
        debug_assert!(self.count < MAX_TOKENS);
        self.tokens[self.count % MAX_TOKENS] = token;
        self.count += 1;
    }

    /// Takes the last token back if it is a literal.
    #[inline(always)]
    pub fn pop_literal(&mut self) -> bool {
        let is_literal =
            self.count > 0 && self.tokens[(self.count - 1) % MAX_TOKENS].distance() == 0;
        self.count -= usize::from(is_literal);
        is_literal
    }
}
