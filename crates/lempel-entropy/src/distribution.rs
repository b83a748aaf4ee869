//! Probabilities.

use alloc::vec::Vec;

/// The self-information of an event of this `probability`: −log₂ p, in bits.
pub fn self_information(probability: f64) -> f64 {
    0.0 - libm::log2(probability)
}

/// Why some numbers make no [`Distribution`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum InvalidDistribution {
    /// The weight at this index is negative or not finite.
    #[error("weight {0} is negative or not finite")]
    Weight(usize),
    /// No weight is positive, or their sum is not finite.
    #[error("the weights do not add up to a positive number")]
    Sum,
    /// A table would have more than [`Distribution::MAX_LEN`] entries, or rows of unequal length.
    #[error("the table is too large, or its rows differ in length")]
    Size,
}

/// The probability of each symbol. They add up to 1.
#[derive(Clone, Debug, PartialEq)]
pub struct Distribution(Vec<f64>);

impl Distribution {
    /// The most symbols that a distribution has.
    pub const MAX_LEN: usize = 1 << 24;

    /// The distribution in proportion to `weights`, which may be probabilities or counts.
    ///
    /// # Errors
    ///
    /// If a weight is negative, or no weight is positive.
    pub fn new<W: Into<f64>>(
        weights: impl IntoIterator<Item = W>,
    ) -> Result<Self, InvalidDistribution> {
        let mut weights: Vec<f64> =
            weights.into_iter().take(Self::MAX_LEN + 1).map(Into::into).collect();
        let sum: f64 = weights.iter().sum();
        if let Some(index) =
            weights.iter().position(|weight| !(0.0..f64::INFINITY).contains(weight))
        {
            return Err(InvalidDistribution::Weight(index));
        } else if sum <= 0.0 || sum.is_infinite() {
            return Err(InvalidDistribution::Sum);
        } else if weights.len() > Self::MAX_LEN {
            return Err(InvalidDistribution::Size);
        }
        weights.iter_mut().for_each(|weight| *weight /= sum);
        Ok(Self(weights))
    }

    /// The probabilities, by symbol.
    pub fn probabilities(&self) -> &[f64] {
        &self.0
    }

    /// The mean self-information, in bits a symbol.
    pub fn entropy(&self) -> f64 {
        self.mean(|_, probability| self_information(probability))
    }

    /// The mean length of a code with these `lengths`.
    ///
    /// # Panics
    ///
    /// If a symbol that can occur has no length.
    pub fn mean_length(&self, lengths: &[usize]) -> f64 {
        self.mean(|symbol, _| lengths[symbol] as f64)
    }

    /// The bits a symbol that a binary code with these `lengths` spends above the entropy.
    ///
    /// # Panics
    ///
    /// If a symbol that can occur has no length.
    pub fn redundancy(&self, lengths: &[usize]) -> f64 {
        self.mean_length(lengths) - self.entropy()
    }

    /// The distribution of blocks of `len` independent symbols. A block's number has its symbols
    /// as digits, the first one highest.
    ///
    /// # Errors
    ///
    /// If there would be more than [`MAX_LEN`](Self::MAX_LEN) blocks.
    pub fn blocks(&self, len: u32) -> Result<Self, InvalidDistribution> {
        let count = self
            .0
            .len()
            .checked_pow(len)
            .filter(|&count| count <= Self::MAX_LEN)
            .ok_or(InvalidDistribution::Size)?;
        let mut blocks = alloc::vec![1.0];
        while blocks.len() < count {
            blocks = blocks
                .iter()
                .flat_map(|block| self.0.iter().map(move |next| block * next))
                .collect();
        }
        Self::new(blocks)
    }

    /// The symbols that can occur, the most probable first.
    pub(crate) fn ranked(&self) -> Vec<usize> {
        let mut symbols: Vec<_> =
            (0..self.0.len()).filter(|&symbol| self.0[symbol] > 0.0).collect();
        symbols.sort_by(|&a, &b| self.0[b].total_cmp(&self.0[a]));
        symbols
    }

    pub(crate) fn mean(&self, value: impl Fn(usize, f64) -> f64) -> f64 {
        let possible = self.0.iter().enumerate().filter(|&(_, &probability)| probability > 0.0);
        possible
            .fold(0.0, |sum, (symbol, &probability)| sum + probability * value(symbol, probability))
    }
}
