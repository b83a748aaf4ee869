//! Which of a position's matches become edges.

use core::hint::select_unpredictable;
use core::ops::Range;

use lempel_core::cpu::{Isa, LANE};

use super::Source;
use super::edge::{BUNDLE, CLASSES, Edge};
use crate::buffer::View;
use crate::find::Climber;
use crate::{MIN_LENGTH, Search};

/// Enough for an edge of every length, and one for each class of distances.
pub const MAX_EDGES: usize = 512;

/// How many ways on from a position a graph offers. The sizes are those of Deflate on mixed files.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Breadth {
    /// Places tried on each short chain. Four get past most hash collisions, and gain 0.07%.
    short_depth: u32,
    /// Whether a long match can be cut by more than a bundle, which gains 0.04%.
    has_every_length: bool,
    /// Whether a match that is farther but no longer counts, since its class of distances may be
    /// cheaper. That gains 0.06%, and 0.3% on tables and images.
    has_every_class: bool,
}

impl Breadth {
    pub const NARROW: Self =
        Self { short_depth: 1, has_every_length: false, has_every_class: false };

    pub fn new(search: Search) -> Self {
        let depth = search.depth.get();
        Self {
            short_depth: (depth / 32).min(8),
            has_every_length: true,
            has_every_class: depth >= 256,
        }
    }
}

/// The edges that leave one position.
pub struct Fan<'a> {
    edges: &'a mut [Edge; MAX_EDGES],
    count: usize,
    /// The longest match.
    length: usize,
    distance: usize,
    breadth: Breadth,
}

impl<'a> Fan<'a> {
    #[inline(always)]
    pub fn new(edges: &'a mut [Edge; MAX_EDGES], breadth: Breadth) -> Self {
        Self { edges, count: 0, length: MIN_LENGTH - 1, distance: 0, breadth }
    }

    #[inline(always)]
    fn climb<I: Isa>(&mut self, view: View<'_, I>, climber: &mut Climber<'_, I>, position: usize) {
        let depth = self.breadth.short_depth;
        if !self.breadth.has_every_class {
            climber.short_matches(
                position,
                depth,
                #[inline(always)]
                |length, distance| self.add(length, distance),
            );
            climber.plant(
                position,
                None,
                #[inline(always)]
                |length, distance| self.add(length, distance),
            );
            return;
        }
        let mut by_class = [Edge::NONE; CLASSES];
        let mut note = |length, distance| {
            let edge = Edge::new(length, distance);
            by_class[edge.class()] = select_unpredictable(
                length > by_class[edge.class()].length(),
                edge,
                by_class[edge.class()],
            );
        };
        climber.short_matches(
            position,
            depth,
            #[inline(always)]
            |length, distance| {
                note(
                    if length < LANE {
                        length
                    } else {
                        view.length(position, distance, view.room(position))
                    },
                    distance,
                );
            },
        );
        climber.plant(position, None, note);
        for edge in by_class {
            if edge.length() > self.length {
                self.add(edge.length(), edge.distance());
            } else {
                self.push(edge, edge.length() >= MIN_LENGTH);
            }
        }
    }

    /// Keeps a match if it is the longest so far.
    #[inline(always)]
    pub fn add(&mut self, length: usize, distance: usize) {
        self.push(Edge::new(length, distance), length > self.length);
        if self.breadth.has_every_length && length > self.length + BUNDLE {
            for shorter in (self.length + 1..=length - BUNDLE).rev().step_by(BUNDLE) {
                self.push(Edge::new(shorter, distance), true);
            }
        }
        (self.length, self.distance) = select_unpredictable(
            length > self.length,
            (length, distance),
            (self.length, self.distance),
        );
    }

    #[inline(always)]
    fn push(&mut self, edge: Edge, is_kept: bool) {
        self.edges[self.count % MAX_EDGES] = edge;
        self.count += usize::from(is_kept);
    }

    #[inline(always)]
    pub fn longest(&self) -> Edge {
        Edge::new(self.length, self.distance)
    }

    /// Says how many edges there are.
    #[inline(always)]
    pub fn close(self) -> usize {
        self.edges[0] =
            select_unpredictable(self.count == 0, Edge::NONE, self.edges[0]).into_first();
        self.count.max(1)
    }
}

impl<I: Isa> Source for Climber<'_, I> {
    #[inline(always)]
    fn gather(&mut self, position: usize, before: Edge, fan: &mut Fan<'_>) {
        let view = self.view;
        // Every position of a run would have every length, and all lead to the same end.
        fan.breadth.has_every_length &= before.length() <= LANE.max(before.distance());
        fan.climb(view, self, position);
        // A search that stops early may miss what is left of that.
        if before.length() > fan.length + 1 {
            fan.add(
                view.length(position, before.distance(), view.room(position)),
                before.distance(),
            );
        }
    }

    #[inline(always)]
    fn pass(&mut self, span: Range<usize>, distance: usize) {
        for position in span {
            self.plant(position, Some(distance), |_, _| {});
        }
    }
}
