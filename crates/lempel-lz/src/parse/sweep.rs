//! The parse of the fastest levels, which has no unpredictable branch but at long matches.
//!
//! A bit marks each position that probably begins a match, so one step can take a whole run of
//! literals and the match after it. Each step waits some thirty cycles for the last. To fill those,
//! several *lanes* parse different parts of the piece side by side. A lane that has run into the
//! next one's part soon stands where that one stood, and from there on they would agree. So the
//! tokens are exactly those of a single lane.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::hint::{cold_path, select_unpredictable};
use core::ops::Range;
use core::{array, fmt};

use lempel_core::boxed_array;
use lempel_core::cpu::{Isa, LANE};

use super::pace::{MAX_TABLES, Pace};
use super::row::{MAX_TOKENS as SPAN, Row, RowWriter};
use super::sift::{Reach, Sieve};
use crate::buffer::{Buffer, View, read};
use crate::find::{BATCH, Keys, Recent};
use crate::{Match, Token};

const LANES: usize = 3;
const MAX_RUN: usize = 16;
const MIN_LENGTH: usize = 4;
/// The first lane may get all of a piece's tokens, and the others get at most their part's.
const ROOM: usize = 2 * SPAN;

#[derive(Clone)]
pub struct Sweep {
    pace: Option<Pace>,
    /// Shortest key first.
    tables: Vec<Recent>,
    sightings: Box<Sightings>,
    tokens: Box<[Token; ROOM + MAX_RUN + 1]>,
}

#[derive(Clone)]
struct Sightings {
    /// All are within reach: where a table has none, 1 stands in.
    distances: [[u16; SPAN + MAX_RUN + 1]; MAX_TABLES],
    marks: [u8; SPAN / 8 + 4],
}

#[derive(Clone, Copy)]
struct Lane {
    /// From the start of the piece.
    offset: usize,
    /// Where its next token goes.
    next: usize,
}

struct Field<'a, I> {
    pace: Pace,
    view: View<'a, I>,
    start: usize,
    plain_length: usize,
    sightings: &'a Sightings,
    tokens: &'a mut [Token; ROOM + MAX_RUN + 1],
}

impl Sweep {
    pub fn new() -> Self {
        let sightings = Box::new(Sightings { distances: [[1; _]; _], marks: [0; _] });
        Self { pace: None, tables: Vec::new(), sightings, tokens: boxed_array(Token::default()) }
    }

    /// Goes on with the tables of `pace`, which are new if it had another.
    pub fn set_pace(&mut self, pace: Pace) {
        if self.pace.replace(pace) != Some(pace) {
            self.tables = pace.keys().iter().map(|&(len, bits)| Recent::new(len, bits)).collect();
        }
    }

    pub fn slide(&mut self, shift: usize) {
        self.tables.iter_mut().for_each(|table| table.slide(shift));
    }

    pub fn clear(&mut self) {
        self.tables.iter_mut().for_each(Recent::clear);
    }

    /// Parses `span` with lookups only where tokens begin.
    #[inline(always)]
    pub fn hop<I: Isa>(
        &mut self,
        buffer: &Buffer,
        view: View<'_, I>,
        span: Range<usize>,
        row: &mut RowWriter<'_>,
    ) -> usize {
        self.tables[0].catch_up(buffer, span.end);
        let (mut table, mut position) = (self.tables[0].probe(), span.start);
        let plain_length = plain_length(view, &span);
        while position < span.end {
            let distance = table.look_at(view.bytes, position) as usize;
            if distance.wrapping_sub(1) < view.reach(position)
                && let length @ MIN_LENGTH.. = match view.short_length(position, distance) {
                    length if length <= plain_length => length,
                    _ => view.length(position, distance, view.room(position)),
                }
            {
                row.push(Token::matched(Match {
                    length: length as u32,
                    distance: distance as u32,
                }));
                // Noting the second byte and the last gains 4%, and noting more hardly anything.
                table.look_at(view.bytes, position + 1);
                position += length;
                table.look_at(view.bytes, position - 1);
            } else {
                row.push(Token::literal(view.byte(position)));
                position += 1;
            }
        }
        position
    }

