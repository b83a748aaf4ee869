//! From codeword lengths to codewords.

use alloc::vec::Vec;

use super::codeword::Codeword;
use super::tally::{SortedCode, Tally};
use crate::code_error::{CodeError, MAX_CODEWORD_LEN};

/// The prefix code in which codewords count upwards by length, then by symbol (RFC 1951, 3.2.2),
/// so that its lengths describe it completely.
#[derive(Clone, Debug, Default)]
pub struct CanonicalCode {
    codewords: Vec<Codeword>,
    tally: Tally<Vec<Codeword>>,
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
        if self.tally.entries.len() < lengths.len() {
            self.tally.entries.resize(lengths.len(), Codeword::ZERO);
        }
        self.tally.assign(lengths);
        self.complete = self.tally.visit_codewords(|_, _| {})?;
        self.codewords.resize(self.tally.used, Codeword::ZERO);
        self.tally.sort_into(&mut self.codewords).map(drop)
    }

    pub(super) fn sorted(&self) -> SortedCode<'_> {
        SortedCode { codewords: &self.codewords, is_complete: self.complete }
    }

    /// The codewords of the used symbols, shortest first.
    pub fn codewords(&self) -> &[Codeword] {
        &self.codewords
    }

    /// The length of the longest codeword; 0 if there is none.
    pub fn max_len(&self) -> u8 {
        self.sorted().max_len()
    }

    /// Whether every long enough string of bits starts with a codeword.
    pub fn is_complete(&self) -> bool {
        self.complete
    }
}
