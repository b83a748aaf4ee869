//! Coding one line of samples (T.87, Annex A). The encoder and the decoder share this loop, and
//! differ only in their [`Coder`].

use std::hint::{cold_path, select_unpredictable};
use std::{array, mem};

use super::block::{BLOCK, Block, median_edge};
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
    /// The index of the right border. A block of padding follows.
    end: usize,
    run_index: RunIndex,
}

impl<const N: usize> Lines<N> {
    /// Two lines of zeros; `None` if memory is refused.
    pub fn new(width: u32) -> Option<Self> {
        let line = || {
            let mut line = Vec::new();
            line.try_reserve_exact(width as usize + 2 + BLOCK).ok()?;
            line.resize(width as usize + 2 + BLOCK, [0; N]);
            Some(line)
        };
        Some(Self {
            above: line()?,
            current: line()?,
            end: width as usize + 1,
            run_index: RunIndex::default(),
        })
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
        let last = self.end;
        (self.current[0], self.above[last]) = (self.above[1], self.above[last - 1]);
    }

    #[inline(always)]
    pub fn samples(&mut self) -> &mut [u16] {
        self.current[1..self.end].as_flattened_mut()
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
        // A lossless encoder reconstructs nothing.
        let is_known = C::IS_ENCODER && LOSSLESS_POW2;
        let Lines { above, current, end, run_index } = lines;
        let (above, current, end) = (&above[..], &mut current[..], *end);
        let (mut x, mut left, mut block) = (1, current[0].map(i32::from), Block::EMPTY);
        while x < end {
            let (start, stop) = (x, end.min(x + BLOCK));
            let window: &[[u16; N]; BLOCK + 2] =
                above[x - 1..].first_chunk().expect("it is padded");
            block.prepare(&parameters, window, current[x - 1..].first_chunk().filter(|_| is_known));
            while x < stop {
                let offset = (x - start) % BLOCK;
                let [corner, top] =
                    [window[offset], window[offset + 1]].map(|pixel| pixel.map(i32::from));
                let contexts: [i32; N] = array::from_fn(|i| {
                    let partial = i32::from(block.contexts[offset][i]);
                    if is_known {
                        partial
                    } else {
                        partial + self.quantizer.quantize(corner[i] - left[i])
                    }
                });
                if contexts.iter().fold(0, |any, context| any | context) != 0 {
                    let pixel = current[x];
                    for_each_component::<N>(
                        #[inline(always)]
                        |i| {
                            let predicted = if is_known {
                                block.predictions[offset][i].into()
                            } else {
                                median_edge(left[i], top[i], corner[i])
                            };
                            left[i] = self.code_regular::<LOSSLESS_POW2, C>(
                                coder,
                                &parameters,
                                contexts[i],
                                predicted,
                                pixel[i].into(),
                            );
                        },
                    );
                } else {
                    if is_known {
                        left = current[x - 1].map(i32::from);
                    }
                    x += code_run::<N, LOSSLESS_POW2, C>(
                        coder,
                        parameters.near,
                        left,
                        &mut current[x..end],
                        run_index,
                    );
                    if x == end {
                        return;
                    }
                    let limit = parameters.limit - run_index.bits() - 1;
                    for i in 0..N {
                        let (neighbours, sample) =
                            ([left[i], above[x][i].into()], current[x][i].into());
                        left[i] = self.code_interruption::<N, LOSSLESS_POW2, C>(
                            coder,
                            &parameters,
                            limit,
                            neighbours,
                            sample,
                        );
                    }
                    run_index.decrement();
                }
                if !is_known {
                    current[x] = left.map(|sample| sample as u16);
                }
                x += 1;
            }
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
        // Mirroring the range of samples negates every difference.
        let (near, max_value, sign) = (parameters.near, parameters.max_value, context >> 31);
        let mirrored = |value: i32| {
            if LOSSLESS_POW2 {
                value ^ sign & max_value
            } else {
                (value ^ sign) + (sign & (max_value + 1))
            }
        };
        let context = &mut self.regular[context.unsigned_abs() as usize % 512];
        let mut predicted = mirrored(predicted) + i32::from(context.correction);
        if predicted.cast_unsigned() > max_value.cast_unsigned() {
            cold_path();
            predicted = predicted.max(0).min(max_value);
        }
        let mut error = parameters.reduce::<LOSSLESS_POW2>(mirrored(sample) - predicted);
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
            mirrored(parameters.reconstruct::<LOSSLESS_POW2>(predicted, error))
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

/// Codes how many of the `pixels` repeat `left`, reconstructs them, and returns their number.
#[inline(always)]
fn code_run<const N: usize, const LOSSLESS_POW2: bool, C: Coder>(
    coder: &mut C,
    near: i32,
    left: [i32; N],
    pixels: &mut [[u16; N]],
    run_index: &mut RunIndex,
) -> usize {
    let value = left.map(|sample| sample as u16);
    let len = if C::IS_ENCODER { run_len::<N, LOSSLESS_POW2>(pixels, value, near) } else { 0 };
    let len = coder.run_length(len, pixels.len(), run_index);
    if !(C::IS_ENCODER && LOSSLESS_POW2) {
        fill(&mut pixels[..len], value);
    }
    len
}

/// The compiler would leave a loop with so long a body rolled, and keep its state in memory.
#[inline(always)]
fn for_each_component<const N: usize>(mut body: impl FnMut(usize)) {
    macro_rules! unrolled {
        ($($index:literal),*) => { $(if $index < N { body($index) })* };
    }
    unrolled!(0, 1, 2, 3);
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
