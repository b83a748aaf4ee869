//! Unary, truncated binary, Golomb and Rice codes.

use alloc::vec::Vec;

use lempel_core::bits::{BitOrder, BitReader, BitWriter, low_bits};
use lempel_core::{InvalidOption, Stop};

use crate::Fault;

/// The best code for equally likely numbers below some count: the first few codewords are one bit
/// shorter than the rest.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TruncatedBinary {
    short_bits: u32,
    short_count: u64,
}

impl TruncatedBinary {
    /// The code for the numbers below `count`.
    ///
    /// # Errors
    ///
    /// If `count` is 0.
    pub fn new(count: u32) -> Result<Self, InvalidOption> {
        let short_bits = InvalidOption::check("the count", count, 1..=u32::MAX)?.ilog2();
        Ok(Self { short_bits, short_count: (2 << short_bits) - u64::from(count) })
    }

    /// The length of the codeword of `value`.
    #[inline]
    pub fn bits(self, value: u32) -> u32 {
        self.short_bits + u32::from(u64::from(value) >= self.short_count)
    }

    /// Writes `value`, which must be below the count.
    #[inline(always)]
    pub fn write<O: BitOrder>(self, value: u32, writer: &mut BitWriter<'_, O>) {
        let is_long = u32::from(u64::from(value) >= self.short_count);
        let word = u64::from(value) + u64::from(is_long) * self.short_count;
        // In two fields, so that a reader meets the last bit last in either bit order.
        writer.push(word >> is_long, self.short_bits);
        writer.write(word & u64::from(is_long), is_long);
    }

    /// Reads a value, unless the input ends first.
    #[inline(always)]
    pub fn read<O: BitOrder>(self, reader: &mut BitReader<'_, O>) -> Option<u32> {
        let short = reader.read(self.short_bits)?;
        let is_long = u32::from(short >= self.short_count);
        Some(
            ((short << is_long | reader.read(is_long)?) - u64::from(is_long) * self.short_count)
                as u32,
        )
    }
}

/// A Golomb code. A quotient q is written as q ones and a zero.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Golomb {
    m: u32,
    remainder: TruncatedBinary,
}

impl Golomb {
    /// The unary code: m = 1.
    pub const UNARY: Self = Self::rice(0);

    /// The code with parameter `m`.
    ///
    /// # Errors
    ///
    /// If `m` is 0.
    pub fn new(m: u32) -> Result<Self, InvalidOption> {
        Ok(Self {
            m: InvalidOption::check("m", m, 1..=u32::MAX)?,
            remainder: TruncatedBinary::new(m)?,
        })
    }

    /// The Rice code: m = 2^`k`, with `k` taken as at most 31.
    pub const fn rice(k: u32) -> Self {
        let short_bits = if k < 31 { k } else { 31 };
        Self {
            m: 1 << short_bits,
            remainder: TruncatedBinary { short_bits, short_count: 1 << short_bits },
        }
    }

    /// The best code where each number is `ratio` times as likely as the one before: the least m
    /// with ratio^m + ratio^(m+1) ≤ 1 (Gallager and Van Voorhis).
    pub fn for_geometric(ratio: f64) -> Self {
        let m = if ratio < 1.0 {
            libm::ceil(libm::log2(1.0 + ratio) / -libm::log2(ratio)) as u32
        } else {
            u32::MAX
        };
        Self::new(m).unwrap_or(Self::UNARY)
    }

    /// The code that spends the fewest bits on `values`. Every m up to 256 is tried, and larger
    /// ones in steps of 0.4%.
    pub fn for_values(values: &[u32]) -> Self {
        let mut sorted = values.to_vec();
        sorted.sort_unstable();
        Self::for_counts(
            &sorted
                .chunk_by(|a, b| a == b)
                .map(|equal| (equal[0], equal.len() as u64))
                .collect::<Vec<_>>(),
        )
        .0
    }

    /// The best code for these pairs of a value and its count, and the bits that it spends on them.
    pub(super) fn for_counts(counts: &[(u32, u64)]) -> (Self, u64) {
        let highest = counts.iter().map(|&(value, _)| value).fold(1, u32::max);
        let parameters = core::iter::successors(Some(1_u32), |m| m.checked_add(1 + m / 256))
            .take_while(|&m| m <= highest);
        let with_bits = |code: Self| {
            (
                code,
                counts
                    .iter()
                    .map(|&(value, count)| count.saturating_mul(code.bits(value)))
                    .fold(0, u64::saturating_add),
            )
        };
        parameters
            .flat_map(Self::new)
            .map(with_bits)
            .min_by_key(|&(_, bits)| bits)
            .expect("m = 1 is always tried")
    }

    /// The parameter m.
    pub const fn m(self) -> u32 {
        self.m
    }

    /// The length of the codeword of `value`.
    #[inline]
    pub fn bits(self, value: u32) -> u64 {
        u64::from(value / self.m) + 1 + u64::from(self.remainder.bits(value % self.m))
    }

    /// Writes `value`, for which [`bits`](Self::bits) must have been reserved.
    #[inline(always)]
    pub fn write<O: BitOrder>(self, value: u32, writer: &mut BitWriter<'_, O>) {
        const ONES_PER_WRITE: u32 = 16;
        let quotient = value / self.m;
        (0..quotient / ONES_PER_WRITE)
            .for_each(|_| writer.write(low_bits(u64::MAX, ONES_PER_WRITE), ONES_PER_WRITE));
        writer.push(low_bits(u64::MAX, quotient % ONES_PER_WRITE), quotient % ONES_PER_WRITE);
        writer.push(0, 1);
        self.remainder.write(value % self.m, writer);
    }

    /// Reads a value.
    ///
    /// # Errors
    ///
    /// If the input ends first, or the value does not fit.
    #[inline(always)]
    pub fn read<O: BitOrder>(self, reader: &mut BitReader<'_, O>) -> Result<u32, Stop<Fault>> {
        let mut quotient = 0_u64;
        loop {
            reader.refill();
            let (ones, available) = (O::leading_ones(reader.peek()), reader.available());
            quotient += u64::from(ones.min(available));
            if ones < available {
                reader.consume(ones + 1);
                break;
            } else if available == 0 {
                return Err(Stop::Truncated);
            }
            reader.consume(available);
        }
        let remainder = self.remainder.read(reader).ok_or(Stop::Truncated)?;
        let value = quotient.saturating_mul(self.m.into()).saturating_add(remainder.into());
        Ok(value.try_into().map_err(|_| Fault::NumberTooLarge { max: u32::MAX.into() })?)
    }

    /// Writes the magnitude of `value` and then, unless that is 0, a bit that is set if it is
    /// negative.
    pub fn write_with_sign<O: BitOrder>(self, value: i32, writer: &mut BitWriter<'_, O>) {
        self.write(value.unsigned_abs(), writer);
        writer.write((value < 0).into(), (value != 0).into());
    }

    /// Reads what [`write_with_sign`](Self::write_with_sign) wrote.
    ///
    /// # Errors
    ///
    /// If the input ends first, or the value does not fit.
    pub fn read_with_sign<O: BitOrder>(
        self,
        reader: &mut BitReader<'_, O>,
    ) -> Result<i32, Stop<Fault>> {
        let magnitude = i64::from(self.read(reader)?);
        let value = if reader.read((magnitude != 0).into()).ok_or(Stop::Truncated)? == 1 {
            -magnitude
        } else {
            magnitude
        };
        Ok(value.try_into().map_err(|_| Fault::NumberTooLarge { max: i32::MAX as u64 })?)
    }
}
