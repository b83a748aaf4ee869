//! An index from each position to the previous one that starts with the same few bytes.
//!
//! Positions are indexed in bulk, ahead of the parser. That loop has no branch to mispredict, and
//! the parser can jump over a match without having to visit what it skips.

use alloc::boxed::Box;
use core::fmt;

use lempel_core::boxed_array;

use crate::WindowSize;
use crate::buffer::{Buffer, Bytes, POSITION_PERIOD, read};

/// Chains the positions whose first `KEY` bytes hash to the same of `SLOTS` slots.
///
/// Positions are kept modulo 2^16 and never aged, so a link may lead to a place that has nothing
/// to do with the key. Finders compare the bytes anyway, so that costs only time.
#[derive(Clone)]
pub struct Index<const KEY: usize, const SLOTS: usize> {
    heads: Box<[u16; SLOTS]>,
    links: Box<[u16; POSITION_PERIOD]>,
    /// Positions from here on are not indexed yet.
    indexed: usize,
    /// Whether all that was indexed is still in the buffer, where it was.
    retraceable: bool,
}

impl<const KEY: usize, const SLOTS: usize> Index<KEY, SLOTS> {
    pub fn new() -> Self {
        Self { heads: boxed_array(0), links: boxed_array(0), indexed: 0, retraceable: true }
    }

    #[inline(always)]
    fn slot(word: [u8; 8]) -> usize {
        const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
        let multiplier = GOLDEN_RATIO << (64 - 8 * KEY);
        (u64::from_le_bytes(word).wrapping_mul(multiplier) >> (64 - SLOTS.ilog2())) as usize
    }

    /// Indexes every position below `target` whose key has arrived.
    #[inline(always)]
    pub fn extend(&mut self, buffer: &Buffer, target: usize) {
        let oldest = buffer.cursor.saturating_sub(WindowSize::MAX.bytes()).max(buffer.floor);
        let mut position = self.indexed.max(oldest);
        let target = target.min((buffer.end + 1).saturating_sub(KEY));
        let heads = &mut *self.heads;
        while position < target {
            let first = position % POSITION_PERIOD;
            let count = (target - position).min(POSITION_PERIOD - first);
            let words = buffer.bytes[position..][..count + 7].array_windows();
            for ((link, &word), here) in
                self.links[first..][..count].iter_mut().zip(words).zip(first..)
            {
                *link = core::mem::replace(&mut heads[Self::slot(word)], here as u16);
            }
            position += count;
            self.indexed = position;
        }
    }

    /// The position before `position` on its chain, modulo 2^16.
    #[inline(always)]
    pub fn previous(&self, position: u16) -> u16 {
        self.links[usize::from(position)]
    }

    /// Follows the buffer's contents, which moved down by `shift`.
    pub fn slide(&mut self, shift: usize) {
        self.retraceable &= self.indexed == 0;
        self.indexed = self.indexed.saturating_sub(shift);
    }

    /// Becomes as new, in time proportional to what was indexed from `bytes`.
    pub fn clear(&mut self, bytes: &Bytes) {
        // One slot takes about as long to find again as sixteen take to wipe.
        if self.retraceable && self.indexed < SLOTS / 16 {
            for position in 0..self.indexed {
                self.heads[Self::slot(*read(bytes, position))] = 0;
            }
        } else {
            self.heads.fill(0);
        }
        let used =
            if self.retraceable { self.indexed.min(POSITION_PERIOD) } else { POSITION_PERIOD };
        self.links[..used].fill(0);
        (self.indexed, self.retraceable) = (0, true);
    }
}

impl<const KEY: usize, const SLOTS: usize> fmt::Debug for Index<KEY, SLOTS> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Index<{KEY}>(..{})", self.indexed)
    }
}
