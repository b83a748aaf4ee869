//! The matches of every position from hash chains alone: twice as fast as trees, and nearly as good.
//!
//! A match goes on at the next position, a byte shorter, and whatever beats it there must cover
//! the same byte at which it fails. So the chain of the key that ends on that byte is walked once
//! for the whole match. Each match found there is extended backwards, and kept in `waiting` until the
//! search reaches the position at which it starts.

use core::hint::select_unpredictable;
use core::ops::Range;

use lempel_core::cpu::Isa;

use super::MAX_LENGTH;
use super::edge::Edge;
use super::match_list::{EdgeFinder, MatchList};
use super::trees::{LONG_KEY, SHORT_KEYS};
use crate::buffer::View;
use crate::hash::chains::Links;

/// More than the positions that a walk looks ahead.
const AHEAD: usize = 256;
const _: () = assert!(MAX_LENGTH - LONG_KEY < AHEAD);

pub struct ChainFinder<'a, I> {
    view: View<'a, I>,
    short: [Links<'a>; SHORT_KEYS.len()],
    long: Links<'a>,
    depth: u32,
    /// The failing byte of the latest walk.
    searched: usize,
    /// By starting position modulo [`AHEAD`]: the longest match that a walk has found there.
    waiting: &'a mut [Edge; AHEAD],
}

impl<'a, I: Isa> ChainFinder<'a, I> {
    #[inline(always)]
    pub fn new(
        view: View<'a, I>,
        (short, long): ([Links<'a>; SHORT_KEYS.len()], Links<'a>),
        depth: u32,
        waiting: &'a mut [Edge; AHEAD],
    ) -> Self {
        Self { view, short, long, depth, searched: 0, waiting }
    }

    /// Adds the first candidate of each chain.
    #[inline(always)]
    fn add_nearest(&self, position: usize, list: &mut MatchList<'_>) {
        let (view, max_distance, max_length) =
            (self.view, self.view.max_distance_at(position), self.view.max_length_at(position));
        for links in self.short {
            let distance = links.nearest(position);
            let length = view.difference(position, distance).trailing_zeros() as usize / 8;
            let length = length.min(max_length.min(LONG_KEY - 1));
            list.add(
                select_unpredictable(distance.wrapping_sub(1) < max_distance, length, 0),
                distance,
            );
        }
        let distance = self.long.nearest(position);
        let length = view.length(position, distance, max_length);
        list.add(
            select_unpredictable(distance.wrapping_sub(1) < max_distance, length, 0),
            distance,
        );
    }

    /// Extends each candidate on the chain of the position `key` backwards, at most to `position`.
    #[inline(always)]
    fn walk(&mut self, position: usize, key: usize, list: &mut MatchList<'_>) {
        let (view, max_distance, lead) =
            (self.view, self.view.max_distance_at(position), key - position);
        self.long.walk(
            key,
            self.depth,
            max_distance,
            #[inline(always)]
            |distance| {
                let mut back = 0;
                loop {
                    let before = view.difference((key - back).wrapping_sub(8), distance);
                    back += before.leading_zeros() as usize / 8;
                    if before != 0 || back >= lead {
                        break;
                    }
                }
                // Measured afresh: at the front of the buffer, reading backwards is only a guess.
                let start = key - back.min(lead);
                let length = view.length(start, distance, view.max_length_at(start));
                let length =
                    select_unpredictable(distance.wrapping_sub(1) < max_distance, length, 0);
                let slot = &mut self.waiting[start % AHEAD];
                *slot = select_unpredictable(
                    length > slot.length(),
                    Edge::new(length, distance),
                    *slot,
                );
                list.add(select_unpredictable(start == position, length, 0), distance);
            },
        );
    }
}

impl<I: Isa> EdgeFinder for ChainFinder<'_, I> {
    #[inline(always)]
    fn find(&mut self, position: usize, previous: Edge, list: &mut MatchList<'_>) {
        let view = self.view;
        let mut left = previous.length().saturating_sub(1);
        if previous.length() == view.max_length {
            left += view.length(
                position + left,
                previous.distance(),
                view.max_length_at(position) - left,
            );
        }
        // Deep in a match, a nearer one seldom pays: at depth 8 this costs 0.1% and saves a fifth.
        // But a match that has no end in sight would never be replaced.
        if left / 2 < self.depth as usize || left == MAX_LENGTH {
            self.add_nearest(position, list);
        }
        list.add(left, previous.distance());
        let waiting = self.waiting[position % AHEAD];
        list.add(waiting.length(), waiting.distance());

        let length = list.longest().length();
        let fails_at = position + length;
        if (length + 1 >= LONG_KEY)
            & (fails_at != self.searched)
            & (length < view.max_length_at(position))
        {
            self.searched = fails_at;
            self.walk(position, fails_at + 1 - LONG_KEY, list);
        }
        self.waiting[position % AHEAD] = Edge::NONE;
    }

    #[inline(always)]
    fn skip(&mut self, span: Range<usize>, _: usize) {
        span.take(AHEAD).for_each(|position| self.waiting[position % AHEAD] = Edge::NONE);
    }
}
