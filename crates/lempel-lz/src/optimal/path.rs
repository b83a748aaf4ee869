//! The cheapest path, worked out from its end.
//!
//! The loop runs over edges, not positions, and compares all the lengths of an edge in one vector.
//! So it has no branch but its own.

use alloc::vec::Vec;
use core::hint::select_unpredictable;
use core::ops::Range;

use super::MAX_LENGTH;
use super::cache::MatchCache;
use super::edge::{Edge, LENGTHS_PER_EDGE};
use crate::buffer::Buffer;
use crate::{Costs, MIN_LENGTH, Token};

/// A total is a cost times [`LENGTHS_PER_EDGE`], which leaves the low bits to say which length won.
const SCALE: u32 = LENGTHS_PER_EDGE as u32;
/// The vector of a short edge may read totals past the end, for lengths that are barred.
const PADDING: usize = MIN_LENGTH + LENGTHS_PER_EDGE;
/// Above the total of any path.
const BARRED: u32 = 1 << 31;
const _: () = assert!(
    crate::Footprint::MAX_BUFFER_LEN as u64 * 32 * Costs::BIT as u64 * SCALE as u64
        <= BARRED as u64
);

/// For each position: the least cost from there to the end, and the first token on that path.
#[derive(Clone, Debug, Default)]
pub struct ShortestPath {
    totals: Vec<u32>,
    tokens: Vec<Token>,
    /// By the length of an edge: the scaled cost of each length that it offers.
    length_costs: Vec<[u32; LENGTHS_PER_EDGE]>,
}

impl ShortestPath {
    /// Gives `push` the cheapest tokens that cover exactly `span`.
    #[inline(always)]
    pub fn find(
        &mut self,
        cache: &MatchCache,
        buffer: &Buffer,
        span: Range<usize>,
        costs: &Costs,
        mut push: impl FnMut(Token),
    ) {
        let bytes = buffer.slice(span.clone());
        let offset = |position: usize| position.clamp(span.start, span.end) - span.start;
        let mut skipped = cache.skipped_before(span.end).iter();
        self.begin(bytes.len(), costs);
        let mut end = bytes.len();
        while end > 0 {
            let (inside, edge) = skipped.next_back().map_or((0..0, Edge::NONE), |range| {
                (offset(range.span.start)..offset(range.span.end), range.edge)
            });
            self.choose(bytes, end, cache.edges(span.start + inside.end..span.start + end), costs);
            end = inside.start;
            self.follow(bytes, inside, edge, costs);
        }

        let mut position = 0;
        while let Some(&token) = self.tokens[..bytes.len()].get(position) {
            push(token);
            position += select_unpredictable(token.distance() > 0, token.value() as usize, 1);
        }
    }

    #[inline(always)]
    fn begin(&mut self, len: usize, costs: &Costs) {
        let Self { totals, tokens, length_costs } = self;
        totals.resize(totals.len().max(len + PADDING), 0);
        tokens.resize(tokens.len().max(len), Token::default());
        totals[len..][..PADDING].fill(0);
        length_costs.resize(512, [BARRED; LENGTHS_PER_EDGE]);
        for (length, lengths) in length_costs[..=MAX_LENGTH].iter_mut().enumerate() {
            let shortest = Edge::shortest(length);
            let own = costs.lengths[shortest..]
                .first_chunk::<LENGTHS_PER_EDGE>()
                .expect("it ends at a length");
            // Of equals the longer wins.
            *lengths = core::array::from_fn(|lane| {
                if shortest + lane <= length {
                    u32::from(own[lane]) * SCALE + (LENGTHS_PER_EDGE - 1 - lane) as u32
                } else {
                    BARRED
                }
            });
        }
    }

    /// Chooses a token at each position that `edges` start from, going backwards from `end`.
    #[inline(always)]
    fn choose(&mut self, bytes: &[u8], end: usize, edges: &[Edge], costs: &Costs) {
        let (len, length_costs) = (bytes.len(), &self.length_costs[..512]);
        let (totals, tokens) = (&mut self.totals[..], &mut self.tokens[..len]);
        let (mut position, mut after, mut best, mut best_token) =
            (end - 1, totals[end], u32::MAX, Token::default());
        for &edge in edges.iter().rev() {
            let length = edge.length().min(len - position);
            let (shortest, byte) = (Edge::shortest(length), bytes[position]);
            let ahead = totals[position + shortest..][..LENGTHS_PER_EDGE].iter();
            let cheapest = ahead
                .zip(&length_costs[length])
                .map(|(total, cost)| total + cost)
                .fold(u32::MAX, u32::min);
            let total = (cheapest & !(SCALE - 1))
                + u32::from(costs.distances[edge.distance_symbol()]) * SCALE;
            let token = edge.token(shortest + (!cheapest % SCALE) as usize);
            (best, best_token) =
                select_unpredictable(total <= best, (total, token), (best, best_token));

            // Stored after every edge, but final only after the first edge of the position.
            let literal = after + u32::from(costs.literals[usize::from(byte)]) * SCALE;
            (totals[position], tokens[position]) = (
                best.min(literal),
                select_unpredictable(literal < best, Token::literal(byte), best_token),
            );
            after = select_unpredictable(edge.is_first(), best.min(literal), after);
            best = select_unpredictable(edge.is_first(), u32::MAX, best);
            position = position.wrapping_sub(edge.is_first().into());
        }
    }

    /// Gives each position `inside` a skipped range its only token, `edge`.
    #[inline(always)]
    fn follow(&mut self, bytes: &[u8], inside: Range<usize>, edge: Edge, costs: &Costs) {
        let (totals, tokens) = (&mut self.totals[..], &mut self.tokens[..]);
        for position in inside.clone().rev() {
            let (length, byte) = (edge.length().min(bytes.len() - position), bytes[position]);
            let (token, step, cost) = if length < MIN_LENGTH {
                (Token::literal(byte), 1, costs.literals[usize::from(byte)])
            } else {
                (
                    edge.token(length),
                    length,
                    costs.lengths[length] + costs.distances[edge.distance_symbol()],
                )
            };
            let cost = u32::from(cost) * SCALE;
            if length == MAX_LENGTH {
                // All earlier positions have this token too, so vectors can fill them in.
                tokens[inside.start..=position].fill(token);
                return repeat_step(totals, inside.start..position + 1, cost);
            }
            (totals[position], tokens[position]) = (totals[position + step] + cost, token);
        }
    }
}

/// Gives each position of `span` the total of a longest match at this `cost`.
#[inline(always)]
fn repeat_step(totals: &mut [u32], span: Range<usize>, cost: u32) {
    for last in span.clone().rev().step_by(MAX_LENGTH) {
        let first = (last + 1).saturating_sub(MAX_LENGTH).max(span.start);
        let (own, after) = totals[first..=last + MAX_LENGTH].split_at_mut(MAX_LENGTH);
        own.iter_mut().zip(after).for_each(|(own, after)| *own = *after + cost);
    }
}
