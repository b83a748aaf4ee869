//! The options of LZSS, and the sizes of tokens that follow from them.

use crate::{LengthBits, Search, WindowSize};

/// The size of a literal: a flag bit and a byte.
pub const LITERAL_BITS: u32 = 9;

/// How tokens are chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Parsing {
    /// Always the longest match.
    Greedy,
    /// The longest match, unless the next byte begins a longer one.
    #[default]
    Lazy,
    /// The fewest bits that the matches allow. This takes 8 bytes of memory for each byte of input.
    Optimal,
}

/// How tokens are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Coding {
    /// A flag bit, then a byte or the offset and length, low bit first in fields of fixed width.
    Fixed,
    /// The fields of [`Fixed`](Self::Fixed), but an offset has only as many bits as it takes to
    /// reach the start of the block.
    #[default]
    Growing,
    /// With Huffman codes for literals, lengths and the magnitude of offsets.
    Huffman,
}

/// The form of the tokens, and how hard to search for them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// How far back a match reaches.
    pub window: WindowSize,
    /// The bits of a length, which count up from [`min_length`](Self::min_length).
    pub length_bits: LengthBits,
    /// How tokens are written.
    pub coding: Coding,
    /// How tokens are chosen. A decoder needs neither this nor `search`.
    pub parsing: Parsing,
    /// How hard to search.
    pub search: Search,
}

impl Options {
    /// The shortest match that takes fewer bits than its literals.
    pub fn min_length(self) -> u16 {
        (self.match_bits(usize::MAX) / LITERAL_BITS + 1) as u16
    }

    /// The longest match.
    pub fn max_length(self) -> u16 {
        self.min_length() + (1 << self.length_bits.get()) - 1
    }

    /// The bits of the offset of a match with `position` bytes before it.
    #[inline(always)]
    fn offset_bits(self, position: usize) -> u32 {
        let reach = if self.coding == Coding::Growing {
            position.min(self.window.bytes())
        } else {
            self.window.bytes()
        };
        reach.next_power_of_two().ilog2()
    }

    #[inline(always)]
    pub(super) fn match_bits(self, position: usize) -> u32 {
        1 + self.offset_bits(position) + u32::from(self.length_bits.get())
    }
}
