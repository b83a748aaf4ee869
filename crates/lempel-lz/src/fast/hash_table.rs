//! A hash table with one position per slot: how far back each position's key was last seen.
//!
//! A slot holds a hash of the key's first four bytes *plus* its position. If `abcd` hashes to `h` and
//! occurs at 100 and 130, the slot holds `h + 100` when `h + 130` arrives, and the difference is the
//! distance, 30. After a different key the difference is a random 32-bit number, which is hardly ever
//! within the window. That tells likely matches from literals without reading the earlier bytes.

use alloc::boxed::Box;
use core::{fmt, mem};

use lempel_core::boxed_array;

use crate::WindowSize;
use crate::buffer::{Buffer, Bytes};
use crate::hash::{BATCH, Batch, Hasher};

/// For each position of a batch a distance, which may lie outside the window. They are little-endian,
/// so that two can be stored as one.
pub type RawCandidates = [[u8; 4]; BATCH];

/// For each position of a batch: its slot, and the entry to store there.
pub struct HashedBatch {
    slots: Batch<u16>,
    entries: Batch<u32>,
}

impl HashedBatch {
    pub const EMPTY: Self = Self { slots: Batch::filled(0), entries: Batch::filled(0) };
}

#[derive(Clone)]
pub struct HashTable {
    hasher: Hasher,
    max_bits: u32,
    /// Only the slots that the hasher yields are ever touched; the full size spares a bounds check.
    slots: Box<[u32; 1 << u16::BITS]>,
    /// Positions from here on are not inserted yet.
    inserted: usize,
    /// The buffer's origin, as it was at the last [`catch_up`](Self::catch_up).
    origin: u32,
    is_used: bool,
}

impl HashTable {
    /// A table of up to `2^max_bits` slots, on keys of at least four bytes.
    pub fn new(key_len: usize, max_bits: u32) -> Self {
        Self {
            hasher: Hasher { key_len, slot_bits: 0 },
            max_bits,
            slots: boxed_array(0),
            inserted: 0,
            origin: 0,
            is_used: false,
        }
    }

    /// Inserts the positions before the cursor that were never looked up, such as a dictionary.
    /// The caller will then look up the positions below `stop`.
    pub fn catch_up(&mut self, buffer: &Buffer, stop: usize) {
        // The end of the last match is not worth inserting, but a dictionary is.
        const MAX_SKIP: usize = 512;
        let fitted = Hasher::fitted(self.hasher.key_len, self.max_bits, buffer);
        if fitted != self.hasher {
            self.clear();
            self.hasher = fitted;
        }
        self.origin = buffer.origin;
        if self.inserted == 0 || self.inserted + MAX_SKIP < buffer.cursor {
            let oldest = buffer.cursor.saturating_sub(WindowSize::MAX.bytes()).max(buffer.floor);
            for position in oldest.max(self.inserted)..buffer.cursor {
                self.probe().look_up(&buffer.bytes, position);
            }
        }
        (self.inserted, self.is_used) = (stop, true);
    }

    #[inline(always)]
    pub fn probe(&mut self) -> Probe<'_> {
        Probe { hasher: self.hasher, slots: &mut self.slots, origin: self.origin }
    }

    #[inline(always)]
    pub fn hash(&self, bytes: &Bytes, start: usize, hashed: &mut HashedBatch) {
        self.hasher.batch(
            bytes,
            start,
            self.origin.wrapping_add(start as u32),
            &mut hashed.slots,
            &mut hashed.entries,
        );
    }

    /// Looks up and inserts the first `count` positions of a batch.
    #[inline(always)]
    pub fn look_up_batch(
        &mut self,
        hashed: &HashedBatch,
        count: usize,
        candidates: &mut RawCandidates,
    ) {
        let slots = &mut *self.slots;
        let mut look_up =
            |offset: usize| exchange(slots, hashed.slots.at(offset), hashed.entries.at(offset));
        let (groups, rest) = candidates[..count.min(BATCH)].as_chunks_mut::<8>();
        for (group, candidates) in groups.iter_mut().enumerate() {
            for (pair, candidates) in candidates.as_chunks_mut::<2>().0.iter_mut().enumerate() {
                // The loop is bound by its stores, so two candidates share one.
                let offset = 8 * group + 2 * pair;
                let both = u64::from(look_up(offset)) | u64::from(look_up(offset + 1)) << 32;
                candidates.as_flattened_mut().copy_from_slice(&both.to_le_bytes());
            }
        }
        for (candidate, offset) in rest.iter_mut().zip(8 * groups.len()..) {
            *candidate = look_up(offset).to_le_bytes();
        }
        candidates[count.min(BATCH)..].fill([0; 4]);
    }

    /// Follows the buffer's contents, which moved down by `shift`.
    pub fn slide(&mut self, shift: usize) {
        self.inserted = self.inserted.saturating_sub(shift);
    }

    /// Forgets every position.
    pub fn clear(&mut self) {
        if self.is_used {
            self.slots[..1 << self.hasher.slot_bits].fill(0);
        }
        (self.inserted, self.is_used) = (0, false);
    }
}

/// A [`HashTable`] by value, so that a loop over single positions keeps it in registers.
pub struct Probe<'a> {
    hasher: Hasher,
    slots: &'a mut [u32; 1 << u16::BITS],
    origin: u32,
}

impl Probe<'_> {
    /// Looks up and inserts one position.
    #[inline(always)]
    pub fn look_up(&mut self, bytes: &Bytes, position: usize) -> u32 {
        let (slot, hash) = self.hasher.one(bytes, position);
        exchange(self.slots, slot, hash.wrapping_add(self.origin).wrapping_add(position as u32))
    }
}

#[inline(always)]
fn exchange(slots: &mut [u32; 1 << u16::BITS], slot: u16, entry: u32) -> u32 {
    entry.wrapping_sub(mem::replace(&mut slots[usize::from(slot)], entry))
}

impl fmt::Debug for HashTable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "HashTable({:?}, ..{})", self.hasher, self.inserted)
    }
}
