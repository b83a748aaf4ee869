//! The adaptive state of a scan: regular contexts, run interruption contexts and the run index
//! (T.87, A.6 and A.7).

use std::hint::{cold_path, select_unpredictable};

use lempel_entropy::golomb::{interleave, uninterleave};

use super::parameters::Parameters;

/// The Golomb parameter k (A.5.1): the least `k` with `count << k >= magnitude`.
#[inline(always)]
fn rice_bits(count: u32, magnitude: u32) -> u32 {
    let nearly = count.leading_zeros() - (magnitude | count).leading_zeros();
    nearly + u32::from(count << nearly < magnitude)
}

/// The initial value of A in every context (A.2.1).
fn initial_magnitude(parameters: &Parameters) -> u32 {
    ((parameters.range as u32 + 32) / 64).max(2)
}

/// A context of regular mode, which codes the samples outside runs.
#[derive(Clone, Copy)]
pub struct RegularContext {
    /// A: the sum of the errors' magnitudes.
    magnitude: u32,
    /// B: the sum of the errors, kept from `1 - count` to 0.
    bias: i32,
    /// N: how many errors the sums cover.
    count: i32,
    /// C: the correction that is added to the prediction.
    pub correction: i8,
    /// The Golomb parameter k, computed at the update so that the next sample need not wait for it.
    pub rice_bits: u8,
}

impl RegularContext {
    pub fn new(parameters: &Parameters) -> Self {
        let magnitude = initial_magnitude(parameters);
        Self {
            magnitude,
            bias: 0,
            count: 1,
            correction: 0,
            rice_bits: rice_bits(1, magnitude) as u8,
        }
    }

    /// Whether the error −1 is likelier than 0, so that the mapping puts negative errors first
    /// (A.5.2).
    #[inline(always)]
    fn has_inverted_mapping(&self, near: i32) -> bool {
        // Both are negative just when k = 0 and 2B ≤ −N.
        (near == 0) & ((i32::from(self.rice_bits) - 1) & (2 * self.bias + self.count - 1) < 0)
    }

    /// Maps an error to the non-negative number MErrval.
    #[inline(always)]
    pub fn map_error(&self, error: i32, near: i32) -> u32 {
        interleave(error) ^ u32::from(self.has_inverted_mapping(near))
    }

    /// The error whose MErrval is `mapped`.
    #[inline(always)]
    pub fn unmap_error(&self, mapped: u32, near: i32) -> i32 {
        uninterleave(mapped ^ u32::from(self.has_inverted_mapping(near)))
    }

    /// Updates the sums and the bias correction (A.6).
    #[inline(always)]
    pub fn update(&mut self, error: i32, near: i32, reset: u16) {
        let (mut magnitude, mut bias, mut count) =
            (self.magnitude + error.unsigned_abs(), self.bias + error * (2 * near + 1), self.count);
        if count == reset.into() {
            cold_path();
            (magnitude, bias, count) = (magnitude >> 1, bias >> 1, count >> 1);
        }
        count += 1;
        let step = i32::from(bias > 0) - i32::from(bias <= -count);
        let bias = (bias - step * count).min(0).max(1 - count);
        let correction = self.correction.checked_add(step as i8).unwrap_or_else(|| {
            cold_path();
            self.correction
        });
        *self = Self {
            magnitude,
            bias,
            count,
            correction,
            rice_bits: rice_bits(count as u32, magnitude) as u8,
        };
    }
}

/// A context for the run interruption sample, which ends a run (A.7.2).
#[derive(Clone, Copy)]
pub struct InterruptionContext {
    /// RItype: 1 where the samples to the left and above are within NEAR of each other, so that the
    /// error cannot be 0.
    ri_type: u32,
    /// A: the sum of the errors' magnitudes.
    magnitude: u32,
    /// N: how many errors the sum covers.
    count: u32,
    /// Nn: how many of those errors were negative.
    negatives: u32,
}

impl InterruptionContext {
    pub fn new(parameters: &Parameters, ri_type: u32) -> Self {
        Self { ri_type, magnitude: initial_magnitude(parameters), count: 1, negatives: 0 }
    }

    #[inline(always)]
    pub fn rice_bits(&self) -> u32 {
        rice_bits(self.count, self.magnitude + self.ri_type * (self.count / 2))
    }

    /// Whether a positive error maps to a smaller number than the negative error of the same
    /// magnitude.
    #[inline(always)]
    fn favours_positive(&self) -> bool {
        (self.rice_bits() == 0) & (2 * self.negatives < self.count)
    }

    /// Maps an error to the non-negative number EMErrval.
    #[inline(always)]
    pub fn map_error(&self, error: i32) -> u32 {
        let is_favoured = (error != 0) & ((error > 0) == self.favours_positive());
        2 * error.unsigned_abs() - self.ri_type - u32::from(is_favoured)
    }

    /// The error whose EMErrval is `mapped`.
    #[inline(always)]
    pub fn unmap_error(&self, mapped: u32) -> i32 {
        let (size, is_favoured) =
            ((mapped + self.ri_type).div_ceil(2) as i32, (mapped + self.ri_type) % 2 == 1);
        select_unpredictable(is_favoured == self.favours_positive(), size, -size)
    }

    #[inline(always)]
    pub fn update(&mut self, error: i32, mapped: u32, reset: u16) {
        self.negatives += u32::from(error < 0);
        self.magnitude += (mapped + 1 - self.ri_type) / 2;
        if self.count == reset.into() {
            (self.magnitude, self.count, self.negatives) =
                (self.magnitude / 2, self.count / 2, self.negatives / 2);
        }
        self.count += 1;
    }
}

/// RUNindex, which rises with long runs and falls with short ones (A.7.1).
#[derive(Clone, Copy, Default)]
pub struct RunIndex(u8);

impl RunIndex {
    /// The table J.
    const BITS: [u8; 32] = [
        0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7, 8, 9, 10, 11, 12,
        13, 14, 15,
    ];

    /// J\[RUNindex\]: a 1 bit in a run's code stands for 2 to this power of samples.
    #[inline(always)]
    pub fn bits(self) -> u32 {
        Self::BITS[usize::from(self.0) % Self::BITS.len()].into()
    }

    #[inline(always)]
    pub fn increment(&mut self) {
        self.0 = (self.0 + 1).min(Self::BITS.len() as u8 - 1);
    }

    #[inline(always)]
    pub fn decrement(&mut self) {
        self.0 = self.0.saturating_sub(1);
    }
}
