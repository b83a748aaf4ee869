//! The two orders in which bits fill a byte, as operations on a 64-bit buffer.

use self::private::Sealed;
use super::low_bits;

mod private {
    pub trait Sealed {}
    impl Sealed for super::LowFirst {}
    impl Sealed for super::HighFirst {}
}

/// Which end of each byte, and of each value, comes first in a stream: [`LowFirst`] or
/// [`HighFirst`].
pub trait BitOrder: Copy + Sealed {
    /// The buffer that holds these bytes of a stream.
    #[doc(hidden)]
    fn load(bytes: [u8; 8]) -> u64;
    /// The inverse of [`load`](Self::load).
    #[doc(hidden)]
    fn store(buffer: u64) -> [u8; 8];
    /// `buffer` with its bits `count` places later.
    #[doc(hidden)]
    fn delay(buffer: u64, count: u32) -> u64;
    /// `buffer` without its first `count` bits.
    #[doc(hidden)]
    fn advance(buffer: u64, count: u32) -> u64;
    /// The number in the first `count` bits of `buffer`.
    #[doc(hidden)]
    fn value(buffer: u64, count: u32) -> u64;
    /// The buffer that begins with the `count` bits of `value`.
    #[doc(hidden)]
    fn buffer(value: u64, count: u32) -> u64;
    /// How many ones `buffer` begins with.
    #[doc(hidden)]
    fn leading_ones(buffer: u64) -> u32;

    /// `buffer` with only its first `count` bits.
    #[doc(hidden)]
    #[inline(always)]
    fn truncate(buffer: u64, count: u32) -> u64 {
        Self::buffer(Self::value(buffer, count), count)
    }
}

/// Lowest bit first, as in Deflate and GIF.
#[derive(Clone, Copy, Debug)]
pub struct LowFirst;

/// Highest bit first, as in TIFF and PDF.
#[derive(Clone, Copy, Debug)]
pub struct HighFirst;

impl BitOrder for LowFirst {
    #[inline(always)]
    fn load(bytes: [u8; 8]) -> u64 {
        u64::from_le_bytes(bytes)
    }

    #[inline(always)]
    fn store(buffer: u64) -> [u8; 8] {
        buffer.to_le_bytes()
    }

    #[inline(always)]
    fn delay(buffer: u64, count: u32) -> u64 {
        buffer << count
    }

    #[inline(always)]
    fn advance(buffer: u64, count: u32) -> u64 {
        buffer >> count
    }

    #[inline(always)]
    fn value(buffer: u64, count: u32) -> u64 {
        low_bits(buffer, count)
    }

    #[inline(always)]
    fn buffer(value: u64, _count: u32) -> u64 {
        value
    }

    #[inline(always)]
    fn leading_ones(buffer: u64) -> u32 {
        buffer.trailing_ones()
    }
}

// Shifting in two steps makes a count of 0 work.
impl BitOrder for HighFirst {
    #[inline(always)]
    fn load(bytes: [u8; 8]) -> u64 {
        u64::from_be_bytes(bytes)
    }

    #[inline(always)]
    fn store(buffer: u64) -> [u8; 8] {
        buffer.to_be_bytes()
    }

    #[inline(always)]
    fn delay(buffer: u64, count: u32) -> u64 {
        buffer >> count
    }

    #[inline(always)]
    fn advance(buffer: u64, count: u32) -> u64 {
        buffer << count
    }

    #[inline(always)]
    fn value(buffer: u64, count: u32) -> u64 {
        buffer >> 1 >> (63 - count)
    }

    #[inline(always)]
    fn buffer(value: u64, count: u32) -> u64 {
        value << 1 << (63 - count)
    }

    #[inline(always)]
    fn leading_ones(buffer: u64) -> u32 {
        buffer.leading_ones()
    }
}
