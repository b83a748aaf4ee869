//! Entropies of pairs of variables, and of data.

use alloc::vec::Vec;

use lempel_core::InvalidOption;

use crate::distribution::self_information;
use crate::{Distribution, InvalidDistribution};

/// The distribution of two variables X and Y together.
#[derive(Clone, Debug, PartialEq)]
pub struct Joint {
    pairs: Distribution,
    columns: usize,
}

impl Joint {
    /// From the weights of each pair, with a row for each value of X and a column for each of Y.
    ///
    /// # Errors
    ///
    /// If the rows differ in length, or the weights make no distribution.
    pub fn new(rows: &[impl AsRef<[f64]>]) -> Result<Self, InvalidDistribution> {
        let columns = rows.first().map_or(0, |row| row.as_ref().len());
        if rows.iter().any(|row| row.as_ref().len() != columns) {
            return Err(InvalidDistribution::Size);
        }
        Ok(Self {
            pairs: Distribution::new(rows.iter().flat_map(AsRef::as_ref).copied())?,
            columns,
        })
    }

    /// The distribution of X.
    pub fn first(&self) -> Distribution {
        let rows = self.pairs.probabilities().chunks(self.columns);
        Distribution::new(rows.map(|row| row.iter().sum::<f64>())).expect("the sums add up to 1")
    }

    /// The distribution of Y.
    pub fn second(&self) -> Distribution {
        let column = |first: usize| {
            self.pairs.probabilities()[first..].iter().step_by(self.columns).sum::<f64>()
        };
        Distribution::new((0..self.columns).map(column)).expect("the sums add up to 1")
    }

    /// H(X, Y).
    pub fn entropy(&self) -> f64 {
        self.pairs.entropy()
    }

    /// H(Y | X).
    pub fn conditional_entropy(&self) -> f64 {
        (self.entropy() - self.first().entropy()).max(0.0)
    }

    /// I(X; Y).
    pub fn mutual_information(&self) -> f64 {
        (self.second().entropy() - self.conditional_entropy()).max(0.0)
    }
}

/// The entropy of the overlapping blocks of `len` bytes in `data`, in bits a block.
///
/// # Errors
///
/// Unless `len` is from 1 to 8.
pub fn block_entropy_of(data: &[u8], len: u8) -> Result<f64, InvalidOption> {
    let blocks = sorted_blocks(data, InvalidOption::check("block length", len, 1..=8)?);
    Ok(entropy_of_prefixes(&blocks, 0))
}

/// The entropy of a byte of `data` given the `order` bytes before it.
///
/// The probabilities are the frequencies in `data` itself. So at a high order a short input looks
/// more predictable than it is to a coder, which must also learn those frequencies.
///
/// # Errors
///
/// If `order` is above 7.
pub fn conditional_entropy_of(data: &[u8], order: u8) -> Result<f64, InvalidOption> {
    let blocks = sorted_blocks(data, InvalidOption::check("order", order, 0..=7)? + 1);
    Ok((entropy_of_prefixes(&blocks, 0) - entropy_of_prefixes(&blocks, 8)).max(0.0))
}

fn sorted_blocks(data: &[u8], len: u8) -> Vec<u64> {
    let number = |block: &[u8]| block.iter().fold(0, |number, &byte| number << 8 | u64::from(byte));
    let mut blocks: Vec<_> = data.windows(len.into()).map(number).collect();
    blocks.sort_unstable();
    blocks
}

fn entropy_of_prefixes(sorted: &[u64], dropped_bits: u32) -> f64 {
    let shares = sorted
        .chunk_by(|a, b| a >> dropped_bits == b >> dropped_bits)
        .map(|equal| equal.len() as f64 / sorted.len() as f64);
    shares.fold(0.0, |sum, share| sum + share * self_information(share))
}
