//! The Huffman codes of one block.

use lempel_entropy::huffman::{Codeword, Tally, build_lengths, scratch_len};

use super::histogram::Histogram;
use crate::format::{
    DISTANCE_RANGES, END_OF_BLOCK, FIRST_LENGTH_SYMBOL, FIXED_DISTANCE_LENGTHS,
    FIXED_LITLEN_LENGTHS, LENGTH_RANGES, MAX_CODE_LEN,
};

const MAX_SYMBOLS: usize = FIXED_LITLEN_LENGTHS.len();

/// The working memory for making codes: 12 KiB, which no stream needs to keep.
#[derive(Clone, Debug)]
pub struct CodeMaker {
    scratch: [u64; scratch_len(MAX_SYMBOLS, MAX_CODE_LEN)],
    tally: Tally<[Codeword; MAX_SYMBOLS]>,
}

impl Default for CodeMaker {
    #[inline(always)]
    fn default() -> Self {
        Self { scratch: [0; _], tally: Tally::EMPTY }
    }
}

impl CodeMaker {
    /// Always gives a complete code of at least two symbols. Smaller ones are legal, but some
    /// decoders reject them.
    pub fn lengths<const N: usize>(
        &mut self,
        mut counts: [u32; N],
        max_len: u8,
        lengths: &mut [u8; N],
    ) {
        let missing = 2 - counts.iter().filter(|&&count| count > 0).take(2).count();
        counts.iter_mut().filter(|count| **count == 0).take(missing).for_each(|count| *count = 1);
        build_lengths(
            counts.iter().map(|&count| count.into()),
            max_len,
            lengths,
            &mut self.scratch,
        )
        .expect("the alphabet fits its length limit");
    }

    #[inline(always)]
    pub fn visit_codewords(&mut self, lengths: &[u8], mut visit: impl FnMut(Codeword)) {
        self.tally.assign(lengths);
        self.tally
            .visit_codewords(|_, codeword| visit(codeword))
            .expect("the lengths are those of a Huffman code");
    }
}

#[derive(Clone, Debug)]
pub struct CodeLengths {
    pub litlen: [u8; FIXED_LITLEN_LENGTHS.len()],
    pub distance: [u8; FIXED_DISTANCE_LENGTHS.len()],
}

impl CodeLengths {
    pub const FIXED: Self = Self { litlen: FIXED_LITLEN_LENGTHS, distance: FIXED_DISTANCE_LENGTHS };

    pub fn optimal(histogram: &Histogram, maker: &mut CodeMaker) -> Self {
        Self::limited(histogram, MAX_CODE_LEN, maker)
    }

    /// The best with no codeword above `max_len`, which is at least 9.
    pub fn limited(histogram: &Histogram, max_len: u8, maker: &mut CodeMaker) -> Self {
        let mut lengths = Self::FIXED;
        let mut litlen = histogram.litlen;
        litlen[END_OF_BLOCK] = litlen[END_OF_BLOCK].max(1);
        maker.lengths(litlen, max_len, &mut lengths.litlen);
        maker.lengths(histogram.distance, max_len, &mut lengths.distance);
        lengths
    }

    /// The exact bits of a block's tokens and its end.
    #[inline(always)]
    pub fn body_bits(&self, histogram: &Histogram) -> usize {
        let length_counts = &histogram.litlen[FIRST_LENGTH_SYMBOL..];
        let extra_bits =
            weighted(length_counts, LENGTH_RANGES.iter().map(|range| range.extra_bits))
                + weighted(
                    &histogram.distance,
                    DISTANCE_RANGES.iter().map(|range| range.extra_bits),
                );
        self.codeword_bits(histogram) + extra_bits + usize::from(self.litlen[END_OF_BLOCK])
    }

    /// The bits of a block's tokens, without their extra bits.
    #[inline(always)]
    pub fn codeword_bits(&self, histogram: &Histogram) -> usize {
        weighted(&histogram.litlen, self.litlen.iter().copied())
            + weighted(&histogram.distance, self.distance.iter().copied())
    }
}

#[inline(always)]
fn weighted(counts: &[u32], bits: impl Iterator<Item = u8>) -> usize {
    counts.iter().zip(bits).map(|(&count, bits)| count * u32::from(bits)).sum::<u32>() as usize
}
