//! The five filters. Each predicts a byte from those a pixel to its left, above it and above that one.

mod choose;
#[cfg(all(target_arch = "x86_64", not(lempel_portable)))]
mod x86;

use std::hint::select_unpredictable;

use lempel_core::cpu::Isa;

pub use self::choose::{Chooser, Filtering};

/// How the bytes of a row are predicted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Filter {
    /// Not at all.
    None,
    /// By the left one.
    Sub,
    /// By the one above.
    Up,
    /// By the mean of those two.
    Average,
    /// By whichever of the three neighbours is nearest to the plane through them.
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

/// The three distances of the specification come down to where one number lies beside two neighbours.
#[inline(always)]
fn paeth(left: u8, above: u8, corner: u8) -> u8 {
    let [left, above, corner] = [left, above, corner].map(i16::from);
    let (pivot, low, high) = (3 * corner - above - left, left.min(above), left.max(above));
    select_unpredictable(pivot > low, select_unpredictable(high > pivot, corner, low), high) as u8
}

impl Filter {
    /// All five, by their numbers in a file.
    pub const ALL: [Self; 5] = [Self::None, Self::Sub, Self::Up, Self::Average, Self::Paeth];

    /// Writes what is left of `row` after prediction. A pixel has `stride` bytes.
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

    /// The inverse.
    #[inline(always)]
    pub(crate) fn undo(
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
            (_, 1) => self.undo_pixels::<1>(isa, above, residuals, row),
            (_, 2) => self.undo_pixels::<2>(isa, above, residuals, row),
            (_, 3) => self.undo_pixels::<3>(isa, above, residuals, row),
            (_, 4) => self.undo_pixels::<4>(isa, above, residuals, row),
            (_, 6) => self.undo_pixels::<6>(isa, above, residuals, row),
            _ => self.undo_pixels::<8>(isa, above, residuals, row),
        }
    }

    #[inline(always)]
    #[cfg_attr(
        not(all(target_arch = "x86_64", not(lempel_portable))),
        expect(unused_variables, unused_mut)
    )]
    fn undo_pixels<const N: usize>(
        self,
        isa: impl Isa,
        above: &[u8],
        residuals: &[u8],
        row: &mut [u8],
    ) {
        let mut done = 0_usize;
        #[cfg(all(target_arch = "x86_64", not(lempel_portable)))]
        if N > 2
            && let Some(proof) = isa.avx2()
        {
            done = x86::undo::<N>(proof, self, above, residuals, row);
        }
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
                dispatch!(cpu, isa => filter.undo(isa, stride, above, &residuals, &mut restored));
                assert_eq!(restored, row, "{filter:?} on {cpu}");
            }
        }
    }
}
