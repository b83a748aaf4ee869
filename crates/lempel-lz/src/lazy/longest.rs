//! The longest match among the first few candidates of some chains.

use core::hint::{cold_path, select_unpredictable};

use lempel_core::cpu::{COMPARE_LEN, Isa};

use crate::Match;
use crate::buffer::View;
use crate::hash::chains::Links;

/// Whether one of `depth` candidates on a chain repeats the `N` bytes at `position`.
///
/// This settles "literal or match" much sooner than [`Longest`] does, so that a wrong guess of the
/// branch predictor costs less.
#[inline(always)]
pub fn may_match<const N: usize>(
    view: View<'_, impl Isa>,
    position: usize,
    links: Links<'_>,
    depth: u32,
) -> bool {
    let mut repeats = false;
    links.walk(
        position,
        depth,
        view.max_distance,
        #[inline(always)]
        |distance| repeats |= view.repeats::<N>(position, distance),
    );
    repeats
}

/// Keeps the longest match at a position, and of equals the nearest, without a branch. Matches
/// of [`COMPARE_LEN`] bytes or more count as equal.
pub struct Longest<'a, I> {
    view: View<'a, I>,
    position: usize,
    /// The length times 2^16, less the distance.
    rank: i32,
}

impl<'a, I: Isa> Longest<'a, I> {
    #[inline(always)]
    pub fn new(view: View<'a, I>, position: usize) -> Self {
        Self { view, position, rank: 0 }
    }

    #[inline(always)]
    pub fn among(mut self, links: Links<'_>, depth: u32) -> Self {
        let Self { view, position, .. } = self;
        let max_distance = view.max_distance_at(position);
        links.walk(
            position,
            depth,
            max_distance,
            #[inline(always)]
            |distance| {
                let rank =
                    ((view.capped_length(position, distance) as i32) << 16) - distance as i32;
                self.rank = self.rank.max(select_unpredictable(
                    distance.wrapping_sub(1) < max_distance,
                    rank,
                    0,
                ));
            },
        );
        self
    }

    /// The match, if it has at least `min_length` bytes.
    #[inline(always)]
    pub fn at_least(self, min_length: usize) -> Option<Match> {
        let Self { view, position, rank } = self;
        let distance = rank.wrapping_neg() as u16;
        let mut length = (rank + i32::from(distance)) as usize >> 16;
        if length > (COMPARE_LEN - 1).min(view.max_length_at(position)) {
            cold_path();
            length = view.length(position, distance.into(), view.max_length_at(position));
        }
        (length >= min_length).then_some(Match { length: length as u32, distance: distance.into() })
    }
}
