//! Symbol counts, and what coding them will roughly cost.

use crate::format::{DISTANCE_SYMBOLS, LITLEN_SYMBOLS};

/// Sums run in this many lanes on every CPU, so that rounding is the same everywhere.
const LANES: usize = 8;

/// The arrays are padded with zeros, for vector loops.
#[derive(Clone, Debug)]
pub struct Histogram {
    pub litlen: [u32; LITLEN_SYMBOLS.next_multiple_of(LANES)],
    pub distance: [u32; DISTANCE_SYMBOLS.next_multiple_of(LANES)],
}

impl Histogram {
    pub const EMPTY: Self = Self { litlen: [0; _], distance: [0; _] };

    #[inline(always)]
    pub fn add(&mut self, other: &Self) {
        self.litlen.iter_mut().zip(&other.litlen).for_each(|(sum, count)| *sum += count);
        self.distance.iter_mut().zip(&other.distance).for_each(|(sum, count)| *sum += count);
    }

    #[inline(always)]
    pub fn subtract(&mut self, part: &Self) {
        self.litlen.iter_mut().zip(&part.litlen).for_each(|(sum, count)| *sum -= count);
        self.distance.iter_mut().zip(&part.distance).for_each(|(sum, count)| *sum -= count);
    }

    /// The bits of a dynamic block with these counts, without the extra bits, which are the same
    /// wherever blocks are split.
    #[inline(always)]
    pub fn estimated_bits(&self) -> f32 {
        const HEADER_BITS: f32 = 160.0;
        const HEADER_BITS_PER_SYMBOL: f32 = 3.0;
        self.entropy_bits() + HEADER_BITS + HEADER_BITS_PER_SYMBOL * self.used_symbols() as f32
    }

    /// The bits of all codewords under an ideal code.
    #[inline(always)]
    pub fn entropy_bits(&self) -> f32 {
        entropy_bits(&self.litlen) + entropy_bits(&self.distance)
    }

    #[inline(always)]
    pub fn used_symbols(&self) -> u32 {
        self.litlen.iter().chain(&self.distance).map(|&count| count.min(1)).sum()
    }
}

/// The bits that an ideal code spends on `counts`: N log N − Σ n log n.
#[inline(always)]
fn entropy_bits(counts: &[u32]) -> f32 {
    let n_log_n = |count: u32| count as i32 as f32 * log2(count);
    let mut sums = [0.0; LANES];
    for counts in counts.as_chunks::<LANES>().0 {
        sums = core::array::from_fn(|lane| sums[lane] + n_log_n(counts[lane]));
    }
    n_log_n(counts.iter().sum()) - sums.iter().sum::<f32>()
}

/// Within 0.0002, from the float's exponent and a polynomial in its mantissa. Finite for 0.
#[inline(always)]
pub fn log2(count: u32) -> f32 {
    let bits = (count as i32 as f32).to_bits();
    let exponent = ((bits >> 23) as i32 - 127) as f32;
    let x = f32::from_bits(bits & 0x007F_FFFF | 1.0_f32.to_bits()) - 1.0;
    exponent + x * (1.438_07 + x * (-0.674_77 + x * (0.317_0 - x * 0.080_3)))
}

#[cfg(test)]
mod tests {
    extern crate std;

    use super::*;

    #[test]
    fn the_logarithm_is_close() {
        for count in 1..100_000 {
            assert!((log2(count) - (count as f32).log2()).abs() < 0.0002, "{count}");
        }
    }

    #[test]
    fn entropy_of_a_dyadic_distribution() {
        assert!((entropy_bits(&[400, 200, 100, 100, 0, 0, 0, 0]) - 1400.0).abs() < 0.5);
    }
}
