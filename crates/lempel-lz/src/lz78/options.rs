//! The options of LZ78, and the indices that follow from them.

use lempel_core::InvalidOption;

use crate::phrases::WhenFull;

/// The size of the dictionary, and what to do when it is full.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    pub(super) index_bits: u8,
    pub(super) when_full: WhenFull,
}

impl Options {
    /// A dictionary of `2^index_bits − 2` phrases.
    ///
    /// # Errors
    ///
    /// Unless `index_bits` is from 4 to 16.
    pub fn new(index_bits: u8, when_full: WhenFull) -> Result<Self, InvalidOption> {
        Ok(Self { index_bits: InvalidOption::check("index bits", index_bits, 4..=16)?, when_full })
    }

    /// The bits of the widest index.
    pub fn index_bits(self) -> u8 {
        self.index_bits
    }

    /// What happens to a full dictionary. Only [`WhenFull::Adaptive`] writes the index that clears
    /// it.
    pub fn when_full(self) -> WhenFull {
        self.when_full
    }

    /// The index that clears the dictionary. No phrase has it or a higher one.
    pub(super) fn clear_index(self) -> usize {
        (1 << self.index_bits) - 1
    }

    /// The next free index after a pair, if it was `next` before.
    #[inline(always)]
    pub(super) fn next_index(self, next: usize) -> usize {
        let next = self.clear_index().min(next + 1);
        if next == self.clear_index() && self.when_full == WhenFull::Clear { 1 } else { next }
    }
}

impl Default for Options {
    /// 16 bits, adaptive.
    fn default() -> Self {
        Self { index_bits: 16, when_full: WhenFull::Adaptive }
    }
}

/// The bits of an index while `next` is the next free one.
#[inline(always)]
pub fn index_bits(next: usize) -> u32 {
    (next | 1).ilog2() + 1
}
