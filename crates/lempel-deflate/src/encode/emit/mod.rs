//! Writing tokens with a block's codes.

lempel_core::x86_only! {
    mod avx2;
    mod avx512;
}

use core::hint::cold_path;

use lempel_core::bits::BitWriter;
use lempel_core::cpu::Isa;
use lempel_core::x86_kernel;
use lempel_entropy::huffman::Codeword;

use super::codes::{CodeLengths, CodeMaker};
use super::tokens::SymbolToken;
use crate::format::{
    DISTANCE_RANGES, END_OF_BLOCK, FIRST_LENGTH_SYMBOL, LENGTH_RANGES, SymbolRange, codewords,
};

#[derive(Clone, Copy, Debug, Default)]
#[repr(C)]
struct SymbolCode {
    codeword: u16,
    len: u8,
    with_extra_bits: u8,
}

impl SymbolCode {
    const NONE: Self = Self { codeword: 0, len: 0, with_extra_bits: 0 };

    /// The code of a symbol whose index among the `ranges` is `range`, if it has one.
    #[inline(always)]
    const fn new(codeword: u16, len: u8, ranges: &[SymbolRange], range: usize) -> Self {
        let extra_bits = if range < ranges.len() { ranges[range].extra_bits } else { 0 };
        Self { codeword, len, with_extra_bits: len + extra_bits }
    }

    #[inline(always)]
    fn followed_by(self, extra: u32) -> (u64, u32) {
        ((u32::from(self.codeword) | extra << self.len).into(), self.with_extra_bits.into())
    }
}

/// A block's codes, by the fields of a [`SymbolToken`].
#[derive(Clone, Debug)]
pub struct TokenCodes {
    litlen: [SymbolCode; SymbolToken::SYMBOLS],
    /// The slot for literals stays zero, which writes nothing.
    distances: [SymbolCode; SymbolToken::DISTANCE_SLOTS],
}

impl TokenCodes {
    pub const FIXED: Self = {
        let mut codes = Self { litlen: [SymbolCode::NONE; _], distances: [SymbolCode::NONE; _] };
        let CodeLengths { litlen, distance } = CodeLengths::FIXED;
        let (litlen_codewords, distance_codewords, mut symbol) =
            (codewords(litlen), codewords(distance), 0);
        while symbol < litlen.len() {
            codes.set_litlen(symbol, litlen_codewords[symbol], litlen[symbol]);
            if symbol < distance.len() {
                codes.set_distance(symbol, distance_codewords[symbol], distance[symbol]);
            }
            symbol += 1;
        }
        codes
    };

    pub fn assign(&mut self, lengths: &CodeLengths, maker: &mut CodeMaker) {
        maker.visit_codewords(&lengths.litlen, |Codeword { symbol, bits, len }| {
            self.set_litlen(symbol as usize, bits as u16, len)
        });
        maker.visit_codewords(&lengths.distance, |Codeword { symbol, bits, len }| {
            self.set_distance(symbol as usize, bits as u16, len)
        });
    }

    #[inline(always)]
    const fn set_litlen(&mut self, symbol: usize, codeword: u16, len: u8) {
        self.litlen[symbol] = SymbolCode::new(
            codeword,
            len,
            &LENGTH_RANGES,
            symbol.wrapping_sub(FIRST_LENGTH_SYMBOL),
        );
    }

    #[inline(always)]
    const fn set_distance(&mut self, symbol: usize, codeword: u16, len: u8) {
        if symbol < DISTANCE_RANGES.len() {
            self.distances[symbol] = SymbolCode::new(codeword, len, &DISTANCE_RANGES, symbol);
        }
    }

    #[inline(always)]
    pub fn write(&self, isa: impl Isa, tokens: &[SymbolToken], writer: &mut BitWriter<'_>) {
        let tokens = match (isa.avx512(), isa.avx2()) {
            (Some(proof), _) => {
                x86_kernel!(proof, avx512::write_groups(proof, self, tokens, writer))
            }
            (None, Some(proof)) => {
                x86_kernel!(proof, avx2::write_groups(proof, self, tokens, writer))
            }
            (None, None) => tokens,
        };
        self.write_each(tokens, writer);
    }

