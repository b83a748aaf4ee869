//! What a scan learns as it goes (T.87, A.6 and A.7).

use std::hint::{cold_path, select_unpredictable};

use lempel_entropy::golomb::{interleave, uninterleave};

use super::parameters::Parameters;

/// The least `k` with `count << k >= magnitude`: the best Rice code for their quotient.
#[inline(always)]
fn rice_bits(count: u32, magnitude: u32) -> u32 {
    let nearly = count.leading_zeros().saturating_sub(magnitude.leading_zeros());
    nearly + u32::from(count << nearly < magnitude)
}

fn first_magnitude(parameters: &Parameters) -> u32 {
    ((parameters.range as u32 + 32) / 64).max(2)
}

/// The context of a sample outside a run. In the standard its first four are A, B, N and C.
#[derive(Clone, Copy)]
pub struct Regular {
    magnitude: u32,
    bias: i32,
    count: i32,
    pub correction: i16,
    /// Worked out ahead, so that the next sample need not wait for it.
    pub rice_bits: u8,
}

impl Regular {
    pub fn new(parameters: &Parameters) -> Self {
        let magnitude = first_magnitude(parameters);
        Self {
            magnitude,
            bias: 0,
            count: 1,
            correction: 0,
            rice_bits: rice_bits(1, magnitude) as u8,
        }
    }

    /// Whether −1 is likelier than 0, so that the two signs change places in the code.
    #[inline(always)]
    fn is_mirrored(&self, near: i32) -> bool {
        (near == 0) & (self.rice_bits == 0) & (2 * self.bias <= -self.count)
    }

    #[inline(always)]
    pub fn number_of(&self, error: i32, near: i32) -> u32 {
        interleave(error) ^ u32::from(self.is_mirrored(near))
    }

    #[inline(always)]
    pub fn error_of(&self, number: u32, near: i32) -> i32 {
        uninterleave(number ^ u32::from(self.is_mirrored(near)))
    }

    #[inline(always)]
    pub fn learn(&mut self, error: i32, near: i32, reset: u16) {
        let (mut magnitude, mut bias, mut count) =
            (self.magnitude + error.unsigned_abs(), self.bias + error * (2 * near + 1), self.count);
        if count == reset.into() {
            cold_path();
            (magnitude, bias, count) = (magnitude >> 1, bias >> 1, count >> 1);
        }
        count += 1;
        let step = i32::from(bias > 0) - i32::from(bias <= -count);
        let bias = (bias - step * count).min(0).max(1 - count);
        let correction = i32::from(self.correction) + step;
        let correction = select_unpredictable(
            correction == i32::from(correction as i8),
            correction as i16,
            self.correction,
        );
        *self = Self {
            magnitude,
            bias,
            count,
            correction,
            rice_bits: rice_bits(count as u32, magnitude) as u8,
        };
    }
}

/// The context of a sample that ends a run.
#[derive(Clone, Copy)]
pub struct Interruption {
    /// 1 where the samples to the left and above are alike, so that the error cannot be 0.
    kind: u32,
    magnitude: u32,
    count: u32,
    negatives: u32,
}

impl Interruption {
    pub fn new(parameters: &Parameters, kind: u32) -> Self {
        Self { kind, magnitude: first_magnitude(parameters), count: 1, negatives: 0 }
    }

    #[inline(always)]
    pub fn rice_bits(&self) -> u32 {
        rice_bits(self.count, self.magnitude + self.kind * (self.count / 2))
    }

    /// Whether a positive error gets the smaller number of its pair.
    #[inline(always)]
    fn favours_positive(&self) -> bool {
        (self.rice_bits() == 0) & (2 * self.negatives < self.count)
    }

    #[inline(always)]
    pub fn number_of(&self, error: i32) -> u32 {
        let is_favoured = (error != 0) & ((error > 0) == self.favours_positive());
        2 * error.unsigned_abs() - self.kind - u32::from(is_favoured)
    }

    #[inline(always)]
    pub fn error_of(&self, number: u32) -> i32 {
        let (size, is_favoured) =
            ((number + self.kind).div_ceil(2) as i32, (number + self.kind) % 2 == 1);
        select_unpredictable(is_favoured == self.favours_positive(), size, -size)
    }

    #[inline(always)]
    pub fn learn(&mut self, error: i32, number: u32, reset: u16) {
        self.negatives += u32::from(error < 0);
        self.magnitude += (number + 1 - self.kind) / 2;
        if self.count == reset.into() {
            (self.magnitude, self.count, self.negatives) =
                (self.magnitude / 2, self.count / 2, self.negatives / 2);
        }
        self.count += 1;
    }
}

/// How long runs have been lately.
#[derive(Clone, Copy, Default)]
pub struct RunIndex(u8);

impl RunIndex {
    const BITS: [u8; 32] = [
        0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7, 8, 9, 10, 11, 12,
        13, 14, 15,
    ];

    /// One bit stands for a piece of `2^bits` samples.
    #[inline(always)]
    pub fn bits(self) -> u32 {
        Self::BITS[usize::from(self.0) % Self::BITS.len()].into()
    }

    #[inline(always)]
    pub fn lengthen(&mut self) {
        self.0 = (self.0 + 1).min(Self::BITS.len() as u8 - 1);
    }

    #[inline(always)]
    pub fn shorten(&mut self) {
        self.0 = self.0.saturating_sub(1);
    }
}
