//! Limiting a parser's memory, taking it in advance, and giving it back.

use alloc::collections::TryReserveError;

use lempel_core::memory::try_reserve_total;

use super::Parser;
use crate::hash::table::HashTable;
use crate::token_buffer::TokenBuffer;
use crate::{Footprint, Parsing};

#[doc(hidden)]
impl Parser {
    #[inline]
    pub fn footprint(&self) -> Footprint {
        self.buffer.footprint
    }

    /// Sets the limits from here on. It may drop all parsed bytes but the window.
    pub fn set_footprint(&mut self, footprint: Footprint) {
        if footprint == Footprint::Bulk && self.footprint().is_compact() {
            // What hash chains find depends on where the bytes lie, so that must not depend on earlier slides.
            let shift = self.buffer.floor;
            self.buffer.slide(shift);
            self.slide_tables(shift);
        }
        self.buffer.footprint = footprint;
    }

    /// Takes all the memory of a compact footprint.
    pub fn try_reserve(&mut self) -> Result<(), TryReserveError> {
        let footprint = self.footprint();
        self.buffer.try_reserve()?;
        for (table, len) in
            self.tables.iter_mut().zip(footprint.table_lens(self.buffer.max_distance))
        {
            table.try_reserve(len)?;
        }
        try_reserve_total(&mut self.tokens.slots, footprint.token_slots())
    }

    /// Forgets what could not be built again from the window, so that [`release_tables`](Self::release_tables)
    /// changes nothing. Only the hash chains of the present `parsing` stay: they take too long to build.
    pub fn end_message(&mut self, parsing: Parsing) {
        self.tables.iter_mut().filter(|table| table.has_gaps()).for_each(HashTable::clear);
        if !parsing.needs_chains() {
            self.clear_chains();
        }
    }

    /// Frees the tables, if nothing was parsed since [`end_message`](Self::end_message) with this `parsing`.
    pub fn release_tables(&mut self, parsing: Parsing) {
        self.tables.iter_mut().for_each(HashTable::release);
        if !parsing.needs_chains() {
            (self.lazy, self.optimal) = (None, None);
        }
    }

    /// Frees the working memory, and all of the buffer but the window and the unparsed bytes.
    pub fn release_scratch(&mut self) {
        (self.tokens, self.spare_tokens) = (TokenBuffer::default(), TokenBuffer::default());
        self.fast.release_scratch();
        self.chainless.release_scratch();
        self.optimal.iter_mut().for_each(|parser| parser.drop_matches());
        let shift = self.buffer.pack();
        self.slide_tables(shift);
    }
}
