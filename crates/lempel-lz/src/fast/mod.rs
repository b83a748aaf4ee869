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
pub use self::lanes::{max_piece_len, slots_for};
use crate::MIN_LENGTH;
use crate::buffer::{Buffer, View};
use crate::hash::table::{CatchUp, HashTable};
use crate::token_buffer::TokenBuffer;

/// A greedy parse is 0.2% smaller with six bytes than with five, though 4% larger on executables.
const LONG_KEY: usize = 6;
/// One bit less makes the output 1.2% larger, and is no faster.
const LONG_SLOT_BITS: u32 = 14;
const SHORT_SLOT_BITS: u32 = 11;
/// A shorter piece says too little about the keys.
const MIN_TRIAL_LEN: usize = 512;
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

/// The indexes of the two tables.
const SHORT: usize = 0;
const LONG: usize = 1;

#[derive(Clone, Default)]
pub struct FastParser {
    mode: Mode,
    /// The pieces to wait before the short key is tried again, and how many that was the last time.
    countdown: u32,
    interval: u32,
    /// A compact parser has none, and uses the stack.
    candidates: Option<Box<Candidates>>,
}

impl FastParser {
    pub fn clear(&mut self) {
        (self.mode, self.countdown, self.interval) = (Mode::default(), 0, 0);
    }

    pub fn release_scratch(&mut self) {
        self.candidates = None;
    }

    /// Fills `tokens` so that they cover at least `span`.
    pub fn parse(
        &mut self,
        buffer: &Buffer,
        span: Range<usize>,
        tables: &mut [HashTable],
        tokens: &mut TokenBuffer,
    ) {
        if let Mode::ShortKey(left @ 1..) = self.mode {
            self.mode = Mode::ShortKey(left - 1);
            return self.parse_with_short_key(buffer, span, &mut tables[SHORT], tokens);
        }
        self.parse_with_long_key(buffer, span.clone(), &mut tables[LONG], tokens);
        let count = tokens.len();
        self.mode = match count {
            _ if 12 * count < tokens.bytes => Mode::LongMatches,
            _ if 16 * (tokens.bytes - count) < tokens.bytes => Mode::Literals,
            _ => Mode::LongKey,
        };
        if 5 * count <= 3 * tokens.bytes {
            (self.countdown, self.interval) = (0, 0);
        } else if span.len() >= MIN_TRIAL_LEN {
            self.try_short_key(buffer, span, &mut tables[SHORT], tokens);
        }
    }

    fn parse_with_long_key(
        &mut self,
        buffer: &Buffer,
        span: Range<usize>,
        table: &mut HashTable,
        tokens: &mut TokenBuffer,
    ) {
        let slot_bits = LONG_SLOT_BITS.min(buffer.footprint.slot_bits(LONG));
        if matches!(self.mode, Mode::Literals) && table.has_gaps() {
            table.prepare(buffer, span.start, LONG_KEY, slot_bits, CatchUp::Nothing);
            if !dispatch!(buffer.cpu, isa => sample::has_repeats(table.probe(buffer), buffer.view(isa), span.clone()))
            {
                return tokens.assign_literal_run(span.len());
            }
        }
        table.prepare(buffer, span.start, LONG_KEY, slot_bits, CatchUp::Window);
        if table.allow_gaps(buffer) && matches!(self.mode, Mode::LongMatches) {
            dispatch!(buffer.cpu, isa => greedy::parse(table.probe(buffer), buffer.view(isa), span, tokens));
        } else {
            self.parse_in_lanes(buffer, span, table, tokens);
        }
        table.skip_to(buffer.cursor + tokens.bytes);
    }

    /// Parses `span` again with the short key, if that is due and has a chance, and keeps to that key if
    /// it is far smaller than the `tokens` of the long one.
    fn try_short_key(
        &mut self,
        buffer: &Buffer,
        span: Range<usize>,
        table: &mut HashTable,
        tokens: &mut TokenBuffer,
    ) {
        if let Some(left) = self.countdown.checked_sub(1) {
            self.countdown = left;
            return;
        }
        prepare_for_short_key(table, buffer, span.start);
        if !sample::has_many_candidates(table, buffer, span.clone()) {
            self.countdown = 1;
            return;
        }
        self.interval = (2 * self.interval).clamp(2, MAX_INTERVAL);
        let literal_bits = sample::literal_bits(buffer.slice(span.clone()));
        let long_bits = sample::estimated_bits(tokens, literal_bits);
        table.clear();
        self.parse_with_short_key(buffer, span, table, tokens);
        if 100 * sample::estimated_bits(tokens, literal_bits) < 85 * long_bits {
            self.mode = Mode::ShortKey(self.interval);
        } else {
            self.countdown = 2 * self.interval;
        }
    }

    fn parse_with_short_key(
        &mut self,
        buffer: &Buffer,
        span: Range<usize>,
        table: &mut HashTable,
        tokens: &mut TokenBuffer,
    ) {
        prepare_for_short_key(table, buffer, span.start);
        self.parse_in_lanes(buffer, span, table, tokens);
    }

    fn parse_in_lanes(
        &mut self,
        buffer: &Buffer,
        span: Range<usize>,
        table: &mut HashTable,
        tokens: &mut TokenBuffer,
    ) {
        let mut on_stack;
        let candidates = if buffer.footprint.is_compact() {
            on_stack = Candidates::EMPTY;
            &mut on_stack
        } else {
            &mut **self.candidates.get_or_insert_with(|| Box::new(Candidates::EMPTY))
        };
        table.look_up(buffer, span.clone(), &mut candidates.distances);
        dispatch!(buffer.cpu, isa => {
            candidates.mark(isa, span.len());
            lanes::parse(buffer.view(isa), span, candidates, tokens);
        });
    }
}

fn prepare_for_short_key(table: &mut HashTable, buffer: &Buffer, start: usize) {
    let slot_bits = SHORT_SLOT_BITS.min(buffer.footprint.slot_bits(SHORT));
    table.prepare(buffer, start, MIN_LENGTH, slot_bits, CatchUp::Nothing);
}

/// The longest result of one vector comparison that is a true match length anywhere in `span`. A
/// longer one may go on past the vector, or past the end of the input, and must be measured again.
#[inline(always)]
fn max_unchecked_length(view: View<'_, impl Isa>, span: &Range<usize>) -> usize {
    view.max_length_at(span.end - 1).min(COMPARE_LEN - 1)
}

impl fmt::Debug for FastParser {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.mode.fmt(f)
    }
}
