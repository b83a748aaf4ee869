//! The binary-tree finder: at every position, the nearest match of every length.
//!
//! The positions that share six bytes form a search tree on the bytes that follow, with the newer
//! above the older, as in LZMA. Inserting a position as the new root visits the nearest match of each length.
//! Trees on so long a key are small; the shorter matches come from the heads of hash chains.

use alloc::boxed::Box;
use core::fmt;
use core::hint::select_unpredictable;
use core::ops::Range;

use lempel_core::boxed_array;
use lempel_core::cpu::{COMPARE_LEN, Isa};

use super::MAX_LENGTH;
use super::edge::Edge;
use super::match_list::{EdgeFinder, MatchList};
use crate::buffer::{Buffer, POSITION_PERIOD, View};
use crate::hash::chains::{HashChains, Links};
use crate::{Costs, MIN_LENGTH, Search, WindowSize};

pub const SHORT_KEYS: [usize; 3] = [3, 4, 5];
pub const LONG_KEY: usize = 6;

/// For each position its lesser and its greater child.
type Children = [[u16; 2]; POSITION_PERIOD];

#[derive(Clone)]
pub struct Trees {
    short: [HashChains; SHORT_KEYS.len()],
    /// Chains on six bytes. A position's predecessor on its chain is the root of the tree that it joins.
    roots: HashChains,
    children: Box<Children>,
    /// Positions from here on are in no tree yet.
    inserted: usize,
}

impl Default for Trees {
    fn default() -> Self {
        Self {
            short: SHORT_KEYS.map(HashChains::new),
            roots: HashChains::new(LONG_KEY),
            children: boxed_array([0; 2]),
            inserted: 0,
        }
    }
}

impl Trees {
    fn all_chains(&mut self) -> impl Iterator<Item = &mut HashChains> {
        self.short.iter_mut().chain([&mut self.roots])
    }

    /// Makes ready to search the positions below `stop`.
    pub fn extend(&mut self, buffer: &Buffer, stop: usize) {
        self.all_chains().for_each(|index| index.extend(buffer, stop + MAX_LENGTH));
    }

    pub fn slide(&mut self, shift: usize) {
        self.all_chains().for_each(|index| index.slide(shift));
        self.inserted = self.inserted.saturating_sub(shift);
    }

    pub fn clear(&mut self) {
        self.all_chains().for_each(HashChains::clear);
        self.inserted = 0;
    }

    /// The short chains and the long one, for a search that leaves the trees alone.
    #[inline(always)]
    pub fn chains(&self) -> ([Links<'_>; SHORT_KEYS.len()], Links<'_>) {
        (self.short.each_ref().map(HashChains::links), self.roots.links())
    }

    /// A finder for the positions from `start` to `stop`, each of which it must be given in turn.
    #[inline(always)]
    pub fn finder<'a, I: Isa>(
        &'a mut self,
        view: View<'a, I>,
        search: Search,
        start: usize,
        stop: usize,
    ) -> TreeFinder<'a, I> {
        let keys_end = (view.end + 1).saturating_sub(LONG_KEY);
        let first_missing = self.inserted.max(view.floor);
        let window_before =
            |end: usize| first_missing.max(end.saturating_sub(WindowSize::MAX.bytes()));
        let history = window_before(start)..start;
        // The history links to these, which must not keep the children of an earlier input.
        for skipped in window_before(history.start)..history.start {
            self.children[skipped % POSITION_PERIOD] = [no_child(skipped); 2];
        }
        self.inserted = stop.min(keys_end);
        let mut finder = TreeFinder {
            view,
            depth: search.depth.get(),
            nice_length: search.nice_length.get() as usize,
            short: self.short.each_ref().map(HashChains::links),
            roots: &self.roots,
            children: &mut self.children,
            keys_end,
        };
        for position in history {
            finder.insert(position, None, |_, _| {});
        }
        finder
    }
}

/// The null link: a position beyond every window from `position` on, and never so far that it wraps into one.
#[inline(always)]
fn no_child(position: usize) -> u16 {
    position.wrapping_sub(WindowSize::MAX.bytes()) as u16
}

impl fmt::Debug for Trees {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Trees(..{})", self.inserted)
    }
}

/// [`Trees`] and their input by value, so that the hot loop keeps them in registers.
pub struct TreeFinder<'a, I> {
    view: View<'a, I>,
    depth: u32,
    nice_length: usize,
    short: [Links<'a>; SHORT_KEYS.len()],
    roots: &'a HashChains,
    children: &'a mut Children,
    /// The key of a position from here on has not arrived.
    keys_end: usize,
}

