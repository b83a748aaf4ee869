//! The fast parser, for Deflate's levels 1 to 3: hash tables without chains, and no cost model.
//!
//! A piece goes through three steps, which avoid unpredictable branches except at long matches:
//!
//! 1. Every position is looked up in a [`hash_table`] and inserted. That gives its *candidate*: the
//!    distance to the last position with the same hash.
//! 2. The [`filter`] keeps the candidates within the window, and sets a bit, the *mark*, for each.
//! 3. [`lanes`] parses: it takes the literals up to the next mark in one go, then measures the match
//!    there and takes it.
//!
//! With keys of four bytes, `abcdXabcdY` goes like this:
//!
//! ```text
//! byte       a  b  c  d  X  a  b  c  d  Y
//! candidate  -  -  -  -  -  5  -  -  -  -
//! mark       0  0  0  0  0  1  0  0  0  1      the last position is always marked
//! tokens     a  b  c  d  X  (4 back 5)  Y
//! ```
//!
//! Where matches are long, most of those lookups are wasted. So after a piece with few tokens, the
//! [`greedy`] loop takes over, which looks up only where a token begins, as zlib's level 1 does.
//! The [`strategy`] sets the keys, and whether a match may yield to one a byte later.

mod filter;
mod greedy;
mod hash_table;
mod lanes;
mod strategy;

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use lempel_core::cpu::{COMPARE_LEN, Isa};
use lempel_core::{boxed_array, dispatch};

use self::filter::{CandidateFilter, DistanceLimit};
use self::hash_table::{HashTable, HashedBatch};
use self::lanes::{Candidates, LaneTokens};
use self::strategy::Strategy;
use crate::buffer::{Buffer, View};
use crate::hash::BATCH;
use crate::token_buffer::TokenBuffer;
use crate::{Search, Token};

/// A match of three bytes seldom pays, and this parser has no costs to tell when.
const MIN_LENGTH: usize = 4;

#[derive(Clone)]
pub struct FastParser {
    strategy: Option<Strategy>,
    /// One for each key of the strategy, shortest key first.
    tables: Vec<HashTable>,
    candidates: Box<Candidates>,
    lane_tokens: Box<LaneTokens>,
}

impl Default for FastParser {
    fn default() -> Self {
        Self {
            strategy: None,
            tables: Vec::new(),
            candidates: Box::new(Candidates { distances: [[1; _]; _], marks: [0; _] }),
            lane_tokens: boxed_array(Token::default()),
        }
    }
}

impl FastParser {
    /// Follows the buffer's contents, which moved down by `shift`.
    pub fn slide(&mut self, shift: usize) {
        self.tables.iter_mut().for_each(|table| table.slide(shift));
    }

    pub fn clear(&mut self) {
        self.tables.iter_mut().for_each(HashTable::clear);
    }

    /// Replaces `tokens`, which are those of the previous piece, with tokens that cover at least `span`.
    pub fn parse(
        &mut self,
        buffer: &Buffer,
        span: Range<usize>,
        search: Search,
        tokens: &mut TokenBuffer,
    ) {
        let strategy = Strategy::new(search);
        if self.strategy.replace(strategy) != Some(strategy) {
            let keys = strategy.keys().iter();
            self.tables = keys.map(|&(len, bits)| HashTable::new(len, bits)).collect();
        }
        if strategy.prefers_greedy_loop(tokens.count, tokens.bytes) {
            let table = &mut self.tables[0];
            table.catch_up(buffer, span.end);
            return dispatch!(buffer.cpu, isa => greedy::parse(table, buffer.view(isa), span, tokens));
        }
        dispatch!(buffer.cpu, isa => self.find_candidates(buffer, buffer.view(isa), span.clone()));
        // A constant strategy gives each its own unrolled loop.
        macro_rules! parse {
            ($strategy:expr) => {
                dispatch!(buffer.cpu, isa => lanes::parse(
                    $strategy, buffer.view(isa), span, &self.candidates, &mut self.lane_tokens, tokens,
                ))
            };
        }
        match strategy {
            Strategy::Greedy => parse!(Strategy::Greedy),
            Strategy::Lazy => parse!(Strategy::Lazy),
            Strategy::LazyThreeTables => parse!(Strategy::LazyThreeTables),
        }
    }

    /// Looks every position of `span` up in every table, and marks those with a candidate.
    #[inline(always)]
    fn find_candidates(&mut self, buffer: &Buffer, view: View<'_, impl Isa>, span: Range<usize>) {
        let Candidates { distances, marks } = &mut *self.candidates;
        let (mut hashed, mut raw, mut filter) =
            (HashedBatch::EMPTY, [[0; _]; _], CandidateFilter::NEW);
        marks.fill(0);
        for (table, distances) in self.tables.iter_mut().zip(distances) {
            table.catch_up(buffer, span.end);
            distances[span.len()] = 1;
            let batches = distances
                .as_chunks_mut::<BATCH>()
                .0
                .iter_mut()
                .zip(marks.as_chunks_mut::<{ BATCH / 8 }>().0);
            for (start, (distances, marks)) in span.clone().step_by(BATCH).zip(batches) {
                table.hash(view.bytes, start, &mut hashed);
                table.look_up_batch(&hashed, span.end - start, &mut raw);
                let limit = DistanceLimit {
                    history: (start - view.floor) as u32,
                    window: view.max_distance as u32,
                };
                filter.apply(view.isa, &raw, limit, distances, marks);
            }
        }
        // So that no run of literals goes past the end.
        marks[(span.len() - 1) / 8] |= 1 << ((span.len() - 1) % 8);
    }
}

/// The longest result of one vector comparison that is a true match length anywhere in `span`. A
/// longer one may go on past the vector, or past the end of the input, and must be measured again.
#[inline(always)]
fn max_unchecked_length(view: View<'_, impl Isa>, span: &Range<usize>) -> usize {
    view.max_length_at(span.end - 1).min(COMPARE_LEN - 1)
}

impl fmt::Debug for FastParser {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.tables.fmt(f)
    }
}
