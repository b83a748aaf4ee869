//! What the next parse of a block should take its symbols to cost.

use lempel_lz::graph::Costs;

use super::super::codes::CodeLengths;
use super::super::histogram::{Histogram, log2};
use crate::format::{DISTANCE_SPANS, FIRST_LENGTH_SYMBOL, LENGTH_SPANS, MAX_MATCH};

/// Those of an ideal code. They move smoothly with the counts, so passes go on gaining for longer.
pub fn of_counts(histogram: &Histogram) -> Costs {
    fn ideal<const N: usize>(counts: &[u32; N]) -> [f32; N] {
        let total = log2(counts.iter().sum::<u32>() + 1);
        // An unused symbol counts as half a use, and would also have to be paid for in the header.
        let unused = (total + 1.0).max(5.0);
        counts.map(|count| if count == 0 { unused } else { total - log2(count) }.clamp(1.0, 15.0))
    }
    of_symbols(&ideal(&histogram.litlen), &ideal(&histogram.distance))
}

/// The real ones, under which a new parse cannot be worse.
pub fn of_codes(lengths: &CodeLengths) -> Costs {
    fn real<const N: usize>(lengths: &[u8; N]) -> [f32; N] {
        let longest = lengths.iter().copied().fold(0, u8::max);
        lengths.map(|len| if len == 0 { longest + 2 } else { len }.into())
    }
    of_symbols(&real(&lengths.litlen), &real(&lengths.distance))
}

fn of_symbols(litlen: &[f32], distance: &[f32]) -> Costs {
    let cost = |bits: f32, extra_bits: u8| {
        ((bits + f32::from(extra_bits)) * f32::from(Costs::BIT) + 0.5) as u16
    };
    let mut costs = Costs {
        literals: core::array::from_fn(|byte| cost(litlen[byte], 0)),
        lengths: [0; _],
        distances: [0; _],
    };
    for (span, &bits) in LENGTH_SPANS.iter().zip(&litlen[FIRST_LENGTH_SYMBOL..]) {
        costs.lengths[span.base.into()..span.end().min(MAX_MATCH + 1)]
            .fill(cost(bits, span.extra_bits));
    }
    for (symbol, span) in DISTANCE_SPANS.iter().enumerate() {
        costs.distances[symbol] = cost(distance[symbol], span.extra_bits);
    }
    costs
}
