//! Step 3: the cheapest path through the matches, and its tokens.
//!
//! A match may be entered anywhere, and is followed to its end. From there the path either enters the
//! last match that has started, or takes literals up to the start of a later one. So there are two
//! choices at each match, and none at the positions between.
//!
//! The loop runs backwards and maximises the *saving*: what the covered bytes would cost as literals,
//! less the cost of the matches.

use core::hint::{cold_path, select_unpredictable};
use core::iter;
use core::ops::Range;

use lempel_core::cpu::Isa;

use super::candidates::Candidates;
use super::column::PADDING;
use super::keys::Statistics;
use super::matches::Matches;
use crate::buffer::View;
use crate::costs::distance_symbol;
use crate::token_buffer::{MAX_TOKENS, TokenWriter};
use crate::{Costs, MIN_LENGTH, Match, Piece, Token};

/// A saving counts quarters of a bit in units of this. Its low bits hold the index of the match to take.
const SCALE: i32 = MAX_TOKENS as i32;
/// In quarters of a bit. It keeps the sum over a piece within an `i32`.
const MAX_LITERAL_COST: i32 = 56;
/// The cost of a match that is too short, above any saving.
const BARRED: i32 = 1 << 30;
/// How many of the matches that start inside a match are considered as its successor.
const SUCCESSORS: usize = 6;

pub struct ShortestPath<const N: usize> {
    costs: ScaledCosts,
    /// For each offset: the cost of all bytes before it as literals.
    literal_sums: [i32; N],
    /// For each match: how many later ones start within it or at its end. The last is its *successor*.
    overlapping: [u8; N],
    /// For each match: its length, and what is left of its successor after it. Both are a [`length_index`].
    lengths: [u8; N],
    successor_lengths: [u8; N],
    distance_symbols: [u8; N],
    /// For each match: the saving from its start on, with or without it.
    from_start: [i32; N],
    /// For each match: the saving of a path through it, before the cost of its length and the literal
    /// sum at the place of entry are taken off.
    through: [i32; N],
    /// For each match: the one to take after it.
    next: [u16; N],
}

#[derive(Clone)]
struct ScaledCosts {
    literals: [i32; 256],
    lengths: [i32; 256],
    distances: [i32; Costs::DISTANCE_SYMBOLS],
}

impl ScaledCosts {
    #[inline(always)]
    fn assign(&mut self, costs: &Costs) {
        #[inline(always)]
        fn scale<const N: usize>(scaled: &mut [i32; N], costs: &[u16], max: i32) {
            for (scaled, &cost) in scaled.iter_mut().zip(costs) {
                *scaled = ((i32::from(cost) + 2) >> 2).min(max) * SCALE;
            }
        }
        scale(&mut self.literals, &costs.literals, MAX_LITERAL_COST);
        scale(&mut self.lengths, &costs.lengths, 127);
        scale(&mut self.distances, &costs.distances, 127);
        self.lengths[..MIN_LENGTH].fill(BARRED);
        // About one more length and distance.
        self.lengths[255] = self.lengths[254] + 14 * 4 * SCALE;
    }
}

/// Where the cost of `length` is. The last index is for all that take more than one match in Deflate.
#[inline(always)]
fn length_index(length: u16) -> u8 {
    (length.min(254) + u16::from(length > Costs::MAX_LENGTH as u16)) as u8
}

/// The greater saving. `max` would compile to a branch.
#[inline(always)]
fn greater(a: i32, b: i32) -> i32 {
    select_unpredictable(a.wrapping_sub(b) < 0, b, a)
}

impl<const N: usize> ShortestPath<N> {
    const PIECE: usize = N - PADDING;

    pub const EMPTY: Self = Self {
        costs: ScaledCosts { literals: [0; _], lengths: [0; _], distances: [0; _] },
        literal_sums: [0; _],
        overlapping: [0; _],
        lengths: [0; _],
        successor_lengths: [0; _],
        from_start: [0; _],
        through: [0; _],
        next: [0; _],
        distance_symbols: [0; _],
    };

    /// Works out all that does not depend on a choice. `bytes` are those of the piece, in whole groups of
    /// eight that cover the last match.
    #[inline(always)]
    pub fn prepare(&mut self, bytes: &[u8], matches: &Matches<N>, costs: &Costs) {
        self.costs.assign(costs);
        let (starts, ends, distances) =
            (matches.starts.values(), matches.ends.values(), matches.distances.values());
        let mut sum = 0;
        for (sums, bytes) in
            self.literal_sums[1..].as_chunks_mut::<8>().0.iter_mut().zip(bytes.as_chunks::<8>().0)
        {
            for index in 0..8 {
                sum += self.costs.literals[usize::from(bytes[index])];
                sums[index] = sum;
            }
        }
        for index in 0..matches.count.min(Self::PIECE).next_multiple_of(32) {
            let (end, mut overlapping) = (ends[index], 0_u16);
            let mut farthest = end;
            for later in index + 1..index + SUCCESSORS + 1 {
                let overlaps =
                    if starts[later].cast_signed() <= end.cast_signed() { u16::MAX } else { 0 };
                overlapping = overlapping.wrapping_sub(overlaps);
                farthest = farthest.max(ends[later] & overlaps);
            }
            self.overlapping[index] = overlapping as u8;
            self.lengths[index] = length_index(end.wrapping_sub(starts[index]));
            self.successor_lengths[index] = length_index(farthest - end);
            self.distance_symbols[index] = distance_symbol(distances[index].into()) as u8;
        }
    }

