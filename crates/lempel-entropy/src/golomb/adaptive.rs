//! Adaptive Rice codes.

use super::Golomb;

/// Chooses a Rice code from the mean of the latest values, as JPEG-LS does. Writer and reader each
/// keep one, and [`update`](Self::update) it after every value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AdaptiveRice {
    sum: u64,
    count: u64,
}

impl AdaptiveRice {
    /// At this count both totals are halved, so that old values fade.
    const RESET: u64 = 64;

    /// The state after one value, `expected`.
    pub fn new(expected: u32) -> Self {
        Self { sum: expected.into(), count: 1 }
    }

    /// The code for the next value: the least k for which 2^(k+1) reaches the mean.
    #[inline]
    pub fn code(&self) -> Golomb {
        Golomb::rice(self.sum.div_ceil(2 * self.count).next_power_of_two().ilog2())
    }

    /// Takes note of `value`.
    #[inline]
    pub fn update(&mut self, value: u32) {
        (self.sum, self.count) = (self.sum + u64::from(value), self.count + 1);
        if self.count == Self::RESET {
            (self.sum, self.count) = (self.sum / 2, self.count / 2);
        }
    }
}
