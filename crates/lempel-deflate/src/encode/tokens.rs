//! Tokens in Deflate's terms, and counting their symbols.

use alloc::vec::Vec;

use super::histogram::Histogram;
use crate::format::{
    DISTANCE_SYMBOLS, END_OF_BLOCK, FIRST_LENGTH_SYMBOL, LENGTH_SPANS, MAX_MATCH, MIN_MATCH,
};

/// A literal or a match with its table indices worked out, so that neither counting nor writing
/// needs a branch to tell them apart.
///
/// Bits 0–8 hold the [`value`](Self::value), bits 9–13 the [slot](Self::distance_slot) and bits
/// 16–31 the distance, which is 0 for a literal.
#[derive(Clone, Copy, Debug, Default)]
pub struct Token(u32);

impl Token {
    pub const VALUES: usize = 512;
    /// The value of the shortest match; those below are literals.
    pub const FIRST_LENGTH_VALUE: usize = END_OF_BLOCK;
    pub const DISTANCE_SLOTS: usize = 32;

    /// Written without branches or tables, so that a loop of it vectorises.
    #[inline(always)]
    fn new(parsed: lempel_lz::Token) -> Self {
        const LENGTH_TO_VALUE: u32 = (Token::FIRST_LENGTH_VALUE - MIN_MATCH) as u32;
        const NO_DISTANCE: u32 = DISTANCE_SYMBOLS as u32;
        let distance = parsed.distance();
        // Two symbols per power of two: a float's exponent and its first mantissa bit.
        let logarithmic = (((distance as i32 - 1) as f32).to_bits() >> 22).wrapping_sub(2 * 127);
        let slot = if distance > 2 { logarithmic } else { distance.wrapping_sub(1) };
        let indices = if distance > 0 {
            slot << 9 | (parsed.value() + LENGTH_TO_VALUE)
        } else {
            NO_DISTANCE << 9 | parsed.value()
        };
        Self(indices | distance << 16)
    }

    #[inline(always)]
    pub fn value(self) -> usize {
        self.0 as usize % Self::VALUES
    }

    /// The distance symbol; for a literal, one that Deflate does not have.
    #[inline(always)]
    pub fn distance_slot(self) -> usize {
        (self.0 >> 9) as usize % Self::DISTANCE_SLOTS
    }

    #[inline(always)]
    pub fn distance(self) -> u32 {
        self.0 >> 16
    }
}

/// Appends `parsed` to `tokens`, and counts their symbols in `histogram`.
#[inline(always)]
pub fn record(parsed: &[lempel_lz::Token], tokens: &mut Vec<Token>, histogram: &mut Histogram) {
    let start = tokens.len();
    tokens.resize(start + parsed.len(), Token::default());
    for (token, &parsed) in tokens[start..].iter_mut().zip(parsed) {
        *token = Token::new(parsed);
    }

    // An increment waits for the last one of the same counter, and all literals share a slot.
    const WAYS: usize = 4;
    let mut slots = [[0; Token::DISTANCE_SLOTS]; WAYS];
    let mut count = |way: usize, token: Token| {
        histogram.litlen[usize::from(LITLEN_SYMBOLS[token.value()])] += 1;
        slots[way][token.distance_slot()] += 1;
    };
    let (groups, rest) = tokens[start..].as_chunks::<WAYS>();
    for group in groups {
        group.iter().enumerate().for_each(|(way, &token)| count(way, token));
    }
    rest.iter().for_each(|&token| count(0, token));
    for (symbol, total) in histogram.distance[..DISTANCE_SYMBOLS].iter_mut().enumerate() {
        *total += slots.iter().map(|way| way[symbol]).sum::<u32>();
    }
}

/// The symbol of each [`Token::value`].
static LITLEN_SYMBOLS: [u16; Token::VALUES] = {
    let mut symbols = [0; Token::VALUES];
    let (mut value, mut span) = (0, 0);
    while value < Token::VALUES {
        symbols[value] = value as u16;
        if let Some(above_shortest) = value.checked_sub(Token::FIRST_LENGTH_VALUE) {
            if LENGTH_SPANS[span + 1].base as usize == MIN_MATCH + above_shortest {
                span += 1;
            }
            symbols[value] = (FIRST_LENGTH_SYMBOL + span) as u16;
        }
        value += 1;
    }
    symbols
};

const _: () = assert!(Token::FIRST_LENGTH_VALUE + MAX_MATCH - MIN_MATCH == Token::VALUES - 1);

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::{DISTANCE_SPANS, MAX_DISTANCE};

    #[test]
    fn every_length_and_distance_lies_in_its_symbols_span() {
        let token = |length: usize, distance: usize| {
            Token::new(lempel_lz::Token::matched(lempel_lz::Match {
                length: length as u32,
                distance: distance as u32,
            }))
        };
        let symbol = |length| usize::from(LITLEN_SYMBOLS[token(length, 1).value()]);
        for length in MIN_MATCH..=MAX_MATCH {
            let span = LENGTH_SPANS[symbol(length) - FIRST_LENGTH_SYMBOL];
            assert!((span.base.into()..span.end()).contains(&length));
        }
        assert_eq!(symbol(MAX_MATCH), 285);
        for distance in 1..=MAX_DISTANCE {
            let span = DISTANCE_SPANS[token(MIN_MATCH, distance).distance_slot()];
            assert!((span.base.into()..span.end()).contains(&distance));
        }
    }
}
