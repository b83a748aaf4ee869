//! Coding one line of samples (T.87, Annex A). The encoder and the decoder share this loop, and
//! differ only in their [`Coder`].

use std::hint::select_unpredictable;
use std::{array, mem};

use super::context::{InterruptionContext, RegularContext, RunIndex};
use super::parameters::{GradientQuantizer, Parameters};

/// The bit-level half of the encoder or the decoder. The encoder writes the value that it is given
/// and returns it. The decoder ignores that value and returns the one that it reads.
pub trait Coder {
    const IS_ENCODER: bool;

    /// Codes a mapped error in the limited-length Golomb code (A.5.3) with k = `rice_bits` and at
    /// most `limit` bits.
    fn golomb(&mut self, mapped: u32, rice_bits: u32, limit: u32, parameters: &Parameters) -> u32;

    /// Codes the length of a run (A.7.1.2). The line has `remaining` pixels left.
    fn run_length(&mut self, len: usize, remaining: usize, index: &mut RunIndex) -> usize;
}

/// The contexts of a scan, which its components share.
pub struct Model {
    pub parameters: Parameters,
    quantizer: GradientQuantizer,
    /// T.87 has 365 regular contexts. Rounding up to a power of two spares a bounds check.
    regular: Box<[RegularContext; 512]>,
    interruptions: [InterruptionContext; 2],
}

/// The current and the previous line of `N` interleaved components, with a pixel of border at each
/// end.
pub struct Lines<const N: usize> {
    above: Vec<[u16; N]>,
    current: Vec<[u16; N]>,
    run_index: RunIndex,
}

impl<const N: usize> Lines<N> {
    /// Two lines of zeros; `None` if memory is refused.
    pub fn new(width: u32) -> Option<Self> {
        let line = || {
            let mut line = Vec::new();
            line.try_reserve_exact(width as usize + 2).ok()?;
            line.resize(width as usize + 2, [0; N]);
            Some(line)
        };
        Some(Self { above: line()?, current: line()?, run_index: RunIndex::default() })
    }

    pub fn restart(&mut self) {
        self.above.fill([0; N]);
        self.current.fill([0; N]);
        self.run_index = RunIndex::default();
    }

    /// Moves down a line.
    #[inline(always)]
    pub fn advance(&mut self) {
        mem::swap(&mut self.above, &mut self.current);
        let last = self.above.len() - 1;
        (self.current[0], self.above[last]) = (self.above[1], self.above[last - 1]);
    }

    #[inline(always)]
    pub fn samples(&mut self) -> &mut [u16] {
        let end = self.current.len() - 1;
        self.current[1..end].as_flattened_mut()
    }
}

impl Model {
    pub fn new(parameters: Parameters) -> Self {
        let (regular, interruptions) = (
            RegularContext::new(&parameters),
            [0, 1].map(|ri_type| InterruptionContext::new(&parameters, ri_type)),
        );
        Self {
            parameters,
            quantizer: GradientQuantizer::new(&parameters),
            regular: lempel_core::boxed_array(regular),
            interruptions,
        }
    }

    pub fn restart(&mut self) {
        self.regular.fill(RegularContext::new(&self.parameters));
        self.interruptions =
            [0, 1].map(|ri_type| InterruptionContext::new(&self.parameters, ri_type));
    }

    /// Codes the current line, and leaves the reconstructed samples in it.
    #[inline(always)]
    pub fn code<const N: usize>(&mut self, coder: &mut impl Coder, lines: &mut Lines<N>) {
        if self.parameters.is_lossless_pow2() {
            self.code_line::<N, true, _>(coder, lines)
        } else {
            self.code_line::<N, false, _>(coder, lines)
        }
    }

    #[inline(always)]
    fn code_line<const N: usize, const LOSSLESS_POW2: bool, C: Coder>(
        &mut self,
        coder: &mut C,
        lines: &mut Lines<N>,
    ) {
        let parameters = Parameters {
            near: if LOSSLESS_POW2 { 0 } else { self.parameters.near },
            ..self.parameters
        };
        let (end, mut x) = (lines.current.len() - 1, 1);
        let (above, current, run_index) =
            (&lines.above[..=end], &mut lines.current[..=end], &mut lines.run_index);
        let mut left = current[0].map(i32::from);
        while x < end {
            let [corner, top, top_right] =
                [above[x - 1], above[x], above[x + 1]].map(|pixel| pixel.map(i32::from));
            let region = |gradient| self.quantizer.quantize(gradient);
            let contexts: [i32; N] = array::from_fn(|i| {
                81 * region(top_right[i] - top[i])
                    + 9 * region(top[i] - corner[i])
                    + region(corner[i] - left[i])
            });
            if contexts.iter().fold(0, |any, context| any | context) != 0 {
                for i in 0..N {
                    let predicted = median_edge(left[i], top[i], corner[i]);
                    left[i] = self.code_regular::<LOSSLESS_POW2, C>(
                        coder,
                        &parameters,
                        contexts[i],
                        predicted,
                        current[x][i].into(),
                    );
                }
            } else {
                let value = left.map(|sample| sample as u16);
                let len = if C::IS_ENCODER {
                    run_len::<N, LOSSLESS_POW2>(&current[x..end], value, parameters.near)
                } else {
                    0
                };
                let len = coder.run_length(len, end - x, run_index);
                if !(C::IS_ENCODER && LOSSLESS_POW2) {
                    fill(&mut current[x..x + len], value);
                }
                x += len;
                if x == end {
                    return;
                }
                let limit = parameters.limit - run_index.bits() - 1;
                for i in 0..N {
                    let neighbours = [left[i], above[x][i].into()];
                    left[i] = self.code_interruption::<N, LOSSLESS_POW2, C>(
                        coder,
                        &parameters,
                        limit,
                        neighbours,
                        current[x][i].into(),
                    );
                }
                run_index.decrement();
            }
            if !(C::IS_ENCODER && LOSSLESS_POW2) {
                current[x] = left.map(|sample| sample as u16);
            }
            x += 1;
        }
    }

