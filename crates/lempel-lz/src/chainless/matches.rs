//! Step 2: measuring the candidates in both directions, and dropping those that another one covers.

use core::ops::Range;

use lempel_core::cpu::{COMPARE_LEN, Isa};

use super::candidates::Candidates;
use super::column::{Column, GROUP, PADDING};
use crate::buffer::View;

/// How far past its piece a match may end.
const MAX_OVERRUN: usize = 258;
const _: () = assert!(MAX_OVERRUN + 16 <= PADDING);
/// Above every offset. Taken from this, an earlier start is a greater number.
const FAR: u16 = i16::MAX as u16;
const LONG: u16 = COMPARE_LEN as u16;

/// The matches of a piece. Their ends ascend, and their starts never fall; both are offsets in the piece.
/// A group of starts that lie beyond every end follows the last.
pub struct Matches<const N: usize> {
    pub starts: Column<N>,
    pub ends: Column<N>,
    pub distances: Column<N>,
    pub count: usize,
    /// For each candidate: first how many bytes it repeats after its position, and then its end.
    forwards: Column<N>,
    /// For each candidate: first how many bytes it repeats before its position, and then its start.
    backwards: Column<N>,
}

impl<const N: usize> Matches<N> {
    pub const EMPTY: Self = Self {
        starts: Column::ZEROS,
        ends: Column::ZEROS,
        distances: Column::ZEROS,
        count: 0,
        forwards: Column::ZEROS,
        backwards: Column::ZEROS,
    };

    /// Where the last match ends, or 0.
    #[inline(always)]
    pub fn end(&self) -> usize {
        self.ends.values()[..self.count].last().map_or(0, |&end| end.into())
    }

    /// Compares one vector after each candidate's position, and one before. Doing nothing else in
    /// this loop lets many of its cache misses overlap.
    #[inline(always)]
    pub fn compare(&mut self, view: View<'_, impl Isa>, piece: usize, candidates: &Candidates<N>) {
        let count = candidates.count;
        let (offsets, distances) =
            (&candidates.offsets.values()[..count], &candidates.distances.values()[..count]);
        let (forwards, backwards) =
            (&mut self.forwards.values_mut()[..count], &mut self.backwards.values_mut()[..count]);
        for index in 0..count {
            let position = piece + usize::from(offsets[index]);
            let ([before, after], [earlier_before, earlier_after]) = (
                view.bytes.around(position),
                view.bytes.around(position.wrapping_sub(distances[index].into())),
            );
            forwards[index] = view.isa.common_prefix(after, earlier_after) as u16;
            backwards[index] = view.isa.common_suffix(before, earlier_before) as u16;
        }
    }

    /// Keeps each candidate that ends later than all before it, and starts earlier than all of those
    /// after it. A `THOROUGH` selection also keeps one that starts with a later one.
    #[inline(always)]
    pub fn select<const THOROUGH: bool>(
        &mut self,
        view: View<'_, impl Isa>,
        span: Range<usize>,
        candidates: &Candidates<N>,
    ) {
        let count = candidates.count;
        self.find_ends(view, span.clone(), candidates);
        self.forwards.spread_maximum::<-1>(&mut self.starts, count);
        self.find_starts(view, span.start, candidates);
        if THOROUGH {
            self.ends.groups_mut(count).copy_from_slice(self.backwards.groups(0, count));
        }
        self.backwards.spread_maximum::<1>(&mut self.starts, count);

        let (starts, later_starts) =
            (self.backwards.groups(0, count), self.backwards.groups(1, count));
        let (ends, distances, mut kept) =
            (self.forwards.groups(0, count), candidates.distances.groups(0, count), 0);
        for group in 0..starts.len() {
            let is_kept = if THOROUGH {
                let own = &self.ends.groups(0, count)[group];
                view.isa.differing_nonzero(own, &[0; _])
                    & !view.isa.differing_nonzero(own, &starts[group])
            } else {
                view.isa.differing_nonzero(&starts[group], &later_starts[group])
            };
            self.starts.write_selected(
                view.isa,
                kept,
                &core::array::from_fn(|lane| FAR - starts[group][lane]),
                is_kept,
            );
            self.ends.write_selected(view.isa, kept, &ends[group], is_kept);
            self.distances.write_selected(view.isa, kept, &distances[group], is_kept);
            kept += is_kept.count_ones() as usize;
        }
        self.starts.values_mut()[kept..][..GROUP].fill(FAR);
        self.count = kept;
    }

    /// Turns the lengths in `forwards` into ends, and measures on where a whole vector was equal.
    #[inline(always)]
    fn find_ends(
        &mut self,
        view: View<'_, impl Isa>,
        span: Range<usize>,
        candidates: &Candidates<N>,
    ) {
        let (count, limit) =
            (candidates.count, (view.end - span.start).min(span.len() + MAX_OVERRUN));
        self.forwards.values_mut()[count..][..GROUP].fill(0);
        let inputs =
            candidates.offsets.groups(0, count).iter().zip(candidates.distances.groups(0, count));
        let mut farthest = 0;
        for (ends, (offsets, distances)) in self.forwards.groups_mut(count).iter_mut().zip(inputs) {
            let mut long = view
                .isa
                .differing_nonzero(&core::array::from_fn(|lane| ends[lane] & LONG), &[0; _]);
            *ends = core::array::from_fn(|lane| (offsets[lane] + ends[lane]).min(limit as u16));
            while long != 0 {
                let lane = long.trailing_zeros() as usize % GROUP;
                let (end, distance) = (usize::from(ends[lane]), distances[lane].into());
                // A match that fails where an earlier one ends is of no use, however long it is.
                if farthest < limit
                    && view.repeats::<1>(span.start + farthest.max(end - 1), distance)
                {
                    let end = end + view.length(span.start + end, distance, limit - end);
                    (ends[lane], farthest) = (end as u16, farthest.max(end));
                }
                long &= long - 1;
            }
        }
    }

    /// Turns the lengths in `backwards` into starts, taken from [`FAR`], and measures on where a whole
    /// vector was equal. A candidate that ends no later than the one before it gets 0.
    #[inline(always)]
    fn find_starts(&mut self, view: View<'_, impl Isa>, piece: usize, candidates: &Candidates<N>) {
        let count = candidates.count;
        let history = (piece - view.floor).min(view.max_distance) as u16;
        let inputs =
            candidates.offsets.groups(0, count).iter().zip(candidates.distances.groups(0, count));
        let ends = self.forwards.groups(0, count).iter().zip(self.forwards.groups(-1, count));
        for ((starts, (offsets, distances)), (ends, earlier_ends)) in
            self.backwards.groups_mut(count).iter_mut().zip(inputs).zip(ends)
        {
            let mut is_long = [0; GROUP];
            for lane in 0..GROUP {
                let is_kept = if ends[lane] == earlier_ends[lane] { 0 } else { u16::MAX };
                let start = offsets[lane]
                    .saturating_sub(starts[lane])
                    .max(distances[lane].saturating_sub(history));
                is_long[lane] = starts[lane] & LONG & is_kept;
                starts[lane] = FAR.wrapping_sub(start) & is_kept;
            }
            let mut long = view.isa.differing_nonzero(&is_long, &[0; _]);
            while long != 0 {
                let lane = long.trailing_zeros() as usize % GROUP;
                let (start, distance) = (usize::from(FAR - starts[lane]), distances[lane]);
                let max_length = start - usize::from(distance.saturating_sub(history));
                starts[lane] +=
                    view.length_backwards(piece + start, distance.into(), max_length) as u16;
                long &= long - 1;
            }
        }
    }
}
