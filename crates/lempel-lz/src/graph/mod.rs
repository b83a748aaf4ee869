//! Every useful match of a stretch of input, and the cheapest way through them.
//!
//! The matches are found once. A format whose prices follow from its tokens can then ask for the
//! cheapest path again and again.

#![allow(missing_docs, reason = "it is public only for the Deflate crate")]

mod costs;
mod edge;
mod fan;
mod leap;
mod path;

use alloc::vec::Vec;
use core::ops::Range;

use lempel_core::cpu::{Isa, LANE};

pub use self::costs::Costs;
pub(crate) use self::edge::Edge;
pub(crate) use self::fan::Fan;
use self::fan::{Breadth, MAX_EDGES};
use self::leap::{Leap, Streak};
use crate::buffer::View;
use crate::find::{Scout, Trees};
use crate::{Prices, Search};

/// The longest match in a graph.
pub const MAX_LENGTH: usize = 258;

/// From this search depth on, the matches come from trees.
const MIN_TREE_DEPTH: u32 = 128;

/// The edges that a position can have on average: 32 MiB for a whole buffer.
const MEAN_EDGES: usize = 16;

#[derive(Clone, Debug, Default)]
pub(crate) struct Graph {
    /// The position of its first byte.
    origin: usize,
    /// Each position's edges, at least one outside leaps. It is longer than what is in use.
    edges: Vec<Edge>,
    /// Where they begin for each position, and where the last one's end.
    starts: Vec<u32>,
    leaps: Vec<Leap>,
    steps: path::Steps,
}

impl Graph {
    pub fn clear(&mut self) {
        self.starts.clear();
    }

    /// Adds the matches at each position of `span`. What does not lead up to that is dropped.
    #[inline(always)]
    pub fn extend<I: Isa>(
        &mut self,
        view: View<'_, I>,
        trees: &mut Trees,
        search: Search,
        prices: &Prices,
        span: Range<usize>,
    ) {
        if self.origin + self.starts.len() != span.start + 1 || self.starts.is_empty() {
            self.origin = span.start;
            self.starts.clear();
            self.starts.push(0);
            self.leaps.clear();
        }
        if let Some(leap) = Leap::over_noise(view, trees, span.clone(), prices) {
            self.starts.resize(self.starts.len() + span.len(), self.used() as u32);
            return self.leaps.push(leap);
        }
        if search.depth.get() < MIN_TREE_DEPTH || is_repetitive(view, trees, span.clone()) {
            let mut waiting = [Edge::NONE; _];
            let depth = search.depth.get().min(MIN_TREE_DEPTH);
            let scout = Scout::new(view, trees.chains(), depth, &mut waiting);
            return self.add(view, span, Breadth::NARROW, scout);
        }
        let is_crowded = self.used() > MEAN_EDGES * self.starts.len();
        let breadth = if is_crowded { Breadth::NARROW } else { Breadth::new(search) };
        self.add(view, span.clone(), breadth, trees.climber(view, search, span.start, span.end));
    }

    fn used(&self) -> usize {
        self.starts[self.starts.len() - 1] as usize
    }

    #[inline(always)]
    fn add(
        &mut self,
        view: View<'_, impl Isa>,
        span: Range<usize>,
        breadth: Breadth,
        mut source: impl Source,
    ) {
        let (mut used, known) = (self.used(), self.starts.len());
        self.starts.resize(known + span.len(), 0);
        let ends = &mut self.starts[known..];
        let (mut position, mut longest, mut streak) = (span.start, Edge::NONE, Streak::NONE);
        while position < span.end {
            if self.edges.len() < used + MAX_EDGES {
                self.edges.resize(used + 64 * MAX_EDGES, Edge::NONE);
            }
            let mut fan =
                Fan::new(self.edges[used..].first_chunk_mut().expect("there is room"), breadth);
            source.gather(position, longest, &mut fan);
            longest = fan.longest();
            used += fan.close();
            ends[position - span.start] = used as u32;
            position += 1;
            if let Some(leap) = streak.follow(view, longest, position..span.end) {
                ends[position - span.start..][..leap.span.len()].fill(used as u32);
                source.pass(leap.span.clone(), longest.distance());
                position = leap.span.end;
                self.leaps.push(leap);
            }
        }
    }
}

/// Whether nearly all of `span` lies in very long matches. Trees measure those again at every
/// position, and there is hardly a bit left for them to gain.
#[inline(always)]
fn is_repetitive(view: View<'_, impl Isa>, trees: &Trees, span: Range<usize>) -> bool {
    const SAMPLE_STEP: usize = 127;
    let ((_, long), samples) = (trees.chains(), span.step_by(SAMPLE_STEP));
    let (allowed, mut short) = (samples.len() / 16, 0);
    for position in samples {
        let distance = long.nearest(position);
        let is_near = distance.wrapping_sub(1) < view.reach(position);
        short += usize::from(!is_near || view.short_length(position, distance) < LANE);
    }
    short <= allowed
}

/// A finder of edges. It must be given consecutive positions.
pub(crate) trait Source {
    /// Adds the matches at `position`, where `before` was the longest a byte earlier.
    fn gather(&mut self, position: usize, before: Edge, fan: &mut Fan<'_>);

    /// Passes over positions that all have a match of the full length at this `distance`.
    fn pass(&mut self, span: Range<usize>, distance: usize);
}
