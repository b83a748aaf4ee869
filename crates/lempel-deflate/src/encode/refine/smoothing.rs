//! Evening out neighbouring counts, so that their codewords get one length and a header can list
//! them as a repeat.

use super::super::histogram::log2;
use crate::format::LITLEN_SYMBOLS;

/// A length and a repeat of it cover from four to seven symbols, and each further repeat six.
const RUNS: [usize; 10] = [4, 5, 6, 7, 10, 13, 19, 25, 37, 61];
const REPEAT_BITS: f32 = 5.0;

/// Replaces runs of `counts` by their mean, wherever the tokens lose less by it than the header
/// gains, at `bits_per_length` for each length that it lists.
pub fn smooth(counts: &mut [u32], bits_per_length: f32) {
    // Of the counts before each symbol: their sum, and the sum of n log n.
    let mut sums = [(0, 0.0); LITLEN_SYMBOLS + 1];
    // For those symbols: the least bits, and the length of the last run.
    let mut best = [(0.0, 0); LITLEN_SYMBOLS + 1];
    for (symbol, &count) in counts.iter().enumerate() {
        let end = symbol + 1;
        sums[end] =
            (sums[symbol].0 + count, sums[symbol].1 + f64::from(count as f32 * log2(count)));
        let is_amid_zeros = end >= 3 && sums[end].0 == sums[end - 3].0;
        best[end] = (best[symbol].0 + if is_amid_zeros { 0.0 } else { bits_per_length }, 1);
        for run in RUNS.into_iter().take_while(|&run| run <= end) {
            let (sum, n_log_n) = (sums[end].0 - sums[end - run].0, sums[end].1 - sums[end - run].1);
            let loss = n_log_n as f32 - sum as f32 * (log2(sum) - log2(run as u32));
            let bits = best[end - run].0
                + loss
                + bits_per_length
                + REPEAT_BITS * (run - 1).div_ceil(6) as f32;
            if bits < best[end].0 && sum > 0 {
                best[end] = (bits, run);
            }
        }
    }
    let mut end = counts.len();
    while end > 0 {
        let (run, sum) = (best[end].1, sums[end].0 - sums[end - best[end].1].0);
        // Scaled, so that a mean below 1 keeps its size.
        counts[end - run..end].fill((8 * sum).div_ceil(run as u32));
        end -= run;
    }
}
