//! The cheapest path, worked out from its end.
//!
//! The loop runs over edges, not positions, and prices each one's bundle of lengths in one vector.
//! So it has no branch but its own.

use alloc::vec::Vec;
use core::hint::select_unpredictable;
use core::ops::Range;

use super::edge::{BUNDLE, Edge};
use super::{Costs, Graph, MAX_LENGTH};
use crate::buffer::{Bytes, CAPACITY};
use crate::{MIN_LENGTH, Token};

/// A total is a cost times [`BUNDLE`], which leaves room to say which length of a bundle won.
const SCALE: u32 = BUNDLE as u32;
/// The shortest bundle may be read past the end, where its lengths are barred.
const PADDING: usize = MIN_LENGTH + BUNDLE;
/// Above the total of any path.
const BARRED: u32 = 1 << 31;
const _: () = assert!(CAPACITY as u64 * 32 * Costs::BIT as u64 * SCALE as u64 <= BARRED as u64);

/// For each position, the total from there to the end and the token that it begins with.
#[derive(Clone, Debug, Default)]
pub struct Steps {
    totals: Vec<u32>,
    tokens: Vec<Token>,
    /// For the edges of each length, what each length of the bundle costs.
    bundles: Vec<[u32; BUNDLE]>,
}

impl Graph {
    /// Gives `push` the cheapest tokens that cover exactly `span`.
    #[inline(always)]
    pub fn cheapest_path(
        &mut self,
        bytes: &Bytes,
        span: Range<usize>,
        costs: &Costs,
        mut push: impl FnMut(Token),
    ) {
        let (bytes, Self { origin, edges, starts, leaps, steps }) = (&bytes[span.clone()], self);
        let offset = |position: usize| position.clamp(span.start, span.end) - span.start;
        let first_edge = |offset: usize| starts[span.start + offset - *origin] as usize;
        let mut leaps = leaps[..leaps.partition_point(|leap| leap.span.start < span.end)].iter();
        steps.begin(bytes.len(), costs);
        let mut end = bytes.len();
        while end > 0 {
            let (inside, edge) = leaps.next_back().map_or((0..0, Edge::NONE), |leap| {
                (offset(leap.span.start)..offset(leap.span.end), leap.edge)
            });
            steps.choose(bytes, end, &edges[first_edge(inside.end)..first_edge(end)], costs);
            end = inside.start;
            steps.follow(bytes, inside, edge, costs);
        }

        let mut position = 0;
        while let Some(&token) = steps.tokens[..bytes.len()].get(position) {
            push(token);
            position += select_unpredictable(token.distance() > 0, token.value() as usize, 1);
        }
    }
}

impl Steps {
    #[inline(always)]
    fn begin(&mut self, len: usize, costs: &Costs) {
        let Self { totals, tokens, bundles } = self;
        totals.resize(totals.len().max(len + PADDING), 0);
        tokens.resize(tokens.len().max(len), Token::default());
        totals[len..][..PADDING].fill(0);
        bundles.resize(512, [BARRED; BUNDLE]);
        for (length, bundle) in bundles[..=MAX_LENGTH].iter_mut().enumerate() {
            let shortest = Edge::shortest(length);
            let own =
                costs.lengths[shortest..].first_chunk::<BUNDLE>().expect("it ends at a length");
            // Of equals the longer wins.
            *bundle = core::array::from_fn(|lane| {
                if shortest + lane <= length {
                    u32::from(own[lane]) * SCALE + (BUNDLE - 1 - lane) as u32
                } else {
                    BARRED
                }
            });
        }
    }

    /// Works out the positions before `end` that `edges` leave.
    #[inline(always)]
    fn choose(&mut self, bytes: &[u8], end: usize, edges: &[Edge], costs: &Costs) {
        let (len, bundles) = (bytes.len(), &self.bundles[..512]);
        let (totals, tokens) = (&mut self.totals[..], &mut self.tokens[..len]);
        let (mut position, mut after, mut best, mut best_token) =
            (end - 1, totals[end], u32::MAX, Token::default());
        for &edge in edges.iter().rev() {
            let length = edge.length().min(len - position);
            let (shortest, byte) = (Edge::shortest(length), bytes[position]);
            let ahead = totals[position + shortest..][..BUNDLE].iter();
            let cheapest = ahead
                .zip(&bundles[length])
                .map(|(total, cost)| total + cost)
                .fold(u32::MAX, u32::min);
            let total =
                (cheapest & !(SCALE - 1)) + u32::from(costs.distances[edge.class()]) * SCALE;
            let token = edge.token(shortest + (!cheapest % SCALE) as usize);
            (best, best_token) =
                select_unpredictable(total <= best, (total, token), (best, best_token));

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

    /// Works out the positions `inside` a leap along `edge`.
    #[inline(always)]
    fn follow(&mut self, bytes: &[u8], inside: Range<usize>, edge: Edge, costs: &Costs) {
        let (totals, tokens) = (&mut self.totals[..], &mut self.tokens[..]);
        for position in inside.clone().rev() {
            let (length, byte) = (edge.length().min(bytes.len() - position), bytes[position]);
            let (token, step, cost) = if length < MIN_LENGTH {
                (Token::literal(byte), 1, costs.literals[usize::from(byte)])
            } else {
                (edge.token(length), length, costs.lengths[length] + costs.distances[edge.class()])
            };
            let cost = u32::from(cost) * SCALE;
            if length == MAX_LENGTH {
                // All before it are alike, so vectors can do them.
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
