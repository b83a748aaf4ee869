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
    /// The source that begins by `start` and goes from each symbol by its row of `transitions`.
    ///
    /// # Errors
    ///
    /// Unless all have one entry for each row.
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
    /// nothing follows goes on by the frequencies of all bytes.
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

    /// The share of each symbol in the long run. Where that depends on the start, it is ours.
    pub fn stationary(&self) -> Distribution {
        // Staying put half of the time has the same limit, and reaches it in a periodic source too.
        let lazy = |(from, row): (usize, &Distribution)| {
            row.probabilities()
                .iter()
                .enumerate()
                .map(|(to, p)| p.midpoint(f64::from(u8::from(from == to))))
                .collect()
        };
        let mut steps: Vec<Vec<f64>> = self.transitions.iter().enumerate().map(lazy).collect();
        // Each squaring doubles the number of steps, until that changes nothing.
        for _ in 0..64 {
            let squared: Vec<_> = steps.iter().map(|row| advance(row, &steps)).collect();
            let is_settled = squared
                .iter()
                .flatten()
                .zip(steps.iter().flatten())
                .all(|(a, b)| (a - b).abs() <= 1e-13 * a + 1e-30);
            steps = squared;
            if is_settled {
                break;
            }
        }
        Distribution::new(advance(self.start.probabilities(), &steps))
            .expect("the shares add up to 1")
    }

    /// The bits a symbol in the long run.
    pub fn entropy_rate(&self) -> f64 {
        self.stationary().mean(|symbol, _| self.transitions[symbol].entropy())
    }
}

/// The distribution after `steps` from `shares`, scaled so that rounding does not build up.
fn advance(shares: &[f64], steps: &[Vec<f64>]) -> Vec<f64> {
    let mut next = alloc::vec![0.0; shares.len()];
    for (share, row) in shares.iter().zip(steps) {
        next.iter_mut().zip(row).for_each(|(sum, p)| *sum += share * p);
    }
    let total: f64 = next.iter().sum();
    next.iter().map(|share| share / total).collect()
}
