//! Greedy, lazy and optimal parsing. All three see the same matches, so the optimal parse is never
//! larger than the others.

use alloc::vec::Vec;

use super::options::{LITERAL_BITS, Options};
use crate::{Match, MatchFinder, Token};

/// Where a parse gets its matches: see [`MatchFinder::scan`].
pub trait MatchProvider {
    fn scan(self, input: &[u8], visit: impl FnMut(usize, Option<Match>) -> usize);
}

/// Runs the match finder at the positions that the parse visits.
pub struct SearchOnDemand(pub Options);

impl MatchProvider for SearchOnDemand {
    fn scan(self, input: &[u8], visit: impl FnMut(usize, Option<Match>) -> usize) {
        let Self(options) = self;
        MatchFinder::new(
            options.window,
            options.min_length()..=options.max_length(),
            options.search,
        )
        .scan(input, visit);
    }
}

/// For every position, the longest match or else the literal.
pub struct MatchCache(Vec<Token>);

impl MatchCache {
    pub fn find(input: &[u8], options: Options) -> Self {
        let mut matches = Vec::with_capacity(input.len());
        SearchOnDemand(options).scan(
            input,
            #[inline(always)]
            |position, found| {
                matches.push(found.map_or(Token::literal(input[position]), Token::matched));
                1
            },
        );
        Self(matches)
    }
}

impl MatchProvider for &MatchCache {
    fn scan(self, _input: &[u8], mut visit: impl FnMut(usize, Option<Match>) -> usize) {
        let mut position = 0;
        while let Some(token) = self.0.get(position) {
            position += visit(position, token.as_match());
        }
    }
}

pub fn greedy(input: &[u8], matches: impl MatchProvider) -> Vec<Token> {
    let mut tokens = Vec::new();
    matches.scan(
        input,
        #[inline(always)]
        |position, found| {
            tokens.push(found.map_or(Token::literal(input[position]), Token::matched));
            found.map_or(1, |found| found.length as usize)
        },
    );
    tokens
}

pub fn lazy(input: &[u8], matches: impl MatchProvider) -> Vec<Token> {
    // A match has at least two bytes, so the position after a deferred match is always visited.
    let (mut tokens, mut deferred) = (Vec::new(), None::<Match>);
    matches.scan(
        input,
        #[inline(always)]
        |position, found| {
            match deferred.take() {
                Some(earlier) if found.is_none_or(|found| found.length <= earlier.length) => {
                    tokens.push(Token::matched(earlier));
                    return earlier.length as usize - 1;
                }
                Some(_) => tokens.push(Token::literal(input[position - 1])),
                None if found.is_none() => tokens.push(Token::literal(input[position])),
                None => {}
            }
            deferred = found;
            1
        },
    );
    tokens
}

/// The shortest path through the input. A match costs the same at any distance, so the longest
/// match at a position stands for all shorter ones.
pub fn optimal(input: &[u8], MatchCache(matches): &MatchCache, options: Options) -> Vec<Token> {
    let min_length = usize::from(options.min_length());
    // The bits from each position to the end, modulo 2^32: only near neighbours are compared.
    let mut bits_to_end = alloc::vec![0_u32; input.len() + 1];
    let excess = |bits_to_end: &[u32], position: usize, length: usize| {
        bits_to_end[position + length].wrapping_sub(bits_to_end[position + 1]) as i32
    };
    let best_match = |bits_to_end: &[u32], position: usize| {
        let ends = &bits_to_end
            [position + min_length..=position + matches[position].as_match()?.length as usize];
        let least = ends
            .iter()
            .map(|end| end.wrapping_sub(bits_to_end[position + 1]) as i32)
            .fold(i32::MAX, i32::min);
        Some(least)
            .filter(|least| least + (options.match_bits(position) as i32) < LITERAL_BITS as i32)
    };
    for position in (0..input.len()).rev() {
        let with_match =
            matches[position].as_match().and_then(|_| best_match(&bits_to_end, position));
        let extra_bits = with_match
            .map_or(LITERAL_BITS as i32, |least| least + options.match_bits(position) as i32);
        bits_to_end[position] = bits_to_end[position + 1].wrapping_add_signed(extra_bits);
    }

    let (mut tokens, mut position) = (Vec::new(), 0);
    while position < input.len() {
        let chosen = matches[position].as_match().and_then(|longest| {
            let least = best_match(&bits_to_end, position)?;
            let length = (min_length..=longest.length as usize)
                .rfind(|&length| excess(&bits_to_end, position, length) == least)?;
            Some(Match { length: length as u32, ..longest })
        });
        tokens.push(chosen.map_or(Token::literal(input[position]), Token::matched));
        position += chosen.map_or(1, |found| found.length as usize);
    }
    tokens
}
