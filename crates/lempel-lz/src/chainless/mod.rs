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
use core::ops::Range;
use core::{fmt, mem};

use lempel_core::dispatch;

use self::candidates::Candidates;
use self::column::PADDING;
pub use self::effort::Effort;
use self::keys::KeyChooser;
pub use self::keys::MAX_TABLES;
use self::matches::Matches;
use self::path::ShortestPath;
use crate::buffer::Buffer;
use crate::hash::table::{CatchUp, HashTable};
use crate::token_buffer::{MAX_TOKENS, TokenBuffer};
use crate::{Costs, Footprint, MIN_LENGTH, Piece};

/// A trial's table only has to find the matches within its piece.
const TRIAL_SLOT_BITS: u32 = 12;

/// The size of the steps' arrays on the heap, where they take 150 KiB, and on the stack, where they take
/// 46 KiB and a piece is parsed in parts.
const ON_HEAP: usize = MAX_TOKENS + PADDING;
const ON_STACK: usize = 1024 + PADDING;

/// The working memory of the three steps. Nothing in it outlasts a piece.
type Scratch<'a, const N: usize> =
    (&'a mut Candidates<N>, &'a mut Matches<N>, &'a mut ShortestPath<N>);

struct HeapScratch {
    candidates: Box<Candidates<ON_HEAP>>,
    matches: Box<Matches<ON_HEAP>>,
    path: Box<ShortestPath<ON_HEAP>>,
}

/// What one piece is parsed from and into.
pub struct Task<'a> {
    pub buffer: &'a Buffer,
    pub span: Range<usize>,
    pub effort: Effort,
    pub costs: &'a Costs,
    /// The table for trials, and then one for each key.
    pub tables: &'a mut [HashTable],
    pub tokens: &'a mut TokenBuffer,
}

#[derive(Default)]
pub struct ChainlessParser {
    chooser: KeyChooser,
    scratch: Option<HeapScratch>,
    has_run: bool,
}

/// A copy of the scratch would be of no use, and would pass through the stack.
impl Clone for ChainlessParser {
    fn clone(&self) -> Self {
        Self { scratch: None, ..*self }
    }
}

impl ChainlessParser {
    pub fn clear(&mut self) {
        self.chooser = KeyChooser::default();
    }

    pub fn release_scratch(&mut self) {
        self.scratch = None;
    }

    /// Fills the task's tokens so that they cover at least its span.
    pub fn parse(&mut self, task: Task<'_>) {
        // A parser that is made for one short message would spend much of its time clearing the large arrays.
        let is_one_message =
            !mem::replace(&mut self.has_run, true) && task.span.len() <= max_part_len(ON_STACK);
        if task.buffer.footprint.is_compact() || is_one_message {
            self.parse_on_stack(task);
        } else {
            _ = self.parse_with_matches(task);
        }
    }

    /// Like [`parse`](Self::parse). Returns all matches that were found, as offsets with ascending ends and
    /// a distance.
    pub fn parse_with_matches(
        &mut self,
        task: Task<'_>,
    ) -> impl Iterator<Item = (Range<usize>, usize)> + use<'_> {
        let HeapScratch { candidates, matches, path } =
            self.scratch.get_or_insert_with(|| HeapScratch {
                candidates: Box::new(Candidates::EMPTY),
                matches: Box::new(Matches::EMPTY),
                path: Box::new(ShortestPath::EMPTY),
            });
        task.run(&mut self.chooser, (candidates, matches, path));
        let (starts, ends, distances) =
            (matches.starts.values(), matches.ends.values(), matches.distances.values());
        (0..matches.count)
            .map(|index| (starts[index].into()..ends[index].into(), distances[index].into()))
    }

    #[inline(never)]
    fn parse_on_stack(&mut self, task: Task<'_>) {
        let (mut candidates, mut matches, mut path);
        candidates = Candidates::<ON_STACK>::EMPTY;
        matches = Matches::EMPTY;
        path = ShortestPath::EMPTY;
        task.run(&mut self.chooser, (&mut candidates, &mut matches, &mut path));
    }
}

