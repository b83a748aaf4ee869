//! Which of a position's matches become edges.

use core::hint::select_unpredictable;
use core::ops::Range;

use super::edge::{Edge, LENGTHS_PER_EDGE};
use crate::{MIN_LENGTH, Search};

/// Enough for an edge of every length, and one for each distance symbol.
pub const MAX_EDGES: usize = 512;

/// How many matches per position are found and kept. The gains are Deflate's, on mixed files.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct ListDetail {
    /// Candidates tried on each short chain. Four get past most hash collisions, and gain 0.07%.
    pub short_depth: u32,
    /// Whether a long match gets further edges, so that it can be cut to any length. Gains 0.04%.
    pub has_every_length: bool,
    /// Whether a match that is farther but no longer is kept, since its distance symbol may be
    /// cheaper. Gains 0.06%, and 0.3% on tables and images.
    pub has_every_distance_symbol: bool,
}

impl ListDetail {
    pub const NARROW: Self =
        Self { short_depth: 1, has_every_length: false, has_every_distance_symbol: false };

    pub fn new(search: Search) -> Self {
        let depth = search.depth.get();
        Self {
            short_depth: (depth / 32).min(8),
            has_every_length: true,
            has_every_distance_symbol: depth >= 256,
        }
    }
}

/// The edges that leave one position.
pub struct MatchList<'a> {
    edges: &'a mut [Edge; MAX_EDGES],
    count: usize,
    /// The longest match so far.
    length: usize,
    distance: usize,
    pub detail: ListDetail,
}

impl<'a> MatchList<'a> {
    #[inline(always)]
    pub fn new(edges: &'a mut [Edge; MAX_EDGES], detail: ListDetail) -> Self {
        Self { edges, count: 0, length: MIN_LENGTH - 1, distance: 0, detail }
    }

    /// Keeps a match if it is the longest so far.
    #[inline(always)]
    pub fn add(&mut self, length: usize, distance: usize) {
        self.push(Edge::new(length, distance), length > self.length);
        if self.detail.has_every_length && length > self.length + LENGTHS_PER_EDGE {
            for shorter in
                (self.length + 1..=length - LENGTHS_PER_EDGE).rev().step_by(LENGTHS_PER_EDGE)
            {
                self.push(Edge::new(shorter, distance), true);
            }
        }
        (self.length, self.distance) = select_unpredictable(
            length > self.length,
            (length, distance),
            (self.length, self.distance),
        );
    }

    /// Appends `edge` if `is_kept`, without a branch.
    #[inline(always)]
    pub fn push(&mut self, edge: Edge, is_kept: bool) {
        self.edges[self.count % MAX_EDGES] = edge;
        self.count += usize::from(is_kept);
    }

    #[inline(always)]
    pub fn longest(&self) -> Edge {
        Edge::new(self.length, self.distance)
    }

    /// Flags the first edge, which is [`Edge::NONE`] if there was no match, and returns the edge count.
    #[inline(always)]
    pub fn close(self) -> usize {
        self.edges[0] =
            select_unpredictable(self.count == 0, Edge::NONE, self.edges[0]).into_first();
        self.count.max(1)
    }
}

/// Finds the edges of one position after another.
pub trait EdgeFinder {
    /// Adds the matches at `position` to `list`. `previous` was the longest match a byte earlier.
    fn find(&mut self, position: usize, previous: Edge, list: &mut MatchList<'_>);

    /// Passes over positions that all have a match of the maximum length at this `distance`.
    fn skip(&mut self, span: Range<usize>, distance: usize);
}
