//! Choosing the filter of each row.

use std::mem;

use lempel_core::cpu::Cpu;
use lempel_core::dispatch;
use lempel_deflate::deflate::{Compressor, Level};

use super::Filter;
use crate::header::{ColourType, Header};

/// How the filter of each row is chosen.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Filtering {
    /// This filter for every row.
    Fixed(Filter),
    /// The filter with the minimum sum of absolute differences, as the specification suggests. This
    /// is quick.
    Smallest,
    /// The filter whose output bytes have the least entropy.
    Entropy,
    /// The filter whose output has the fewest distinct pairs of bytes.
    Pairs,
    /// The filter with which the row compresses best after the last few rows. This is slow.
    Trial,
}

impl Filtering {
    /// The default for `header`. Differences of palette indices or of packed samples mean nothing,
    /// so those rows are not filtered.
    pub(crate) fn default_for(header: &Header) -> Self {
        if header.colour_type == ColourType::Indexed || header.depth < 8 {
            Self::Fixed(Filter::None)
        } else {
            Self::Smallest
        }
    }
}

/// Filters each row with the filter that costs least by the measure of its [`Filtering`].
#[derive(Debug)]
pub struct FilterSelector {
    filtering: Filtering,
    stride: usize,
    cpu: Cpu,
    above: Vec<u8>,
    /// The best filtered row so far, led by its filter type byte.
    best: Vec<u8>,
    /// The filtered row being tried, led by its filter type byte.
    candidate: Vec<u8>,
    /// For [`Filtering::Trial`]: the last few filtered rows, and the compressor that measures them.
    recent: Vec<u8>,
    compressor: Option<Box<Compressor>>,
}

impl FilterSelector {
    const RECENT_ROWS: usize = 4;

    pub fn new(filtering: Filtering, header: &Header, cpu: Cpu) -> Self {
        let [above, best, candidate, recent] = Default::default();
        Self {
            filtering,
            stride: header.stride(),
            cpu,
            above,
            best,
            candidate,
            recent,
            compressor: None,
        }
    }

    /// Returns the filter type byte followed by the filtered `row`.
    pub fn filter(&mut self, row: &[u8], is_first_of_pass: bool) -> &[u8] {
        if is_first_of_pass {
            self.above.clear();
            self.above.resize(row.len(), 0);
            [&mut self.best, &mut self.candidate]
                .into_iter()
                .for_each(|filtered| filtered.resize(1 + row.len(), 0));
        }
        let filters = match &self.filtering {
            Filtering::Fixed(filter) => &[*filter][..],
            // `Up` turns a repeated row into zeros, which nothing beats. Flat images have many such
            // rows.
            _ if row == self.above && !is_first_of_pass => &[Filter::Up],
            _ => &Filter::ALL,
        };
        let mut least = f64::INFINITY;
        for &filter in filters {
            self.candidate[0] = filter as u8;
            dispatch!(self.cpu, _isa => filter.apply(self.stride, &self.above, row, &mut self.candidate[1..]));
            let cost = if filters.len() > 1 { self.cost() } else { 0.0 };
            if cost < least {
                least = cost;
                mem::swap(&mut self.best, &mut self.candidate);
            }
        }
        self.above.copy_from_slice(row);
        if self.filtering == Filtering::Trial {
            self.recent.extend_from_slice(&self.best);
            self.recent
                .drain(..self.recent.len().saturating_sub(Self::RECENT_ROWS * self.best.len()));
        }
        &self.best
    }

    fn cost(&mut self) -> f64 {
        let residuals = &self.candidate[1..];
        match self.filtering {
            Filtering::Fixed(_) | Filtering::Smallest => {
                dispatch!(self.cpu, _isa => sum_of_absolutes(residuals)) as f64
            }
            Filtering::Entropy => {
                let mut counts = [0_u32; 256];
                residuals.iter().for_each(|&byte| counts[usize::from(byte)] += 1);
                -counts
                    .into_iter()
                    .filter(|&count| count > 0)
                    .map(|count| f64::from(count) * linear_log2(count))
                    .sum::<f64>()
            }
            Filtering::Pairs => {
                let mut seen = [0_u64; 1 << 10];
                residuals
                    .array_windows()
                    .map(|&pair| usize::from(u16::from_le_bytes(pair)))
                    .for_each(|pair| seen[pair / 64] |= 1 << (pair % 64));
                seen.iter().map(|word| word.count_ones()).sum::<u32>().into()
            }
            Filtering::Trial => {
                let compressor = self
                    .compressor
                    .get_or_insert_with(|| Box::new(Compressor::new(Level::DEFAULT)));
                compressor.compress(&[&self.recent[..], &self.candidate].concat()).len() as f64
            }
        }
    }
}

/// log2, interpolated linearly between powers of two. Unlike the system's logarithm, this gives the
/// same result on every platform.
fn linear_log2(count: u32) -> f64 {
    f64::from(count.ilog2()) + f64::from(count) / f64::from(1_u32 << count.ilog2()) - 1.0
}

/// The sum of the absolute values of `residuals`, taken as signed bytes.
#[inline(always)]
fn sum_of_absolutes(residuals: &[u8]) -> u64 {
    // The sum of this many values fits 16 bits, and a vector adds twice as many of those as of 32.
    const GROUP: usize = 256;
    let sum = |group: &[u8]| {
        u64::from(group.iter().map(|&byte| u16::from(byte.min(byte.wrapping_neg()))).sum::<u16>())
    };
    let (groups, rest) = residuals.as_chunks::<GROUP>();
    let mut total = sum(rest);
    for group in groups {
        total += sum(group);
    }
    total
}
