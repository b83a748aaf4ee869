//! Wide reads at any position of a padded buffer, without bounds checks.
//!
//! The checks would cost level 1 6% of its speed, mostly in registers. Debug builds make them.

#![allow(unsafe_code)]

use lempel_core::cpu::COMPARE_LEN;

/// The most bytes that one read may take. Hashing a batch of long keys needs nearly all.
pub const PADDING: usize = 416;

/// The contents of a buffer, by position. A position out of range wraps around, so that a loop can read
/// at a stale candidate first and test it later.
///
/// Invariant: `padded` has [`COMPARE_LEN`] bytes, then `mask + 1`, then [`PADDING`].
#[derive(Clone, Copy)]
pub struct Bytes<'a> {
    padded: &'a [u8],
    mask: usize,
}

impl<'a> Bytes<'a> {
    /// Between its padding, `padded` has a power of two of bytes.
    #[inline(always)]
    pub fn new(padded: &'a [u8]) -> Self {
        let mask = padded.len().checked_sub(COMPARE_LEN + PADDING + 1).expect("it is padded");
        debug_assert!((mask + 1).is_power_of_two());
        Self { padded, mask }
    }

    /// The `N` bytes at `position`.
    #[inline(always)]
    pub fn read<const N: usize>(self, position: usize) -> &'a [u8; N] {
        self.shifted::<COMPARE_LEN, N>(position)
    }

    /// The vector that ends at `position`, and the one that begins there.
    #[inline(always)]
    pub fn around(self, position: usize) -> [&'a [u8; COMPARE_LEN]; 2] {
        [self.shifted::<0, _>(position), self.read(position)]
    }

    #[inline(always)]
    fn shifted<const SHIFT: usize, const N: usize>(self, position: usize) -> &'a [u8; N] {
        const { assert!(SHIFT + N <= COMPARE_LEN + PADDING + 1) };
        let index = SHIFT + (position & self.mask);
        debug_assert!(index + N <= self.padded.len(), "a read would pass the padding");
        // SAFETY: the index is at most `SHIFT + mask`, so by the invariant `N` bytes follow it.
        unsafe { &*self.padded.as_ptr().add(index).cast() }
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use super::*;

    #[test]
    fn reads_agree_with_checked_slices_at_every_position() {
        let padded: Vec<u8> =
            (0..COMPARE_LEN + 64 + PADDING).map(|index| (index % 251) as u8).collect();
        for position in (0..200).chain([usize::MAX - 1, usize::MAX]) {
            let (bytes, index) = (Bytes::new(&padded), position % 64);
            assert_eq!(bytes.read::<PADDING>(position), &padded[COMPARE_LEN + index..][..PADDING]);
            assert_eq!(
                bytes.around(position).map(|vector| *vector).as_flattened(),
                &padded[index..][..2 * COMPARE_LEN]
            );
        }
    }
}
