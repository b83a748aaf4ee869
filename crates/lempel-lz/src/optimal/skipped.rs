//! Ranges in which a path has no choice: the inside of a very long match, and random data.
//!
//! They are neither searched nor given edges, which would be most of the work on such input.

use core::ops::Range;

use lempel_core::cpu::Isa;

use super::MAX_LENGTH;
use super::edge::Edge;
use super::trees::Trees;
use crate::buffer::View;
use crate::{Costs, MIN_LENGTH, Match};

/// Positions whose one way on is the whole of `edge`, or a literal if that is [`Edge::NONE`].
#[derive(Clone, Debug)]
pub struct SkippedRange {
    pub span: Range<usize>,
    pub edge: Edge,
}

impl SkippedRange {
    /// All of `span`, if it has only what random data has by chance: a few short matches, which at
    /// these `costs` gain next to nothing.
    #[inline(always)]
    pub fn over_random_data(
        view: View<'_, impl Isa>,
        trees: &Trees,
        span: Range<usize>,
        costs: &Costs,
    ) -> Option<Self> {
        /// Random data has a match at one in 600 positions.
        const SPARSE: usize = 256;
        const MAX_BY_CHANCE: usize = 4;
        let usual = Match { length: MAX_BY_CHANCE as u32, distance: view.max_distance as u32 / 2 };
        let literal = i32::from(costs.typical_literal);
        if MAX_BY_CHANCE as i32 * literal - costs.of_match(usual) > literal / 2 {
            return None;
        }
        let (([shortest, ..], _), mut allowed) = (trees.chains(), span.len() / SPARSE);
        for position in span.clone() {
            let distance = shortest.nearest(position);
            match view.difference(position, distance).trailing_zeros() as usize / 8 {
                ..MIN_LENGTH => {}
                _ if distance.wrapping_sub(1) >= view.max_distance_at(position) => {}
                MIN_LENGTH..=MAX_BY_CHANCE if allowed > 0 => allowed -= 1,
                _ => return None,
            }
        }
        Some(Self { span, edge: Edge::NONE })
    }
}

/// Watches the longest match of one position after another, for the start of a skipped range.
pub struct LongMatchDetector {
    edge: Edge,
    count: usize,
}

impl LongMatchDetector {
    pub const NONE: Self = Self { edge: Edge::NONE, count: 0 };

    /// Notes that the position before `ahead` had the match `longest`. Returns the front of `ahead`
    /// that can be skipped, once the same match has had the maximum length for long enough.
    #[inline(always)]
    pub fn observe(
        &mut self,
        view: View<'_, impl Isa>,
        longest: Edge,
        ahead: Range<usize>,
    ) -> Option<SkippedRange> {
        /// Skipping a shorter range saves less than the choices that it takes away.
        const MIN_LEN: usize = 32;
        if longest.length() < MAX_LENGTH {
            self.count = 0;
            return None;
        }
        self.count = if longest == self.edge { self.count + 1 } else { 1 };
        self.edge = longest;
        // A run may first match an earlier run, far away. Its own period, which is a cheaper distance,
        // is found only after one repetition, so wait that long.
        if self.count < longest.distance().min(2 * MAX_LENGTH) {
            return None;
        }
        self.count = 0;
        // Each position whose match still has the full length adds one byte to its end.
        let end = ahead.start + MAX_LENGTH - 1;
        let len = view.length(end, longest.distance(), ahead.len().min(view.end - end));
        (len >= MIN_LEN)
            .then(|| SkippedRange { span: ahead.start..ahead.start + len, edge: longest })
    }
}
