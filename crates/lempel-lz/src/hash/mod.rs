//! Hashing the *key* of a position: its first few bytes.
//!
//! Hashing a batch in vectors, and only then going to the table, takes half as long as doing both
//! for one position after another.

pub mod chains;
pub mod table;

use crate::buffer::Buffer;
use crate::bytes::Bytes;

/// The positions that are hashed at once.
pub const BATCH: usize = 256;

/// A value for each position of a batch, stored by position modulo 4. The four-byte keys of positions
/// 0, 4, 8… do not overlap, so one vector load fetches them all.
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

/// The hash of the chains: from keys of up to eight bytes to table slots of up to 16 bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hasher {
    pub key_len: usize,
    pub slot_bits: u32,
}

impl Hasher {
    /// A hasher with as many slots as suit the input so far, up to `2^max_bits`. A short message then
    /// has little to clear, and stays in the fastest cache.
    pub fn fitted(key_len: usize, max_bits: u32, buffer: &Buffer) -> Self {
        const SHORT_BITS: u32 = 13;
        // `TinyMatches` relies on keys of up to two bytes having a slot each.
        let slot_bits =
            if buffer.is_short() && key_len > 2 { max_bits.min(SHORT_BITS) } else { max_bits };
        Self { key_len, slot_bits }
    }

    /// The multipliers for bytes 0 to 3 and 4 to 7, shifted so that bytes after the key overflow out
    /// of the product.
    #[inline(always)]
    fn multipliers(self) -> [u32; 2] {
        let unused_bits = |end: usize| 8 * end.saturating_sub(self.key_len) as u32;
        [
            0x9E37_79B1_u32.unbounded_shl(unused_bits(4)),
            0x85EB_CA6B_u32.unbounded_shl(unused_bits(8)),
        ]
    }

    #[inline(always)]
    fn slot(self, [front, back]: [u32; 2]) -> u16 {
        let [first, second] = self.multipliers();
        (front.wrapping_mul(first).wrapping_add(back.wrapping_mul(second)) >> (32 - self.slot_bits))
            as u16
    }

    /// The slot of `position`.
    #[inline(always)]
    pub fn one(self, bytes: Bytes<'_>, position: usize) -> u16 {
        let word = u64::from_le_bytes(*bytes.read(position));
        self.slot([word as u32, (word >> 32) as u32])
    }

    /// Writes the slot of each position of the batch at `start`.
    #[inline(always)]
    pub fn batch(self, bytes: Bytes<'_>, start: usize, slots: &mut Batch<u16>) {
        let bytes: &[u8; BATCH + 8] = bytes.read(start);
        for phase in 0..4 {
            let (fronts, backs) = (bytes[phase..].as_chunks().0, bytes[phase + 4..].as_chunks().0);
            for index in 0..BATCH / 4 {
                slots.0[phase][index] =
                    self.slot([fronts[index], backs[index]].map(u32::from_le_bytes));
            }
        }
    }
}
