//! The parser's own copy of its input.
//!
//! Copying costs little and buys two things. The parse cannot depend on
//! how the caller cut the input into pieces. And the buffer is a padded array whose size is a
//! power of two, so a masked position needs no bounds check and a wide read needs no tail case.
//!
//! The array grows with the input, and its contents slide down when they reach its end. Both depend on
//! the sizes of the caller's pieces, so neither may change what is parsed.

use alloc::collections::TryReserveError;
use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

use lempel_core::cpu::{COMPARE_LEN, Cpu, Isa};
use lempel_core::memory::{resize_exactly, try_reserve_total};

use crate::bytes::{Bytes, PADDING};
use crate::{Footprint, Match, WindowSize};

/// Hash chains keep positions modulo this, so a bulk buffer only ever slides by a multiple of it.
pub const POSITION_PERIOD: usize = 1 << u16::BITS;

/// The bytes from `floor` to `cursor` are history, and those from there to `end` await parsing.
#[derive(Clone)]
pub struct Buffer {
    /// The instruction set that loops over this buffer run on.
    pub cpu: Cpu,
    /// The format's limits on a match.
    pub max_distance: usize,
    pub max_length: usize,
    pub footprint: Footprint,
    /// One vector, a power of two of bytes, and the [`PADDING`]. While the buffer `is_packed`, only the
    /// bytes from `floor` to `end`.
    storage: Vec<u8>,
    is_packed: bool,
    pub floor: usize,
    pub cursor: usize,
    pub end: usize,
    /// The place of position 0 in the stream.
    pub origin: u64,
    /// Positions whose keys all occur again at `repeated.end` or later, so that no table needs them.
    pub repeated: Range<usize>,
}

impl Buffer {
    const MIN_LEN: usize = 256;

    pub fn new(cpu: Cpu, window: WindowSize, max_length: usize) -> Self {
        Self {
            cpu,
            max_distance: window.bytes(),
            max_length,
            footprint: Footprint::Bulk,
            storage: Vec::new(),
            is_packed: true,
            floor: 0,
            cursor: 0,
            end: 0,
            origin: 0,
            repeated: 0..0,
        }
    }

    pub const fn padded_len(len: usize) -> usize {
        COMPARE_LEN + len + PADDING
    }

    /// Takes all the memory that the footprint allows.
    pub fn try_reserve(&mut self) -> Result<(), TryReserveError> {
        try_reserve_total(
            &mut self.storage,
            Self::padded_len(self.footprint.buffer_len(self.max_distance)),
        )
    }

    /// Whether the input so far is only a short message, for which small tables suffice.
    pub fn is_short(&self) -> bool {
        self.in_stream(self.end) <= 4096
    }

    #[inline(always)]
    pub fn in_stream(&self, position: usize) -> u64 {
        self.origin + position as u64
    }

    /// The contents, once they are [padded](Self::pad).
    #[inline(always)]
    pub fn bytes(&self) -> Bytes<'_> {
        debug_assert!(!self.is_packed);
        Bytes::new(&self.storage)
    }

    /// The bytes at these positions, which may run on into the padding.
    #[inline(always)]
    pub fn slice(&self, positions: Range<usize>) -> &[u8] {
        let start = if self.is_packed {
            positions.start - self.floor
        } else {
            COMPARE_LEN + positions.start
        };
        &self.storage[start..][..positions.len()]
    }

    #[inline(always)]
    pub fn view<I>(&self, isa: I) -> View<'_, I> {
        let &Self { floor, end, max_distance, max_length, .. } = self;
        View { isa, bytes: self.bytes(), floor, end, max_distance, max_length }
    }

    pub fn clear(&mut self) {
        (self.floor, self.cursor, self.end, self.origin, self.repeated) = (0, 0, 0, 0, 0..0);
    }

    /// Becomes as new, with only the last window of its contents.
    pub fn clear_but_for_window(&mut self) {
        self.raise_floor(self.end.saturating_sub(self.max_distance));
        self.slide(self.floor);
        (self.origin, self.repeated) = (0, 0..0);
    }

    /// Gives up the history before `position`.
    pub fn raise_floor(&mut self, position: usize) {
        if self.is_packed {
            self.unpack();
        }
        self.floor = self.floor.max(position);
    }

    /// Where the history begins that must be kept. Binary trees need 32 KiB under any window.
    fn oldest_needed(&self) -> usize {
        let history =
            if self.footprint.is_compact() { self.max_distance } else { WindowSize::MAX.bytes() };
        self.cursor.saturating_sub(history)
    }

    /// How far the contents can slide.
    fn max_shift(&self) -> usize {
        let oldest = self.oldest_needed();
        if self.footprint.is_compact() { oldest } else { oldest - oldest % POSITION_PERIOD }
    }

    /// The bytes that can be appended before more must be parsed.
    pub fn room(&self) -> usize {
        self.footprint.buffer_len(self.max_distance).saturating_sub(self.end - self.max_shift())
    }

    /// Appends as much of `input` as there is [room](Self::room) for. Returns how much that is, and how far
    /// the contents slid.
    #[inline]
    pub fn append(&mut self, input: &[u8]) -> (usize, usize) {
        let (count, mut shift) = (input.len().min(self.room()), 0);
        self.raise_floor(self.oldest_needed());
        if Self::padded_len(self.end + count) > self.storage.len() {
            shift = self.max_shift();
            self.slide(shift);
            let len = Self::storage_len(self.end + count).max(self.storage.len());
            resize_exactly(&mut self.storage, len, 0);
        }
        self.storage[COMPARE_LEN + self.end..][..count].copy_from_slice(&input[..count]);
        self.end += count;
        (count, shift)
    }

    /// Makes ready for parsing: zeros follow `end`, so that what a wide read sees there does not depend on
    /// earlier input.
    pub fn pad(&mut self) {
        if self.is_packed {
            self.unpack();
        }
        self.storage[COMPARE_LEN + self.end..][..PADDING].fill(0);
    }

    /// Moves the contents down by `shift`, which is at most `floor`.
    pub fn slide(&mut self, shift: usize) {
        if shift > 0 && !self.is_packed {
            self.storage[COMPARE_LEN..].copy_within(self.floor..self.end, self.floor - shift);
        }
        for position in [
            &mut self.floor,
            &mut self.cursor,
            &mut self.end,
            &mut self.repeated.start,
            &mut self.repeated.end,
        ] {
            *position = position.saturating_sub(shift);
        }
        self.origin += shift as u64;
    }

    /// Frees all but the history and the unparsed bytes, and says how far they slid.
    pub fn pack(&mut self) -> usize {
        self.raise_floor(self.oldest_needed());
        (self.storage, self.is_packed) = (self.slice(self.floor..self.end).to_vec(), true);
        let shift = self.max_shift();
        self.slide(shift);
        shift
    }

    #[cold]
    fn unpack(&mut self) {
        resize_exactly(&mut self.storage, Self::storage_len(self.end), 0);
        self.storage.copy_within(..self.end - self.floor, COMPARE_LEN + self.floor);
        self.is_packed = false;
    }

    fn storage_len(end: usize) -> usize {
        Self::padded_len(end.next_power_of_two().max(Self::MIN_LEN))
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
