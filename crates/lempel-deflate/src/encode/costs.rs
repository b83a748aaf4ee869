//! What the parser should take tokens to cost: predicted from the latest tokens for a first parse, and
//! from a block's own tokens or codes for parsing it again.

use lempel_lz::{Costs, Price};

use super::codes::CodeLengths;
use super::histogram::{Histogram, log2};
use super::planner::Block;
use crate::format::{DISTANCE_RANGES, END_OF_BLOCK, FIRST_LENGTH_SYMBOL, LENGTH_RANGES, MAX_MATCH};

/// 3.75 bits. Measured best on text and executables alike; following the data gained nothing.
const COVERED_BYTE: u16 = 15 * Costs::BIT / 4;

const NO_COSTS: Costs = Costs {
    literals: [0; _],
    lengths: [0; _],
    distances: [0; _],
    typical_literal: 0,
    covered_byte: 0,
};

#[derive(Clone, Debug)]
pub struct CostPredictor {
    /// Recent counts; older pieces weigh less.
    recent: Histogram,
    /// Tokens since the costs were worked out; `None` if they never were.
    new_tokens: Option<usize>,
    costs: Costs,
}

impl CostPredictor {
    const REFRESH_TOKENS: usize = 2000;
    const SAMPLE_LEN: usize = 1024;

    pub const NEW: Self = Self { recent: Histogram::EMPTY, new_tokens: None, costs: NO_COSTS };

    pub fn forget(&mut self) {
        self.new_tokens = None;
    }

    pub fn costs(&self) -> &Costs {
        &self.costs
    }

    /// How many more tokens it wants to see before it predicts again.
    pub fn wanted_tokens(&self) -> usize {
        Self::REFRESH_TOKENS.saturating_sub(self.new_tokens.unwrap_or(0))
    }

    pub fn observe(&mut self, piece: &Block) {
        self.recent.add(&piece.histogram);
        self.new_tokens = self.new_tokens.map(|tokens| tokens + piece.tokens);
    }

    /// Brings the costs up to date for parsing `upcoming`.
    #[inline(always)]
    pub fn refresh(&mut self, upcoming: &[u8]) {
        match self.new_tokens {
            None => self.assume_counts(&upcoming[..upcoming.len().min(Self::SAMPLE_LEN)]),
            Some(tokens) if tokens < Self::REFRESH_TOKENS => return,
            Some(_) => {}
        }
        self.new_tokens = Some(0);
        self.predict();
        for count in self.recent.litlen.iter_mut().chain(&mut self.recent.distance) {
            *count -= count.div_ceil(4);
        }
    }

    /// Assumes counts for a start: literals like `sample`, and short matches at any distance.
    fn assume_counts(&mut self, sample: &[u8]) {
        self.recent = Histogram::EMPTY;
        // A byte that is very common will mostly lie in matches.
        let cap = sample.len() as u32 / 16 + 1;
        for (slot, count) in self.recent.litlen.iter_mut().zip(lempel_entropy::byte_counts(sample))
        {
            *slot = count.min(cap);
        }
        // These two ratios were measured best on messages of 1 KiB.
        let mut count = self.recent.litlen.iter().sum::<u32>() / 8;
        for slot in &mut self.recent.litlen[FIRST_LENGTH_SYMBOL..][..LENGTH_RANGES.len()] {
            *slot = count;
            count = count * 7 / 16;
        }
        self.recent.distance[..DISTANCE_RANGES.len()].fill(sample.len() as u32 / 64);
    }

    #[inline(always)]
    fn predict(&mut self) {
        let Histogram { litlen, distance } = &self.recent;
        let distance = symbol_bits(distance);
        let in_eighths = |bits| Price::from_bits(bits).eighths() as u16 * (Costs::BIT / 8);
        let costs = &mut self.costs;
        *costs = of_symbols(&symbol_bits(litlen), &distance, in_eighths);
        costs.lengths[MAX_MATCH] = costs.lengths[MAX_MATCH - 1];
        costs.distances[DISTANCE_RANGES.len()] = costs.distances[DISTANCE_RANGES.len() - 1];

        let counts = &litlen[..END_OF_BLOCK];
        let spent = counts.iter().zip(costs.literals).map(|(&count, cost)| count * u32::from(cost));
        let mean = spent.sum::<u32>() / counts.iter().sum::<u32>().max(1);
        costs.typical_literal = mean as u16 & !1;
    }
}

/// The costs under an ideal code. They move smoothly with the counts, so passes go on gaining for longer.
pub fn of_counts(histogram: &Histogram) -> Costs {
    fn ideal<const N: usize>(counts: &[u32; N]) -> [f32; N] {
        let total = log2(counts.iter().sum::<u32>() + 1);
        // An unused symbol counts as half a use, and would also have to be paid for in the header.
        let unused = (total + 1.0).max(5.0);
        counts.map(|count| if count == 0 { unused } else { total - log2(count) }.clamp(1.0, 15.0))
    }
    of_symbols(&ideal(&histogram.litlen), &ideal(&histogram.distance), in_sixteenths)
}

/// The costs under real codes, at which a new parse cannot be worse.
pub fn of_codes(lengths: &CodeLengths) -> Costs {
    fn real<const N: usize>(lengths: &[u8; N]) -> [f32; N] {
        let longest = lengths.iter().copied().fold(0, u8::max);
        lengths.map(|len| if len == 0 { longest + 2 } else { len }.into())
    }
    of_symbols(&real(&lengths.litlen), &real(&lengths.distance), in_sixteenths)
}

fn in_sixteenths(bits: f32) -> u16 {
    (bits * f32::from(Costs::BIT) + 0.5) as u16
}

/// Adds the extra bits to the bits of each symbol, and has `round` make a cost of the sum.
#[inline(always)]
fn of_symbols(litlen: &[f32], distance: &[f32], round: impl Fn(f32) -> u16) -> Costs {
    let mut costs = Costs { covered_byte: COVERED_BYTE, ..NO_COSTS };
    for (cost, &bits) in costs.literals.iter_mut().zip(litlen) {
        *cost = round(bits);
    }
    for (range, &bits) in LENGTH_RANGES.iter().zip(&litlen[FIRST_LENGTH_SYMBOL..]) {
        costs.lengths[range.base.into()..range.end().min(MAX_MATCH + 1)]
            .fill(round(bits + f32::from(range.extra_bits)));
    }
    for (symbol, range) in DISTANCE_RANGES.iter().enumerate() {
        costs.distances[symbol] = round(distance[symbol] + f32::from(range.extra_bits));
    }
    costs
}

/// The bits of each symbol in an ideal code, with half a count added so that none is ruled out.
#[inline(always)]
pub fn symbol_bits<const N: usize>(counts: &[u32; N]) -> [f32; N] {
    const MAX_BITS: f32 = 14.0;
    let total_bits = log2(2 * counts.iter().sum::<u32>() + N as u32);
    let mut bits = [0.0; N];
    for (bits, &count) in bits.iter_mut().zip(counts) {
        let ideal = total_bits - log2(2 * count + 1);
        // No codeword is shorter than a bit, however common its symbol.
        *bits = ideal.clamp(1.0, MAX_BITS);
    }
    bits
}