    /// Makes both choices at each of `matches`. A `THOROUGH` choice also tries entering the match before the
    /// successor, which may be nearer.
    #[inline(always)]
    pub fn choose<const THOROUGH: bool>(&mut self, matches: &Matches<N>) {
        let (count, costs) = (matches.count.min(Self::PIECE - 1), &self.costs);
        let mut best = count as i32;
        self.from_start[count] = best;
        for index in (0..count).rev() {
            let (start, end) = (matches.starts.values()[index], matches.ends.values()[index]);
            let (successor, sum_at_end) = (
                index + usize::from(self.overlapping[index] % 8),
                self.literal_sums[usize::from(end)],
            );
            let entering = self.through[successor]
                - (costs.lengths[usize::from(self.successor_lengths[index])] + sum_at_end);
            let mut from_end = greater(self.from_start[successor + 1], entering);
            if THOROUGH {
                let other = index.max(successor.saturating_sub(1));
                let length =
                    usize::from(length_index(matches.ends.values()[other].wrapping_sub(end)));
                from_end =
                    greater(from_end, self.through[other] - (costs.lengths[length] + sum_at_end));
            }
            let distance_cost = costs.distances
                [usize::from(self.distance_symbols[index]) % Costs::DISTANCE_SYMBOLS];
            let through = (from_end & -SCALE) + (sum_at_end - distance_cost + index as i32);
            let taking = through
                - (costs.lengths[usize::from(self.lengths[index])]
                    + self.literal_sums[usize::from(start)]);
            best = greater(best, taking);
            (self.next[index], self.through[index], self.from_start[index]) =
                (from_end as u16, through, best);
        }
    }

    /// The matches on the path, by their indexes.
    #[inline(always)]
    fn taken(&self, matches: &Matches<N>) -> impl Iterator<Item = usize> {
        let (count, first) =
            (matches.count.min(Self::PIECE), self.from_start[0] as usize % Self::PIECE);
        iter::successors(Some(first), |&index| Some(usize::from(self.next[index]) % Self::PIECE))
            .take_while(move |&index| index < count)
    }

    /// Writes the path until it covers `span`, and returns where it ends.
    #[inline(always)]
    pub fn write<const THOROUGH: bool>(
        &self,
        view: View<'_, impl Isa>,
        span: Range<usize>,
        candidates: &Candidates<N>,
        matches: &Matches<N>,
        tokens: &mut TokenWriter<'_>,
    ) -> usize {
        let mut offset = 0;
        for index in self.taken(matches) {
            let (start, mut end) = (
                usize::from(matches.starts.values()[index]).max(offset),
                usize::from(matches.ends.values()[index]),
            );
            if THOROUGH {
                end = self.best_end(matches, index, start..end);
            }
            tokens.push_literals(view.bytes, span.start + offset, start - offset);
            let found = Match {
                length: (end - start) as u32,
                distance: matches.distances.values()[index].into(),
            };
            offset = end;
            if end - start <= view.max_length {
                tokens.push(Token::matched(found));
            } else {
                cold_path();
                // Each part pays for its distance again, and inside a run a nearer one will do.
                let nearest = |done: usize, length: usize| {
                    let (offset, distance) = (start + done, candidates.distance_at(start + done));
                    let will_do = (1..found.distance as usize).contains(&distance)
                        && view.length(span.start + offset, distance, length) == length;
                    if will_do { distance as u32 } else { found.distance }
                };
                offset = start
                    + tokens.push_long(end - start, view.max_length, span.len() - start, nearest);
            }
            if offset >= span.len() {
                return span.start + offset;
            }
        }
        tokens.push_literals(view.bytes, span.start + offset, span.len() - offset);
        span.end
    }

    /// Where the match `index`, taken over `own`, should end: at its own end, or where the next match on the
    /// path starts, if the two lengths are cheaper that way.
    #[inline(always)]
    fn best_end(&self, matches: &Matches<N>, index: usize, own: Range<usize>) -> usize {
        let next = usize::from(self.next[index]) % Self::PIECE;
        let [next_start, next_end] =
            [&matches.starts, &matches.ends].map(|column| usize::from(column.values()[next]));
        let early = next_start.max(own.start + MIN_LENGTH).min(own.end);
        let cost =
            |length: usize| i64::from(self.costs.lengths[usize::from(length_index(length as u16))]);
        let both = |end: usize| cost(end - own.start) + cost(next_end.wrapping_sub(end));
        select_unpredictable(
            (next_end.wrapping_sub(early) < 255) & (both(early) < both(own.end)),
            early,
            own.end,
        )
    }

    /// Roughly the bits of the path, which covers `len` bytes.
    pub fn bits(&self, matches: &Matches<N>, len: usize, costs: &Costs) -> u32 {
        let end = matches.end();
        let up_to_end = (self.literal_sums[end] - self.from_start[0]).max(0) / (4 * SCALE);
        up_to_end as u32
            + len.saturating_sub(end) as u32 * u32::from(costs.typical_literal / Costs::BIT)
    }

    pub fn statistics(&self, matches: &Matches<N>, piece: Piece<'_>, bits: u32) -> Statistics {
        let (mut statistics, mut quarters, mut previous_end) = (
            Statistics {
                bits,
                bytes: piece.bytes as u32,
                tokens: piece.tokens.len() as u32,
                ..Statistics::default()
            },
            [0; 8],
            0,
        );
        for index in self.taken(matches) {
            let (start, end) = (matches.starts.values()[index], matches.ends.values()[index]);
            statistics.matches += 1;
            statistics.matched_bytes += u32::from(end - start.max(previous_end)).min(64);
            previous_end = end;
            quarters[usize::from(self.lengths[index]).min(7)] +=
                self.from_start[index] / SCALE - self.from_start[index + 1] / SCALE;
        }
        statistics.short_savings =
            core::array::from_fn(|index| quarters[MIN_LENGTH + index] as u32 / 4);
        statistics
    }
}
