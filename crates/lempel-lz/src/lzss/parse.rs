//! The three parses. They see the same matches, so the optimal one is never the larger.

use alloc::vec::Vec;

use super::{LITERAL_BITS, Options};
use crate::{Match, MatchFinder, Token};

/// Where a parse gets its matches: see [`MatchFinder::scan`].
pub trait Source {
    fn scan(self, input: &[u8], visit: impl FnMut(usize, Option<Match>) -> usize);
}

/// Searches where the parse asks.
pub struct Scan(pub Options);

impl Source for Scan {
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

/// The match at every position, or its literal.
pub struct Matches(Vec<Token>);

impl Matches {
    pub fn find(input: &[u8], options: Options) -> Self {
        let mut matches = Vec::with_capacity(input.len());
        Scan(options).scan(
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

impl Source for &Matches {
    fn scan(self, _input: &[u8], mut visit: impl FnMut(usize, Option<Match>) -> usize) {
        let mut position = 0;
        while let Some(token) = self.0.get(position) {
            position += visit(position, token.as_match());
        }
    }
}

pub fn greedy(input: &[u8], source: impl Source) -> Vec<Token> {
    let mut tokens = Vec::new();
    source.scan(
        input,
        #[inline(always)]
        |position, found| {
            tokens.push(found.map_or(Token::literal(input[position]), Token::matched));
            found.map_or(1, |found| found.length as usize)
        },
    );
    tokens
}

pub fn lazy(input: &[u8], source: impl Source) -> Vec<Token> {
    // A match has at least two bytes, so one that is held is always followed by a visit.
    let (mut tokens, mut held) = (Vec::new(), None::<Match>);
    source.scan(
        input,
        #[inline(always)]
        |position, found| {
            match held.take() {
                Some(earlier) if found.is_none_or(|found| found.length <= earlier.length) => {
                    tokens.push(Token::matched(earlier));
                    return earlier.length as usize - 1;
                }
                Some(_) => tokens.push(Token::literal(input[position - 1])),
                None if found.is_none() => tokens.push(Token::literal(input[position])),
                None => {}
            }
            held = found;
            1
        },
    );
    tokens
}

/// The shortest path through the input. A match costs the same at any distance, so the longest at
/// a position stands for all shorter ones.
pub fn optimal(input: &[u8], Matches(matches): &Matches, options: Options) -> Vec<Token> {
    let min_length = usize::from(options.min_length());
    // The bits from each position to the end, modulo 2^32: only near neighbours are compared.
    let mut rest = alloc::vec![0_u32; input.len() + 1];
    let excess = |rest: &[u32], position: usize, length: usize| {
        rest[position + length].wrapping_sub(rest[position + 1]) as i32
    };
    let best_match = |rest: &[u32], position: usize| {
        let ends =
            &rest[position + min_length..=position + matches[position].as_match()?.length as usize];
        let least = ends
            .iter()
            .map(|end| end.wrapping_sub(rest[position + 1]) as i32)
            .fold(i32::MAX, i32::min);
        Some(least)
            .filter(|least| least + (options.match_bits(position) as i32) < LITERAL_BITS as i32)
    };
    for position in (0..input.len()).rev() {
        let with_match = matches[position].as_match().and_then(|_| best_match(&rest, position));
        let step = with_match
            .map_or(LITERAL_BITS as i32, |least| least + options.match_bits(position) as i32);
        rest[position] = rest[position + 1].wrapping_add_signed(step);
    }

    let (mut tokens, mut position) = (Vec::new(), 0);
    while position < input.len() {
        let chosen = matches[position].as_match().and_then(|longest| {
            let least = best_match(&rest, position)?;
            let length = (min_length..=longest.length as usize)
                .rfind(|&length| excess(&rest, position, length) == least)?;
            Some(Match { length: length as u32, ..longest })
        });
        tokens.push(chosen.map_or(Token::literal(input[position]), Token::matched));
        position += chosen.map_or(1, |found| found.length as usize);
    }
    tokens
}
