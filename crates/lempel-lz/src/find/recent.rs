//! The finder of the fastest levels: how far back each position's key was last seen.
//!
//! A slot holds a hash of the key *plus* its position. So one subtraction gives the distance if the
//! key is the same, and otherwise a number that is hardly ever within the window. That tells the
//! likely matches from the literals without a look at the bytes.

use alloc::boxed::Box;
use core::{fmt, mem};

use lempel_core::boxed_array;

use super::hash::{BATCH, Batch, Hasher};
use crate::WindowSize;
use crate::buffer::{Buffer, Bytes};

/// For each position of a batch a distance, of which most are impossible. They are little-endian,
/// so that two can be stored as one.
pub type Sightings = [[u8; 4]; BATCH];

/// The slots of a batch, and what goes in them.
pub struct Keys(Batch<u16>, Batch<u32>);

impl Keys {
    pub const EMPTY: Self = Self(Batch::filled(0), Batch::filled(0));
}

#[derive(Clone)]
pub struct Recent {
    hasher: Hasher,
    max_bits: u32,
    /// Only those that the hasher names are ever touched; the rest spare a bounds check.
    slots: Box<[u32; 1 << u16::BITS]>,
    /// Positions from here on are not noted yet.
    noted: usize,
    /// The buffer's, as it was at the last [`catch_up`](Self::catch_up).
    origin: u32,
    is_used: bool,
}

impl Recent {
    /// A table of up to `2^max_bits` slots, on keys of at least four bytes.
    pub fn new(key_len: usize, max_bits: u32) -> Self {
        Self {
            hasher: Hasher { key_len, slot_bits: 0 },
            max_bits,
            slots: boxed_array(0),
            noted: 0,
            origin: 0,
            is_used: false,
        }
    }

    /// Notes what came before the cursor without being looked up, and expects lookups up to `stop`.
    pub fn catch_up(&mut self, buffer: &Buffer, stop: usize) {
        // The end of the last match is not worth noting, but a dictionary is.
        const MAX_SKIP: usize = 512;
        let fitted = Hasher::fitted(self.hasher.key_len, self.max_bits, buffer);
        if fitted != self.hasher {
            self.clear();
            self.hasher = fitted;
        }
        self.origin = buffer.origin;
        if self.noted == 0 || self.noted + MAX_SKIP < buffer.cursor {
            let oldest = buffer.cursor.saturating_sub(WindowSize::MAX.bytes()).max(buffer.floor);
            for position in oldest.max(self.noted)..buffer.cursor {
                self.probe().look_at(&buffer.bytes, position);
            }
        }
        (self.noted, self.is_used) = (stop, true);
    }

    #[inline(always)]
    pub fn probe(&mut self) -> Probe<'_> {
        Probe { hasher: self.hasher, slots: &mut self.slots, origin: self.origin }
    }

    #[inline(always)]
    pub fn hash(&self, bytes: &Bytes, start: usize, keys: &mut Keys) {
        self.hasher.batch(
            bytes,
            start,
            self.origin.wrapping_add(start as u32),
            &mut keys.0,
            &mut keys.1,
        );
    }

    /// Looks up and notes the first `count` positions of a batch.
    #[inline(always)]
    pub fn look(&mut self, keys: &Keys, count: usize, sightings: &mut Sightings) {
        let slots = &mut *self.slots;
        let mut look = |offset: usize| exchange(slots, keys.0.at(offset), keys.1.at(offset));
        let (groups, rest) = sightings[..count.min(BATCH)].as_chunks_mut::<8>();
        for (group, sightings) in groups.iter_mut().enumerate() {
            for (pair, sightings) in sightings.as_chunks_mut::<2>().0.iter_mut().enumerate() {
                // Stores are what this loop waits for.
                let offset = 8 * group + 2 * pair;
                let both = u64::from(look(offset)) | u64::from(look(offset + 1)) << 32;
                sightings.as_flattened_mut().copy_from_slice(&both.to_le_bytes());
            }
        }
        for (sighting, offset) in rest.iter_mut().zip(8 * groups.len()..) {
            *sighting = look(offset).to_le_bytes();
        }
        sightings[count.min(BATCH)..].fill([0; 4]);
    }

    /// Follows the buffer's contents, which moved down by `shift`.
    pub fn slide(&mut self, shift: usize) {
        self.noted = self.noted.saturating_sub(shift);
    }

    /// Forgets every position.
    pub fn clear(&mut self) {
        if self.is_used {
            self.slots[..1 << self.hasher.slot_bits].fill(0);
        }
        (self.noted, self.is_used) = (0, false);
    }
}

/// A table as a loop over single positions sees it, in registers.
pub struct Probe<'a> {
    hasher: Hasher,
    slots: &'a mut [u32; 1 << u16::BITS],
    origin: u32,
}

impl Probe<'_> {
    /// Looks up and notes one position.
    #[inline(always)]
    pub fn look_at(&mut self, bytes: &Bytes, position: usize) -> u32 {
        let (slot, hash) = self.hasher.one(bytes, position);
        exchange(self.slots, slot, hash.wrapping_add(self.origin).wrapping_add(position as u32))
    }
}

#[inline(always)]
fn exchange(slots: &mut [u32; 1 << u16::BITS], slot: u16, entry: u32) -> u32 {
    entry.wrapping_sub(mem::replace(&mut slots[usize::from(slot)], entry))
}

impl fmt::Debug for Recent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Recent({:?}, ..{})", self.hasher, self.noted)
    }
}
