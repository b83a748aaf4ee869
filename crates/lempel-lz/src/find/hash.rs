//! Hashing the *key* of a position: its first few bytes.
//!
//! Hashing a batch in vectors, and only then going to the table, takes half as long as doing both
//! for one position after another.

use crate::buffer::{Buffer, Bytes, read};

/// The positions that are hashed at once.
pub const BATCH: usize = 256;

/// Something for each position of a batch. Every fourth position's word follows the last without
/// overlap, so those are loaded and kept together.
#[derive(Clone, Copy)]
pub struct Batch<T>([[T; BATCH / 4]; 4]);

impl<T: Copy> Batch<T> {
    pub const fn filled(value: T) -> Self {
        Self([[value; _]; _])
    }

    #[inline(always)]
    pub fn at(&self, offset: usize) -> T {
        self.0[offset % 4][offset % BATCH / 4]
    }
}

/// From keys of up to eight bytes to slots of up to 16 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hasher {
    pub key_len: usize,
    pub slot_bits: u32,
}

impl Hasher {
    /// With as many slots as suit the input so far, up to `2^max_bits`. A short message then has
    /// little to wipe, and stays in the fastest cache.
    pub fn fitted(key_len: usize, max_bits: u32, buffer: &Buffer) -> Self {
        const SHORT_BITS: u32 = 13;
        // Keys of up to two bytes are promised a slot each.
        let slot_bits =
            if buffer.is_short() && key_len > 2 { max_bits.min(SHORT_BITS) } else { max_bits };
        Self { key_len, slot_bits }
    }

    /// For the first four bytes and the next four. A shift pushes those after the key out of a product.
    #[inline(always)]
    fn multipliers(self) -> [u32; 2] {
        let unused_bits = |end: usize| 8 * end.saturating_sub(self.key_len) as u32;
        [
            0x9E37_79B1_u32.unbounded_shl(unused_bits(4)),
            0x85EB_CA6B_u32.unbounded_shl(unused_bits(8)),
        ]
    }

    /// The slot, and a hash of the first four bytes.
    #[inline(always)]
    fn mix(self, [front, back]: [u32; 2]) -> (u16, u32) {
        let [first, second] = self.multipliers();
        let hash = front.wrapping_mul(first);
        ((hash.wrapping_add(back.wrapping_mul(second)) >> (32 - self.slot_bits)) as u16, hash)
    }

    #[inline(always)]
    pub fn one(self, bytes: &Bytes, position: usize) -> (u16, u32) {
        let word = u64::from_le_bytes(*read(bytes, position));
        self.mix([word as u32, (word >> 32) as u32])
    }

    /// The slots of the batch at `start`, and for each position its hash plus its place, counted
    /// from `first_place`.
    #[inline(always)]
    pub fn batch(
        self,
        bytes: &Bytes,
        start: usize,
        first_place: u32,
        slots: &mut Batch<u16>,
        sums: &mut Batch<u32>,
    ) {
        let bytes: &[u8; BATCH + 8] = read(bytes, start);
        for phase in 0..4 {
            let (fronts, backs) = (bytes[phase..].as_chunks().0, bytes[phase + 4..].as_chunks().0);
            let mut place = first_place.wrapping_add(phase as u32);
            for index in 0..BATCH / 4 {
                let (slot, hash) = self.mix([fronts[index], backs[index]].map(u32::from_le_bytes));
                (slots.0[phase][index], sums.0[phase][index]) = (slot, hash.wrapping_add(place));
                place = place.wrapping_add(4);
            }
        }
    }
}
