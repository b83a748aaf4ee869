//! A hash table with one position per slot: how far back each position's key was last seen.
//!
//! The high bits of a key's hash choose the slot. The slot holds the other bits, as a tag, *plus* the
//! position. If `abcd` has the tag `t` and occurs at 100 and 130, the slot holds `t + 100` when `t + 130`
//! arrives, and the difference is the distance, 30. After a different key the tags mostly differ, and
//! then the difference is beyond the window. That tells likely matches from literals without reading the
//! earlier bytes.
//!
//! Unless a table has *gaps*, which are positions that were left out, its answers depend on nothing but the
//! last window. So it can be freed while its stream is idle, and built again later.

use alloc::collections::TryReserveError;
use alloc::vec::Vec;
use core::ops::Range;
use core::{fmt, mem};

use lempel_core::dispatch;
use lempel_core::memory::{resize_exactly, try_reserve_total};

use super::{BATCH, Batch};
use crate::WindowSize;
use crate::buffer::Buffer;
use crate::bytes::Bytes;

/// A key has up to 16 bytes, or up to eight *parts* of 16.
pub const MAX_KEY_LEN: usize = 8 * PART_LEN;
const PART_LEN: usize = 16;
const MULTIPLIER: u32 = 0x9E37_79B1;

/// The least size of a table, unless its footprint allows fewer.
pub const MIN_SLOTS: usize = 256;

/// An entry's position counts modulo this, below the tag. No entry may get so old.
const AGE_LIMIT: u32 = 1 << 18;
/// The age of an empty slot.
const OUT_OF_REACH: u32 = WindowSize::MAX.bytes() as u32 + 1;
/// After so many bytes, entries that are older than that are set back to that age.
const EXPIRY_INTERVAL: u64 = 160 << 10;

/// Which of the positions before a piece are inserted, if they are not yet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum CatchUp {
    Window,
    Nothing,
}

#[derive(Clone, Default)]
pub struct HashTable {
    key_len: usize,
    slot_bits: u32,
    /// `2^slot_bits` of them, or none while nothing is inserted.
    slots: Vec<u32>,
    /// Positions from here on are not inserted yet.
    inserted: usize,
    has_gaps: bool,
    /// The place in the stream at which entries last expired.
    expired_at: u64,
}

impl HashTable {
    pub fn key_len(&self) -> usize {
        self.key_len
    }

    pub fn try_reserve(&mut self, slots: usize) -> Result<(), TryReserveError> {
        try_reserve_total(&mut self.slots, slots)
    }

    /// Makes ready to look up from `start` on, with keys of `key_len` bytes and at most `2^max_bits` slots.
    pub fn prepare(
        &mut self,
        buffer: &Buffer,
        start: usize,
        key_len: usize,
        max_bits: u32,
        catch_up: CatchUp,
    ) {
        // A short input has little to clear, and stays in the fastest cache.
        let fitted = (2 * (buffer.end - buffer.floor).min(buffer.max_distance)).next_power_of_two();
        let slot_bits = fitted.max(MIN_SLOTS).ilog2().min(max_bits);
        if (self.key_len, self.slot_bits) != (key_len, slot_bits) {
            self.clear();
            (self.key_len, self.slot_bits) = (key_len, slot_bits);
        }
        self.expire(buffer, buffer.in_stream(start));
        if catch_up == CatchUp::Nothing {
            self.has_gaps = true;
            return;
        }
        let oldest = start.saturating_sub(buffer.max_distance).max(buffer.floor).max(self.inserted);
        let Range { start: first_repeated, end: after_repeated } = buffer.repeated;
        if first_repeated < after_repeated && after_repeated <= start {
            self.insert(buffer, oldest..first_repeated);
            self.insert(buffer, oldest.max(after_repeated)..start);
        } else {
            self.insert(buffer, oldest..start);
        }
    }

    /// Keeps every entry younger than [`AGE_LIMIT`] until the end of the piece at `now`.
    fn expire(&mut self, buffer: &Buffer, now: u64) {
        let (elapsed, empty) =
            (now.wrapping_sub(self.expired_at), (now as u32).wrapping_sub(OUT_OF_REACH));
        if self.slots.is_empty() || elapsed > u64::from(AGE_LIMIT - 2 * OUT_OF_REACH + (16 << 10)) {
            self.slots.clear();
            resize_exactly(&mut self.slots, 1 << self.slot_bits, empty);
        } else if elapsed > EXPIRY_INTERVAL {
            let slots = &mut self.slots[..];
            dispatch!(buffer.cpu, _isa => for entry in slots {
                let age = (now as u32).wrapping_sub(*entry) % AGE_LIMIT;
                *entry = entry.wrapping_add(age.saturating_sub(OUT_OF_REACH));
            });
        } else {
            return;
        }
        self.expired_at = now;
    }

