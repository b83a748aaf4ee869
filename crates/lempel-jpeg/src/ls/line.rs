//! The walk along one line, which is the same in both directions.

use std::hint::select_unpredictable;
use std::{array, mem};

use super::context::{Interruption, Regular, RunIndex};
use super::parameters::{Classes, Parameters};

/// What differs between encoding and decoding. An encoder is shown the samples and what they make;
/// a decoder ignores both and reads.
pub trait Coder {
    const IS_ENCODER: bool;

    /// Codes a number in a Rice code of `rice_bits`, which escapes so as to take at most `limit` bits.
    fn number(&mut self, number: u32, rice_bits: u32, limit: u32, parameters: &Parameters) -> u32;

    /// Codes the length of a run, of which `room` would reach the end of the line.
    fn run(&mut self, len: usize, room: usize, index: &mut RunIndex) -> usize;
}

/// The contexts of a scan, which its components share.
pub struct Model {
    pub parameters: Parameters,
    classes: Classes,
    /// There are 365; the rest spare a bounds check.
    regular: Box<[Regular; 512]>,
    interruptions: [Interruption; 2],
}

/// The last two lines of `N` interleaved components, with a pixel of border at each end.
pub struct Lines<const N: usize> {
    above: Vec<[u16; N]>,
    current: Vec<[u16; N]>,
    run_index: RunIndex,
}

impl<const N: usize> Lines<N> {
    /// `None` if there is no memory.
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
        let (regular, interruptions) =
            (Regular::new(&parameters), [0, 1].map(|kind| Interruption::new(&parameters, kind)));
        Self {
            parameters,
            classes: Classes::new(&parameters),
            regular: lempel_core::boxed_array(regular),
            interruptions,
        }
    }

    pub fn restart(&mut self) {
        self.regular.fill(Regular::new(&self.parameters));
        self.interruptions = [0, 1].map(|kind| Interruption::new(&self.parameters, kind));
    }

    /// Codes the current line, and leaves it as the decoder has it.
    #[inline(always)]
    pub fn code<const N: usize>(&mut self, coder: &mut impl Coder, lines: &mut Lines<N>) {
        if self.parameters.is_plain() {
            self.walk::<N, true, _>(coder, lines)
        } else {
            self.walk::<N, false, _>(coder, lines)
        }
    }

    #[inline(always)]
    fn walk<const N: usize, const PLAIN: bool, C: Coder>(
        &mut self,
        coder: &mut C,
        lines: &mut Lines<N>,
    ) {
        let parameters =
            Parameters { near: if PLAIN { 0 } else { self.parameters.near }, ..self.parameters };
        let (end, mut x) = (lines.current.len() - 1, 1);
        let (above, current, run_index) =
            (&lines.above[..=end], &mut lines.current[..=end], &mut lines.run_index);
        let mut left = current[0].map(i32::from);
        while x < end {
            let [corner, top, next] =
                [above[x - 1], above[x], above[x + 1]].map(|pixel| pixel.map(i32::from));
            let class = |gradient| self.classes.of(gradient);
            let contexts: [i32; N] = array::from_fn(|i| {
                81 * class(next[i] - top[i])
                    + 9 * class(top[i] - corner[i])
                    + class(corner[i] - left[i])
            });
            if contexts.iter().fold(0, |any, context| any | context) != 0 {
                for i in 0..N {
                    let predicted = median_edge(left[i], top[i], corner[i]);
                    left[i] = self.regular::<PLAIN, C>(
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
                    run_len::<N, PLAIN>(&current[x..end], value, parameters.near)
                } else {
                    0
                };
                let len = coder.run(len, end - x, run_index);
                if !(C::IS_ENCODER && PLAIN) {
                    fill(&mut current[x..x + len], value);
                }
                x += len;
                if x == end {
                    return;
                }
                let limit = parameters.limit - run_index.bits() - 1;
                for i in 0..N {
                    let neighbours = [left[i], above[x][i].into()];
                    left[i] = self.interruption::<N, PLAIN, C>(
                        coder,
                        &parameters,
                        limit,
                        neighbours,
                        current[x][i].into(),
                    );
                }
                run_index.shorten();
            }
            if !(C::IS_ENCODER && PLAIN) {
                current[x] = left.map(|sample| sample as u16);
            }
            x += 1;
        }
    }

    /// Opposite gradients share a context, with the error's sign turned.
    #[inline(always)]
    fn regular<const PLAIN: bool, C: Coder>(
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
        let mut error = parameters.reduce::<PLAIN>(signed(sample - predicted));
        let number = coder.number(
            context.number_of(error, near),
            context.rice_bits.into(),
            parameters.limit,
            parameters,
        );
        if !C::IS_ENCODER {
            error = context.error_of(number, near);
        }
        context.learn(error, near, parameters.reset);
        if C::IS_ENCODER && PLAIN {
            sample
        } else {
            parameters.restore::<PLAIN>(predicted, signed(error))
        }
    }

    #[inline(always)]
    fn interruption<const N: usize, const PLAIN: bool, C: Coder>(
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
        let number = if C::IS_ENCODER {
            context.number_of(parameters.reduce::<PLAIN>(sign * (sample - predicted)))
        } else {
            0
        };
        let number = coder.number(number, context.rice_bits(), limit, parameters);
        let error = context.error_of(number);
        context.learn(error, number, parameters.reset);
        parameters.restore::<PLAIN>(predicted, sign * error)
    }
}

/// Beside an edge it takes the neighbour along the edge, and elsewhere the plane through all three.
#[inline(always)]
fn median_edge(left: i32, top: i32, corner: i32) -> i32 {
    (left + top - corner).max(left.min(top)).min(left.max(top))
}

/// Pixels that fill whole vectors, however many samples each has.
const GROUP: usize = 16;

#[inline(always)]
fn run_len<const N: usize, const PLAIN: bool>(
    pixels: &[[u16; N]],
    value: [u16; N],
    near: i32,
) -> usize {
    let is_near = |pixel: &&[u16; N]| {
        (0..N).fold(true, |all, i| all & (i32::from(pixel[i].abs_diff(value[i])) <= near))
    };
    let mut len = pixels.iter().take(GROUP).take_while(is_near).count();
    while PLAIN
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
