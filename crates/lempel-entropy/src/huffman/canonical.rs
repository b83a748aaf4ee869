//! From codeword lengths to codewords.

use alloc::vec::Vec;
use core::mem;

use super::codeword::Codeword;
use super::tally::{LENGTHS, Tally};
use crate::code_error::{CodeError, MAX_CODEWORD_LEN};

/// The prefix code in which codewords count upwards by length, then by symbol (RFC 1951, 3.2.2),
/// so that its lengths describe it completely.
#[derive(Clone, Debug, Default)]
pub struct CanonicalCode {
    codewords: Vec<Codeword>,
    tally: Tally,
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
        let mut tally = mem::take(&mut self.tally);
        tally.assign(lengths);
        let result = self.assign_tally(&tally);
        self.tally = tally;
        result
    }

    /// Like [`assign`](Self::assign), for lengths that are counted already.
    #[doc(hidden)]
    pub fn assign_tally(&mut self, tally: &Tally) -> Result<(), CodeError> {
        // The rank and the value of the first codeword of each length.
        let mut firsts = [(0_u32, 0_u32); LENGTHS];
        let (mut rank, mut free, mut len) = (0, 1_u32, 0);
        while (rank as usize) < tally.entries().len() {
            len += 1;
            let count = tally.per_len[usize::from(len)];
            firsts[usize::from(len)] = (rank, (1 << len) - 2 * free);
            free = (2 * free).checked_sub(count).ok_or(CodeError::Oversubscribed { len })?;
            rank += count;
        }
        self.complete = free == 0;

        self.codewords.resize(rank as usize, Codeword::default());
        for &Codeword { symbol, bits: index, len } in tally.entries() {
            let (rank, value) = firsts[usize::from(len) % LENGTHS];
            let bits = reversed(value + index, len.into());
            self.codewords[(rank + index) as usize] = Codeword { symbol, bits, len };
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
