//! Tests on a set of codewords, or on their lengths.

use alloc::collections::BTreeSet;
use alloc::vec::Vec;

/// The share of all long strings that begin with a codeword: Σ radix^−length, in lowest terms.
///
/// A prefix code with given lengths exists exactly when this is at most 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct KraftSum {
    /// The numerator.
    pub numerator: u128,
    /// The denominator.
    pub denominator: u128,
}

impl KraftSum {
    /// The sum for codewords of these `lengths` over `radix` digits. `None` if `radix` is below 2,
    /// or the sum needs more than 128 bits.
    pub fn new(lengths: &[usize], radix: u8) -> Option<Self> {
        let longest = lengths.iter().copied().max().unwrap_or(0);
        let power = |exponent: usize| {
            u128::from(radix).checked_pow(exponent.try_into().ok()?).filter(|_| radix >= 2)
        };
        let denominator = power(longest)?;
        let numerator = lengths
            .iter()
            .try_fold(0_u128, |sum, length| sum.checked_add(power(longest - length)?))?;
        let (mut divisor, mut rest) = (denominator, numerator);
        while rest > 0 {
            (divisor, rest) = (rest, divisor % rest);
        }
        Some(Self { numerator: numerator / divisor, denominator: denominator / divisor })
    }

    /// Whether Kraft's inequality holds.
    pub fn allows_a_code(self) -> bool {
        self.numerator <= self.denominator
    }
}

/// Whether no codeword begins another.
pub fn is_prefix_free(codewords: &[impl AsRef<[u8]>]) -> bool {
    let mut sorted: Vec<_> = codewords.iter().map(AsRef::as_ref).collect();
    sorted.sort_unstable();
    sorted.array_windows().all(|[first, next]| !next.starts_with(first))
}

/// Whether no string splits into codewords in two ways: the test of Sardinas and Patterson.
pub fn is_uniquely_decodable(codewords: &[impl AsRef<[u8]>]) -> bool {
    let words: BTreeSet<_> = codewords.iter().map(AsRef::as_ref).collect();
    if words.len() < codewords.len() || words.contains(&[][..]) {
        return false;
    }
    // The dangling suffixes: by how much one parse of a string may be ahead of another. The code is
    // ambiguous if one of them is a codeword.
    let mut suffixes: Vec<&[u8]> =
        words.iter().flat_map(|a| words.iter().filter_map(move |b| a.strip_prefix(*b))).collect();
    suffixes.retain(|suffix| !suffix.is_empty());
    let mut seen = BTreeSet::new();
    while let Some(suffix) = suffixes.pop() {
        if words.contains(suffix) {
            return false;
        } else if seen.insert(suffix) {
            suffixes.extend(words.iter().filter_map(|word| {
                suffix.strip_prefix(*word).or_else(|| word.strip_prefix(suffix))
            }));
        }
    }
    true
}
