//! Step 1: at most one candidate for each position, and a list of those that begin a new match.

use core::ops::Range;

use lempel_core::cpu::Isa;
use lempel_core::dispatch;

use super::column::{Column, GROUP};
use crate::buffer::Buffer;
use crate::hash::table::HashTable;

pub struct Candidates<const N: usize> {
    /// For each position of the piece: its candidate's distance, or 0.
    by_position: Column<N>,
    /// The offsets in the piece at which that distance differs from the one before, and the distances.
    pub offsets: Column<N>,
    pub distances: Column<N>,
    pub count: usize,
}

impl<const N: usize> Candidates<N> {
    pub const EMPTY: Self = Self {
        by_position: Column::ZEROS,
        offsets: Column::ZEROS,
        distances: Column::ZEROS,
        count: 0,
    };

    /// Looks every position of `span` up in all `tables`, whose keys ascend in length. The candidate
    /// of the longest key wins: the others are hardly ever better.
    pub fn find(&mut self, buffer: &Buffer, span: Range<usize>, tables: &mut [HashTable]) {
        tables[0].look_up(buffer, span.clone(), self.by_position.values_mut());
        for index in 1..tables.len() {
            let longer_by = (tables[index].key_len() - tables[index - 1].key_len()).min(GROUP);
            tables[index].look_up(buffer, span.clone(), self.distances.values_mut());
            dispatch!(buffer.cpu, _isa => prefer(&self.distances, longer_by, span.len(), &mut self.by_position));
        }
        dispatch!(buffer.cpu, isa => self.list_changes(isa, span.len()));
    }

    /// The distance of the candidate at this `offset` in the piece, or 0.
    #[inline(always)]
    pub fn distance_at(&self, offset: usize) -> usize {
        self.by_position.values()[offset].into()
    }

    /// Lists the candidates that do not just continue the match of the position before.
    #[inline(always)]
    fn list_changes(&mut self, isa: impl Isa, len: usize) {
        let (mut count, mut offsets) = (0, core::array::from_fn(|offset| offset as u16));
        for (own, before) in
            self.by_position.groups(0, len).iter().zip(self.by_position.groups(-1, len))
        {
            let is_new = isa.differing_nonzero(own, before);
            self.offsets.write_selected(isa, count, &offsets, is_new);
            self.distances.write_selected(isa, count, own, is_new);
            offsets = core::array::from_fn(|index| offsets[index] + GROUP as u16);
            count += is_new.count_ones() as usize;
        }
        self.count = count;
    }
}

/// Replaces the candidates in `short` with those of a key that is `longer_by` some bytes. A short key
/// that ends where a long one ends lies within the same match, and so loses its candidate.
#[inline(always)]
fn prefer<const N: usize>(long: &Column<N>, longer_by: usize, len: usize, short: &mut Column<N>) {
    let (beginning, ending) = (
        long.groups(0, len).as_flattened(),
        long.groups(-longer_by.cast_signed(), len).as_flattened(),
    );
    for (short, (&beginning, &ending)) in
        short.groups_mut(len).as_flattened_mut().iter_mut().zip(beginning.iter().zip(ending))
    {
        *short = beginning | if beginning | ending == 0 { *short } else { 0 };
    }
}
