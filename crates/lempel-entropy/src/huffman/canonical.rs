//! From codeword lengths to codewords.

use alloc::vec::Vec;

use super::CodeError;

/// The longest codeword of a [`CanonicalCode`], in bits.
pub const MAX_CODEWORD_LEN: u8 = 31;

const LENGTHS: usize = MAX_CODEWORD_LEN as usize + 1;

/// The codeword of one symbol.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Codeword {
    /// The symbol that it stands for.
    pub symbol: u32,
    /// Its bits, the first one lowest: the order in which they are written and read.
    pub bits: u32,
    /// How many bits it has.
    pub len: u8,
}

/// The prefix code in which codewords count upwards by length, then by symbol (RFC 1951, 3.2.2),
/// so that its lengths describe it completely.
#[derive(Clone, Debug, Default)]
pub struct CanonicalCode {
    codewords: Vec<Codeword>,
    used_symbols: Vec<u32>,
    complete: bool,
}

impl CanonicalCode {
    /// The code with these `lengths`, where 0 marks an unused symbol.
    ///
    /// # Errors
    ///
    /// If no prefix code has these lengths.
    pub fn new(lengths: &[u8]) -> Result<Self, CodeError> {
        let mut code = Self::default();
        code.assign(lengths)?;
        Ok(code)
    }

    /// Like [`new`](Self::new), reusing this code's allocations.
    ///
    /// # Errors
    ///
    /// If no prefix code has these lengths. The code is then left as it was.
    pub fn assign(&mut self, lengths: &[u8]) -> Result<(), CodeError> {
        let longest = lengths.iter().copied().fold(0, u8::max);
        if longest > MAX_CODEWORD_LEN {
            return Err(CodeError::TooLong { len: longest });
        }
        let used = used_symbols(lengths, &mut self.used_symbols);
        let len_of = |symbol: u32| usize::from(lengths[symbol as usize]) % LENGTHS;

        let mut per_len = [0_u32; LENGTHS];
        used.iter().for_each(|&symbol| per_len[len_of(symbol)] += 1);

        // A symbol's rank and its codeword's value count up together.
        let (mut next_rank, mut value_minus_rank) = ([0_u32; LENGTHS], [0_u32; LENGTHS]);
        let (mut rank, mut free) = (0, 1_u32);
        for len in 1..longest + 1 {
            let (index, value) = (usize::from(len), (1_u32 << len) - 2 * free);
            (next_rank[index], value_minus_rank[index]) = (rank, value.wrapping_sub(rank));
            free =
                (2 * free).checked_sub(per_len[index]).ok_or(CodeError::Oversubscribed { len })?;
            rank += per_len[index];
        }
        self.complete = free == 0;

        self.codewords.resize(used.len(), Codeword::default());
        for &symbol in used {
            let len = len_of(symbol);
            let rank = next_rank[len];
            next_rank[len] += 1;
            let bits = reversed(rank.wrapping_add(value_minus_rank[len]), len as u32);
            self.codewords[rank as usize] = Codeword { symbol, bits, len: len as u8 };
        }
        Ok(())
    }

    /// The codewords of the used symbols, shortest first.
    pub fn codewords(&self) -> &[Codeword] {
        &self.codewords
    }

    /// The length of the longest codeword; 0 if there is none.
    pub fn max_len(&self) -> u8 {
        self.codewords.last().map_or(0, |codeword| codeword.len)
    }

    /// Whether every long enough string of bits starts with a codeword.
    pub fn is_complete(&self) -> bool {
        self.complete
    }
}

/// Lists the used symbols with a branch only for 16 at once: where they stand is unpredictable.
fn used_symbols<'a>(lengths: &[u8], scratch: &'a mut Vec<u32>) -> &'a [u32] {
    if scratch.len() < lengths.len() {
        scratch.resize(lengths.len(), 0);
    }
    let mut used = 0;
    let mut list = |lengths: &[u8], first: usize| {
        for (&len, symbol) in lengths.iter().zip(first as u32..) {
            scratch[used] = symbol;
            used += usize::from(len > 0);
        }
    };
    let (groups, rest) = lengths.as_chunks::<16>();
    for (index, group) in groups.iter().enumerate().filter(|(_, group)| **group != [0; _]) {
        list(group, index * group.len());
    }
    list(rest, lengths.len() - rest.len());
    &scratch[..used]
}

/// The lowest `len` bits of `value` in reverse order. x86 has no instruction for it, so the usual
/// lengths take two table lookups.
#[inline(always)]
fn reversed(value: u32, len: u32) -> u32 {
    const REVERSED_BYTES: [u8; 256] = {
        let mut table = [0; 256];
        let mut byte = 0;
        while byte < table.len() {
            table[byte] = (byte as u8).reverse_bits();
            byte += 1;
        }
        table
    };
    if len > 16 {
        return value.reverse_bits() >> (32 - len);
    }
    let flipped = |byte: u32| u32::from(REVERSED_BYTES[byte as usize % 256]);
    (flipped(value) << 8 | flipped(value >> 8)) >> (16 - len)
}
