//! Plain encoders for pack and LZH, which no maintained program writes.

use lempel_entropy::huffman::{CanonicalCode, CodeBuilder};
use lempel_legacy::{lzh, pack};

/// Bits, highest first.
pub struct Bits {
    pub bytes: Vec<u8>,
    len: usize,
}

impl Bits {
    pub fn after(bytes: &[u8]) -> Self {
        Self { bytes: bytes.into(), len: 8 * bytes.len() }
    }

    pub fn put(&mut self, value: usize, count: usize) {
        for place in (0..count).rev() {
            self.bytes.resize(self.len / 8 + 1, 0);
            self.bytes[self.len / 8] |= ((value >> place & 1) as u8) << (7 - self.len % 8);
            self.len += 1;
        }
    }
}

fn code_lengths(symbols: impl Iterator<Item = usize>, alphabet: usize, max_len: u8) -> Vec<u8> {
    let (mut counts, mut lengths) = (vec![0; alphabet], vec![0; alphabet]);
    symbols.for_each(|symbol| counts[symbol] += 1);
    CodeBuilder::default().build(&counts, max_len, &mut lengths).unwrap();
    lengths
}

const PACK_END: usize = 256;

/// `plain` in pack format. It must not be empty.
pub fn pack(plain: &[u8]) -> Vec<u8> {
    let symbols = plain.iter().map(|&byte| byte.into()).chain([PACK_END]);
    let mut lengths = code_lengths(symbols, PACK_END + 1, 24);
    let deepest = (0..=PACK_END).max_by_key(|&symbol| lengths[symbol]).unwrap();
    lengths.swap(deepest, PACK_END);
    pack_with(plain, &lengths)
}

/// `plain` in pack format, with these codeword lengths for the 256 literals and the end code.
pub fn pack_with(plain: &[u8], lengths: &[u8]) -> Vec<u8> {
    let depth = lengths[PACK_END];
    let leaves = |level| (0..=PACK_END).filter(move |&symbol| lengths[symbol] == level);
    let mut bits = Bits::after(&pack::MAGIC);
    bits.put(plain.len(), 32);
    bits.put(depth.into(), 8);
    for level in 1..=depth {
        bits.put(leaves(level).count() - if level == depth { 2 } else { 0 }, 8);
    }
    (1..=depth)
        .flat_map(leaves)
        .filter(|&leaf| leaf != PACK_END)
        .for_each(|leaf| bits.put(leaf, 8));

    let (mut codewords, mut nodes) = ([0; PACK_END + 1], 0);
    for level in (1..=depth).rev() {
        nodes /= 2;
        for leaf in leaves(level) {
            codewords[leaf] = nodes;
            nodes += 1;
        }
    }
    for symbol in plain.iter().map(|&byte| byte.into()).chain([PACK_END]) {
        bits.put(codewords[symbol], lengths[symbol].into());
    }
    bits.bytes
}

#[derive(Clone, Copy, Debug)]
pub enum Token {
    Literal(u8),
    Match { len: usize, distance: usize },
}

impl Token {
    fn symbol(self) -> usize {
        match self {
            Self::Literal(byte) => byte.into(),
            Self::Match { len, .. } => 253 + len,
        }
    }

    /// The distance less one, and how many bits that has.
    fn offset(self) -> Option<(usize, usize)> {
        let Self::Match { distance, .. } = self else { return None };
        Some((distance - 1, (usize::BITS - (distance - 1).leading_zeros()) as usize))
    }
}

/// The data that `tokens` stand for.
pub fn expand(tokens: &[Token]) -> Vec<u8> {
    let mut plain = Vec::new();
    for &token in tokens {
        match token {
            Token::Literal(byte) => plain.push(byte),
            Token::Match { len, distance } => {
                (0..len).for_each(|_| plain.push(plain[plain.len() - distance]));
            }
        }
    }
    plain
}

