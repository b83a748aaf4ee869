//! The parse of the buffered input, as the block planner and writer want it.

use alloc::vec::Vec;

use lempel_lz::{Match, Parser, TokenSink};

use super::histogram::Histogram;
use crate::format::{
    DISTANCE_SYMBOLS, END_OF_BLOCK, FIRST_LENGTH_SYMBOL, LENGTH_SPANS, MAX_MATCH, MIN_MATCH,
};

/// A literal or a match, in one shape so that the writer needs no branch to tell them apart.
///
/// Bits 0–8 hold the [`value`](Self::value), bits 9–13 the distance symbol and bits 16–31 the
/// distance. A literal has distance 0 and the symbol [`NO_DISTANCE`](Self::NO_DISTANCE).
#[derive(Clone, Copy, Debug, Default)]
pub struct Token(u32);

impl Token {
    pub const VALUES: usize = 512;
    /// The value of the shortest match; those below are literals.
    pub const FIRST_LENGTH_VALUE: usize = END_OF_BLOCK;
    pub const DISTANCE_SLOTS: usize = 32;
    pub const NO_DISTANCE: usize = DISTANCE_SYMBOLS;

    #[inline(always)]
    fn new(value: usize, distance_symbol: usize, distance: u32) -> Self {
        Self(value as u32 | (distance_symbol as u32) << 9 | distance << 16)
    }

    #[inline(always)]
    pub fn value(self) -> usize {
        self.0 as usize % Self::VALUES
    }

    #[inline(always)]
    pub fn distance_symbol(self) -> usize {
        (self.0 >> 9) as usize % Self::DISTANCE_SLOTS
    }

    #[inline(always)]
    pub fn distance(self) -> u32 {
        self.0 >> 16
    }
}

/// For each length from the shortest on, its symbol's place among the length symbols.
static LENGTH_SYMBOLS: [u8; MAX_MATCH - MIN_MATCH + 1] = {
    let mut symbols = [0; MAX_MATCH - MIN_MATCH + 1];
    let (mut index, mut symbol) = (0, 0);
    while index < symbols.len() {
        if LENGTH_SPANS[symbol + 1].base as usize == MIN_MATCH + index {
            symbol += 1;
        }
        symbols[index] = symbol as u8;
        index += 1;
    }
    symbols
};

#[inline(always)]
pub fn length_symbol(length: u32) -> usize {
    let index = (length as usize).wrapping_sub(MIN_MATCH) % LENGTH_SYMBOLS.len();
    FIRST_LENGTH_SYMBOL + usize::from(LENGTH_SYMBOLS[index]) % 32
}

/// Two symbols per power of two, told apart by the bit below the highest.
#[inline(always)]
fn distance_symbol(distance: u32) -> usize {
    let extra_bits = ((distance - 1) | 2).ilog2() - 1;
    (2 * extra_bits + ((distance - 1) >> extra_bits)) as usize % Token::DISTANCE_SLOTS
}

#[derive(Clone, Debug, Default)]
pub struct Tokens {
    /// Longer than `len`, so that a step of the parser needs no capacity checks.
    storage: Vec<Token>,
    len: usize,
}

impl Tokens {
    pub fn clear(&mut self) {
        self.len = 0;
    }

    pub fn as_slice(&self) -> &[Token] {
        &self.storage[..self.len]
    }

    /// Lets `parse` add one step's tokens, counting their symbols in `histogram`.
    pub fn record<R>(
        &mut self,
        histogram: &mut Histogram,
        parse: impl FnOnce(&mut Recorder<'_>) -> R,
    ) -> R {
        if self.storage.len() < self.len + Parser::MAX_TOKENS {
            self.storage.resize(self.len + Parser::MAX_TOKENS, Token::default());
        }
        let tokens = self.storage[self.len..].first_chunk_mut().expect("just resized");
        let mut recorder = Recorder { tokens, count: 0, histogram };
        let result = parse(&mut recorder);
        self.len += recorder.count;
        result
    }
}

pub struct Recorder<'a> {
    tokens: &'a mut [Token; Parser::MAX_TOKENS],
    count: usize,
    histogram: &'a mut Histogram,
}

impl Recorder<'_> {
    #[inline(always)]
    fn push(&mut self, token: Token) {
        self.tokens[self.count] = token;
        self.count += 1;
    }
}

impl TokenSink for Recorder<'_> {
    #[inline(always)]
    fn push_literal(&mut self, byte: u8) {
        self.histogram.litlen[usize::from(byte)] += 1;
        self.push(Token::new(byte.into(), Token::NO_DISTANCE, 0));
    }

    #[inline(always)]
    fn push_match(&mut self, Match { length, distance }: Match) {
        let symbol = distance_symbol(distance);
        self.histogram.litlen[length_symbol(length)] += 1;
        self.histogram.distance[symbol] += 1;
        self.push(Token::new(
            Token::FIRST_LENGTH_VALUE + length as usize - MIN_MATCH,
            symbol,
            distance,
        ));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::{DISTANCE_SPANS, MAX_DISTANCE};

    #[test]
    fn every_length_and_distance_lies_in_its_symbols_span() {
        for length in MIN_MATCH..=MAX_MATCH {
            let span = LENGTH_SPANS[length_symbol(length as u32) - FIRST_LENGTH_SYMBOL];
            assert!((span.base.into()..span.end()).contains(&length));
        }
        assert_eq!(length_symbol(MAX_MATCH as u32), 285);
        for distance in 1..=MAX_DISTANCE {
            let span = DISTANCE_SPANS[distance_symbol(distance as u32)];
            assert!((span.base.into()..span.end()).contains(&distance));
        }
    }
}
