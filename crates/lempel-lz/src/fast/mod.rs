//! The fast parser, for Deflate's level 1: one hash table without chains, and every match is taken.
//!
//! A piece goes through two steps, which avoid unpredictable branches except at long matches:
//!
//! 1. Every position is looked up in the [hash table](crate::hash::table) and inserted. That gives its
//!    *candidate*: the distance to the last position with the same key. A bit, the *mark*, is set for each.
//! 2. [`lanes`] parses: it takes the literals up to the next mark in one go, then measures the match
//!    there and takes it.
//!
//! With keys of four bytes, `abcdXabcdY` would go like this:
//!
//! ```text
//! byte       a  b  c  d  X  a  b  c  d  Y
//! candidate  -  -  -  -  -  5  -  -  -  -
//! mark       0  0  0  0  0  1  0  0  0  1      the last position is always marked
//! tokens     a  b  c  d  X  (4 back 5)  Y
//! ```
//!
//! Keys have six bytes, and each piece's tokens decide how the next is parsed:
//!
//! | After a piece of | The next |
//! | --- | --- |
//! | Long matches | Takes the [`greedy`] loop, which looks up only where a token begins, as zlib's level 1 does |
//! | Mostly literals | Tries a second table, on keys of three bytes, and stays with it while that is far smaller |
//! | Hardly any match | Is all literals, unless a [`sample`] of its positions finds repeats |

mod greedy;
mod lanes;
mod sample;

use alloc::boxed::Box;
use core::fmt;
use core::ops::Range;

use lempel_core::cpu::{COMPARE_LEN, Isa};
use lempel_core::dispatch;

use self::lanes::Candidates;
use crate::MIN_LENGTH;
use crate::buffer::{Buffer, View};
use crate::hash::table::HashTable;
use crate::token_buffer::TokenBuffer;

/// A greedy parse is 0.2% smaller with six bytes than with five, though 4% larger on executables.
const LONG_KEY: usize = 6;
/// One bit less makes the output 1.2% larger, and is no faster.
const LONG_SLOT_BITS: u32 = 14;
const SHORT_SLOT_BITS: u32 = 11;
/// The most pieces between two comparisons of the keys.
const MAX_INTERVAL: u32 = 32;

#[derive(Clone, Copy, Debug, Default)]
enum Mode {
    #[default]
    LongKey,
    LongMatches,
    /// With the short key, for so many more pieces.
    ShortKey(u32),
    Literals,
}

#[derive(Clone, Copy, Debug, Default)]
struct Choice {
    mode: Mode,
    /// The pieces to wait before the short key is tried again, and how many that was the last time.
    countdown: u32,
    interval: u32,
}

#[derive(Clone)]
pub struct FastParser {
    choice: Choice,
    /// For the long key and for the short.
    tables: [HashTable; 2],
    candidates: Box<Candidates>,
}

impl Default for FastParser {
    fn default() -> Self {
        Self {
            choice: Choice::default(),
            tables: Default::default(),
            candidates: Box::new(Candidates::EMPTY),
        }
    }
}

impl FastParser {
    pub fn tables(&mut self) -> &mut [HashTable] {
        &mut self.tables
    }

    pub fn clear(&mut self) {
        self.tables.iter_mut().for_each(HashTable::clear);
        self.choice = Choice::default();
    }

    /// Fills `tokens` so that they cover at least `span`.
    pub fn parse(&mut self, buffer: &Buffer, span: Range<usize>, tokens: &mut TokenBuffer) {
        if let Mode::ShortKey(left @ 1..) = self.choice.mode {
            self.choice.mode = Mode::ShortKey(left - 1);
            return self.parse_in_lanes(1, buffer, span, tokens);
        }
        self.parse_with_long_key(buffer, span.clone(), tokens);
        let count = tokens.len();
        self.choice.mode = match count {
            _ if 12 * count < tokens.bytes => Mode::LongMatches,
            _ if 16 * (tokens.bytes - count) < tokens.bytes => Mode::Literals,
            _ => Mode::LongKey,
        };
        if 5 * count > 3 * tokens.bytes {
            self.try_short_key(buffer, span, tokens);
        } else {
            (self.choice.countdown, self.choice.interval) = (0, 0);
        }
    }

    fn parse_with_long_key(
        &mut self,
        buffer: &Buffer,
        span: Range<usize>,
        tokens: &mut TokenBuffer,
    ) {
        let table = &mut self.tables[0];
        match self.choice.mode {
            Mode::Literals => {
                table.prepare(buffer, span.start, LONG_KEY, LONG_SLOT_BITS, 0);
                if !dispatch!(buffer.cpu, isa => sample::has_repeats(table.probe(buffer), buffer.view(isa), span.clone()))
                {
                    return tokens.assign_literal_run(span.len());
                }
                table.prepare(buffer, span.start, LONG_KEY, LONG_SLOT_BITS, usize::MAX);
            }
            _ => table.prepare(buffer, span.start, LONG_KEY, LONG_SLOT_BITS, usize::MAX),
        }
        if let Mode::LongMatches = self.choice.mode {
            dispatch!(buffer.cpu, isa => greedy::parse(table.probe(buffer), buffer.view(isa), span, tokens));
        } else {
            self.parse_in_lanes(0, buffer, span.clone(), tokens);
        }
        self.tables[0].skip_to(buffer.cursor + tokens.bytes);
    }

    /// Parses `span` again with the short key, if that is due and has a chance, and keeps to that key if
    /// it is far smaller than the `tokens` of the long one.
    fn try_short_key(&mut self, buffer: &Buffer, span: Range<usize>, tokens: &mut TokenBuffer) {
        let Choice { countdown, interval, .. } = &mut self.choice;
        if let Some(left) = countdown.checked_sub(1) {
            *countdown = left;
            return;
        }
        let table = &mut self.tables[1];
        table.prepare(buffer, span.start, MIN_LENGTH, SHORT_SLOT_BITS, 0);
        if !sample::has_many_candidates(table, buffer, span.clone()) {
            *countdown = 1;
            return;
        }
        *interval = (2 * *interval).clamp(2, MAX_INTERVAL);
        let (literal_bits, interval) =
            (sample::literal_bits(buffer.slice(span.clone())), *interval);
        let long_bits = sample::estimated_bits(tokens, literal_bits);
        self.tables[1].clear();
        self.parse_in_lanes(1, buffer, span, tokens);
        if 100 * sample::estimated_bits(tokens, literal_bits) < 85 * long_bits {
            self.choice.mode = Mode::ShortKey(interval);
        } else {
            self.choice.countdown = 2 * interval;
        }
    }

    fn parse_in_lanes(
        &mut self,
        table: usize,
        buffer: &Buffer,
        span: Range<usize>,
        tokens: &mut TokenBuffer,
    ) {
        if table == 1 {
            self.tables[1].prepare(buffer, span.start, MIN_LENGTH, SHORT_SLOT_BITS, 0);
        }
        self.tables[table].look_up(buffer, span.clone(), &mut self.candidates.distances);
        dispatch!(buffer.cpu, isa => {
            self.candidates.mark(isa, span.len());
            lanes::parse(buffer.view(isa), span, &self.candidates, tokens);
        });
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