    /// Writes `bytes` as literals.
    #[inline(always)]
    pub fn write_literals(&self, bytes: &[u8], writer: &mut BitWriter<'_>) {
        let code = |byte: u8| {
            (
                u64::from(self.litlen[usize::from(byte)].codeword),
                u32::from(self.litlen[usize::from(byte)].len),
            )
        };
        let join = |(first, first_len): (u64, u32), (second, second_len): (u64, u32)| {
            (first | second << first_len, first_len + second_len)
        };
        let (groups, rest) = bytes.as_chunks();
        for &[a, b, c, d, e, f] in groups {
            let [front, back] =
                [join(code(a), join(code(b), code(c))), join(code(d), join(code(e), code(f)))];
            if front.1 + back.1 <= <BitWriter>::MAX_PUSH {
                let (bits, len) = join(front, back);
                writer.write(bits, len);
            } else {
                cold_path();
                writer.write(front.0, front.1);
                writer.write(back.0, back.1);
            }
        }
        for (bits, len) in rest.iter().map(|&byte| code(byte)) {
            writer.write(bits, len);
        }
    }

    #[inline(always)]
    pub fn write_end_if(&self, is_end: bool, writer: &mut BitWriter<'_>) {
        if is_end {
            let (bits, len) = self.litlen[END_OF_BLOCK].followed_by(0);
            writer.write(bits, len);
        }
    }

    #[inline(always)]
    fn write_each(&self, tokens: &[SymbolToken], writer: &mut BitWriter<'_>) {
        for &token in tokens {
            let (first, first_len) =
                self.litlen[token.litlen_symbol()].followed_by(token.length_extra());
            let (second, second_len) =
                self.distances[token.distance_symbol()].followed_by(token.distance_extra());
            writer.write(first | second << first_len, first_len + second_len);
        }
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use lempel_core::bits::BitQueue;
    use lempel_core::cpu::Cpu;
    use lempel_core::dispatch;
    use lempel_lz::Match;

    use super::*;
    use crate::encode::tokens;

    #[test]
    fn every_path_writes_the_same_bits_from_the_shortest_codes_to_the_longest() {
        let scatter = |index: usize| (index as u32).wrapping_mul(0x9E37_79B1) >> 8;
        let token = |index| match scatter(index) {
            number if number % 3 == 0 => lempel_lz::Token::literal(number as u8),
            number => lempel_lz::Token::matched(Match {
                length: 3 + number % 256,
                distance: 1 + (number >> 9 >> (number % 16)),
            }),
        };
        let mut tokens = Vec::new();
        tokens::append(&Vec::from_iter((0..5003).map(token)), &mut tokens);

        for max_len in 1..=15 {
            let code = |symbol, range| {
                let len = 1 + scatter(symbol) % max_len;
                let (codeword, len) = ((scatter(symbol + 1) % (1 << len)) as u16, len as u8);
                let extra_bits = Option::map_or(range, 0, |range: &SymbolRange| range.extra_bits);
                SymbolCode { codeword, len, with_extra_bits: len + extra_bits }
            };
            let mut codes = TokenCodes::FIXED;
            for (symbol, entry) in codes.litlen.iter_mut().enumerate() {
                *entry = code(symbol, LENGTH_RANGES.get(symbol.wrapping_sub(FIRST_LENGTH_SYMBOL)));
            }
            for (symbol, range) in DISTANCE_RANGES.iter().enumerate() {
                codes.distances[symbol] = code(symbol, Some(range));
            }
            let written = |cpu: Cpu| {
                let (mut queue, mut bytes) = (BitQueue::default(), Vec::new());
                queue.write(0, max_len % 8);
                let max_bits = 48 * (tokens.len() + 1);
                dispatch!(cpu, isa => queue.append(max_bits, |to| codes.write(isa, &tokens, to)));
                queue.finish_into(&mut bytes);
                bytes
            };
            for cpu in Cpu::all() {
                assert!(written(cpu) == written(Cpu::PORTABLE), "{cpu}, up to {max_len} bits");
            }
        }
    }
}
