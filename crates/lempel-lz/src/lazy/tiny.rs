//! Matches of one and two bytes, for the formats in which they pay.

use alloc::vec::Vec;

use lempel_core::cpu::Isa;

use super::longest::Longest;
use crate::buffer::{Buffer, View};
use crate::hash::chains::HashChains;
use crate::{MIN_LENGTH, Match};

/// Chains on keys of two bytes and of one. Every key has its own slot, so the first candidate on a
/// chain is the nearest match.
#[derive(Clone, Debug)]
pub struct TinyMatches(Vec<HashChains>);

impl TinyMatches {
    pub fn new(min_length: usize) -> Self {
        Self((min_length..MIN_LENGTH).rev().map(HashChains::new).collect())
    }

    pub fn extend(&mut self, buffer: &Buffer, stop: usize) {
        self.0.iter_mut().for_each(|index| index.extend(buffer, stop));
    }

    pub fn slide(&mut self, shift: usize) {
        self.0.iter_mut().for_each(|index| index.slide(shift));
    }

    pub fn clear(&mut self) {
        self.0.iter_mut().for_each(HashChains::clear);
    }

    #[inline(always)]
    pub fn find(&self, view: View<'_, impl Isa>, position: usize) -> Option<Match> {
        let mut longest = Longest::new(view, position);
        for index in &self.0 {
            longest = longest.among(index.links(), 1);
        }
        longest.at_least(self.0.last()?.key_len())
    }
}
