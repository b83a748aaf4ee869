//! The x86-64 path: AVX2 with BMI1, BMI2 and LZCNT (Haswell, Zen and later).
//!
//! Invariant: an [`Avx2`] exists only on a machine that has all four.

#![allow(unsafe_code)]

use core::arch::x86_64::{_mm256_cmpeq_epi8, _mm256_loadu_si256, _mm256_movemask_epi8};

use super::{Isa, LANE};

/// Proof that this machine has AVX2, BMI1, BMI2 and LZCNT.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Avx2(());

impl Avx2 {
    pub(super) fn detect() -> Option<Self> {
        #[cfg(feature = "std")]
        use std::is_x86_feature_detected as has;
        #[cfg(not(feature = "std"))]
        macro_rules! has {
            ($feature:literal) => {
                cfg!(target_feature = $feature)
            };
        }
        [has!("avx2"), has!("bmi1"), has!("bmi2"), has!("lzcnt")]
            .iter()
            .all(|&present| present)
            .then_some(Self(()))
    }
}

impl Isa for Avx2 {
    #[inline(always)]
    fn run<R>(self, body: impl FnOnce() -> R) -> R {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt")]
        fn with_features<R>(body: impl FnOnce() -> R) -> R {
            body()
        }
        // SAFETY: `self` proves the features.
        unsafe { with_features(body) }
    }

    #[inline(always)]
    fn common_prefix(self, a: &[u8; LANE], b: &[u8; LANE]) -> usize {
        // SAFETY: `self` proves AVX2, and each unaligned load covers exactly its array.
        let equal = unsafe {
            let (a, b) = (a.as_ptr().cast(), b.as_ptr().cast());
            _mm256_movemask_epi8(_mm256_cmpeq_epi8(_mm256_loadu_si256(a), _mm256_loadu_si256(b)))
        };
        equal.trailing_ones() as usize
    }
}
