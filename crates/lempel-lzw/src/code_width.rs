//! The width of each code, which encoder and decoder both work out by counting codes.

use crate::dialect::{Dialect, Family};

/// `.Z` codes come in groups of eight. A change of width or a ClearCode pads the group to its end.
const UNIX_GROUP: usize = 8;

/// The current code width, and the count of codes that decides when it grows.
#[derive(Clone, Copy, Debug)]
pub struct CodeWidth {
    dialect: Dialect,
    width: u32,
    /// Codes since the last ClearCode, and what that count was when the width last changed.
    count: usize,
    width_since: usize,
}

impl CodeWidth {
    pub fn new(dialect: Dialect) -> Self {
        Self { dialect, width: u32::from(dialect.symbol_bits) + 1, count: 0, width_since: 0 }
    }

    #[inline(always)]
    pub fn bits(&self) -> u32 {
        self.width
    }

    /// How many codes, at least one, come before the width changes.
    #[inline(always)]
    pub fn codes_at_this_width(&self) -> usize {
        if self.width == self.dialect.max_width() {
            return usize::MAX;
        }
        // The decoder adds an entry for every code but the first, and widens once the next entry's
        // code would not fit.
        let first_too_wide = (1 << self.width) - usize::from(self.dialect.early_change);
        first_too_wide + 1 - self.dialect.first_phrase_code() - self.count
    }

    /// Counts `codes`, all of this width. Returns the bits of padding that follow them.
    #[inline(always)]
    pub fn advance(&mut self, codes: usize) -> u32 {
        let widens = codes == self.codes_at_this_width();
        // Once the width is final, only the count modulo `UNIX_GROUP` matters.
        self.count = self.count.wrapping_add(codes);
        if !widens {
            return 0;
        }
        let padding = self.padding();
        (self.width, self.width_since) = (self.width + 1, self.count);
        padding
    }

    /// Counts a ClearCode. Returns the bits of padding that follow it.
    pub fn clear(&mut self) -> u32 {
        self.count = self.count.wrapping_add(1);
        let padding = self.padding();
        *self = Self::new(self.dialect);
        padding
    }

    /// Counts any number of `codes`, and returns their bits with any padding.
    pub fn advance_and_measure(&mut self, mut codes: usize) -> u64 {
        let mut bits = 0;
        while codes > 0 {
            let run = codes.min(self.codes_at_this_width());
            bits += run as u64 * u64::from(self.width);
            bits += u64::from(self.advance(run));
            codes -= run;
        }
        bits
    }

    /// The bits that complete the current group of a `.Z` stream; 0 in other dialects.
    fn padding(&self) -> u32 {
        let missing = self.width_since.wrapping_sub(self.count) % UNIX_GROUP;
        if self.dialect.family == Family::Unix { missing as u32 * self.width } else { 0 }
    }
}