/// The most bytes that one run of the steps takes, with arrays of so many `slots`.
const fn max_part_len(slots: usize) -> usize {
    slots - PADDING - 2
}

impl Task<'_> {
    fn run<const N: usize>(
        mut self,
        chooser: &mut KeyChooser,
        (candidates, matches, path): Scratch<'_, N>,
    ) {
        while let start = self.span.start + self.tokens.bytes
            && start < self.span.end
        {
            let part = start..self.span.end.min(start + max_part_len(N));
            if self.effort.is_thorough {
                self.parse_part::<true, N>(part, chooser, (candidates, matches, path));
            } else {
                self.parse_part::<false, N>(part, chooser, (candidates, matches, path));
            }
        }
    }

    fn parse_part<const THOROUGH: bool, const N: usize>(
        &mut self,
        span: Range<usize>,
        chooser: &mut KeyChooser,
        (candidates, matches, path): Scratch<'_, N>,
    ) {
        let in_use = self.prepare_tables(chooser, span.start);
        let &mut Self { buffer, effort, costs, ref mut tables, ref mut tokens, .. } = self;
        // The first piece has no earlier tokens to mislead its costs.
        let trial_costs = (chooser.is_trial_due()
            && effort.tolerance > 0
            && buffer.in_stream(self.span.start) > 0)
            .then(|| keys::trial_costs(costs));
        let costs = trial_costs.as_ref().unwrap_or(costs);
        let (earlier_tokens, earlier_bytes) = (tokens.count, tokens.bytes);

        // Each loop is a function of its own, and so has all the registers.
        candidates.find(buffer, span.clone(), &mut tables[in_use]);
        dispatch!(buffer.cpu, isa => matches.compare(buffer.view(isa), span.start, candidates));
        dispatch!(buffer.cpu, isa => matches.select::<THOROUGH>(buffer.view(isa), span.clone(), candidates));
        dispatch!(buffer.cpu, _isa => path.prepare(buffer.slice(span.start..span.start + matches.end().next_multiple_of(8)), matches, costs));
        dispatch!(buffer.cpu, _isa => path.choose::<THOROUGH>(matches));
        dispatch!(buffer.cpu, isa => tokens.extend(span.start, #[inline(always)] |tokens| {
            path.write::<THOROUGH>(buffer.view(isa), span, candidates, matches, tokens)
        }));

        let part = Piece {
            tokens: &tokens.piece().tokens[earlier_tokens..],
            bytes: tokens.bytes - earlier_bytes,
        };
        let bits = path.bits(matches, part.bytes, costs);
        if chooser.is_trial_due() {
            chooser.note_trial(path.statistics(matches, part, bits), effort.tolerance);
        } else {
            chooser.note_piece(part.bytes, bits);
        }
    }

    /// Gives the tables their keys for the part at `start`, and says which are in use.
    fn prepare_tables(&mut self, chooser: &KeyChooser, start: usize) -> Range<usize> {
        let Self { buffer, effort, tables, .. } = self;
        let mut keys = chooser.keys(effort.keys);
        if buffer.footprint.is_compact() && keys.len() > Footprint::COMPACT_TABLES {
            keys = chooser.keys(&keys::AT_MOST_THREE);
        }
        let count =
            keys.len().min(1 + keys.partition_point(|&len| u32::from(len) < effort.nice_length));
        for (index, &key_len) in (1..).zip(&keys[..count]) {
            let slot_bits = effort.slot_bits.min(buffer.footprint.slot_bits(index));
            tables[index].prepare(buffer, start, key_len.into(), slot_bits, CatchUp::Window);
        }
        let has_trial_table = chooser.is_trial_due() && usize::from(keys[0]) > MIN_LENGTH;
        if has_trial_table {
            let slot_bits = TRIAL_SLOT_BITS.min(buffer.footprint.slot_bits(0));
            tables[0].prepare(buffer, start, MIN_LENGTH, slot_bits, CatchUp::Nothing);
        }
        usize::from(!has_trial_table)..1 + count
    }
}

impl fmt::Debug for ChainlessParser {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.chooser.fmt(f)
    }
}
