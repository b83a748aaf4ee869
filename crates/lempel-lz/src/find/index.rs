//! An index from each position to the previous one that starts with the same few bytes.
//!
//! Positions are indexed in bulk, ahead of the parser. That loop has no branch to mispredict, and
//! the parser can jump over a match without having to visit what it skips.

use alloc::boxed::Box;
use core::{fmt, mem};

use lempel_core::boxed_array;

use crate::WindowSize;
use crate::buffer::{Buffer, Bytes, POSITION_PERIOD, read};

/// Chains the positions whose *key*, their first few bytes, hashes to the same of `SLOTS` slots.
///
/// Positions are kept modulo 2^16 and never aged, so a link may lead to a place that has nothing
/// to do with the key. Finders compare the bytes anyway, so that costs only time.
#[derive(Clone)]
pub struct Index<const SLOTS: usize> {
    key_len: usize,
    heads: Box<[u16; SLOTS]>,
    links: Box<[u16; POSITION_PERIOD]>,
    /// Positions from here on are not indexed yet.
    indexed: usize,
    /// Whether the slots in use can be found again by hashing the start of the buffer.
    retraceable: bool,
}

impl<const SLOTS: usize> Index<SLOTS> {
    /// An index on keys of up to eight bytes.
    pub fn new(key_len: usize) -> Self {
        Self {
            key_len,
            heads: boxed_array(0),
            links: boxed_array(0),
            indexed: 0,
            retraceable: true,
        }
    }

    pub fn key_len(&self) -> usize {
        self.key_len
    }

    /// Changes the key from here on. What is indexed already becomes hard to find.
    pub fn set_key_len(&mut self, key_len: usize) {
        self.retraceable &= self.indexed == 0 || key_len == self.key_len;
        self.key_len = key_len;
    }

    #[inline(always)]
    fn hasher(&self) -> impl Fn([u8; 8]) -> usize + use<SLOTS> {
        const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
        // The shift pushes the bytes after the key out of the product.
        let multiplier = GOLDEN_RATIO << (64 - 8 * self.key_len);
        move |word| {
            (u64::from_le_bytes(word).wrapping_mul(multiplier) >> (64 - SLOTS.ilog2())) as usize
        }
    }

    /// Indexes every position below `target` whose key has arrived.
    pub fn extend(&mut self, buffer: &Buffer, target: usize) {
        let oldest = buffer.cursor.saturating_sub(WindowSize::MAX.bytes()).max(buffer.floor);
        let mut position = self.indexed.max(oldest);
        let target = target.min((buffer.end + 1).saturating_sub(self.key_len));
        let (slot_of, heads) = (self.hasher(), &mut *self.heads);
        while position < target {
            let first = position % POSITION_PERIOD;
            let count = (target - position).min(POSITION_PERIOD - first);
            let words = buffer.bytes[position..][..count + 7].array_windows();
            for ((link, &word), here) in
                self.links[first..][..count].iter_mut().zip(words).zip(first..)
            {
                *link = mem::replace(&mut heads[slot_of(word)], here as u16);
            }
            position += count;
            self.indexed = position;
        }
    }

    #[inline(always)]
    pub fn links(&self) -> Links<'_> {
        Links(&self.links)
    }

    /// Follows the buffer's contents, which moved down by `shift`.
    pub fn slide(&mut self, shift: usize) {
        self.retraceable &= self.indexed == 0;
        self.indexed = self.indexed.saturating_sub(shift);
    }

    /// Forgets every position, in time proportional to what was indexed from `bytes`.
    pub fn clear(&mut self, bytes: &Bytes) {
        // One slot takes about as long to find again as sixteen take to wipe.
        if self.retraceable && self.indexed < SLOTS / 16 {
            let slot_of = self.hasher();
            (0..self.indexed).for_each(|position| self.heads[slot_of(*read(bytes, position))] = 0);
        } else {
            self.heads.fill(0);
        }
        let used =
            if self.retraceable { self.indexed.min(POSITION_PERIOD) } else { POSITION_PERIOD };
        self.links[..used].fill(0);
        (self.indexed, self.retraceable) = (0, true);
    }
}

impl<const SLOTS: usize> fmt::Debug for Index<SLOTS> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Index({} bytes, ..{})", self.key_len, self.indexed)
    }
}

/// The chains of an [`Index`].
#[derive(Clone, Copy)]
pub struct Links<'a>(&'a [u16; POSITION_PERIOD]);

impl Links<'_> {
    /// Shows `visit` the distances to `depth` places on the chain of `position`, nearest first.
    ///
    /// Where a chain ends is unpredictable, and a mispredicted branch costs more than a few idle
    /// visits. So the end is noticed late, and `visit` must ignore 0 and all beyond `reach`.
    #[inline(always)]
    pub fn walk(self, position: usize, depth: u32, reach: usize, mut visit: impl FnMut(usize)) {
        const VISITS_PER_TEST: u32 = 4;
        let distance_to = |place: u16| usize::from((position as u16).wrapping_sub(place));
        let (mut place, mut left, mut tested) = (position as u16, depth, 0);
        while left > VISITS_PER_TEST {
            for _ in 0..VISITS_PER_TEST {
                place = self.0[usize::from(place)];
                visit(distance_to(place));
            }
            if distance_to(place) <= tested || distance_to(place) > reach {
                return;
            }
            (left, tested) = (left - VISITS_PER_TEST, distance_to(place));
        }
        for _ in 0..left {
            place = self.0[usize::from(place)];
            visit(distance_to(place));
        }
    }
}
