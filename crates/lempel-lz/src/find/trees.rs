//! The binary-tree finder: at every position, the nearest match of every length.
//!
//! The places that share six bytes form a search tree on the bytes that follow, with the newer
//! above the older. Putting a position at the root walks down past exactly those matches. Trees on
//! so long a key are small; the shorter matches are simply the heads of chains.

use alloc::boxed::Box;
use core::fmt;

use lempel_core::boxed_array;
use lempel_core::cpu::Isa;

use super::index::{Index, Links};
use crate::buffer::{Buffer, POSITION_PERIOD, View};
use crate::graph::MAX_LENGTH;
use crate::{Search, WindowSize};

pub const SHORT_KEYS: [usize; 3] = [3, 4, 5];
pub const LONG_KEY: usize = 6;

/// For each position its lesser and its greater child.
type Children = [[u16; 2]; POSITION_PERIOD];

#[derive(Clone)]
pub struct Trees {
    short: [Index; SHORT_KEYS.len()],
    /// The position before on a chain is the old root of its tree.
    roots: Index,
    children: Box<Children>,
    /// Positions from here on are in no tree yet.
    planted: usize,
}

impl Trees {
    pub fn new() -> Self {
        Self {
            short: SHORT_KEYS.map(Index::new),
            roots: Index::new(LONG_KEY),
            children: boxed_array([0; 2]),
            planted: 0,
        }
    }

    fn indexes(&mut self) -> impl Iterator<Item = &mut Index> {
        self.short.iter_mut().chain([&mut self.roots])
    }

    /// Makes ready to search the positions below `stop`.
    pub fn extend(&mut self, buffer: &Buffer, stop: usize) {
        self.indexes().for_each(|index| index.extend(buffer, stop + MAX_LENGTH));
    }

    pub fn slide(&mut self, shift: usize) {
        self.indexes().for_each(|index| index.slide(shift));
        self.planted = self.planted.saturating_sub(shift);
    }

    pub fn clear(&mut self) {
        self.indexes().for_each(Index::clear);
        self.planted = 0;
    }

    /// The short chains and the long one, for a search that leaves the trees alone.
    #[inline(always)]
    pub fn chains(&self) -> ([Links<'_>; SHORT_KEYS.len()], Links<'_>) {
        (self.short.each_ref().map(Index::links), self.roots.links())
    }

    /// A climber for the positions from `start` to `stop`, each of which it must be given in turn.
    #[inline(always)]
    pub fn climber<'a, I: Isa>(
        &'a mut self,
        view: View<'a, I>,
        search: Search,
        start: usize,
        stop: usize,
    ) -> Climber<'a, I> {
        let keyed = (view.end + 1).saturating_sub(LONG_KEY);
        let unplanted = self.planted.max(view.floor);
        let window_before = |end: usize| unplanted.max(end.saturating_sub(WindowSize::MAX.bytes()));
        let history = window_before(start)..start;
        // The history links to these, which must not keep the children of an earlier input.
        for skipped in window_before(history.start)..history.start {
            self.children[skipped % POSITION_PERIOD] = [nothing(skipped); 2];
        }
        self.planted = stop.min(keyed);
        let mut climber = Climber {
            view,
            depth: search.depth.get(),
            nice_length: search.nice_length.get() as usize,
            short: self.short.each_ref().map(Index::links),
            roots: &self.roots,
            children: &mut self.children,
            keyed,
        };
        for position in history {
            climber.plant(position, None, |_, _| {});
        }
        climber
    }
}

/// A place beyond every window from `position` on, and never so far that it wraps into one.
#[inline(always)]
fn nothing(position: usize) -> u16 {
    position.wrapping_sub(WindowSize::MAX.bytes()) as u16
}

impl fmt::Debug for Trees {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Trees(..{})", self.planted)
    }
}

/// [`Trees`] as the hot loop sees them.
pub struct Climber<'a, I> {
    pub view: View<'a, I>,
    depth: u32,
    nice_length: usize,
    short: [Links<'a>; SHORT_KEYS.len()],
    roots: &'a Index,
    children: &'a mut Children,
    /// The key of a position from here on has not arrived.
    keyed: usize,
}

impl<I: Isa> Climber<'_, I> {
    /// Shows `visit` the length and distance of the first `depth` places on each short chain.
    #[inline(always)]
    pub fn short_matches(&self, position: usize, depth: u32, mut visit: impl FnMut(usize, usize)) {
        let (view, reach, room) = (self.view, self.view.reach(position), self.view.room(position));
        for links in self.short {
            links.walk(
                position,
                depth,
                reach,
                #[inline(always)]
                |distance| {
                    let length = view.short_length(position, distance).min(room);
                    visit(
                        core::hint::select_unpredictable(
                            distance.wrapping_sub(1) < reach,
                            length,
                            0,
                        ),
                        distance,
                    );
                },
            );
        }
    }

    /// Makes `position` the root of its tree, and shows `visit` the length and distance of each
    /// place on the way down, nearest first. The one at the distance `twin` matches in full.
    ///
    /// Every length is measured from its start, so a tree that is out of order costs only size.
    #[inline(always)]
    pub fn plant(
        &mut self,
        position: usize,
        twin: Option<usize>,
        mut visit: impl FnMut(usize, usize),
    ) {
        if position >= self.keyed {
            return;
        }
        let (view, reach, room) = (self.view, self.view.reach(position), self.view.room(position));
        let (children, enough) = (&mut *self.children, self.nice_length.min(room));
        let nothing = nothing(position);
        let distance_to = |place: u16| usize::from((position as u16).wrapping_sub(place));

        // Where the next lesser and the next greater place will hang.
        let mut hooks = [2 * (position % POSITION_PERIOD), 2 * (position % POSITION_PERIOD) + 1];
        let hang = |children: &mut Children, hook: usize, place| {
            children.as_flattened_mut()[hook % (2 * POSITION_PERIOD)] = place
        };
        let (mut place, mut rest) = (self.roots.links().before(position), [nothing; 2]);
        // A link that has outlived its position leads into some other tree.
        let slot_at = |position| self.roots.hasher().one(view.bytes, position).0;
        let mut left = if slot_at(position.wrapping_sub(distance_to(place))) == slot_at(position) {
            self.depth
        } else {
            0
        };
        while left > 0 && distance_to(place).wrapping_sub(1) < reach {
            let (distance, below) = (distance_to(place), children[usize::from(place)]);
            let length =
                if twin == Some(distance) { room } else { view.length(position, distance, room) };
            visit(length, distance);
            if length >= enough {
                // The two are as good as equal, and the newer takes over.
                rest = below.map(|child| {
                    if distance_to(child).wrapping_sub(1) < reach { child } else { nothing }
                });
                break;
            }
            let is_lesser = view.byte(position + length - distance) < view.byte(position + length);
            let (select, inner) = (
                core::hint::select_unpredictable::<usize>,
                2 * usize::from(place) + usize::from(is_lesser),
            );
            hang(children, select(is_lesser, hooks[0], hooks[1]), place);
            hooks = [select(is_lesser, inner, hooks[0]), select(is_lesser, hooks[1], inner)];
            (place, left) = (select(is_lesser, below[1].into(), below[0].into()) as u16, left - 1);
        }
        hang(children, hooks[0], rest[0]);
        hang(children, hooks[1], rest[1]);
    }
}
