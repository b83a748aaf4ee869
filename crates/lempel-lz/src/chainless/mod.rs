//! The chainless parser, for Deflate's levels 2 to 9: hash tables with one position per slot, matches
//! extended in both directions, and the cheapest path through them.
//!
//! A chain walk waits on memory and mispredicts. Here each step is a loop over a whole piece:
//!
//! 1. [`candidates`]: every position is looked up in one to seven tables, with [`keys`] of different
//!    lengths. A candidate at the same distance as the position before is the same match, and is dropped.
//! 2. [`matches`]: each candidate is extended forwards and *backwards*. So any key inside a long match
//!    can find it, which does the work of a deep chain. A match that lies within another is dropped.
//! 3. [`path`]: the cheapest way through the remaining matches becomes tokens.
//!
//! With keys of three bytes, after `the cat` at distance 9 and `he catalog` at distance 40:
//!
//! ```text
//! bytes        t  h  e  _  c  a  t  a  l  o  g
//! candidates   9  9  9  9  9  40 40 40 40 -  -     new ones at `t` and at the first `a`
//! matches      [------- 9 -------]
//!                 [------------ 40 -----------]    extended back by four bytes
//! path         t  (10 back 40)                     unless (7 back 9) (4 back 40) is cheaper
//! ```
//!
//! The [`effort`] of the search depth sets the number and the size of the tables.

mod candidates;
mod column;
mod effort;
mod keys;
mod matches;
mod path;

use alloc::boxed::Box;
use core::fmt;
use core::ops::Range;

use lempel_core::dispatch;

use self::candidates::Candidates;
pub use self::effort::Effort;
use self::keys::{KeyChooser, MAX_TABLES};
use self::matches::Matches;
use self::path::ShortestPath;
use crate::buffer::Buffer;
use crate::hash::table::HashTable;
use crate::token_buffer::{MAX_TOKENS as MAX_PIECE, TokenBuffer};
use crate::{Costs, MIN_LENGTH};

/// A trial's table only has to find the matches within its piece.
const TRIAL_SLOT_BITS: u32 = 12;

#[derive(Clone)]
pub struct ChainlessParser {
    chooser: KeyChooser,
    /// The table for trials, and then one for each key.
    tables: [HashTable; 1 + MAX_TABLES],
    candidates: Box<Candidates>,
    matches: Box<Matches>,
    path: Box<ShortestPath>,
}

impl Default for ChainlessParser {
    fn default() -> Self {
        Self {
            chooser: KeyChooser::default(),
            tables: Default::default(),
            candidates: Box::new(Candidates::EMPTY),
            matches: Box::new(Matches::EMPTY),
            path: Box::new(ShortestPath::EMPTY),
        }
    }
}

impl ChainlessParser {
    pub fn tables(&mut self) -> &mut [HashTable] {
        &mut self.tables
    }

    /// The matches of the latest piece as offsets and a distance, with ascending ends.
    pub fn matches(&self) -> impl Iterator<Item = (Range<usize>, usize)> {
        let Matches { starts, ends, distances, count, .. } = &*self.matches;
        (0..*count).map(|index| {
            (
                starts.values()[index].into()..ends.values()[index].into(),
                distances.values()[index].into(),
            )
        })
    }

    pub fn clear(&mut self) {
        self.tables.iter_mut().for_each(HashTable::clear);
        self.chooser = KeyChooser::default();
    }

    /// Fills `tokens` so that they cover at least `span`.
    pub fn parse(
        &mut self,
        buffer: &Buffer,
        span: Range<usize>,
        effort: Effort,
        costs: &Costs,
        tokens: &mut TokenBuffer,
    ) {
        if effort.is_thorough {
            self.parse_with::<true>(buffer, span, effort, costs, tokens);
        } else {
            self.parse_with::<false>(buffer, span, effort, costs, tokens);
        }
    }

    fn parse_with<const THOROUGH: bool>(
        &mut self,
        buffer: &Buffer,
        span: Range<usize>,
        effort: Effort,
        costs: &Costs,
        tokens: &mut TokenBuffer,
    ) {
        let in_use = self.prepare_tables(buffer, span.start, effort);
        let Self { chooser, tables, candidates, matches, path } = self;
        // The first piece has no earlier tokens to mislead its costs.
        let trial_costs = (chooser.is_trial_due() && effort.tolerance > 0 && span.start > 0)
            .then(|| keys::trial_costs(costs));
        let costs = trial_costs.as_ref().unwrap_or(costs);

        // Each loop is a function of its own, and so has all the registers.
        candidates.find(buffer, span.clone(), &mut tables[in_use]);
        dispatch!(buffer.cpu, isa => matches.compare(buffer.view(isa), span.start, candidates));
        dispatch!(buffer.cpu, isa => matches.select::<THOROUGH>(buffer.view(isa), span.clone(), candidates));
        dispatch!(buffer.cpu, _isa => path.prepare(buffer.slice(span.start..span.start + matches.end().next_multiple_of(8)), matches, costs));
        dispatch!(buffer.cpu, _isa => path.choose::<THOROUGH>(matches));
        dispatch!(buffer.cpu, isa => tokens.fill(span.start, #[inline(always)] |tokens| {
            path.write::<THOROUGH>(buffer.view(isa), span, candidates, matches, tokens)
        }));

        let bits = path.bits(matches, tokens.bytes, costs);
        if chooser.is_trial_due() {
            chooser.note_trial(path.statistics(matches, tokens.piece(), bits), effort.tolerance);
        } else {
            chooser.note_piece(tokens.bytes, bits);
        }
    }

    /// Gives the tables their keys for the piece at `start`, and says which are in use.
    fn prepare_tables(&mut self, buffer: &Buffer, start: usize, effort: Effort) -> Range<usize> {
        let keys = self.chooser.keys(effort.keys);
        let count =
            keys.len().min(1 + keys.partition_point(|&len| u32::from(len) < effort.nice_length));
        for (table, &key_len) in self.tables[1..].iter_mut().zip(&keys[..count]) {
            table.prepare(buffer, start, key_len.into(), effort.slot_bits, usize::MAX);
        }
        let has_trial_table = self.chooser.is_trial_due() && usize::from(keys[0]) > MIN_LENGTH;
        if has_trial_table {
            self.tables[0].prepare(buffer, start, MIN_LENGTH, TRIAL_SLOT_BITS, 0);
        }
        usize::from(!has_trial_table)..1 + count
    }
}

impl fmt::Debug for ChainlessParser {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.tables.fmt(f)
    }
}
