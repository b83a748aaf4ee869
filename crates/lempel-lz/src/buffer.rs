//! The parser's own copy of its input.
//!
//! Copying costs little and buys two things. The parse cannot depend on
//! how the caller cut the input into pieces. And the buffer is a padded array whose size is a
//! power of two, so a masked position needs no bounds check and a wide read needs no tail case.

use alloc::vec;
use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use lempel_core::cpu::{COMPARE_LEN, Cpu, Isa};

use crate::bytes::{Bytes, PADDING};
use crate::{Match, WindowSize};

/// The buffer's size. Deflate ends a block at every refill, so halving it makes the output 0.1% larger.
pub const CAPACITY: usize = 1 << 19;

/// Finders keep positions modulo this, so the contents only ever move by a multiple of it.
pub const POSITION_PERIOD: usize = 1 << u16::BITS;

/// The bytes from `floor` to `cursor` are history, and those from there to `end` await parsing.
/// Zeros follow `end`, so that what a wide read sees there does not depend on earlier input.
#[derive(Clone)]
pub struct Buffer {
    /// The instruction set that loops over this buffer run on.
    pub cpu: Cpu,
    /// The format's limits on a match.
    pub max_distance: usize,
    pub max_length: usize,
    /// One vector, a power of two of bytes, and the [`PADDING`].
    padded: Vec<u8>,
    pub floor: usize,
    pub cursor: usize,
    pub end: usize,
    /// How far the contents have slid in all, modulo 2^32.
    pub origin: u32,
}

impl Buffer {
    /// Whether the input so far is only a short message, for which small tables suffice.
    pub fn is_short(&self) -> bool {
        self.end <= 4096
    }

    pub fn new(cpu: Cpu, window: WindowSize, max_length: usize) -> Self {
        Self {
            cpu,
            max_distance: window.bytes(),
            max_length,
            padded: vec![0; COMPARE_LEN + CAPACITY + PADDING],
            floor: 0,
            cursor: 0,
            end: 0,
            origin: 0,
        }
    }

    #[inline(always)]
    pub fn bytes(&self) -> Bytes<'_> {
        Bytes::new(&self.padded)
    }

    /// The bytes at these positions, which may run on into the padding.
    #[inline(always)]
    pub fn slice(&self, positions: Range<usize>) -> &[u8] {
        &self.padded[COMPARE_LEN..][positions]
    }

    /// Becomes as new, with only the bytes at the `kept` positions.
    pub fn clear_but_for(&mut self, kept: Range<usize>) {
        self.clear();
        self.end = kept.len();
        self.padded[COMPARE_LEN..].copy_within(kept, 0);
    }

    pub fn clear(&mut self) {
        (self.floor, self.cursor, self.end, self.origin) = (0, 0, 0, 0);
    }

    pub fn append(&mut self, input: &[u8]) -> usize {
        let count = input.len().min(CAPACITY - self.end);
        self.padded[COMPARE_LEN + self.end..][..count].copy_from_slice(&input[..count]);
        self.end += count;
        self.padded[COMPARE_LEN + self.end..][..PADDING].fill(0);
        count
    }

    #[inline(always)]
    pub fn view<I>(&self, isa: I) -> View<'_, I> {
        let &Self { floor, end, max_distance, max_length, .. } = self;
        View { isa, bytes: self.bytes(), floor, end, max_distance, max_length }
    }

    /// Moves the last window of a full, parsed buffer to the front, and says how far it moved.
    pub fn slide(&mut self) -> usize {
        const SHIFT: usize = CAPACITY - POSITION_PERIOD;
        debug_assert_eq!(self.cursor, CAPACITY);
        let kept = self.floor.max(CAPACITY - WindowSize::MAX.bytes());
        self.padded[COMPARE_LEN..].copy_within(kept..CAPACITY, kept - SHIFT);
        (self.floor, self.cursor, self.end) = (kept - SHIFT, POSITION_PERIOD, POSITION_PERIOD);
        self.origin = self.origin.wrapping_add(SHIFT as u32);
        SHIFT
    }
}

impl fmt::Debug for Buffer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Buffer({}..{}..{})", self.floor, self.cursor, self.end)
    }
}

/// A [`Buffer`] by value, so that a hot loop keeps its fields in registers.
#[derive(Clone, Copy)]
pub struct View<'a, I> {
    pub isa: I,
    pub bytes: Bytes<'a>,
    pub floor: usize,
    pub end: usize,
    pub max_distance: usize,
    pub max_length: usize,
}

impl<'a, I: Isa> View<'a, I> {
    #[inline(always)]
    pub fn byte(self, position: usize) -> u8 {
        self.bytes.read::<1>(position)[0]
    }

    /// The greatest distance of a match at `position`.
    #[inline(always)]
    pub fn max_distance_at(self, position: usize) -> usize {
        self.max_distance.min(position - self.floor)
    }

    /// The greatest length of a match at `position`.
    #[inline(always)]
    pub fn max_length_at(self, position: usize) -> usize {
        self.max_length.min(self.end.saturating_sub(position))
    }

    /// Whether the `N` bytes at `position`, at most four, repeat those `distance` before.
    #[inline(always)]
    pub fn repeats<const N: usize>(self, position: usize, distance: usize) -> bool {
        let word = |position| u32::from_le_bytes(*self.bytes.read(position));
        (word(position) ^ word(position.wrapping_sub(distance))) << (32 - 8 * N) == 0
    }

    /// The bits in which the eight bytes at `position` differ from those `distance` before.
    #[inline(always)]
    pub fn difference(self, position: usize, distance: usize) -> u64 {
        let word = |position| u64::from_le_bytes(*self.bytes.read(position));
        word(position) ^ word(position.wrapping_sub(distance))
    }

    /// Whether `found` at `position` could begin a byte earlier.
    #[inline(always)]
    pub fn extends_back(self, position: usize, found: Match) -> bool {
        let source = position - found.distance as usize;
        self.byte(position - 1) == self.byte(source.wrapping_sub(1))
            && source > self.floor
            && (found.length as usize) < self.max_length
    }

    /// How many bytes at `position` repeat those `distance` before, up to [`COMPARE_LEN`].
    #[inline(always)]
    pub fn capped_length(self, position: usize, distance: usize) -> usize {
        self.isa.common_prefix(
            self.bytes.read(position),
            self.bytes.read(position.wrapping_sub(distance)),
        )
    }

    /// How many bytes before `position` repeat those `distance` earlier, up to `max_length`. That many
    /// bytes precede the earlier place.
    #[inline(always)]
    pub fn length_backwards(self, position: usize, distance: usize, max_length: usize) -> usize {
        let (source, mut length) = (position - distance, 0);
        while length < max_length && source - length >= COMPARE_LEN {
            let before = |end: usize| self.bytes.read(end - length - COMPARE_LEN);
            let more = self.isa.common_suffix(before(position), before(source));
            length += more;
            if more < COMPARE_LEN {
                return length.min(max_length);
            }
        }
        while length < max_length
            && self.byte(position - length - 1) == self.byte(source - length - 1)
        {
            length += 1;
        }
        length.min(max_length)
    }

    /// How many bytes at `position` repeat those `distance` before, up to `max_length`.
    #[inline(always)]
    pub fn length(self, position: usize, distance: usize, max_length: usize) -> usize {
        let mut length = 0;
        loop {
            let more = self.capped_length(position + length, distance);
            length += more;
            if more < COMPARE_LEN || length >= max_length {
                return length.min(max_length);
            }
        }
    }
}