    /// Codes one sample in regular mode, and returns its reconstruction. Opposite gradients share a
    /// context: a negative `context` negates the error.
    #[inline(always)]
    fn code_regular<const LOSSLESS_POW2: bool, C: Coder>(
        &mut self,
        coder: &mut C,
        parameters: &Parameters,
        context: i32,
        predicted: i32,
        sample: i32,
    ) -> i32 {
        let (near, signed) =
            (parameters.near, |value: i32| (value ^ context >> 31) - (context >> 31));
        let context = &mut self.regular[signed(context) as usize % 512];
        let predicted =
            (predicted + signed(context.correction.into())).min(parameters.max_value).max(0);
        let mut error = parameters.reduce::<LOSSLESS_POW2>(signed(sample - predicted));
        let mapped = coder.golomb(
            context.map_error(error, near),
            context.rice_bits.into(),
            parameters.limit,
            parameters,
        );
        if !C::IS_ENCODER {
            error = context.unmap_error(mapped, near);
        }
        context.update(error, near, parameters.reset);
        if C::IS_ENCODER && LOSSLESS_POW2 {
            sample
        } else {
            parameters.reconstruct::<LOSSLESS_POW2>(predicted, signed(error))
        }
    }

    /// Codes the sample that interrupts a run, and returns its reconstruction.
    #[inline(always)]
    fn code_interruption<const N: usize, const LOSSLESS_POW2: bool, C: Coder>(
        &mut self,
        coder: &mut C,
        parameters: &Parameters,
        limit: u32,
        [left, top]: [i32; 2],
        sample: i32,
    ) -> i32 {
        let are_alike = N == 1 && (left - top).abs() <= parameters.near;
        let (predicted, sign) = select_unpredictable(
            are_alike,
            (left, 1),
            (top, select_unpredictable(left > top, -1, 1)),
        );
        let context = &mut self.interruptions[usize::from(are_alike)];
        let mapped = if C::IS_ENCODER {
            context.map_error(parameters.reduce::<LOSSLESS_POW2>(sign * (sample - predicted)))
        } else {
            0
        };
        let mapped = coder.golomb(mapped, context.rice_bits(), limit, parameters);
        let error = context.unmap_error(mapped);
        context.update(error, mapped, parameters.reset);
        parameters.reconstruct::<LOSSLESS_POW2>(predicted, sign * error)
    }
}

/// The median edge detector (A.4.1). At an edge it predicts the neighbour along the edge, and
/// elsewhere `left + top - corner`.
#[inline(always)]
fn median_edge(left: i32, top: i32, corner: i32) -> i32 {
    (left + top - corner).max(left.min(top)).min(left.max(top))
}

/// This many pixels fill whole vectors, for any number of components.
const GROUP: usize = 16;

#[inline(always)]
fn run_len<const N: usize, const LOSSLESS_POW2: bool>(
    pixels: &[[u16; N]],
    value: [u16; N],
    near: i32,
) -> usize {
    let is_near = |pixel: &&[u16; N]| {
        (0..N).fold(true, |all, i| all & (i32::from(pixel[i].abs_diff(value[i])) <= near))
    };
    let mut len = pixels.iter().take(GROUP).take_while(is_near).count();
    while LOSSLESS_POW2
        && len >= GROUP
        && let Some(group) = pixels[len..].first_chunk::<GROUP>()
    {
        let pairs = group.as_flattened().iter().zip(pixels[..GROUP].as_flattened());
        if pairs.fold(0, |any, (sample, first)| any | (sample ^ first)) != 0 {
            break;
        }
        len += GROUP;
    }
    if len < GROUP { len } else { len + pixels[len..].iter().take_while(is_near).count() }
}

#[inline(always)]
fn fill<const N: usize>(pixels: &mut [[u16; N]], value: [u16; N]) {
    let (groups, rest) = pixels.as_chunks_mut::<GROUP>();
    if !groups.is_empty() {
        groups.fill([value; GROUP]);
    }
    rest.fill(value);
}
