//! The finder of the fastest level: the two latest places with the same four bytes.

use core::hint::select_unpredictable;

use lempel_core::cpu::{Isa, LANE};

use super::index::Index;
use crate::Match;
use crate::buffer::{Buffer, Bytes, View};

#[derive(Clone, Debug)]
pub struct Probe(Index<4, { 1 << 15 }>);

impl Probe {
    pub fn new() -> Self {
        Self(Index::new())
    }

    #[inline(always)]
    pub fn extend(&mut self, buffer: &Buffer, target: usize) {
        self.0.extend(buffer, target);
    }

    pub fn slide(&mut self, shift: usize) {
        self.0.slide(shift);
    }

    pub fn clear(&mut self, bytes: &Bytes) {
        self.0.clear(bytes);
    }

    #[inline(always)]
    pub fn find(&self, view: View<'_, impl Isa>, position: usize) -> Option<Match> {
        let reach = view.reach(position);
        let try_place = |place: u16| {
            let distance = usize::from((position as u16).wrapping_sub(place));
            let length = view.short_length(position, distance);
            (select_unpredictable(distance.wrapping_sub(1) < reach, length, 0), distance)
        };
        let first = self.0.previous(position as u16);
        let (near, far) = (try_place(first), try_place(self.0.previous(first)));
        let (mut length, distance) = select_unpredictable(far.0 > near.0, far, near);
        let room = view.room(position);
        if length >= LANE.min(room) {
            if length < 4 {
                return None;
            }
            length = view.length(position, distance, room);
        }
        (length >= 4).then_some(Match { length: length as u32, distance: distance as u32 })
    }
}