impl<I: Isa> TreeFinder<'_, I> {
    /// Inserts `position`, and adds the matches that it meets to `list`.
    #[inline(always)]
    fn search(&mut self, position: usize, list: &mut MatchList<'_>) {
        let view = self.view;
        let depth = list.detail.short_depth;
        if !list.detail.has_every_distance_symbol {
            self.short_matches(
                position,
                depth,
                #[inline(always)]
                |length, distance| list.add(length, distance),
            );
            self.insert(
                position,
                None,
                #[inline(always)]
                |length, distance| list.add(length, distance),
            );
            return;
        }
        let mut by_symbol = [Edge::NONE; Costs::DISTANCE_SYMBOLS];
        let mut note = |length, distance| {
            let edge = Edge::new(length, distance);
            by_symbol[edge.distance_symbol()] = select_unpredictable(
                length > by_symbol[edge.distance_symbol()].length(),
                edge,
                by_symbol[edge.distance_symbol()],
            );
        };
        self.short_matches(
            position,
            depth,
            #[inline(always)]
            |length, distance| {
                note(
                    if length < COMPARE_LEN {
                        length
                    } else {
                        view.length(position, distance, view.max_length_at(position))
                    },
                    distance,
                );
            },
        );
        self.insert(position, None, note);
        for edge in by_symbol {
            if edge.length() > list.longest().length() {
                list.add(edge.length(), edge.distance());
            } else {
                list.push(edge, edge.length() >= MIN_LENGTH);
            }
        }
    }

    /// Shows `visit` the length and distance of the first `depth` candidates on each short chain.
    #[inline(always)]
    fn short_matches(&self, position: usize, depth: u32, mut visit: impl FnMut(usize, usize)) {
        let (view, max_distance, max_length) =
            (self.view, self.view.max_distance_at(position), self.view.max_length_at(position));
        for links in self.short {
            links.walk(
                position,
                depth,
                max_distance,
                #[inline(always)]
                |distance| {
                    let length = view.capped_length(position, distance).min(max_length);
                    visit(
                        select_unpredictable(distance.wrapping_sub(1) < max_distance, length, 0),
                        distance,
                    );
                },
            );
        }
    }

    /// Makes `position` the root of its tree, and shows `visit` the length and distance of each
    /// candidate on the way down, nearest first. The one at the distance `known_full` matches in full.
    ///
    /// Every length is measured from its start, so a tree that is out of order costs only size.
    #[inline(always)]
    fn insert(
        &mut self,
        position: usize,
        known_full: Option<usize>,
        mut visit: impl FnMut(usize, usize),
    ) {
        if position >= self.keys_end {
            return;
        }
        let (view, max_distance, max_length) =
            (self.view, self.view.max_distance_at(position), self.view.max_length_at(position));
        let (children, enough) = (&mut *self.children, self.nice_length.min(max_length));
        let no_child = no_child(position);
        let distance_to = |candidate: u16| usize::from((position as u16).wrapping_sub(candidate));

        // Where the next lesser and the next greater candidate will be attached.
        let mut open_slots =
            [2 * (position % POSITION_PERIOD), 2 * (position % POSITION_PERIOD) + 1];
        let attach = |children: &mut Children, slot: usize, candidate| {
            children.as_flattened_mut()[slot % (2 * POSITION_PERIOD)] = candidate
        };
        let (mut candidate, mut rest) = (self.roots.links().before(position), [no_child; 2]);
        // A link that has outlived its position leads into some other tree.
        let slot_at = |position| self.roots.hasher().one(view.bytes, position);
        let mut left =
            if slot_at(position.wrapping_sub(distance_to(candidate))) == slot_at(position) {
                self.depth
            } else {
                0
            };
        while left > 0 && distance_to(candidate).wrapping_sub(1) < max_distance {
            let (distance, below) = (distance_to(candidate), children[usize::from(candidate)]);
            let length = if known_full == Some(distance) {
                max_length
            } else {
                view.length(position, distance, max_length)
            };
            visit(length, distance);
            if length >= enough {
                // The two are as good as equal, and the newer takes over.
                rest = below.map(|child| {
                    if distance_to(child).wrapping_sub(1) < max_distance { child } else { no_child }
                });
                break;
            }
            let is_lesser = view.byte(position + length - distance) < view.byte(position + length);
            let (select, inner) = (
                select_unpredictable::<usize>,
                2 * usize::from(candidate) + usize::from(is_lesser),
            );
            attach(children, select(is_lesser, open_slots[0], open_slots[1]), candidate);
            open_slots =
                [select(is_lesser, inner, open_slots[0]), select(is_lesser, open_slots[1], inner)];
            (candidate, left) =
                (select(is_lesser, below[1].into(), below[0].into()) as u16, left - 1);
        }
        attach(children, open_slots[0], rest[0]);
        attach(children, open_slots[1], rest[1]);
    }
}

impl<I: Isa> EdgeFinder for TreeFinder<'_, I> {
    #[inline(always)]
    fn find(&mut self, position: usize, previous: Edge, list: &mut MatchList<'_>) {
        let view = self.view;
        // Every position of a run would have every length, and all lead to the same end.
        list.detail.has_every_length &= previous.length() <= COMPARE_LEN.max(previous.distance());
        self.search(position, list);
        // A search that stops early may miss the rest of the previous position's match.
        if previous.length() > list.longest().length() + 1 {
            list.add(
                view.length(position, previous.distance(), view.max_length_at(position)),
                previous.distance(),
            );
        }
    }

    #[inline(always)]
    fn skip(&mut self, span: Range<usize>, distance: usize) {
        for position in span {
            self.insert(position, Some(distance), |_, _| {});
        }
    }
}
