//! Codes as lists of digits, for study rather than speed.

use alloc::vec::Vec;
use core::fmt;

use crate::Distribution;
use crate::huffman::{CodeBuilder, CodeError};

/// A codeword of digits for each symbol; an empty one for a symbol that cannot occur.
///
/// To code at speed, give the [`lengths`](Self::lengths) to a
/// [`CanonicalCode`](crate::huffman::CanonicalCode).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct PrefixCode(Vec<Vec<u8>>);

impl PrefixCode {
    /// Shannon's code: the first ⌈−log₂ p⌉ bits of the probability of all likelier symbols.
    pub fn shannon(source: &Distribution) -> Self {
        let mut words = alloc::vec![Vec::new(); source.probabilities().len()];
        // Rounding must not push the sum back into the last codeword, nor the last past the end.
        let (mut before, mut first_free) = (0.0, Some(Vec::new()));
        for symbol in source.ranked() {
            let probability = source.probabilities()[symbol];
            let len = (1 - libm::frexp(probability).1).max(1) as usize;
            let Some(mut least) = first_free else { return Self::shannon_fano(source) };
            least.resize(len, 0);
            let mut rest: f64 = before;
            let expansion = (0..len).map(|_| {
                let bit = rest >= 0.5;
                rest = 2.0 * rest - f64::from(u8::from(bit));
                u8::from(bit)
            });
            words[symbol] = expansion.collect::<Vec<_>>().max(least);
            (before, first_free) = (before + probability, successor(&words[symbol], 2));
        }
        Self(words)
    }

    /// Fano's code: the symbols, by falling probability, are split again and again into the two
    /// parts that are most nearly equal.
    pub fn shannon_fano(source: &Distribution) -> Self {
        let (probabilities, ranked) = (source.probabilities(), source.ranked());
        let mut words = alloc::vec![Vec::new(); probabilities.len()];
        let mut groups = alloc::vec![&ranked[..]];
        while let Some(group) = groups.pop() {
            let total: f64 = group.iter().map(|&symbol| probabilities[symbol]).sum();
            // A symbol joins the first part if its middle lies in the first half.
            let mut before = 0.0;
            let first_part = group[..group.len() - 1].iter().take_while(|&&symbol| {
                before += probabilities[symbol];
                2.0 * before - probabilities[symbol] < total * (1.0 - 1e-12)
            });
            let parts = group.split_at(first_part.count().max(1));
            for (digit, part) in [(0, parts.0), (1, parts.1)] {
                part.iter().for_each(|&symbol| words[symbol].push(digit));
                groups.extend((part.len() > 1).then_some(part));
            }
        }
        Self(words)
    }

    /// Huffman's code, which has the least mean length, in canonical form.
    pub fn huffman(source: &Distribution) -> Self {
        Self::huffman_limited(source, u8::MAX).expect("255 bits tell any symbols apart")
    }

    /// The code of least mean length among those with no codeword longer than `max_len`.
    ///
    /// # Errors
    ///
    /// If more symbols can occur than `max_len` bits tell apart.
    pub fn huffman_limited(source: &Distribution, max_len: u8) -> Result<Self, CodeError> {
        let mut lengths = alloc::vec![0; source.probabilities().len()];
        CodeBuilder::default().build_for(source, max_len, &mut lengths)?;
        let lengths: Vec<_> = lengths.into_iter().map(usize::from).collect();
        Ok(Self::from_lengths(&lengths, 2).expect("they are a Huffman code's"))
    }

    /// The canonical code with these `lengths` over `radix` digits, where 0 marks an unused symbol.
    /// `None` if they break Kraft's inequality, or `radix` is not from 2 to 36.
    pub fn from_lengths(lengths: &[usize], radix: u8) -> Option<Self> {
        let mut symbols: Vec<_> =
            (0..lengths.len()).filter(|&symbol| lengths[symbol] > 0).collect();
        symbols.sort_by_key(|&symbol| lengths[symbol]);
        let (mut words, mut first_free) =
            (alloc::vec![Vec::new(); lengths.len()], Some(Vec::new()));
        for symbol in symbols {
            words[symbol] = first_free?;
            words[symbol].resize(lengths[symbol], 0);
            first_free = successor(&words[symbol], radix);
        }
        (2..=36).contains(&radix).then_some(Self(words))
    }

    /// The digits of each symbol's codeword.
    pub fn codewords(&self) -> &[Vec<u8>] {
        &self.0
    }

    /// The length of each symbol's codeword.
    pub fn lengths(&self) -> Vec<usize> {
        self.0.iter().map(Vec::len).collect()
    }

    /// Walks the code's tree by `digits`, and returns the symbol at the leaf; `None` if they end
    /// first or leave the tree.
    ///
    /// With fair random bits this draws a sample, each symbol with probability 2^−length.
    pub fn walk(&self, digits: &mut impl Iterator<Item = u8>) -> Option<usize> {
        let mut below: Vec<_> =
            (0..self.0.len()).filter(|&symbol| !self.0[symbol].is_empty()).collect();
        for (depth, digit) in digits.enumerate() {
            below.retain(|&symbol| self.0[symbol][depth] == digit);
            let &symbol = below.first()?;
            if self.0[symbol].len() == depth + 1 {
                return Some(symbol);
            }
        }
        None
    }
}

/// The codewords with spaces between them, and `-` for an unused symbol.
impl fmt::Display for PrefixCode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (symbol, word) in self.0.iter().enumerate() {
            write!(
                f,
                "{}{}",
                if symbol > 0 { " " } else { "" },
                if word.is_empty() { "-" } else { "" }
            )?;
            word.iter()
                .filter_map(|&digit| char::from_digit(digit.into(), 36))
                .try_for_each(|digit| write!(f, "{digit}"))?;
        }
        Ok(())
    }
}

/// The first word, in dictionary order, after all words that begin with `word`.
fn successor(word: &[u8], radix: u8) -> Option<Vec<u8>> {
    let last = word.iter().rposition(|&digit| digit + 1 < radix)?;
    Some([&word[..last], &[word[last] + 1]].concat())
}
