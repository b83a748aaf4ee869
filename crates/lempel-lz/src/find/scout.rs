//! The matches of every position from hash chains alone: twice as fast as trees, and nearly as good.
//!
//! A match goes on at the next position, a byte shorter, and whatever beats it there must cover
//! the same byte at which it fails. So the chain of the key that ends on that byte is walked once
//! for the whole match, and each find waits for the position at which it starts.

use core::hint::select_unpredictable;
use core::ops::Range;

use lempel_core::cpu::Isa;

use super::index::Links;
use super::trees::{LONG_KEY, SHORT_KEYS};
use crate::buffer::View;
use crate::graph::{Edge, Fan, MAX_LENGTH, Source};

/// More than the positions that a walk looks ahead.
const AHEAD: usize = 256;
const _: () = assert!(MAX_LENGTH - LONG_KEY < AHEAD);

pub struct Scout<'a, I> {
    view: View<'a, I>,
    short: [Links<'a>; SHORT_KEYS.len()],
    long: Links<'a>,
    depth: u32,
    /// The failing byte of the latest walk.
    searched: usize,
    waiting: &'a mut [Edge; AHEAD],
}

impl<'a, I: Isa> Scout<'a, I> {
    #[inline(always)]
    pub fn new(
        view: View<'a, I>,
        (short, long): ([Links<'a>; SHORT_KEYS.len()], Links<'a>),
        depth: u32,
        waiting: &'a mut [Edge; AHEAD],
    ) -> Self {
        Self { view, short, long, depth, searched: 0, waiting }
    }

    /// The head of each chain.
    #[inline(always)]
    fn add_nearest(&self, position: usize, fan: &mut Fan<'_>) {
        let (view, reach, room) = (self.view, self.view.reach(position), self.view.room(position));
        for links in self.short {
            let distance = links.nearest(position);
            let length = view.difference(position, distance).trailing_zeros() as usize / 8;
            let length = length.min(room.min(LONG_KEY - 1));
            fan.add(select_unpredictable(distance.wrapping_sub(1) < reach, length, 0), distance);
        }
        let distance = self.long.nearest(position);
        let length = view.length(position, distance, room);
        fan.add(select_unpredictable(distance.wrapping_sub(1) < reach, length, 0), distance);
    }

    /// Follows each place on the chain of `key` back towards `position`.
    #[inline(always)]
    fn walk(&mut self, position: usize, key: usize, fan: &mut Fan<'_>) {
        let (view, reach, lead) = (self.view, self.view.reach(position), key - position);
        self.long.walk(
            key,
            self.depth,
            reach,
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
                let length = view.length(start, distance, view.room(start));
                let length = select_unpredictable(distance.wrapping_sub(1) < reach, length, 0);
                let slot = &mut self.waiting[start % AHEAD];
                *slot = select_unpredictable(
                    length > slot.length(),
                    Edge::new(length, distance),
                    *slot,
                );
                fan.add(select_unpredictable(start == position, length, 0), distance);
            },
        );
    }
}

impl<I: Isa> Source for Scout<'_, I> {
    #[inline(always)]
    fn gather(&mut self, position: usize, carried: Edge, fan: &mut Fan<'_>) {
        let view = self.view;
        let mut left = carried.length().saturating_sub(1);
        if carried.length() == view.max_length {
            left += view.length(position + left, carried.distance(), view.room(position) - left);
        }
        // Deep in a match, a nearer one seldom pays: at depth 8 this costs 0.1% and saves a fifth.
        // But a match that has no end in sight would be carried for ever.
        if left / 2 < self.depth as usize || left == MAX_LENGTH {
            self.add_nearest(position, fan);
        }
        fan.add(left, carried.distance());
        let waiting = self.waiting[position % AHEAD];
        fan.add(waiting.length(), waiting.distance());

        let length = fan.longest().length();
        let fails_at = position + length;
        if (length + 1 >= LONG_KEY) & (fails_at != self.searched) & (length < view.room(position)) {
            self.searched = fails_at;
            self.walk(position, fails_at + 1 - LONG_KEY, fan);
        }
        self.waiting[position % AHEAD] = Edge::NONE;
    }

    #[inline(always)]
    fn pass(&mut self, span: Range<usize>, _: usize) {
        span.take(AHEAD).for_each(|position| self.waiting[position % AHEAD] = Edge::NONE);
    }
}
