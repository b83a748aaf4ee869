//! Unfiltering with one pixel in a vector. Each pixel depends on the pixel to its left, so the
//! speed is set by the length of that dependency chain: five instructions for Paeth.

use lempel_core::cpu::{Simd128, Vector};

use super::Filter;

/// Unfilters the `N`-byte pixels that start at least eight bytes before the row's end, and returns
/// their number. Each byte is widened to a 16-bit lane. The lanes beyond the pixel store garbage, which
/// the next pixel overwrites.
#[inline(always)]
pub fn unfilter<const N: usize>(
    simd: Simd128,
    filter: Filter,
    above: &[u8],
    residuals: &[u8],
    row: &mut [u8],
) -> usize {
    const { assert!(N <= 8, "a pixel must fit in the eight bytes that are loaded and stored") };
    let (above, residuals) = (&above[..row.len()], &residuals[..row.len()]);
    let zero = Vector::from([0_u64; 2]);
    let (mut left, mut corner, mut start) = (zero, zero, 0);
    while let Some(target) = row.get_mut(start..start + 8) {
        let top = load(simd, &above[start..start + 8]);
        let prediction = match filter {
            Filter::None => zero,
            Filter::Sub => left,
            Filter::Up => top,
            Filter::Average => simd.halve_u16(simd.add_u16(left, top)),
            Filter::Paeth => paeth(simd, left, top, corner),
        };
        (left, corner) = (simd.add_u8(load(simd, &residuals[start..start + 8]), prediction), top);
        let [bytes, _]: [u64; 2] = simd.narrow_u16(left, left).into();
        target.copy_from_slice(&bytes.to_ne_bytes());
        start += N;
    }
    start / N
}

#[inline(always)]
fn load(simd: Simd128, bytes: &[u8]) -> Vector {
    simd.widen_u8([u64::from_ne_bytes(bytes.try_into().expect("there are eight")), 0].into())
}

/// [`paeth`](super::paeth) in each lane.
#[inline(always)]
fn paeth(simd: Simd128, left: Vector, above: Vector, corner: Vector) -> Vector {
    let rest = simd.sub_u16(simd.add_u16(simd.add_u16(corner, corner), corner), above);
    let (pivot, low, high) =
        (simd.sub_u16(rest, left), simd.min_i16(left, above), simd.max_i16(left, above));
    let inner = simd.select(simd.greater_i16(high, pivot), corner, low);
    simd.select(simd.greater_i16(pivot, low), inner, high)
}
