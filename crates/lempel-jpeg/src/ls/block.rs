//! The part of coding a pixel that waits for no other, done for a block of pixels in vectors.

use super::parameters::Parameters;

pub const BLOCK: usize = 32;

pub struct Block<const N: usize> {
    /// Each sample's context. While the line itself is unknown, the gradient to the left is missing from it.
    pub contexts: [[i16; N]; BLOCK],
    /// Each sample's prediction, if the line is known.
    pub predictions: [[u16; N]; BLOCK],
}

impl<const N: usize> Block<N> {
    pub const EMPTY: Self = Self { contexts: [[0; N]; BLOCK], predictions: [[0; N]; BLOCK] };

    /// Both lines begin one pixel before the block. Only a lossless encoder knows the `current` one.
    #[inline(always)]
    pub fn prepare(
        &mut self,
        parameters: &Parameters,
        above: &[[u16; N]; BLOCK + 2],
        current: Option<&[[u16; N]; BLOCK]>,
    ) {
        let ([first, second, third], near) = (parameters.thresholds, parameters.near as u16);
        // The region of the gradient `to - from` (A.3.3), without leaving 16 bits.
        let region = |to: u16, from: u16| {
            let size = to.abs_diff(from);
            let steps = i16::from(size > near)
                + i16::from(size >= first)
                + i16::from(size >= second)
                + i16::from(size >= third);
            if to < from { -steps } else { steps }
        };
        let (above, contexts) = (above.as_flattened(), self.contexts.as_flattened_mut());
        let [corners, tops, top_rights] = [0, N, 2 * N].map(|start| &above[start..][..N * BLOCK]);
        for (context, ((&corner, &top), &top_right)) in
            contexts.iter_mut().zip(corners.iter().zip(tops).zip(top_rights))
        {
            *context = 81 * region(top_right, top) + 9 * region(top, corner);
        }
        let Some(lefts) = current.map(|current| current.as_flattened()) else { return };
        for (context, (&corner, &left)) in contexts.iter_mut().zip(corners.iter().zip(lefts)) {
            *context += region(corner, left);
        }
        for (prediction, ((&corner, &top), &left)) in
            self.predictions.as_flattened_mut().iter_mut().zip(corners.iter().zip(tops).zip(lefts))
        {
            *prediction =
                left.wrapping_add(top).wrapping_sub(corner.max(left.min(top)).min(left.max(top)));
        }
    }
}

/// The median edge detector (A.4.1). At an edge it predicts the neighbour along the edge, and
/// elsewhere `left + top - corner`.
#[inline(always)]
pub fn median_edge(left: i32, top: i32, corner: i32) -> i32 {
    (left + top - corner).max(left.min(top)).min(left.max(top))
}
