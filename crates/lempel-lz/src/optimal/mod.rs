//! The near-optimal parser, for Deflate's levels 10 to 13: the cheapest path through all matches.
//!
//! Positions are the nodes of a graph. A literal is an edge to the next position, and a match is an
//! [`edge`] to the position after it, or after any shorter part of it. The matches of every position
//! are found once, by the [`chain_finder`] or by binary [`trees`], and kept in the match [`cache`].
//! [`path`] then works backwards from the end, giving each position the least cost from there on.
//!
//! With literals at 8 bits and matches at 15, and `abc` and `bcdef` seen earlier:
//!
//! ```text
//! byte              a    b    c    d    e    f
//! longest match     3    5    4    3    -    -
//! cost to the end   23   15   15   15   16   8
//! ```
//!
//! At `a`, the match `abc` costs 15 + 15 and the literal 8 + 15, so the parse is `a`, `bcdef`.
//!
//! Deflate's first parse is the chainless parser's, whose matches join the cache.
//! A format whose costs follow from its tokens, as Deflate's do, can [`reparse`](OptimalParser::reparse)
//! the cached matches at better costs. Random data and the inside of very long matches offer no choice,
//! and are [`skipped`].

mod cache;
mod chain_finder;
mod edge;
mod match_list;
mod path;
mod skipped;
mod trees;

use alloc::vec::Vec;
use core::ops::Range;

use lempel_core::dispatch;

use self::cache::MatchCache;
use self::path::ShortestPath;
use self::trees::Trees;
use crate::buffer::{Buffer, View};
use crate::token_buffer::TokenBuffer;
use crate::{Costs, Search, Token};

/// The longest match that this parser finds.
const MAX_LENGTH: usize = Costs::MAX_LENGTH;

#[derive(Clone, Debug, Default)]
pub struct OptimalParser {
    trees: Trees,
    cache: MatchCache,
    path: ShortestPath,
}

impl OptimalParser {
    /// Follows the buffer's contents, which moved down by `shift`.
    pub fn slide(&mut self, shift: usize) {
        self.trees.slide(shift);
    }

    pub fn clear(&mut self) {
        self.trees.clear();
    }

    /// Empties the match cache. What was parsed so far can no longer be parsed again.
    pub fn drop_matches(&mut self) {
        self.cache.clear();
    }

    /// Caches the matches of `span`, and fills `tokens` with the cheapest path through them.
    pub fn parse(
        &mut self,
        buffer: &Buffer,
        span: Range<usize>,
        search: Search,
        costs: &Costs,
        tokens: &mut TokenBuffer,
    ) {
        self.cache_matches(buffer, span.clone(), search, costs, core::iter::empty());
        let Self { cache, path, .. } = self;
        dispatch!(buffer.cpu, _isa => tokens.extend(span.start, #[inline(always)] |tokens| {
            path.find(cache, buffer, span.clone(), costs, |token| tokens.push(token));
            span.end
        }));
    }

    /// Caches the matches of `span`, among them those that are `known`: offsets in `span` with ascending
    /// ends, and a distance.
    pub fn cache_matches(
        &mut self,
        buffer: &Buffer,
        span: Range<usize>,
        search: Search,
        costs: &Costs,
        known: impl Iterator<Item = (Range<usize>, usize)>,
    ) {
        let Self { trees, cache, .. } = self;
        trees.extend(buffer, span.end);
        cache.assign_known(span.len(), buffer.max_length.min(MAX_LENGTH), known);
        dispatch!(buffer.cpu, isa => {
            let view = View { max_length: buffer.max_length.min(MAX_LENGTH), ..buffer.view(isa) };
            cache.extend(view, trees, search, costs, span);
        });
    }

    /// Appends the cheapest path through the cached matches of `span` to `tokens`.
    pub fn reparse(
        &mut self,
        buffer: &Buffer,
        span: Range<usize>,
        costs: &Costs,
        tokens: &mut Vec<Token>,
    ) {
        let Self { cache, path, .. } = self;
        dispatch!(buffer.cpu, _isa => path.find(cache, buffer, span, costs, |token| tokens.push(token)));
    }
}
