//! Sources in which each symbol depends on the one before.

use alloc::vec::Vec;

use crate::{Distribution, InvalidDistribution};

/// A first-order Markov source.
#[derive(Clone, Debug, PartialEq)]
pub struct MarkovSource {
    start: Distribution,
    transitions: Vec<Distribution>,
}

impl MarkovSource {
    /// The source whose first symbol has the distribution `start`, and in which the symbol after
    /// `s` has the distribution `transitions[s]`.
    ///
    /// # Errors
    ///
    /// Unless `start` and every row of `transitions` have as many entries as there are rows.
    pub fn new(
        start: Distribution,
        transitions: Vec<Distribution>,
    ) -> Result<Self, InvalidDistribution> {
        let is_square = transitions
            .iter()
            .chain([&start])
            .all(|row| row.probabilities().len() == transitions.len());
        if is_square { Ok(Self { start, transitions }) } else { Err(InvalidDistribution::Size) }
    }

    /// The source with the frequencies of `data`, over the bytes up to its highest. A byte that
    /// nothing follows gets the frequencies of all bytes as its row.
    ///
    /// # Errors
    ///
    /// If `data` is empty.
    pub fn estimate(data: &[u8]) -> Result<Self, InvalidDistribution> {
        let symbols = data.iter().max().map_or(0, |&highest| usize::from(highest) + 1);
        let (mut singles, mut pairs) =
            (alloc::vec![0.0; symbols], alloc::vec![0.0; symbols * symbols]);
        data.iter().for_each(|&byte| singles[usize::from(byte)] += 1.0);
        data.array_windows()
            .for_each(|&[from, to]| pairs[usize::from(from) * symbols + usize::from(to)] += 1.0);
        let start = Distribution::new(singles)?;
        let rows = pairs
            .chunks(symbols)
            .map(|row| Distribution::new(row.iter().copied()).unwrap_or_else(|_| start.clone()));
        Ok(Self { transitions: rows.collect(), start })
    }

    /// The distribution of the first symbol; for an estimate, the frequencies of all symbols.
    pub fn start(&self) -> &Distribution {
        &self.start
    }

    /// For each symbol, the distribution of the next.
    pub fn transitions(&self) -> &[Distribution] {
        &self.transitions
    }

    /// The share of each symbol in the long run. If there are several stationary distributions,
    /// this is the one reached from [`start`](Self::start).
    pub fn stationary(&self) -> Distribution {
        // The lazy chain, which stays put half of the time, has the same limit and converges even
        // if the source is periodic.
        let lazy = |(from, row): (usize, &Distribution)| {
            row.probabilities()
                .iter()
                .enumerate()
                .map(|(to, p)| p.midpoint(f64::from(u8::from(from == to))))
                .collect()
        };
        let mut matrix: Vec<Vec<f64>> = self.transitions.iter().enumerate().map(lazy).collect();
        // Each squaring doubles the number of steps, until that changes nothing.
        for _ in 0..64 {
            let squared: Vec<_> = matrix.iter().map(|row| advance(row, &matrix)).collect();
            let has_converged = squared
                .iter()
                .flatten()
                .zip(matrix.iter().flatten())
                .all(|(a, b)| (a - b).abs() <= 1e-13 * a + 1e-30);
            matrix = squared;
            if has_converged {
                break;
            }
        }
        Distribution::new(advance(self.start.probabilities(), &matrix))
            .expect("the shares add up to 1")
    }

    /// The bits a symbol in the long run.
    pub fn entropy_rate(&self) -> f64 {
        self.stationary().mean(|symbol, _| self.transitions[symbol].entropy())
    }
}

/// The distribution `shares` times the transition `matrix`, normalised so that rounding errors do
/// not build up.
fn advance(shares: &[f64], matrix: &[Vec<f64>]) -> Vec<f64> {
    let mut next = alloc::vec![0.0; shares.len()];
    for (share, row) in shares.iter().zip(matrix) {
        next.iter_mut().zip(row).for_each(|(sum, p)| *sum += share * p);
    }
    let total: f64 = next.iter().sum();
    next.iter().map(|share| share / total).collect()
}
