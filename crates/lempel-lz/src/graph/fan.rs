//! Which of a position's matches become edges.

use core::hint::select_unpredictable;

use lempel_core::cpu::{Isa, LANE};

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

    /// Adds what the trees hold for `position`, where `before` was the longest match a byte earlier.
    #[inline(always)]
    pub fn gather<I: Isa>(
        &mut self,
        view: View<'_, I>,
        climber: &mut Climber<'_, I>,
        position: usize,
        before: Edge,
    ) {
        self.climb(view, climber, position);
        // A search that stops early may miss what is left of that.
        if before.length() > self.length + 1 {
            self.add(
                view.length(position, before.distance(), view.room(position)),
                before.distance(),
            );
        }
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
        climber.plant(position, note);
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
