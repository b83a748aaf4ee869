//! The Huffman codes of one block, and writing tokens with them.

use lempel_core::bits::BitWriter;
use lempel_entropy::huffman::{CanonicalCode, CodeBuilder, Codeword};

use super::histogram::Histogram;
use super::tokens::Token;
use crate::format::{
    DISTANCE_SPANS, END_OF_BLOCK, FIRST_LENGTH_SYMBOL, FIXED_DISTANCE_LENGTHS,
    FIXED_LITLEN_LENGTHS, LENGTH_SPANS, MAX_CODE_LEN, MAX_MATCH, MIN_MATCH,
};

/// The working memory for making codes.
#[derive(Clone, Debug, Default)]
pub struct CodeMaker {
    builder: CodeBuilder,
    code: CanonicalCode,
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
        self.builder.build(&counts, max_len, lengths).expect("the alphabet fits its length limit");
    }

    pub fn codewords(&mut self, lengths: &[u8]) -> &[Codeword] {
        self.code.assign(lengths).expect("the lengths are those of a Huffman code");
        self.code.codewords()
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
        let mut lengths = Self::FIXED;
        let mut litlen = histogram.litlen;
        litlen[END_OF_BLOCK] = 1;
        maker.lengths(litlen, MAX_CODE_LEN, &mut lengths.litlen);
        maker.lengths(histogram.distance, MAX_CODE_LEN, &mut lengths.distance);
        lengths
    }

    /// The exact bits of a block's tokens and its end.
    #[inline(always)]
    pub fn body_bits(&self, histogram: &Histogram) -> usize {
        fn weighted(counts: &[u32], bits: impl Iterator<Item = u8>) -> u32 {
            counts.iter().zip(bits).map(|(&count, bits)| count * u32::from(bits)).sum()
        }
        let length_counts = &histogram.litlen[FIRST_LENGTH_SYMBOL..];
        let bits = weighted(&histogram.litlen, self.litlen.iter().copied())
            + weighted(&histogram.distance, self.distance.iter().copied())
            + weighted(length_counts, LENGTH_SPANS.iter().map(|span| span.extra_bits))
            + weighted(&histogram.distance, DISTANCE_SPANS.iter().map(|span| span.extra_bits));
        bits as usize + usize::from(self.litlen[END_OF_BLOCK])
    }
}

/// A literal's codeword, or a length's codeword with its extra bits.
#[derive(Clone, Copy, Debug, Default)]
struct ValueCode {
    bits: u32,
    len: u32,
}

/// A distance's codeword and extra bits are `offset + (distance << shift)`.
#[derive(Clone, Copy, Debug, Default)]
struct DistanceCode {
    offset: u32,
    shift: u16,
    len: u16,
}

/// A block's codes, laid out by the fields of a [`Token`].
#[derive(Clone, Debug)]
pub struct TokenCodes {
    values: [ValueCode; Token::VALUES],
    /// The slot for literals stays zero, which writes nothing.
    distances: [DistanceCode; Token::DISTANCE_SLOTS],
    end_of_block: ValueCode,
}

impl TokenCodes {
    pub fn new() -> Self {
        Self {
            values: [ValueCode::default(); _],
            distances: [DistanceCode::default(); _],
            end_of_block: ValueCode::default(),
        }
    }

    pub fn assign(&mut self, lengths: &CodeLengths, maker: &mut CodeMaker) {
        for &Codeword { symbol, bits, len } in maker.codewords(&lengths.litlen) {
            let (symbol, len) = (symbol as usize, u32::from(len));
            if symbol < END_OF_BLOCK {
                self.values[symbol] = ValueCode { bits, len };
            } else if symbol == END_OF_BLOCK {
                self.end_of_block = ValueCode { bits, len };
            } else if let Some(span) = LENGTH_SPANS.get(symbol - FIRST_LENGTH_SYMBOL) {
                // The last span but one would include the longest match, which has its own symbol.
                let end = if span.extra_bits > 0 { span.end().min(MAX_MATCH) } else { span.end() };
                let by_length = &mut self.values[Token::FIRST_LENGTH_VALUE - MIN_MATCH..];
                for (code, extra) in by_length[span.base.into()..end].iter_mut().zip(0..) {
                    *code = ValueCode {
                        bits: bits | extra << len,
                        len: len + u32::from(span.extra_bits),
                    };
                }
            }
        }
        for &Codeword { symbol, bits, len } in maker.codewords(&lengths.distance) {
            if let Some(span) = DISTANCE_SPANS.get(symbol as usize) {
                self.distances[symbol as usize] = DistanceCode {
                    offset: bits.wrapping_sub(u32::from(span.base) << len),
                    shift: len.into(),
                    len: (len + span.extra_bits).into(),
                };
            }
        }
    }

    /// Writes `tokens` and the end of their block.
    #[inline(always)]
    pub fn write(&self, tokens: &[Token], writer: &mut BitWriter<'_>) {
        for &token in tokens {
            let value = self.values[token.value()];
            let distance = self.distances[token.distance_slot()];
            let distance_bits = distance.offset.wrapping_add(token.distance() << distance.shift);
            writer.write(
                u64::from(value.bits) | u64::from(distance_bits) << value.len,
                value.len + u32::from(distance.len),
            );
        }
        writer.write(self.end_of_block.bits.into(), self.end_of_block.len);
    }
}