    /// Looks every position of `span` up.
    #[inline(always)]
    pub fn look<I: Isa>(&mut self, buffer: &Buffer, view: View<'_, I>, span: Range<usize>) {
        let Sightings { distances, marks } = &mut *self.sightings;
        let (mut keys, mut seen, mut sieve) = (Keys::EMPTY, [[0; _]; _], Sieve::NEW);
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
                table.hash(view.bytes, start, &mut keys);
                table.look(&keys, span.end - start, &mut seen);
                let reach = Reach {
                    history: (start - view.floor) as u32,
                    window: view.max_distance as u32,
                };
                sieve.sift(view.isa, &seen, reach, distances, marks);
            }
        }
        // No run of literals goes past the end.
        marks[(span.len() - 1) / 8] |= 1 << ((span.len() - 1) % 8);
    }

    /// Parses the `span` that was just looked up.
    #[inline(always)]
    pub fn parse<I: Isa>(
        &mut self,
        pace: Pace,
        view: View<'_, I>,
        span: Range<usize>,
        row: &mut Row,
    ) {
        let (len, plain_length) = (span.len(), plain_length(view, &span));
        let mut field = Field {
            pace,
            view,
            start: span.start,
            plain_length,
            sightings: &self.sightings,
            tokens: &mut self.tokens,
        };
        let part = |lane: usize| lane * len / LANES;
        let firsts: [Lane; LANES] = array::from_fn(|lane| Lane {
            offset: part(lane),
            next: if lane == 0 { 0 } else { SPAN + 32 * lane + part(lane) - part(1) },
        });
        let (mut lanes, ends) = (firsts, array::from_fn::<_, LANES, _>(|lane| part(lane + 1)));
        while (0..LANES).all(|lane| lanes[lane].offset < ends[lane]) {
            for lane in &mut lanes {
                field.step(lane);
            }
        }

        let mut leader = lanes[0];
        for (mut first, last) in firsts.into_iter().zip(lanes).skip(1) {
            while first.offset != leader.offset && first.next < last.next && leader.offset < len {
                if leader.offset < first.offset {
                    field.step(&mut leader);
                } else {
                    first = Lane {
                        offset: first.offset + field.tokens[first.next].bytes(),
                        next: first.next + 1,
                    };
                }
            }
            if first.offset == leader.offset {
                field.tokens.copy_within(first.next..last.next, leader.next);
                leader = Lane { offset: last.offset, next: leader.next + last.next - first.next };
            }
        }
        while leader.offset < len {
            field.step(&mut leader);
        }
        row.tokens[..leader.next].copy_from_slice(&self.tokens[..leader.next]);
        (row.count, row.bytes) = (leader.next, leader.offset);
    }
}

/// A longer match in `span` needs a second look.
#[inline(always)]
fn plain_length(view: View<'_, impl Isa>, span: &Range<usize>) -> usize {
    view.room(span.end - 1).min(LANE - 1)
}

impl fmt::Debug for Sweep {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.tables.fmt(f)
    }
}

impl<I: Isa> Field<'_, I> {
    /// Takes the literals up to the next mark, and what begins there.
    #[inline(always)]
    fn step(&mut self, lane: &mut Lane) {
        let (view, offset, Sightings { distances, marks }) =
            (self.view, lane.offset % SPAN, self.sightings);
        let marks =
            u32::from_le_bytes(*marks[offset / 8..].first_chunk().expect("they are padded"))
                >> (offset % 8);
        let run = (marks | 1 << (MAX_RUN - 1)).trailing_zeros() as usize;
        let bytes: &[u8; MAX_RUN + LANE] = read(view.bytes, self.start + offset);
        let tokens: &mut [Token; MAX_RUN + 1] =
            self.tokens[lane.next % ROOM..].first_chunk_mut().expect("they are padded");
        *tokens.first_chunk_mut::<MAX_RUN>().expect("there is one more") =
            array::from_fn(|index| Token::literal(bytes[index]));

        let (ahead, position) =
            (bytes[run..].first_chunk().expect("there is a lane more"), self.start + offset + run);
        let measure = |distances: &[u16; _]| {
            let distance = usize::from(distances[offset + run]);
            (
                view.isa.common_prefix(ahead, read(view.bytes, position.wrapping_sub(distance))),
                distance,
            )
        };
        let (mut length, mut distance) = measure(&distances[0]);
        for other in distances[1..self.pace.keys().len()].iter().map(measure) {
            (length, distance) = select_unpredictable(other.0 > length, other, (length, distance));
        }
        // A longer match a byte later makes this a literal.
        for distances in &distances[self.pace.lazy_tables()] {
            let next = view.short_length(position + 1, distances[offset + run + 1].into());
            length = select_unpredictable(next > length, 0, length);
        }
        if length > self.plain_length {
            cold_path();
            length = view.length(position, distance, view.room(position));
        }
        // Too short a match lands past the literal that stands here.
        let is_match = length >= MIN_LENGTH;
        tokens[run + usize::from(!is_match)] =
            Token::matched(Match { length: length as u32, distance: distance as u32 });
        *lane = Lane {
            offset: offset + run + select_unpredictable(is_match, length, 1),
            next: lane.next + run + 1,
        };
    }
}
