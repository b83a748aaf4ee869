//! The paths for the wider vectors of x86-64.
//!
//! Invariant: an [`Avx2`] or an [`Avx512`] exists only on a machine that has all its features.

#![allow(unsafe_code)]

use core::arch::x86_64::*;
use core::mem::transmute;

use super::{COMPARE_LEN, Isa, Simd128};

// `common_prefix` loads a whole vector from an array of `COMPARE_LEN` bytes.
const _: () = assert!(COMPARE_LEN == size_of::<__m256i>());

instruction_set! {
    /// Proof of AVX2 and the bit instructions that came with it: Haswell, Zen and later.
    Avx2: "avx2", "bmi1", "bmi2", "lzcnt", "popcnt"
}

instruction_set! {
    /// Proof of AVX2 and of AVX-512 up to VBMI2: Ice Lake, Zen 4 and later, which run it at full clock.
    Avx512: "avx2", "bmi1", "bmi2", "lzcnt", "popcnt",
        "avx512f", "avx512bw", "avx512cd", "avx512dq", "avx512vl", "avx512vbmi", "avx512vbmi2"
}

impl Avx2 {
    /// A bit for each byte, the first lowest: set where `a` and `b` agree.
    #[inline(always)]
    fn equal_bytes(self, a: &[u8; COMPARE_LEN], b: &[u8; COMPARE_LEN]) -> i32 {
        // SAFETY: `self` proves AVX2, and each unaligned load covers exactly its array.
        unsafe {
            let (a, b) = (a.as_ptr().cast(), b.as_ptr().cast());
            _mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_loadu_si256(a), _mm256_loadu_si256(b)))
        }
    }
}

impl Isa for Avx2 {
    #[inline(always)]
    fn simd128(self) -> Option<Simd128> {
        Some(Simd128(()))
    }

    #[inline(always)]
    fn avx2(self) -> Option<Avx2> {
        Some(self)
    }

    #[inline(always)]
    fn run<R>(self, body: impl FnOnce() -> R) -> R {
        self.enter(body)
    }

    #[inline(always)]
    fn common_prefix(self, a: &[u8; COMPARE_LEN], b: &[u8; COMPARE_LEN]) -> usize {
        self.equal_bytes(a, b).trailing_ones() as usize
    }

    #[inline(always)]
    fn common_suffix(self, a: &[u8; COMPARE_LEN], b: &[u8; COMPARE_LEN]) -> usize {
        self.equal_bytes(a, b).leading_ones() as usize
    }

    #[inline(always)]
    fn differing_nonzero(self, values: &[u16; 32], others: &[u16; 32]) -> u32 {
        // SAFETY: `self` proves AVX2, and both sides of the transmute are plain integers.
        unsafe {
            let [values, others] =
                transmute::<[[u16; 32]; 2], [[__m256i; 2]; 2]>([*values, *others]);
            let zero = _mm256_setzero_si256();
            let low = _mm256_or_si256(
                _mm256_cmpeq_epi16(values[0], others[0]),
                _mm256_cmpeq_epi16(values[0], zero),
            );
            let high = _mm256_or_si256(
                _mm256_cmpeq_epi16(values[1], others[1]),
                _mm256_cmpeq_epi16(values[1], zero),
            );
            // Packing interleaves the halves of its operands.
            !_mm256_movemask_epi8(_mm256_permute4x64_epi64::<0b11_01_10_00>(_mm256_packs_epi16(
                low, high,
            )))
            .cast_unsigned()
        }
    }

    #[inline(always)]
    fn compress(self, values: &[u16; 8], mask: u8) -> [u16; 8] {
        Simd128(()).compress(values, mask)
    }

    #[inline(always)]
    fn at_most(self, values: &[u32; 16], bound: u32) -> u16 {
        // SAFETY: `self` proves AVX2, and each load covers half of the array.
        let half = |index| unsafe {
            let values = _mm256_loadu_si256(values.as_ptr().cast::<__m256i>().add(index));
            let capped = _mm256_min_epu32(values, _mm256_set1_epi32(bound.cast_signed()));
            _mm256_movemask_ps(_mm256_castsi256_ps(_mm256_cmpeq_epi32(values, capped))) as u16
        };
        half(0) | half(1) << 8
    }

    #[inline(always)]
    fn low_bits(self, bits: u64, count: u32) -> u64 {
        // SAFETY: `self` proves BMI2.
        unsafe { _bzhi_u64(bits, count) }
    }
}

impl Isa for Avx512 {
    #[inline(always)]
    fn simd128(self) -> Option<Simd128> {
        Some(Simd128(()))
    }

    #[inline(always)]
    fn avx2(self) -> Option<Avx2> {
        Some(Avx2(()))
    }

    #[inline(always)]
    fn run<R>(self, body: impl FnOnce() -> R) -> R {
        self.enter(body)
    }

    #[inline(always)]
    fn common_prefix(self, a: &[u8; COMPARE_LEN], b: &[u8; COMPARE_LEN]) -> usize {
        Avx2(()).common_prefix(a, b)
    }

    #[inline(always)]
    fn common_suffix(self, a: &[u8; COMPARE_LEN], b: &[u8; COMPARE_LEN]) -> usize {
        Avx2(()).common_suffix(a, b)
    }

    #[inline(always)]
    fn differing_nonzero(self, values: &[u16; 32], others: &[u16; 32]) -> u32 {
        Avx2(()).differing_nonzero(values, others)
    }

    #[inline(always)]
    fn compress(self, values: &[u16; 8], mask: u8) -> [u16; 8] {
        Avx2(()).compress(values, mask)
    }

    #[inline(always)]
    fn at_most(self, values: &[u32; 16], bound: u32) -> u16 {
        // SAFETY: `self` proves AVX-512, and the load covers exactly the array.
        unsafe {
            _mm512_cmple_epu32_mask(
                _mm512_loadu_si512(values.as_ptr().cast()),
                _mm512_set1_epi32(bound.cast_signed()),
            )
        }
    }

    #[inline(always)]
    fn low_bits(self, bits: u64, count: u32) -> u64 {
        Avx2(()).low_bits(bits, count)
    }

    #[inline(always)]
    fn avx512(self) -> Option<Avx512> {
        Some(self)
    }
}

/// Asks for the memory at `address` to be fetched into the cache. Any address is harmless.
#[inline(always)]
pub fn prefetch<T>(address: *const T) {
    // SAFETY: every x86-64 has SSE, and a prefetch never faults.
    unsafe { _mm_prefetch::<_MM_HINT_T0>(address.cast()) }
}

/// `dispatch!(cpu, isa => body)` evaluates `body` with `isa` bound to the [`Isa`] of `cpu`.
#[doc(hidden)]
#[macro_export]
macro_rules! dispatch {
    ($cpu:expr, $isa:ident => $body:expr) => {
        $crate::dispatch_among!([Portable, Simd128, Avx2, Avx512], $cpu, $isa => $body)
    };
}

/// Items that exist only where the x86 paths are compiled.
#[doc(hidden)]
#[macro_export]
macro_rules! x86_only {
    ($($code:tt)*) => { $($code)* };
}

/// `x86_kernel!(proof, call)` is `call`, which may name what is [`x86_only!`].
#[doc(hidden)]
#[macro_export]
macro_rules! x86_kernel {
    ($proof:ident, $call:expr) => {
        $call
    };
}
