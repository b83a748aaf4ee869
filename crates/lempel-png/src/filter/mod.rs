//! The five filters. Each predicts a byte from the corresponding bytes of three neighbouring
//! pixels, and stores the difference modulo 256, the *residual*.
//!
//! ```text
//! corner  above
//! left    (this byte)
//! ```
//!
//! For example, `Sub` turns the 8-bit grey row `10 12 15 15` into `10 2 3 0`. Neighbours outside
//! the image count as 0.

mod select;
mod vector;

use std::hint::select_unpredictable;

use lempel_core::cpu::Isa;

pub use self::select::{FilterSelector, Filtering};

/// How the bytes of a row are predicted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Filter {
    /// No prediction.
    None,
    /// By the byte to the left.
    Sub,
    /// By the byte above.
    Up,
    /// By the mean of the bytes to the left and above.
    Average,
    /// By whichever of left, above and upper left is nearest to left + above − upper left.
    Paeth,
}

/// Evaluates `$body` with `$predict` as the function of `$filter`, so that each gets its own loop.
macro_rules! with_function {
    ($filter:expr, $predict:ident => $body:expr) => {
        with_function!(@each $filter, $predict => $body;
            None => |_: u8, _: u8, _: u8| 0_u8,
            Sub => |left: u8, _: u8, _: u8| left,
            Up => |_: u8, above: u8, _: u8| above,
            Average => |left: u8, above: u8, _: u8| left.midpoint(above),
            Paeth => paeth
        )
    };
    (@each $filter:expr, $predict:ident => $body:expr; $($name:ident => $function:expr),*) => {
        match $filter {
            $(Filter::$name => {
                let $predict = $function;
                $body
            })*
        }
    };
}

/// The Paeth predictor without branches. Comparing the specification's three distances is
/// equivalent to comparing `3 * corner - above - left` with the lesser and the greater of `left`
/// and `above`.
#[inline(always)]
fn paeth(left: u8, above: u8, corner: u8) -> u8 {
    let [left, above, corner] = [left, above, corner].map(i16::from);
    let (pivot, low, high) = (3 * corner - above - left, left.min(above), left.max(above));
    select_unpredictable(pivot > low, select_unpredictable(high > pivot, corner, low), high) as u8
}

impl Filter {
    /// All five filters, in the order of their filter type bytes.
    pub const ALL: [Self; 5] = [Self::None, Self::Sub, Self::Up, Self::Average, Self::Paeth];

    /// Filters `row` into `residuals`. A pixel has `stride` bytes.
    #[inline(always)]
    pub(crate) fn apply(self, stride: usize, above: &[u8], row: &[u8], residuals: &mut [u8]) {
        let ((first, rest), neighbours) =
            (residuals.split_at_mut(stride), row.iter().zip(&above[stride..]).zip(above));
        with_function!(self, predict => {
            for ((residual, byte), &above) in first.iter_mut().zip(row).zip(above) {
                *residual = byte.wrapping_sub(predict(0, above, 0));
            }
            for ((residual, byte), ((&left, &above), &corner)) in rest.iter_mut().zip(&row[stride..]).zip(neighbours) {
                *residual = byte.wrapping_sub(predict(left, above, corner));
            }
        });
    }

    /// Reconstructs `row` from `residuals`: the inverse of [`apply`](Self::apply).
    #[inline(always)]
    pub(crate) fn unfilter(
        self,
        isa: impl Isa,
        stride: usize,
        above: &[u8],
        residuals: &[u8],
        row: &mut [u8],
    ) {
        match (self, stride) {
            (Self::None, _) => row.copy_from_slice(residuals),
            (Self::Up, _) => row
                .iter_mut()
                .zip(residuals)
                .zip(above)
                .for_each(|((byte, residual), &above)| *byte = residual.wrapping_add(above)),
            (_, 1) => self.unfilter_pixels::<1>(isa, above, residuals, row),
            (_, 2) => self.unfilter_pixels::<2>(isa, above, residuals, row),
            (_, 3) => self.unfilter_pixels::<3>(isa, above, residuals, row),
            (_, 4) => self.unfilter_pixels::<4>(isa, above, residuals, row),
            (_, 6) => self.unfilter_pixels::<6>(isa, above, residuals, row),
            _ => self.unfilter_pixels::<8>(isa, above, residuals, row),
        }
    }

    #[inline(always)]
    fn unfilter_pixels<const N: usize>(
        self,
        isa: impl Isa,
        above: &[u8],
        residuals: &[u8],
        row: &mut [u8],
    ) {
        // Each filter gets a loop of its own.
        let done = match (isa.simd128().filter(|_| N > 2), self) {
            (Some(simd), Self::Sub) => {
                vector::unfilter::<N>(simd, Self::Sub, above, residuals, row)
            }
            (Some(simd), Self::Average) => {
                vector::unfilter::<N>(simd, Self::Average, above, residuals, row)
            }
            (Some(simd), Self::Paeth) => {
                vector::unfilter::<N>(simd, Self::Paeth, above, residuals, row)
            }
            _ => 0,
        };
        let (above, residuals, row) =
            (above.as_chunks::<N>().0, residuals.as_chunks::<N>().0, row.as_chunks_mut::<N>().0);
        let (mut left, mut corner) =
            done.checked_sub(1).map_or(([0; N], [0; N]), |last| (row[last], above[last]));
        let pixels = row[done..].iter_mut().zip(&residuals[done..]).zip(&above[done..]);
        with_function!(self, predict => for ((pixel, residual), &above) in pixels {
            for i in 0..N {
                left[i] = residual[i].wrapping_add(predict(left[i], above[i], corner[i]));
            }
            (*pixel, corner) = (left, above);
        });
    }
}

#[cfg(test)]
mod tests {
    use lempel_core::cpu::Cpu;
    use lempel_core::dispatch;

    use super::*;

    #[test]
    fn paeth_is_the_neighbour_that_the_specification_names() {
        for [_, left, above, corner] in (0..1_u32 << 24).map(u32::to_be_bytes) {
            let plane = i16::from(left) + i16::from(above) - i16::from(corner);
            let nearest =
                [left, above, corner].into_iter().min_by_key(|&byte| plane.abs_diff(byte.into()));
            assert_eq!(Some(paeth(left, above, corner)), nearest);
        }
    }

    #[test]
    fn every_path_undoes_every_filter() {
        let bytes: Vec<u8> = (0..4000_u32)
            .map(|index| (index.wrapping_mul(index).wrapping_mul(0x9E37_79B1) >> 24) as u8)
            .collect();
        for (stride, pixels) in [1, 2, 3, 4, 6, 8]
            .into_iter()
            .flat_map(|stride| (1..20).chain([250]).map(move |pixels| (stride, pixels)))
        {
            let (above, row) = bytes[..2 * stride * pixels].split_at(stride * pixels);
            for (filter, cpu) in
                Filter::ALL.into_iter().flat_map(|filter| Cpu::all().map(move |cpu| (filter, cpu)))
            {
                let (mut residuals, mut restored) = (vec![0; row.len()], vec![0; row.len()]);
                filter.apply(stride, above, row, &mut residuals);
                dispatch!(cpu, isa => filter.unfilter(isa, stride, above, &residuals, &mut restored));
                assert_eq!(restored, row, "{filter:?} on {cpu}");
            }
        }
    }
}