    /// Says whether positions may be left out from here on. Gaps cost a new table after the next flush,
    /// which only a long input repays.
    pub fn allow_gaps(&mut self, buffer: &Buffer) -> bool {
        self.has_gaps |= buffer.end - buffer.cursor > 24 << 10;
        self.has_gaps
    }

    pub fn has_gaps(&self) -> bool {
        self.has_gaps
    }

    /// If the table may have gaps, leaves out the positions before `position` that are not inserted yet.
    pub fn skip_to(&mut self, position: usize) {
        if self.has_gaps {
            self.inserted = self.inserted.max(position);
        }
    }

    fn insert(&mut self, buffer: &Buffer, span: Range<usize>) {
        match self.key_len.div_ceil(4) {
            _ if span.len() > BATCH / 8 => {}
            1 => return self.insert_few::<1>(buffer, span),
            2 => return self.insert_few::<2>(buffer, span),
            3 => return self.insert_few::<3>(buffer, span),
            4 => return self.insert_few::<4>(buffer, span),
            _ => {}
        }
        for first in span.clone().step_by(4 * BATCH) {
            self.look_up(buffer, first..span.end.min(first + 4 * BATCH), &mut [0; 4 * BATCH]);
        }
    }

    /// For the keys that the previous message left unfinished, or its last match passed over.
    fn insert_few<const WORDS: usize>(&mut self, buffer: &Buffer, span: Range<usize>) {
        let hasher = self.hasher::<WORDS>(buffer);
        for position in span.start..span.end.min((buffer.end + 1).saturating_sub(self.key_len)) {
            let hash = hasher.hash(buffer.bytes().read::<PART_LEN>(position).as_chunks().0);
            let (slot, entry) = hasher.split(hash, position as u32);
            (self.slots[slot as usize], self.inserted) = (entry, position + 1);
        }
    }

    /// Inserts each position of `span` whose key has arrived, and writes its *candidate* to `distances`: how
    /// far back that key was last seen, or 0 if not within reach. Zeros follow up to the end of a whole batch.
    pub fn look_up(&mut self, buffer: &Buffer, span: Range<usize>, distances: &mut [u16]) {
        self.inserted = span.end.min((buffer.end + 1).saturating_sub(self.key_len));
        dispatch!(buffer.cpu, _isa => {
            let mut hashed = Hashed { slots: Batch::filled(0), entries: Batch::filled(0) };
            let (mut raw, bytes) = ([[0; 4]; BATCH], buffer.bytes());
            for (start, distances) in span.clone().step_by(BATCH).zip(distances.as_chunks_mut().0) {
                match self.key_len.div_ceil(4) {
                    1 => self.hasher::<1>(buffer).batch(bytes, start, &mut hashed),
                    2 => self.hasher::<2>(buffer).batch(bytes, start, &mut hashed),
                    3 => self.hasher::<3>(buffer).batch(bytes, start, &mut hashed),
                    4 => self.hasher::<4>(buffer).batch(bytes, start, &mut hashed),
                    _ => self.hasher::<4>(buffer).batch_of_parts(bytes, start, self.key_len / PART_LEN, &mut hashed),
                }
                exchange_batch(&mut self.slots, &hashed, self.inserted.saturating_sub(start), &mut raw);
                keep_within_reach(&raw, start - buffer.floor, buffer.max_distance, distances);
            }
        });
    }

    /// The table by value, for a loop over single positions. Its keys have five to eight bytes.
    #[inline(always)]
    pub fn probe(&mut self, buffer: &Buffer) -> Probe<'_> {
        debug_assert_eq!(self.key_len.div_ceil(4), 2);
        Probe { hasher: self.hasher(buffer), slots: &mut self.slots }
    }

    #[inline(always)]
    fn hasher<const WORDS: usize>(&self, buffer: &Buffer) -> TagHasher<WORDS> {
        let unused_bits = 8 * (4 * WORDS).saturating_sub(self.key_len) as u32;
        TagHasher {
            last_multiplier: MULTIPLIER << unused_bits,
            slot_bits: self.slot_bits % 32,
            origin: buffer.origin as u32,
        }
    }

    /// Follows the buffer's contents, which moved down by `shift`.
    pub fn slide(&mut self, shift: usize) {
        self.inserted = self.inserted.saturating_sub(shift);
    }

    /// Forgets every position.
    pub fn clear(&mut self) {
        self.slots.clear();
        (self.inserted, self.has_gaps) = (0, false);
    }

    /// Forgets every position, and frees the slots.
    pub fn release(&mut self) {
        self.clear();
        self.slots = Vec::new();
    }
}

