//! How large a parser's buffer, tables and tokens may grow.

use crate::buffer::Buffer;
use crate::hash::table::MIN_SLOTS;
use crate::token_buffer::MAX_TOKENS;
use crate::{Token, WindowSize};

/// The limits on a parser's memory. Within them, everything grows with the input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Footprint {
    /// For the best speed and size.
    Bulk,
    /// For many live streams. It has three hash tables, keeps its working memory on the stack, and leaves
    /// no room for hash chains.
    Compact {
        /// The first table has at most `2^scale_bits` slots, and all else is in proportion.
        scale_bits: u32,
    },
}

impl Footprint {
    /// The most input that a buffer ever holds. Halving it makes Deflate's level 12 some 0.1% larger.
    pub(crate) const MAX_BUFFER_LEN: usize = 1 << 19;
    /// A compact parser's hash tables, without the one for trials.
    pub(crate) const COMPACT_TABLES: usize = 3;

    pub(crate) fn is_compact(self) -> bool {
        self != Self::Bulk
    }

    /// The most input that the buffer holds: a power of two.
    pub fn buffer_len(self, window: usize) -> usize {
        match self {
            Self::Bulk => Self::MAX_BUFFER_LEN,
            Self::Compact { scale_bits } => (2 * window).max(1 << scale_bits.max(10)),
        }
    }

    /// The limit on the hash table with this `index`, of which the first is for trials.
    pub(crate) fn slot_bits(self, index: usize) -> u32 {
        match (self, index) {
            (Self::Bulk, _) => u16::BITS,
            (Self::Compact { scale_bits }, 0) => (scale_bits - 4).max(6),
            (Self::Compact { scale_bits }, _) => (scale_bits + 1).saturating_sub(index as u32),
        }
    }

    /// The most slots of each table that is in use.
    pub(crate) fn table_lens(self, window: usize) -> impl Iterator<Item = usize> {
        (0..=Self::COMPACT_TABLES)
            .map(move |index| (2 * window).max(MIN_SLOTS).min(1 << self.slot_bits(index)))
    }

    /// The size of the token buffer.
    pub(crate) fn token_slots(self) -> usize {
        match self {
            Self::Bulk => 2 * MAX_TOKENS,
            Self::Compact { scale_bits } => {
                (1_usize << (scale_bits - 2)).clamp(160, MAX_TOKENS) + 12
            }
        }
    }

    /// The most bytes that a compact parser allocates.
    pub fn heap_len(self, window: WindowSize) -> usize {
        Buffer::padded_len(self.buffer_len(window.bytes()))
            + self.table_lens(window.bytes()).sum::<usize>() * size_of::<u32>()
            + self.token_slots() * size_of::<Token>()
    }
}