/// One code of an LZH block.
struct Code {
    /// Up to the last used symbol; none if the code has fewer than two symbols.
    lengths: Vec<u8>,
    canonical: CanonicalCode,
}

impl Code {
    /// Makes the code for `symbols`, and writes what comes before its lengths.
    fn begin(symbols: impl Iterator<Item = usize>, count_bits: usize, bits: &mut Bits) -> Self {
        let mut lengths = code_lengths(symbols, 510, 16);
        let last = lengths.iter().rposition(|&len| len > 0).unwrap_or(0);
        let is_lone = lengths[..last].iter().all(|&len| len == 0);
        lengths.truncate(if is_lone { 0 } else { last + 1 });
        bits.put(lengths.len(), count_bits);
        if is_lone {
            bits.put(last, count_bits);
        }
        Self { canonical: CanonicalCode::new(&lengths).unwrap(), lengths }
    }

    fn put(&self, symbol: usize, bits: &mut Bits) {
        let mut codewords = self.canonical.codewords().iter();
        if let Some(codeword) = codewords.find(|codeword| codeword.symbol as usize == symbol) {
            (0..codeword.len).for_each(|place| bits.put(codeword.bits as usize >> place & 1, 1));
        }
    }
}

pub fn put_plain_length(len: u8, bits: &mut Bits) {
    bits.put(len.min(7).into(), 3);
    if len >= 7 {
        bits.put(usize::MAX << 1, usize::from(len) - 6);
    }
}

/// `lengths` as symbols of the code length code, each with the value and count of its extra bits.
fn run_length_code(mut lengths: &[u8]) -> Vec<(usize, usize, usize)> {
    let mut symbols = Vec::new();
    while let Some(&first) = lengths.first() {
        let (symbol, used) = match lengths.iter().take_while(|&&len| len == 0).count() {
            0 => ((usize::from(first) + 2, 0, 0), 1),
            zeros @ 3..=18 => ((1, zeros - 3, 4), zeros),
            zeros @ 20.. => ((2, zeros - 20, 9), zeros),
            _ => ((0, 0, 0), 1),
        };
        symbols.push(symbol);
        lengths = &lengths[used..];
    }
    symbols
}

fn put_block(tokens: &[Token], bits: &mut Bits) {
    bits.put(tokens.len(), 16);
    let symbols = || tokens.iter().map(|token| token.symbol());
    let runs = run_length_code(&Code::begin(symbols(), 9, &mut Bits::after(&[])).lengths);

    let length_code = Code::begin(runs.iter().map(|run| run.0), 5, bits);
    let mut lengths = length_code.lengths.iter().enumerate().peekable();
    while let Some((symbol, &len)) = lengths.next() {
        put_plain_length(len, bits);
        if symbol == 2 {
            let zeros = (0..3).map_while(|_| lengths.next_if(|(_, len)| **len == 0)).count();
            bits.put(zeros, 2);
        }
    }
    let main_code = Code::begin(symbols(), 9, bits);
    for (symbol, extra, count) in runs {
        length_code.put(symbol, bits);
        bits.put(extra, count);
    }
    let widths = tokens.iter().filter_map(|token| Some(token.offset()?.1));
    let distance_code = Code::begin(widths, 4, bits);
    distance_code.lengths.iter().for_each(|&len| put_plain_length(len, bits));

    for token in tokens {
        main_code.put(token.symbol(), bits);
        if let Some((offset, width)) = token.offset() {
            distance_code.put(width, bits);
            bits.put(offset, width.saturating_sub(1));
        }
    }
}

/// `tokens` in LZH format, in blocks of `block_len`.
pub fn lzh(tokens: &[Token], block_len: usize) -> Vec<u8> {
    let mut bits = Bits::after(&lzh::MAGIC);
    tokens.chunks(block_len).for_each(|block| put_block(block, &mut bits));
    bits.put(0, 16);
    bits.bytes
}
