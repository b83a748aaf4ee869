//! The constants of a scan (T.87, A.2.1 and C.2.4.1.1).

use std::ops::RangeInclusive;

use crate::fault::Fault;
use crate::segment::Fields;

/// The coding parameters that a file may preset. A value of 0 selects the standard's default.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Presets {
    /// T1, T2 and T3: the bounds of the regions that gradients are quantised to.
    pub thresholds: [u16; 3],
    /// RESET: the count at which a context halves its statistics.
    pub reset: u16,
    pub(crate) max_value: u16,
}

impl Presets {
    pub(crate) fn parse(mut fields: Fields<'_>) -> Result<Self, Fault> {
        let mut next = || fields.array().map(u16::from_be_bytes);
        let presets =
            Self { max_value: next()?, thresholds: [next()?, next()?, next()?], reset: next()? };
        fields.finish().map(|()| presets)
    }
}

/// A parameter outside its range.
pub struct OutOfRange {
    pub name: &'static str,
    pub value: u16,
    pub allowed: RangeInclusive<u16>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Parameters {
    pub max_value: i32,
    pub near: i32,
    pub thresholds: [u16; 3],
    pub reset: u16,
    /// RANGE: the number of distinct quantised errors.
    pub range: i32,
    /// qbpp: the bits that hold any mapped error.
    pub error_bits: u32,
    /// LIMIT: the most bits of one Golomb code.
    pub limit: u32,
}

impl Parameters {
    pub fn new(precision: u8, near: u8, presets: Presets) -> Result<Self, OutOfRange> {
        let choose = |name, preset: u16, default: u16, allowed: RangeInclusive<u16>| {
            let value = if preset == 0 { default } else { preset };
            if allowed.contains(&value) {
                Ok(value)
            } else {
                Err(OutOfRange { name, value, allowed })
            }
        };
        let full = u16::MAX >> (16 - precision);
        let max_value = choose("MAXVAL", presets.max_value, full, 1..=full)?;
        let near = choose("NEAR", near.into(), 0, 0..=max_value / 2)?;
        let reset = choose("RESET", presets.reset, 64, 3..=max_value.max(255))?;

        let (mut thresholds, mut least) = ([0; 3], near + 1);
        for (index, (name, basic, floor)) in
            [("T1", 3, 2), ("T2", 7, 3), ("T3", 21, 4)].into_iter().enumerate()
        {
            let widening = (2 * floor - 1) * near;
            let usual = match max_value {
                128.. => (max_value.min(4095) + 128) / 256 * (basic - floor) + floor + widening,
                _ => (basic / (256 / (max_value + 1)) + widening).max(floor),
            };
            let default = if (least..=max_value).contains(&usual) { usual } else { least };
            least = choose(name, presets.thresholds[index], default, least..=max_value)?;
            thresholds[index] = least;
        }

        let (max_value, near) = (i32::from(max_value), i32::from(near));
        let range = (max_value + 2 * near) / (2 * near + 1) + 1;
        let sample_bits = (max_value.ilog2() + 1).max(2);
        let (error_bits, limit) = ((range - 1).ilog2() + 1, 2 * (sample_bits + sample_bits.max(8)));
        Ok(Self { max_value, near, thresholds, reset, range, error_bits, limit })
    }

    /// Whether coding is lossless and RANGE is a power of two, so that a mask does the modulo
    /// reduction. The `LOSSLESS_POW2` loops rely on this.
    pub fn is_lossless_pow2(&self) -> bool {
        self.near == 0 && self.range.cast_unsigned().is_power_of_two()
    }

    /// Quantises a `difference` from the prediction and reduces it modulo RANGE (A.4.4 and A.4.5).
    #[inline(always)]
    pub fn reduce<const LOSSLESS_POW2: bool>(&self, difference: i32) -> i32 {
        if LOSSLESS_POW2 {
            return ((difference + self.range / 2) & self.max_value) - self.range / 2;
        }
        let error = (difference + difference.signum() * self.near) / (2 * self.near + 1);
        let error = if error < 0 { error + self.range } else { error };
        if error >= (self.range + 1) / 2 { error - self.range } else { error }
    }

    /// The reconstructed sample for a prediction and a quantised error.
    #[inline(always)]
    pub fn reconstruct<const LOSSLESS_POW2: bool>(&self, predicted: i32, error: i32) -> i32 {
        if LOSSLESS_POW2 {
            return (predicted + error) & self.max_value;
        }
        let step = 2 * self.near + 1;
        let sample = match predicted + error * step {
            low if low < -self.near => low + self.range * step,
            high if high > self.max_value + self.near => high - self.range * step,
            sample => sample,
        };
        sample.min(self.max_value).max(0)
    }
}

/// A table from each gradient to its region, from −4 to 4 (A.3.3).
pub struct GradientQuantizer(Box<[i8; Self::LEN]>);

impl GradientQuantizer {
    const LEN: usize = 1 << 17;

    pub fn new(parameters: &Parameters) -> Self {
        let mut regions = lempel_core::boxed_array(0);
        let [first, second, third] = parameters.thresholds.map(usize::from);
        let starts =
            [parameters.near as usize + 1, first, second, third, parameters.max_value as usize + 1];
        for (region, &[start, end]) in (1..).zip(starts.array_windows()) {
            regions[start..end].fill(region);
            regions[Self::LEN + 1 - end..Self::LEN + 1 - start].fill(-region);
        }
        Self(regions)
    }

    #[inline(always)]
    pub fn quantize(&self, gradient: i32) -> i32 {
        self.0[gradient as usize % Self::LEN].into()
    }
}
