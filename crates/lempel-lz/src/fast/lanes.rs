//! Turning a piece's candidates into tokens, with no unpredictable branch except at long matches.
//!
//! One step takes a whole run of literals and the match after it. A step cannot begin until the one
//! before has measured its match, some thirty cycles later. To fill that wait, three *lanes* parse
//! the three thirds of the piece in one interleaved loop.
//!
//! A lane's start may lie inside a match of the lane before. So the first lane goes on until it ends
//! a token exactly where the second lane ended one, which takes a few steps. From there on the two
//! would agree, so it adopts the second lane's tokens, and then the third's in the same way. The
//! result is exactly that of a single lane.

use core::array;
use core::hint::{cold_path, select_unpredictable};
use core::ops::Range;

use lempel_core::cpu::{COMPARE_LEN, Isa};

use super::max_unchecked_length;
use crate::buffer::View;
use crate::token_buffer::{MAX_TOKENS as MAX_PIECE, TokenBuffer};
use crate::{MIN_LENGTH, Match, Token};

const LANES: usize = 3;
/// The most literals that one step takes.
const MAX_RUN: usize = 16;

/// The slots that keep one lane's padded stores off the next lane's tokens.
const LANE_GAP: usize = 2 * MAX_RUN;

/// The token slots for a piece of `len` bytes. The first lane may get all its tokens, while the others
/// write theirs after those.
pub const fn slots_for(len: usize) -> usize {
    2 * len - len / LANES + LANES * LANE_GAP
}

/// The longest piece whose tokens fit so many `slots`.
pub const fn max_piece_len(slots: usize) -> usize {
    (slots - LANES * LANE_GAP - 1) * LANES / (2 * LANES - 1)
}

/// What the hash table holds for each position of a piece.
#[derive(Clone)]
pub struct Candidates {
    /// Where there is no candidate, 0, until [`mark`](Self::mark) makes that a valid distance.
    pub distances: [u16; MAX_PIECE + MAX_RUN],
    /// A bit for each position, set if it has a candidate.
    marks: [u8; MAX_PIECE / 8 + 4],
}

impl Candidates {
    pub const EMPTY: Self = Self { distances: [0; _], marks: [0; _] };

    /// Sets the marks of a piece of `len` bytes.
    #[inline(always)]
    pub fn mark(&mut self, isa: impl Isa, len: usize) {
        let groups = self.distances.as_chunks_mut().0.iter_mut().zip(self.marks.as_chunks_mut().0);
        for (distances, marks) in groups.take(len.div_ceil(32)) {
            *marks = isa.differing_nonzero(distances, &[0; _]).to_le_bytes();
            *distances = array::from_fn(|index| distances[index].max(1));
        }
        // So that no run of literals goes past the end.
        self.marks[(len - 1) / 8] |= 1 << ((len - 1) % 8);
    }
}

#[derive(Clone, Copy)]
struct Lane {
    /// The lane's position, from the start of the piece.
    offset: usize,
    /// The slot for its next token.
    next: usize,
}

/// What all lanes share.
struct LaneParser<'a, I> {
    view: View<'a, I>,
    start: usize,
    max_unchecked_length: usize,
    candidates: &'a Candidates,
    tokens: &'a mut [Token],
}

/// Fills `output` with tokens that cover at least `span`, for which `candidates` were found.
#[inline(always)]
pub fn parse(
    view: View<'_, impl Isa>,
    span: Range<usize>,
    candidates: &Candidates,
    output: &mut TokenBuffer,
) {
    let (len, max_unchecked_length) = (span.len(), max_unchecked_length(view, &span));
    let tokens = &mut output.slots[..];
    let mut parser =
        LaneParser { view, start: span.start, max_unchecked_length, candidates, tokens };
    let part = |lane: usize| lane * len / LANES;
    let firsts: [Lane; LANES] = array::from_fn(|lane| Lane {
        offset: part(lane),
        next: if lane == 0 { 0 } else { len + LANE_GAP * lane + part(lane) - part(1) },
    });
    let (mut lanes, ends) = (firsts, array::from_fn::<_, LANES, _>(|lane| part(lane + 1)));
    while (0..LANES).all(|lane| lanes[lane].offset < ends[lane]) {
        for lane in &mut lanes {
            parser.step(lane);
        }
    }

    // Whichever is behind moves on: the first lane by parsing, the other by dropping a token.
    let mut leader = lanes[0];
    for (mut first, last) in firsts.into_iter().zip(lanes).skip(1) {
        while first.offset != leader.offset && first.next < last.next && leader.offset < len {
            if leader.offset < first.offset {
                parser.step(&mut leader);
            } else {
                first = Lane {
                    offset: first.offset + parser.tokens[first.next].bytes(),
                    next: first.next + 1,
                };
            }
        }
        if first.offset == leader.offset {
            parser.tokens.copy_within(first.next..last.next, leader.next);
            leader = Lane { offset: last.offset, next: leader.next + last.next - first.next };
        }
    }
    while leader.offset < len {
        parser.step(&mut leader);
    }
    (output.count, output.bytes) = (leader.next, leader.offset);
}

impl<I: Isa> LaneParser<'_, I> {
    /// Takes the literals up to the next mark, and the match or literal at the mark.
    #[inline(always)]
    fn step(&mut self, lane: &mut Lane) {
        let (view, offset, Candidates { distances, marks }) =
            (self.view, lane.offset % MAX_PIECE, self.candidates);
        let marks =
            u32::from_le_bytes(*marks[offset / 8..].first_chunk().expect("they are padded"))
                >> (offset % 8);
        let run = (marks | 1 << (MAX_RUN - 1)).trailing_zeros() as usize;
        let bytes: &[u8; MAX_RUN + COMPARE_LEN] = view.bytes.read(self.start + offset);
        // The cast spares a test for overflow.
        let next = lane.next as u32 as usize;
        let tokens: &mut [Token; MAX_RUN + 1] =
            (&mut self.tokens[next..next + MAX_RUN + 1]).try_into().expect("the length is right");
        *tokens.first_chunk_mut::<MAX_RUN>().expect("there is one more") =
            array::from_fn(|index| Token::literal(bytes[index]));

        let (ahead, position) = (
            bytes[run..].first_chunk().expect("a vector follows the longest run"),
            self.start + offset + run,
        );
        let distance = usize::from(distances[offset + run]);
        let mut length =
            view.isa.common_prefix(ahead, view.bytes.read(position.wrapping_sub(distance)));
        if length > self.max_unchecked_length {
            cold_path();
            length = view.length(position, distance, view.max_length_at(position));
        }
        // Without a match the literal stays, and the store goes to the next slot, which is unused.
        let is_match = length >= MIN_LENGTH;
        tokens[run + usize::from(!is_match)] =
            Token::matched(Match { length: length as u32, distance: distance as u32 });
        *lane = Lane {
            offset: offset + run + select_unpredictable(is_match, length, 1),
            next: lane.next + run + 1,
        };
    }
}
