//! The width of each code, which both sides work out by counting.

use crate::dialect::{Dialect, Family};

const UNIX_GROUP: usize = 8;

#[derive(Clone, Copy, Debug)]
pub struct Clock {
    dialect: Dialect,
    width: u32,
    /// Codes since the last ClearCode, and what that count was when the width last changed.
    count: usize,
    width_since: usize,
}

impl Clock {
    pub fn new(dialect: Dialect) -> Self {
        Self { dialect, width: u32::from(dialect.symbol_bits) + 1, count: 0, width_since: 0 }
    }

    #[inline(always)]
    pub fn width(&self) -> u32 {
        self.width
    }

    /// How many codes, at least one, come before the width changes.
    #[inline(always)]
    pub fn codes_at_this_width(&self) -> usize {
        if self.width == self.dialect.max_width() {
            return usize::MAX;
        }
        // The decoder learns a phrase from every code but the first, and widens once the next
        // phrase would not fit.
        let unfitting = (1 << self.width) - usize::from(self.dialect.early_change);
        unfitting + 1 - self.dialect.first_phrase_code() - self.count
    }

    /// Counts `codes`, all of this width. Returns the bits of padding that follow them.
    #[inline(always)]
    pub fn tick(&mut self, codes: usize) -> u32 {
        let widens = codes == self.codes_at_this_width();
        // Only its remainder matters once the width is final.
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
    pub fn measure(&mut self, mut codes: usize) -> u64 {
        let mut bits = 0;
        while codes > 0 {
            let run = codes.min(self.codes_at_this_width());
            bits += run as u64 * u64::from(self.width);
            bits += u64::from(self.tick(run));
            codes -= run;
        }
        bits
    }

    fn padding(&self) -> u32 {
        let missing = self.width_since.wrapping_sub(self.count) % UNIX_GROUP;
        if self.dialect.family == Family::Unix { missing as u32 * self.width } else { 0 }
    }
}
