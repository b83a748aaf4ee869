//! Every useful match of a stretch of input, and the cheapest way through them.
//!
//! The matches are found once. A format whose prices follow from its tokens can then ask for the
//! cheapest path again and again.

#![allow(missing_docs, reason = "it is public only for the Deflate crate")]

mod costs;
mod edge;
mod fan;
mod path;

use alloc::vec::Vec;
use core::ops::Range;

use lempel_core::cpu::Isa;

pub use self::costs::Costs;
pub(crate) use self::edge::Edge;
pub(crate) use self::fan::Fan;
use self::fan::{Breadth, MAX_EDGES};
use crate::Search;
use crate::buffer::View;
use crate::find::{Scout, Trees};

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
    /// Each position's edges, of which there is at least one. It is longer than what is in use.
    edges: Vec<Edge>,
    /// Where they begin for each position, and where the last one's end.
    starts: Vec<u32>,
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
        span: Range<usize>,
    ) {
        if self.origin + self.starts.len() != span.start + 1 || self.starts.is_empty() {
            self.origin = span.start;
            self.starts.clear();
            self.starts.push(0);
        }
        if search.depth.get() < MIN_TREE_DEPTH {
            let mut waiting = [Edge::NONE; _];
            let mut scout = Scout::new(view, trees.chains(), search.depth.get(), &mut waiting);
            return self.add(
                span,
                Breadth::NARROW,
                #[inline(always)]
                |position, fan| scout.gather(position, fan),
            );
        }
        let (mut climber, mut longest) =
            (trees.climber(view, search, span.start, span.end), Edge::NONE);
        let is_crowded = self.used() > MEAN_EDGES * self.starts.len();
        let breadth = if is_crowded { Breadth::NARROW } else { Breadth::new(search) };
        self.add(
            span,
            breadth,
            #[inline(always)]
            |position, fan| {
                fan.gather(view, &mut climber, position, longest);
                longest = fan.longest();
            },
        );
    }

    fn used(&self) -> usize {
        self.starts[self.starts.len() - 1] as usize
    }

    #[inline(always)]
    fn add(
        &mut self,
        span: Range<usize>,
        breadth: Breadth,
        mut gather: impl FnMut(usize, &mut Fan<'_>),
    ) {
        let (mut used, known) = (self.used(), self.starts.len());
        self.starts.resize(known + span.len(), 0);
        for (position, end) in span.zip(&mut self.starts[known..]) {
            if self.edges.len() < used + MAX_EDGES {
                self.edges.resize(used + 64 * MAX_EDGES, Edge::NONE);
            }
            let mut fan =
                Fan::new(self.edges[used..].first_chunk_mut().expect("there is room"), breadth);
            gather(position, &mut fan);
            used += fan.close();
            *end = used as u32;
        }
    }
}
