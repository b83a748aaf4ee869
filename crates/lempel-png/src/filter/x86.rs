//! Unfiltering with one pixel in a vector. Each pixel depends on the pixel to its left, so the
//! speed is set by the length of that dependency chain: five instructions for Paeth.

#![allow(unsafe_code)]

use std::arch::x86_64::*;

use lempel_core::cpu::Avx2;

use super::Filter;

/// Unfilters the `N`-byte pixels that start at least eight bytes before the row's end, and returns
/// their number.
#[inline(always)]
pub fn unfilter<const N: usize>(
    _: Avx2,
    filter: Filter,
    above: &[u8],
    residuals: &[u8],
    row: &mut [u8],
) -> usize {
    // SAFETY: an `Avx2` proves the feature.
    unsafe { with_avx2::<N>(filter, above, residuals, row) }
}

#[target_feature(enable = "avx2")]
fn with_avx2<const N: usize>(
    filter: Filter,
    above: &[u8],
    residuals: &[u8],
    row: &mut [u8],
) -> usize {
    match filter {
        Filter::Sub => unfilter_row::<N>(above, residuals, row, |left, _, _| left),
        Filter::Average => unfilter_row::<N>(above, residuals, row, |left, above, _| {
            _mm_srli_epi16(_mm_add_epi16(left, above), 1)
        }),
        Filter::Paeth => unfilter_row::<N>(above, residuals, row, |left, above, corner| {
            let rest = _mm_sub_epi16(_mm_mullo_epi16(corner, _mm_set1_epi16(3)), above);
            let (pivot, low, high) =
                (_mm_sub_epi16(rest, left), _mm_min_epi16(left, above), _mm_max_epi16(left, above));
            let inner = _mm_blendv_epi8(low, corner, _mm_cmpgt_epi16(high, pivot));
            _mm_blendv_epi8(high, inner, _mm_cmpgt_epi16(pivot, low))
        }),
        Filter::None | Filter::Up => 0,
    }
}

/// The loop over a row. Each byte is widened to a 16-bit lane. The lanes beyond the pixel store
/// garbage, which the next pixel overwrites.
#[inline]
#[target_feature(enable = "avx2")]
fn unfilter_row<const N: usize>(
    above: &[u8],
    residuals: &[u8],
    row: &mut [u8],
    predict: impl Fn(__m128i, __m128i, __m128i) -> __m128i,
) -> usize {
    const { assert!(N <= 8, "a pixel must fit in the eight bytes that are loaded and stored") };
    let (above, residuals) = (&above[..row.len()], &residuals[..row.len()]);
    let widen = |bytes: &[u8]| {
        _mm_cvtepu8_epi16(_mm_cvtsi64_si128(i64::from_le_bytes(
            bytes.try_into().expect("there are eight"),
        )))
    };
    let (mut left, mut corner, mut start) = (_mm_setzero_si128(), _mm_setzero_si128(), 0);
    while let Some(target) = row.get_mut(start..start + 8) {
        let top = widen(&above[start..start + 8]);
        (left, corner) =
            (_mm_add_epi8(widen(&residuals[start..start + 8]), predict(left, top, corner)), top);
        target.copy_from_slice(&_mm_cvtsi128_si64(_mm_packus_epi16(left, left)).to_le_bytes());
        start += N;
    }
    start / N
}
