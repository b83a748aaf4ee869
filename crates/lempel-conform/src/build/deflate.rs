//! Deflate blocks.

use super::Bits;
use crate::Stream;
use crate::spec::{
    CODE_LENGTH_ORDER, DISTANCES, END_OF_BLOCK, FIRST_LENGTH, LENGTHS, REPEATS, fixed_lengths,
};

/// `count` code lengths, all 0 except for the `(symbol, length)` pairs in `used`.
///
/// # Panics
///
/// If a symbol is not below `count`.
pub fn lengths(count: usize, used: &[(usize, u8)]) -> Vec<u8> {
    let mut lengths = vec![0; count];
    used.iter().for_each(|&(symbol, len)| lengths[symbol] = len);
    lengths
}

/// Every field of a dynamic block's header. A number keeps only the bits that its field has.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DynamicHeader {
    /// 257 + HLIT.
    pub litlen_count: usize,
    /// 1 + HDIST.
    pub distance_count: usize,
    /// 4 + HCLEN.
    pub precode_count: usize,
    /// The length of each symbol of the code length code.
    pub precode: [u8; 19],
    /// The code lengths of both codes, as `(symbol, count)`: a length up to 15 with a count of 1,
    /// or a repeat symbol from 16 to 18 with its count.
    pub items: Vec<(u8, usize)>,
}

impl DynamicHeader {
    /// The header that lists these lengths one by one.
    pub fn new(litlen: &[u8], distance: &[u8]) -> Self {
        let items: Vec<_> = litlen.iter().chain(distance).map(|&len| (len, 1)).collect();
        Self::with_items(litlen.len(), distance.len(), &items)
    }

    /// The header with these [`items`](Self::items), in a precode that has every symbol.
    pub fn with_items(litlen_count: usize, distance_count: usize, items: &[(u8, usize)]) -> Self {
        let precode = std::array::from_fn(|symbol| if symbol < 13 { 4 } else { 5 });
        Self { litlen_count, distance_count, precode_count: 19, precode, items: items.into() }
    }

    fn lengths(&self) -> [Vec<u8>; 2] {
        let mut litlen = Vec::new();
        for &(symbol, count) in &self.items {
            let len = match symbol {
                ..16 => symbol,
                16 => litlen.last().copied().unwrap_or(0),
                _ => 0,
            };
            litlen.resize(litlen.len() + count, len);
        }
        let distance = litlen.split_off(self.litlen_count.min(litlen.len()));
        [litlen, distance]
    }
}

/// Writes raw Deflate. Tokens use the codes of the latest block header; a symbol without a codeword
/// in those codes writes no bits.
#[derive(Clone, Debug, Default)]
pub struct Deflate {
    bits: Bits,
    litlen: Code,
    distance: Code,
    /// The length of the match whose distance comes next.
    length: usize,
}

impl Deflate {
    /// An empty stream.
    pub fn new() -> Self {
        Self::default()
    }

    /// The low `count` bits of `value`, lowest first.
    pub fn bits(&mut self, value: usize, count: u32) -> &mut Self {
        self.bits.push(value, count);
        self
    }

    /// Bits as the specification prints a codeword, such as `"00110"`.
    pub fn digits(&mut self, digits: &str) -> &mut Self {
        digits.chars().fold(self, |this, digit| this.bits((digit == '1').into(), 1))
    }

    /// Pads to the next byte boundary with the low bits of `padding`.
    pub fn align(&mut self, padding: u8) -> &mut Self {
        self.bits(padding.into(), self.bits.to_boundary())
    }

    /// A whole stored block.
    pub fn stored(&mut self, is_final: bool, bytes: &[u8]) -> &mut Self {
        self.bits(is_final.into(), 3).align(0).stored_body(bytes)
    }

    /// The part of a stored block after its padding: LEN, NLEN and `bytes`.
    pub fn stored_body(&mut self, bytes: &[u8]) -> &mut Self {
        self.bits.stream.plain.extend(bytes);
        self.bits(bytes.len(), 16).bits(!bytes.len(), 16);
        bytes.iter().fold(self, |this, &byte| this.bits(byte.into(), 8))
    }

    /// Begins a block with the fixed codes.
    pub fn fixed(&mut self, is_final: bool) -> &mut Self {
        [self.litlen, self.distance] = fixed_lengths().map(|lengths| Code::new(&lengths));
        self.bits(is_final.into(), 1).bits(1, 2)
    }

