//! Writing tokens with a block's codes.

#[cfg(all(target_arch = "x86_64", not(lempel_portable)))]
mod avx512;

use lempel_core::bits::BitWriter;
use lempel_core::cpu::Isa;
use lempel_entropy::huffman::Codeword;

use super::codes::{CodeLengths, CodeMaker};
use super::tokens::Token;
use crate::format::{DISTANCE_SPANS, END_OF_BLOCK, FIRST_LENGTH_SYMBOL, LENGTH_SPANS, Span};

#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
struct SymbolCode {
    codeword: u16,
    len: u8,
    with_extra_bits: u8,
}

impl SymbolCode {
    fn new(Codeword { bits, len, .. }: Codeword, span: Option<&Span>) -> Self {
        Self {
            codeword: bits as u16,
            len,
            with_extra_bits: len + span.map_or(0, |span| span.extra_bits),
        }
    }

    #[inline(always)]
    fn followed_by(self, extra: u32) -> (u64, u32) {
        ((u32::from(self.codeword) | extra << self.len).into(), self.with_extra_bits.into())
    }
}

/// A block's codes, by the fields of a [`Token`].
#[derive(Clone, Debug)]
pub struct TokenCodes {
    litlen: [SymbolCode; Token::SYMBOLS],
    /// The slot for literals stays zero, which writes nothing.
    distances: [SymbolCode; Token::DISTANCE_SLOTS],
}

impl TokenCodes {
    pub fn new() -> Self {
        Self { litlen: [SymbolCode::default(); _], distances: [SymbolCode::default(); _] }
    }

    pub fn assign(&mut self, lengths: &CodeLengths, maker: &mut CodeMaker) {
        for &codeword in maker.codewords(&lengths.litlen) {
            let symbol = codeword.symbol as usize;
            self.litlen[symbol] = SymbolCode::new(
                codeword,
                LENGTH_SPANS.get(symbol.wrapping_sub(FIRST_LENGTH_SYMBOL)),
            );
        }
        for &codeword in maker.codewords(&lengths.distance) {
            if let span @ Some(_) = DISTANCE_SPANS.get(codeword.symbol as usize) {
                self.distances[codeword.symbol as usize] = SymbolCode::new(codeword, span);
            }
        }
    }

    /// Writes `tokens` and the end of their block.
    #[inline(always)]
    pub fn write(&self, _isa: impl Isa, tokens: &[Token], writer: &mut BitWriter<'_>) {
        #[cfg(all(target_arch = "x86_64", not(lempel_portable)))]
        let tokens = match _isa.avx512() {
            Some(proof) => avx512::write_groups(proof, self, tokens, writer),
            None => tokens,
        };
        self.write_each(tokens, writer);
        let (bits, len) = self.litlen[END_OF_BLOCK].followed_by(0);
        writer.write(bits, len);
    }

    #[inline(always)]
    fn write_each(&self, tokens: &[Token], writer: &mut BitWriter<'_>) {
        for &token in tokens {
            let (first, first_len) =
                self.litlen[token.litlen_symbol()].followed_by(token.length_extra());
            let (second, second_len) =
                self.distances[token.distance_slot()].followed_by(token.distance_extra());
            writer.write(first | second << first_len, first_len + second_len);
        }
    }
}
