//! The match cache: the edges of every position since the last feed.

use alloc::vec::Vec;
use core::ops::Range;

use lempel_core::cpu::{COMPARE_LEN, Isa};

use super::chain_finder::ChainFinder;
use super::edge::Edge;
use super::match_list::{EdgeFinder, ListDetail, MAX_EDGES, MatchList};
use super::skipped::{LongMatchDetector, SkippedRange};
use super::trees::Trees;
use crate::buffer::View;
use crate::{Costs, Search};

/// From this search depth on, the matches come from trees.
const MIN_TREE_DEPTH: u32 = 128;

/// The edges per position above which the lists lose detail: 32 MiB for a whole buffer.
const MEAN_EDGES: usize = 16;

#[derive(Clone, Debug, Default)]
pub struct MatchCache {
    /// The first position in the cache.
    origin: usize,
    /// The edges of one position after another: at least one each, except in skipped ranges. Only
    /// the front of the vector is in use.
    edges: Vec<Edge>,
    /// The index of each position's first edge, and then the number of edges in use.
    starts: Vec<u32>,
    skipped: Vec<SkippedRange>,
    /// For each position of the next span: a match that another search has found.
    known: Vec<Edge>,
}

impl MatchCache {
    pub fn clear(&mut self) {
        self.starts.clear();
    }

    /// The edges of all positions in `span`.
    #[inline(always)]
    pub fn edges(&self, span: Range<usize>) -> &[Edge] {
        let [start, end] =
            [span.start, span.end].map(|position| self.starts[position - self.origin]);
        &self.edges[start as usize..end as usize]
    }

    /// The skipped ranges that begin before `end`, in order.
    #[inline(always)]
    pub fn skipped_before(&self, end: usize) -> &[SkippedRange] {
        &self.skipped[..self.skipped.partition_point(|range| range.span.start < end)]
    }

    /// Gives each of the next `len` positions the rest of the last of `matches` that has started.
    pub fn assign_known(
        &mut self,
        len: usize,
        max_length: usize,
        matches: impl Iterator<Item = (Range<usize>, usize)>,
    ) {
        self.known.clear();
        self.known.resize(len, Edge::NONE);
        let mut matches = matches.peekable();
        while let Some((own, distance)) = matches.next() {
            let end = matches.peek().map_or(len, |(next, _)| next.start).min(own.end).min(len);
            for offset in own.start..end {
                self.known[offset] = Edge::new((own.end - offset).min(max_length), distance);
            }
        }
    }

    /// Adds the matches at each position of `span`. Unless `span` follows the cached positions, the
    /// cache starts afresh.
    #[inline(always)]
    pub fn extend<I: Isa>(
        &mut self,
        view: View<'_, I>,
        trees: &mut Trees,
        search: Search,
        costs: &Costs,
        span: Range<usize>,
    ) {
        if self.origin + self.starts.len() != span.start + 1 || self.starts.is_empty() {
            self.origin = span.start;
            self.starts.clear();
            self.starts.push(0);
            self.skipped.clear();
        }
        if let Some(range) = SkippedRange::over_random_data(view, trees, span.clone(), costs) {
            self.starts.resize(self.starts.len() + span.len(), self.used() as u32);
            return self.skipped.push(range);
        }
        if search.depth.get() < MIN_TREE_DEPTH || is_repetitive(view, trees, span.clone()) {
            let mut waiting = [Edge::NONE; _];
            let depth = search.depth.get().min(MIN_TREE_DEPTH);
            let finder = ChainFinder::new(view, trees.chains(), depth, &mut waiting);
            return self.add(view, span, ListDetail::NARROW, finder);
        }
        let is_crowded = self.used() > MEAN_EDGES * self.starts.len();
        let detail = if is_crowded { ListDetail::NARROW } else { ListDetail::new(search) };
        self.add(view, span.clone(), detail, trees.finder(view, search, span.start, span.end));
    }

    fn used(&self) -> usize {
        self.starts[self.starts.len() - 1] as usize
    }

    #[inline(always)]
    fn add(
        &mut self,
        view: View<'_, impl Isa>,
        span: Range<usize>,
        detail: ListDetail,
        mut finder: impl EdgeFinder,
    ) {
        let (mut used, cached) = (self.used(), self.starts.len());
        self.starts.resize(cached + span.len(), 0);
        let ends = &mut self.starts[cached..];
        let (mut position, mut longest, mut detector) =
            (span.start, Edge::NONE, LongMatchDetector::NONE);
        while position < span.end {
            if self.edges.len() < used + MAX_EDGES {
                self.edges.resize(used + 64 * MAX_EDGES, Edge::NONE);
            }
            let mut list = MatchList::new(
                self.edges[used..].first_chunk_mut().expect("there is room"),
                detail,
            );
            finder.find(position, longest, &mut list);
            let known = self.known[position - span.start];
            list.add(known.length(), known.distance());
            longest = list.longest();
            used += list.close();
            ends[position - span.start] = used as u32;
            position += 1;
            if let Some(range) = detector.observe(view, longest, position..span.end) {
                ends[position - span.start..][..range.span.len()].fill(used as u32);
                finder.skip(range.span.clone(), longest.distance());
                position = range.span.end;
                self.skipped.push(range);
            }
        }
    }
}

/// Whether nearly all of `span` lies in very long matches, or most of it in long runs. Trees measure those
/// again at every position, and there is hardly a bit left for them to gain.
#[inline(always)]
fn is_repetitive(view: View<'_, impl Isa>, trees: &Trees, span: Range<usize>) -> bool {
    const SAMPLE_STEP: usize = 127;
    let ((_, long), samples) = (trees.chains(), span.step_by(SAMPLE_STEP));
    let (count, mut in_matches, mut in_runs) = (samples.len(), 0, 0);
    for position in samples {
        let distance = long.nearest(position);
        let is_near = distance.wrapping_sub(1) < view.max_distance_at(position);
        in_matches += usize::from(is_near && view.capped_length(position, distance) == COMPARE_LEN);
        in_runs += usize::from(view.capped_length(position + 1, 1) == COMPARE_LEN);
    }
    in_matches >= count - count / 16 || in_runs >= count - count / 4
}
