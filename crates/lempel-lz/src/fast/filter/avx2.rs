//! The candidate filter in 16-bit lanes. Its safe twin is [`CandidateFilter::apply`](super::CandidateFilter::apply).

#![allow(unsafe_code)]

use core::arch::x86_64::*;
use core::mem::transmute;

use lempel_core::cpu::Avx2;

use super::DistanceLimit;
use crate::fast::hash_table::RawCandidates;
use crate::hash::BATCH;

#[inline(always)]
pub fn apply(
    _: Avx2,
    raw: &RawCandidates,
    limit: DistanceLimit,
    distances: &mut [u16; BATCH],
    marks: &mut [u8; BATCH / 8],
) {
    // SAFETY: an `Avx2` proves the feature.
    unsafe { with_avx2(raw, limit, distances, marks) }
}

#[inline]
#[target_feature(enable = "avx2")]
fn with_avx2(
    raw: &RawCandidates,
    DistanceLimit { history, window }: DistanceLimit,
    distances: &mut [u16; BATCH],
    marks: &mut [u8; BATCH / 8],
) {
    let splat = |value: u32| _mm256_set1_epi16(value as i16);
    // Packing interleaves the halves of its operands.
    let in_order = |packed| _mm256_permute4x64_epi64::<0b11_01_10_00>(packed);
    let offsets = _mm256_setr_epi16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    let history = history.min(window);
    debug_assert!(window.max(history + BATCH as u32) <= u16::MAX.into(), "a lane would overflow");
    let mut before = _mm256_add_epi16(splat(history), offsets);

    let groups = raw.as_chunks::<32>().0.iter().zip(distances.as_chunks_mut().0);
    for ((raw, distances), marks) in groups.zip(marks.as_chunks_mut().0) {
        // SAFETY: both sides are plain integers without padding.
        let raw = unsafe { transmute::<[[u8; 4]; 32], [[__m256i; 2]; 2]>(*raw) };
        let mut apply = |[low, high]: [__m256i; 2]| {
            let capped = |raw| {
                let below = _mm256_sub_epi32(raw, _mm256_set1_epi32(1));
                _mm256_min_epu32(below, _mm256_set1_epi32(u16::MAX.into()))
            };
            let below = in_order(_mm256_packus_epi32(capped(low), capped(high)));
            let limit = _mm256_min_epu16(before, splat(window));
            let is_far = _mm256_cmpeq_epi16(_mm256_max_epu16(below, limit), below);
            before = _mm256_add_epi16(before, splat(16));
            (_mm256_add_epi16(_mm256_andnot_si256(is_far, below), splat(1)), is_far)
        };
        let (first, second) = (apply(raw[0]), apply(raw[1]));
        // SAFETY: both sides are plain integers without padding.
        *distances = unsafe { transmute::<[__m256i; 2], [u16; 32]>([first.0, second.0]) };
        let is_far = _mm256_movemask_epi8(in_order(_mm256_packs_epi16(first.1, second.1)));
        *marks = (i32::from_le_bytes(*marks) | !is_far).to_le_bytes();
    }
}