impl fmt::Debug for HashTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "HashTable({} bytes, {} slots)", self.key_len, self.slots.len())
    }
}

/// A [`HashTable`] by value, so that a loop over single positions keeps it in registers.
pub struct Probe<'a> {
    hasher: TagHasher<2>,
    slots: &'a mut [u32],
}

impl Probe<'_> {
    /// Inserts `position`, and returns its candidate, which may be out of reach.
    #[inline(always)]
    pub fn look_up(&mut self, bytes: Bytes<'_>, position: usize) -> usize {
        let hash = self.hasher.hash(bytes.read::<8>(position).as_chunks().0);
        let (slot, entry) = self.hasher.split(hash, position as u32);
        entry.wrapping_sub(mem::replace(&mut self.slots[slot as usize], entry)) as usize
    }
}

/// For each position of a batch a distance, which may be out of reach. They are little-endian, so that
/// two can be stored as one.
type RawCandidates = [[u8; 4]; BATCH];

/// For each position of a batch: its slot, and the entry to store there.
#[repr(align(64))]
struct Hashed {
    slots: Batch<u32>,
    entries: Batch<u32>,
}

/// Hashes keys of up to `WORDS` times four bytes.
#[derive(Clone, Copy)]
struct TagHasher<const WORDS: usize> {
    /// Shifted so that the bytes after the key overflow out of the product.
    last_multiplier: u32,
    slot_bits: u32,
    /// The stream position at which the buffer begins, modulo 2^32.
    origin: u32,
}

impl<const WORDS: usize> TagHasher<WORDS> {
    /// The hash of the key that `words` begin with.
    #[inline(always)]
    fn hash(self, words: &[[u8; 4]]) -> u32 {
        let mut hash = 0;
        for word in &words[..WORDS - 1] {
            hash = mix(hash, u32::from_le_bytes(*word), MULTIPLIER);
        }
        mix(hash, u32::from_le_bytes(words[WORDS - 1]), self.last_multiplier)
    }

    /// The slot and the entry of a key with this `hash`, at `position` of the buffer.
    #[inline(always)]
    fn split(self, hash: u32, position: u32) -> (u32, u32) {
        (
            hash.wrapping_shr(32 - self.slot_bits),
            (hash << self.slot_bits & !(AGE_LIMIT - 1))
                .wrapping_add(self.origin.wrapping_add(position)),
        )
    }

    #[inline(always)]
    fn batch(self, bytes: Bytes<'_>, start: usize, hashed: &mut Hashed) {
        let bytes: &[u8; BATCH + PART_LEN] = bytes.read(start);
        for phase in 0..4 {
            let (words, mut position) = (bytes[phase..].as_chunks().0, (start + phase) as u32);
            for index in 0..BATCH / 4 {
                (hashed.slots.0[phase][index], hashed.entries.0[phase][index]) =
                    self.split(self.hash(&words[index..]), position);
                position += 4;
            }
        }
    }

    /// Hashes a batch of keys that have several `parts`. Each part is hashed once, for all its keys.
    #[inline(always)]
    fn batch_of_parts(self, bytes: Bytes<'_>, start: usize, parts: usize, hashed: &mut Hashed) {
        let bytes: &[u8; BATCH + MAX_KEY_LEN + PART_LEN] = bytes.read(start);
        let mut of_parts = [0; (BATCH + MAX_KEY_LEN) / 4];
        for phase in 0..4 {
            let words = bytes[phase..].as_chunks().0;
            for (index, hash) in of_parts.iter_mut().enumerate() {
                *hash = self.hash(&words[index..]);
            }
            let mut hashes = [0; BATCH / 4];
            for part in 0..parts.min(MAX_KEY_LEN / PART_LEN) {
                for (hash, &own) in
                    hashes.iter_mut().zip(&of_parts[part * PART_LEN / 4..][..BATCH / 4])
                {
                    *hash = mix(*hash, own, MULTIPLIER);
                }
            }
            let mut position = (start + phase) as u32;
            for (index, hash) in hashes.into_iter().enumerate() {
                (hashed.slots.0[phase][index], hashed.entries.0[phase][index]) =
                    self.split(hash, position);
                position += 4;
            }
        }
    }
}

