//! Predicting what the next tokens will cost, from the symbols of the latest ones.

use lempel_lz::{Price, Prices};

use super::histogram::{Histogram, log2};
use super::planner::Block;
use crate::format::{DISTANCE_SPANS, END_OF_BLOCK, FIRST_LENGTH_SYMBOL, LENGTH_SPANS};

#[derive(Clone, Debug)]
pub struct Pricer {
    /// Recent counts; older pieces weigh less.
    recent: Histogram,
    /// Tokens since the prices were worked out; `None` if they never were.
    unpriced_tokens: Option<usize>,
    prices: Prices,
}

impl Pricer {
    const REFRESH_TOKENS: usize = 2000;
    /// Measured best on text and executables alike; following the data gained nothing.
    const COVERED_BYTE_BITS: f32 = 3.75;
    const SAMPLE_LEN: usize = 1024;

    pub fn new() -> Self {
        let mut prices = Prices::flat(Price::default(), Price::default());
        prices.covered_byte = Price::from_bits(Self::COVERED_BYTE_BITS);
        Self { recent: Histogram::EMPTY, unpriced_tokens: None, prices }
    }

    pub fn forget(&mut self) {
        self.unpriced_tokens = None;
    }

    pub fn prices(&self) -> &Prices {
        &self.prices
    }

    pub fn observe(&mut self, piece: &Block) {
        self.recent.add(&piece.histogram);
        self.unpriced_tokens = self.unpriced_tokens.map(|tokens| tokens + piece.tokens);
    }

    /// Brings the prices up to date for parsing `upcoming`.
    #[inline(always)]
    pub fn refresh(&mut self, upcoming: &[u8]) {
        match self.unpriced_tokens {
            None => self.guess(&upcoming[..upcoming.len().min(Self::SAMPLE_LEN)]),
            Some(tokens) if tokens < Self::REFRESH_TOKENS => return,
            Some(_) => {}
        }
        self.unpriced_tokens = Some(0);
        self.work_out_prices();
        for count in self.recent.litlen.iter_mut().chain(&mut self.recent.distance) {
            *count -= count.div_ceil(4);
        }
    }

    /// Makes up a past: literals like `sample`, and short matches at any distance.
    fn guess(&mut self, sample: &[u8]) {
        self.recent = Histogram::EMPTY;
        // A byte that is very common will mostly lie in matches.
        let cap = sample.len() as u32 / 16 + 1;
        for (slot, count) in self.recent.litlen.iter_mut().zip(lempel_entropy::byte_counts(sample))
        {
            *slot = count.min(cap);
        }
        // These two ratios were measured best on messages of 1 KiB.
        let mut count = self.recent.litlen.iter().sum::<u32>() / 8;
        for slot in &mut self.recent.litlen[FIRST_LENGTH_SYMBOL..][..LENGTH_SPANS.len()] {
            *slot = count;
            count = count * 7 / 16;
        }
        self.recent.distance[..DISTANCE_SPANS.len()].fill(sample.len() as u32 / 64);
    }

    #[inline(always)]
    fn work_out_prices(&mut self) {
        let Histogram { litlen, distance } = &self.recent;
        let (litlen_bits, distance_bits) = (symbol_bits(litlen), symbol_bits(distance));
        let prices = &mut self.prices;

        prices.literals = core::array::from_fn(|byte| Price::from_bits(litlen_bits[byte]));
        for (span, bits) in LENGTH_SPANS.iter().zip(&litlen_bits[FIRST_LENGTH_SYMBOL..]) {
            let priced = prices.lengths.len();
            let lengths = usize::from(span.base).min(priced)..span.end().min(priced);
            prices.lengths[lengths].fill(Price::from_bits(bits + f32::from(span.extra_bits)));
        }
        for (octave, price) in prices.distances.iter_mut().enumerate() {
            let first = (2 * octave).min(DISTANCE_SPANS.len() - 2);
            let bits = (distance_bits[first] + distance_bits[first + 1]) / 2.0;
            *price = Price::from_bits(bits + f32::from(DISTANCE_SPANS[first].extra_bits));
        }

        let counts = &litlen[..END_OF_BLOCK];
        let spent = counts
            .iter()
            .zip(prices.literals)
            .map(|(&count, price)| count * price.eighths() as u32);
        let eighths = spent.sum::<u32>() / counts.iter().sum::<u32>().max(1);
        prices.typical_literal = Price::from_bits(eighths as f32 / 8.0);
    }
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
