//! The lazy parser, as in zlib: hash chains, lazy matching and a cost model.
//!
//! At each position it asks the [`finder`] two questions. First: what is the longest match among the
//! nearest few candidates? If that is no cheaper than literals, the position is a literal. Second,
//! until the answer is no: is there a better match that starts here, or up to two bytes later?
//!
//! ```text
//! earlier    …the cat…  …he catalog…
//! here       the catalog
//! first      (the cat)               7 bytes; it fails at the `a` of `alog`
//! second     t(he catalog)           found on the chain of `e cata`, the key that ends on that `a`
//! ```
//!
//! zlib searches again at the next position to find the second match. Here one walk finds the better
//! matches at all three positions, and its chain holds only candidates that get past the failing
//! byte. [`limits`] says how deep each search goes.

mod finder;
mod limits;
mod longest;
mod match_finder;
mod tiny;

use core::ops::Range;

use lempel_core::cpu::Isa;
use lempel_core::dispatch;

use self::finder::{ChainPair, Finder};
use self::limits::SearchLimits;
pub use self::match_finder::MatchFinder;
use crate::buffer::Buffer;
use crate::token_buffer::{TokenBuffer, TokenWriter};
use crate::{Costs, Match, Search, Token};

#[derive(Clone, Debug, Default)]
pub struct LazyParser {
    chains: ChainPair,
}

impl LazyParser {
    /// Follows the buffer's contents, which moved down by `shift`.
    pub fn slide(&mut self, shift: usize) {
        self.chains.slide(shift);
    }

    pub fn clear(&mut self) {
        self.chains.clear();
    }

    /// Fills `tokens` so that they cover at least `span`. A match may yield to a better one that
    /// starts up to `DELAY` bytes later; with a `DELAY` of 0 the parse is greedy.
    pub fn parse<const DELAY: usize>(
        &mut self,
        buffer: &Buffer,
        span: Range<usize>,
        search: Search,
        costs: &Costs,
        tokens: &mut TokenBuffer,
    ) {
        self.chains.extend(buffer, span.end, costs);
        let (chains, limits) = (&self.chains, SearchLimits::new(search));
        macro_rules! parse {
            ($limits:expr) => {
                dispatch!(buffer.cpu, isa => tokens.extend(span.start, #[inline(always)] |tokens| {
                    parse::<DELAY>(chains.finder(buffer.view(isa), costs), $limits, span, tokens)
                }))
            };
        }
        // With the common depths as constants, their walks unroll.
        const FIRST_SHALLOW: limits::Depths = SearchLimits::FIRST_SHALLOW;
        match (limits.first, limits.improving) {
            (FIRST_SHALLOW, SearchLimits::IMPROVING_DEFAULT) => {
                parse!(SearchLimits {
                    first: FIRST_SHALLOW,
                    improving: SearchLimits::IMPROVING_DEFAULT,
                    ..limits
                })
            }
            (FIRST_SHALLOW, _) => parse!(SearchLimits { first: FIRST_SHALLOW, ..limits }),
            (SearchLimits::FIRST_DEEP, _) => {
                parse!(SearchLimits { first: SearchLimits::FIRST_DEEP, ..limits })
            }
            _ => parse!(limits),
        }
    }
}

/// The parsing loop. Returns the position at which its last token ends.
#[inline(always)]
fn parse<const DELAY: usize>(
    finder: Finder<'_, impl Isa>,
    limits: SearchLimits,
    span: Range<usize>,
    tokens: &mut TokenWriter<'_>,
) -> usize {
    let (Finder { view, costs, .. }, mut position) = (finder, span.start);
    while position < span.end {
        let pays = |found: &Match| costs.beats_literals(*found, *view.bytes.read(position));
        let Some(mut found) = finder.first(position, limits.first).filter(pays) else {
            tokens.push(Token::literal(view.byte(position)));
            position += 1;
            continue;
        };
        // A shallow search may have missed the match's true start.
        while view.extends_back(position, found) && tokens.pop_literal() {
            position -= 1;
            found.length += 1;
        }
        while found.length < limits.nice_length
            && position < span.end
            && let Some((delay, better)) = finder.better::<DELAY>(position, found, limits.improving)
        {
            for _ in 0..delay {
                tokens.push(Token::literal(view.byte(position)));
                position += 1;
            }
            found = better;
        }
        tokens.push(Token::matched(found));
        position += found.length as usize;
    }
    position
}