/// Adds a `word` to a `hash`. A product carries differences only upwards, so the rotation brings the high
/// bytes down. Without it, keys of numbers would often collide.
#[inline(always)]
fn mix(hash: u32, word: u32, multiplier: u32) -> u32 {
    hash.rotate_left(16).wrapping_mul(0x85EB_CA6B).wrapping_add(word.wrapping_mul(multiplier))
}

/// Stores the first `count` entries of a batch, and writes to `raw` how much each exceeds the old one.
#[inline(always)]
fn exchange_batch(slots: &mut [u32], hashed: &Hashed, count: usize, raw: &mut RawCandidates) {
    let Some(mask) = slots.len().checked_sub(1) else { return };
    let mut exchange = |offset: usize| {
        let entry = hashed.entries.at(offset);
        entry.wrapping_sub(mem::replace(&mut slots[hashed.slots.at(offset) as usize & mask], entry))
    };
    let (used, unused) = raw.split_at_mut(count.min(BATCH));
    let (groups, rest) = used.as_chunks_mut::<16>();
    for (group, raw) in groups.iter_mut().enumerate() {
        for (pair, raw) in raw.as_chunks_mut::<2>().0.iter_mut().enumerate() {
            // The loop is bound by its stores, so two candidates share one.
            let offset = 16 * group + 2 * pair;
            let both = u64::from(exchange(offset)) | u64::from(exchange(offset + 1)) << 32;
            raw.as_flattened_mut().copy_from_slice(&both.to_le_bytes());
        }
    }
    for (raw, offset) in rest.iter_mut().zip(16 * groups.len()..) {
        *raw = exchange(offset).to_le_bytes();
    }
    unused.fill([0; 4]);
}

/// Narrows the `raw` candidates of a batch that follows `history` bytes, with 0 for those out of reach.
#[inline(always)]
fn keep_within_reach(
    raw: &RawCandidates,
    history: usize,
    window: usize,
    distances: &mut [u16; BATCH],
) {
    for (distance, &raw) in distances.iter_mut().zip(raw) {
        let narrow = i32::from_le_bytes(raw).clamp(0, u16::MAX.into()) as u16;
        *distance = if narrow <= window as u16 { narrow } else { 0 };
    }
    if history < window {
        for (offset, distance) in distances.iter_mut().enumerate() {
            *distance = if *distance <= history as u16 + offset as u16 { *distance } else { 0 };
        }
    }
}

#[cfg(test)]
mod tests {
    use lempel_core::cpu::Cpu;

    use super::*;

    #[test]
    fn every_key_length_finds_the_last_occurrence_within_the_window() {
        let mut state = 1_u32;
        let mut bytes = alloc::vec![0; 1100];
        for position in 1..bytes.len() {
            state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            let source = position.saturating_sub(1 + position / 100 * 35);
            bytes[position] = if state >> 27 == 0 { (state >> 8) as u8 } else { bytes[source] };
        }
        for (cpu, key_len) in Cpu::all()
            .flat_map(|cpu| (3..=16).chain([32, 48, MAX_KEY_LEN]).map(move |len| (cpu, len)))
        {
            let mut buffer = Buffer::new(cpu, WindowSize::from_bits(8).unwrap(), 258);
            buffer.append(&bytes);
            buffer.pad();
            let (mut table, mut distances) = (HashTable::default(), [1; 4 * BATCH]);
            table.prepare(&buffer, 100, key_len, 16, CatchUp::Window);
            table.look_up(&buffer, 100..900, &mut distances);

            let key = |position: usize| &bytes[position..][..key_len];
            let nearest =
                |at: usize| (1..=at.min(256)).find(|distance| key(at - distance) == key(at));
            let mut evicted = 0;
            for (position, &distance) in (100..900).zip(&distances) {
                let expected = nearest(position).unwrap_or(0);
                assert!(
                    distance == 0 || usize::from(distance) == expected,
                    "{key_len} at {position}"
                );
                evicted += usize::from(usize::from(distance) != expected);
            }
            assert!(evicted < 100 && distances[800..] == [0; 224], "{key_len}: {evicted}");
        }
    }
}