    /// Begins a block whose codes have these lengths.
    pub fn dynamic(&mut self, is_final: bool, litlen: &[u8], distance: &[u8]) -> &mut Self {
        self.dynamic_header(is_final, &DynamicHeader::new(litlen, distance))
    }

    /// Begins a block with exactly this header.
    pub fn dynamic_header(&mut self, is_final: bool, header: &DynamicHeader) -> &mut Self {
        self.bits(is_final.into(), 1).bits(2, 2);
        self.bits(header.litlen_count.wrapping_sub(257), 5);
        self.bits(header.distance_count.wrapping_sub(1), 5);
        self.bits(header.precode_count.wrapping_sub(4), 4);
        for &symbol in CODE_LENGTH_ORDER.iter().take(header.precode_count) {
            self.bits(header.precode[symbol].into(), 3);
        }
        let precode = Code::new(&header.precode);
        for &(symbol, count) in &header.items {
            precode.write(symbol.into(), &mut self.bits);
            let (base, extra_bits) = entry(&REPEATS, usize::from(symbol).wrapping_sub(16));
            self.bits(count.wrapping_sub(base), extra_bits);
        }
        [self.litlen, self.distance] = header.lengths().map(|lengths| Code::new(&lengths));
        self
    }

    /// A literal for each of `bytes`.
    pub fn literals(&mut self, bytes: &[u8]) -> &mut Self {
        bytes.iter().fold(self, |this, &byte| this.symbol(byte.into(), 0))
    }

    /// A match, in the usual symbols.
    ///
    /// # Panics
    ///
    /// Unless `length` is from 3 to 258 and `distance` from 1 to 32,768.
    pub fn copy(&mut self, length: usize, distance: usize) -> &mut Self {
        assert!((3..=258).contains(&length) && (1..=32_768).contains(&distance), "no such match");
        let slot = LENGTHS.partition_point(|&(base, _)| base <= length) - 1;
        self.symbol(FIRST_LENGTH + slot, length - LENGTHS[slot].0);
        let slot = DISTANCES.partition_point(|&(base, _)| base <= distance) - 1;
        self.distance_symbol(slot, distance - DISTANCES[slot].0)
    }

    /// Ends the block.
    pub fn end(&mut self) -> &mut Self {
        self.symbol(END_OF_BLOCK, 0)
    }

    /// Any literal/length symbol, with as many bits of `extra` as belong to it.
    pub fn symbol(&mut self, symbol: usize, extra: usize) -> &mut Self {
        self.litlen.write(symbol, &mut self.bits);
        self.bits.stream.plain.extend(u8::try_from(symbol));
        let (base, extra_bits) = entry(&LENGTHS, symbol.wrapping_sub(FIRST_LENGTH));
        self.length = base + extra % (1 << extra_bits);
        self.bits(extra, extra_bits)
    }

    /// Any distance symbol, with as many bits of `extra` as belong to it.
    pub fn distance_symbol(&mut self, symbol: usize, extra: usize) -> &mut Self {
        self.distance.write(symbol, &mut self.bits);
        let (base, extra_bits) = entry(&DISTANCES, symbol);
        let start = self.plain_len().wrapping_sub(base + extra % (1 << extra_bits));
        self.bits.repeat(start, self.length);
        self.bits(extra, extra_bits)
    }

    /// How many bytes the stream stands for so far.
    pub fn plain_len(&self) -> usize {
        self.bits.stream.plain.len()
    }

    /// The stream so far, with zeros up to the next byte.
    pub fn stream(&self) -> Stream {
        self.bits.stream.clone()
    }
}

fn entry(table: &[(usize, u32)], index: usize) -> (usize, u32) {
    table.get(index).copied().unwrap_or((0, 0))
}

/// Each symbol's codeword and its length, by the steps of RFC 1951, 3.2.2.
#[derive(Clone, Debug, Default)]
struct Code(Vec<(usize, u8)>);

impl Code {
    fn new(lengths: &[u8]) -> Self {
        let (mut codewords, mut next) = (vec![(0, 0); lengths.len()], 0);
        for len in 1..=15 {
            next *= 2;
            for symbol in (0..lengths.len()).filter(|&symbol| lengths[symbol] == len) {
                codewords[symbol] = (next, len);
                next += 1;
            }
        }
        Self(codewords)
    }

    /// Writes the codeword of `symbol`, most significant bit first.
    fn write(&self, symbol: usize, bits: &mut Bits) {
        let (codeword, len) = self.0.get(symbol).copied().unwrap_or_default();
        (0..len).rev().for_each(|shift| bits.push(codeword >> shift, 1));
    }
}
