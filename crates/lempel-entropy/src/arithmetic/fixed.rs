//! A static model.

use alloc::vec::Vec;

use lempel_core::InvalidOption;

use super::{MAX_TOTAL, Model, Share};

/// How many of a cumulative count's top bits index the lookup table of [`StaticModel::find`].
const LOOKUP_BITS: u32 = 12;

/// Fixed counts. Coding is fastest when they add up to a power of two.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StaticModel {
    /// Where each symbol's share starts, and the total.
    starts: Vec<u32>,
    total: u32,
    /// The symbol at every `2^shift`-th count.
    lookup: Vec<LookupEntry>,
    shift: u32,
}

/// A symbol with its share, small enough for the lookup table to stay in cache. If the symbol or
/// its count needs more than 16 bits, `count` is 0, and [`StaticModel::find`] searches from
/// `symbol` on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct LookupEntry {
    start: u32,
    count: u16,
    symbol: u16,
}

impl StaticModel {
    /// The model with exactly these `counts`.
    ///
    /// # Errors
    ///
    /// Unless the sum of `counts` is from 1 to [`MAX_TOTAL`].
    pub fn new(counts: &[u32]) -> Result<Self, InvalidOption> {
        let total =
            InvalidOption::check("the sum of the counts", sum(counts), 1..=MAX_TOTAL.into())?
                as u32;
        let mut starts = alloc::vec![0];
        counts.iter().for_each(|count| starts.push(starts[starts.len() - 1] + count));
        let shift = total.next_power_of_two().ilog2().saturating_sub(LOOKUP_BITS);
        let mut lookup = Vec::with_capacity(1 << LOOKUP_BITS);
        for (symbol, &[start, end]) in (0_usize..).zip(starts.array_windows()) {
            let entry = match u16::try_from(symbol) {
                Ok(symbol) => {
                    LookupEntry { start, count: (end - start).try_into().unwrap_or(0), symbol }
                }
                Err(_) => LookupEntry { start, count: 0, symbol: u16::MAX },
            };
            lookup.resize(end.div_ceil(1 << shift) as usize, entry);
        }
        Ok(Self { starts, total, lookup, shift })
    }

    /// The model with `counts` scaled to add up to `2^bits`. No count falls to 0.
    ///
    /// # Errors
    ///
    /// If `bits` is above 24 or too few for the symbols in use, or no symbol is in use.
    pub fn scaled(counts: &[u32], bits: u8) -> Result<Self, InvalidOption> {
        let total = 1_u64
            << InvalidOption::check("the bits of the total", bits, 0..=MAX_TOTAL.ilog2() as u8)?;
        let mut used: Vec<_> = (0..counts.len()).filter(|&symbol| counts[symbol] > 0).collect();
        InvalidOption::check("the number of symbols in use", used.len() as u64, 1..=total)?;
        // The rarest symbols first, as rounding them up to 1 may take more than their share of what
        // is left.
        used.sort_by_key(|&symbol| counts[symbol]);
        let (mut scaled, mut left, mut weight_left) =
            (alloc::vec![0; counts.len()], total, sum(counts));
        for (rank, &symbol) in used.iter().enumerate() {
            let (count, others) = (u64::from(counts[symbol]), (used.len() - rank - 1) as u64);
            let share = ((count * left + weight_left / 2) / weight_left).clamp(1, left - others);
            (scaled[symbol], left, weight_left) = (share as u32, left - share, weight_left - count);
        }
        Self::new(&scaled)
    }

    /// The count of each symbol.
    pub fn counts(&self) -> impl Iterator<Item = u32> {
        self.starts.array_windows().map(|[start, end]| end - start)
    }
}

fn sum(counts: &[u32]) -> u64 {
    counts.iter().copied().map(u64::from).sum()
}

impl Model for StaticModel {
    #[inline(always)]
    fn total(&self) -> u32 {
        self.total
    }

    #[inline(always)]
    fn share_of(&self, symbol: usize) -> Share {
        self.starts
            .get(symbol..)
            .and_then(<[u32]>::first_chunk)
            .map_or(Share::default(), |&[start, end]| Share::between(start, end))
    }

    #[inline(always)]
    fn find(&self, count: u32) -> (usize, Share) {
        let entry = &self.lookup[(count >> self.shift) as usize];
        let (symbol, share) =
            (usize::from(entry.symbol), Share { start: entry.start, count: entry.count.into() });
        if count < share.end() {
            return (symbol, share);
        }
        core::hint::cold_path();
        let symbol = symbol + self.starts[symbol + 1..].partition_point(|&end| end <= count);
        (symbol, self.share_of(symbol))
    }

    #[inline(always)]
    fn update(&mut self, _symbol: usize) {}
}
