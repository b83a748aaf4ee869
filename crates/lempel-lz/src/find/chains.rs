//! The hash-chain finder.

use lempel_core::cpu::Isa;

use super::index::Index;
use crate::Match;
use crate::buffer::{Buffer, Bytes, View, read};

#[derive(Clone, Debug)]
pub struct HashChains {
    three: Index<3, { 1 << 14 }>,
    four: Index<4, { 1 << 15 }>,
    six: Index<6, { 1 << 16 }>,
}

impl HashChains {
    pub fn new() -> Self {
        Self { three: Index::new(), four: Index::new(), six: Index::new() }
    }

    #[inline(always)]
    pub fn extend(&mut self, buffer: &Buffer, target: usize, min_length: usize) {
        if min_length < 4 {
            self.three.extend(buffer, target);
        }
        if min_length < 6 {
            self.four.extend(buffer, target);
        }
        self.six.extend(buffer, target);
    }

    pub fn slide(&mut self, shift: usize) {
        self.three.slide(shift);
        self.four.slide(shift);
        self.six.slide(shift);
    }

    pub fn clear(&mut self, bytes: &Bytes) {
        self.three.clear(bytes);
        self.four.clear(bytes);
        self.six.clear(bytes);
    }

    #[inline(always)]
    pub fn find(
        &self,
        view: View<'_, impl Isa>,
        position: usize,
        min_length: usize,
        depth: u32,
        nice: usize,
    ) -> Option<Match> {
        let (reach, room) = (view.reach(position), view.room(position));
        let mut best = (min_length - 1, 0);
        macro_rules! walk {
            ($index:expr, $depth:expr, $nice:expr) => {
                let (mut place, mut last) = (position as u16, 0);
                for _ in 0..$depth {
                    place = $index.previous(place);
                    let distance = usize::from((position as u16).wrapping_sub(place));
                    if distance <= last || distance > reach {
                        break;
                    }
                    last = distance;
                    let tail = position + best.0.max(3) - 3;
                    if best.0 < 3
                        || read::<4>(view.bytes, tail) == read::<4>(view.bytes, tail - distance)
                    {
                        let length = view.length(position, distance, room);
                        if length > best.0 {
                            best = (length, distance);
                            if length >= $nice {
                                break;
                            }
                        }
                    }
                }
            };
        }
        walk!(self.six, depth, nice.min(room));
        if best.0 < 5 {
            walk!(self.four, depth.div_ceil(4), 5);
        }
        if best.0 < 3 {
            walk!(self.three, 1, 3);
        }
        (best.1 != 0).then_some(Match { length: best.0 as u32, distance: best.1 as u32 })
    }
}
