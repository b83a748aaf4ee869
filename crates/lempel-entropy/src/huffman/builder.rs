//! From symbol counts to the codeword lengths of an optimal length-limited code.

use alloc::vec::Vec;
use core::hint::select_unpredictable;

use lempel_core::bits::low_bits;

use super::CodeError;
use crate::Distribution;

/// Finds optimal codeword lengths. Reusing a builder saves its allocation.
#[derive(Clone, Debug, Default)]
pub struct CodeBuilder {
    scratch: Vec<u64>,
}

/// No Huffman code is so deep: its weights would grow like Fibonacci's numbers, and overflow.
const MAX_DEPTH: usize = 96;

const SYMBOL_BITS: u32 = Distribution::MAX_LEN.ilog2();

/// Outweighs every real node, so that a queue needs no test for its end.
const SENTINEL: u64 = u64::MAX / 2;

impl CodeBuilder {
    /// Sets `lengths` to those of a prefix code that spends the fewest bits on `counts` with no
    /// codeword longer than `max_len`. Unused symbols get 0; a lone symbol gets 1.
    ///
    /// # Errors
    ///
    /// If more symbols are in use than `max_len` bits can tell apart.
    ///
    /// # Panics
    ///
    /// If the slices differ in length, or there are more than 2^24 symbols.
    pub fn build(
        &mut self,
        counts: &[u32],
        max_len: u8,
        lengths: &mut [u8],
    ) -> Result<(), CodeError> {
        self.build_weighted(counts.iter().map(|&count| count.into()), max_len, lengths)
    }

    /// Like [`build`](Self::build), for probabilities. They are rounded to 40 bits.
    ///
    /// # Errors
    ///
    /// If more symbols can occur than `max_len` bits can tell apart.
    ///
    /// # Panics
    ///
    /// If `lengths` does not have one entry for each symbol of `source`.
    pub fn build_for(
        &mut self,
        source: &Distribution,
        max_len: u8,
        lengths: &mut [u8],
    ) -> Result<(), CodeError> {
        const SCALE: f64 = (u64::MAX >> SYMBOL_BITS) as f64;
        let weights = source.probabilities().iter().map(|p| libm::ceil(p * SCALE) as u64);
        self.build_weighted(weights, max_len, lengths)
    }

    #[inline]
    fn build_weighted(
        &mut self,
        weights: impl ExactSizeIterator<Item = u64>,
        max_len: u8,
        lengths: &mut [u8],
    ) -> Result<(), CodeError> {
        assert!(lengths.len() <= Distribution::MAX_LEN, "too many symbols");
        let len = scratch_len(lengths.len(), max_len);
        if self.scratch.len() < len {
            self.scratch.resize(len, 0);
        }
        build_lengths(weights, max_len, lengths, &mut self.scratch)
    }
}

/// The working memory of [`build_lengths`], in words.
#[doc(hidden)]
pub const fn scratch_len(symbols: usize, max_len: u8) -> usize {
    let levels = if (max_len as usize) < MAX_DEPTH { max_len as usize } else { 0 };
    3 * (symbols + 1) + levels * (2 * symbols).div_ceil(u64::BITS as usize)
}

/// Like [`CodeBuilder::build`], with the caller's working memory.
#[doc(hidden)]
#[inline]
pub fn build_lengths(
    weights: impl ExactSizeIterator<Item = u64>,
    max_len: u8,
    lengths: &mut [u8],
    scratch: &mut [u64],
) -> Result<(), CodeError> {
    assert_eq!(weights.len(), lengths.len(), "each symbol needs a weight and a length");
    let (leaves, scratch) = scratch.split_at_mut(lengths.len());
    let leaves = sort_leaves(weights, leaves);
    let symbols = leaves.len();
    if symbols > 0 && symbols.max(2).next_power_of_two().ilog2() > max_len.into() {
        return Err(CodeError::TooManySymbols { symbols, max_len });
    }

    // How many codewords are longer than 0, 1, 2, … bits.
    let mut longer_than = [0; MAX_DEPTH];
    longer_than[0] = symbols as u32;
    let mut depth = if symbols < 2 { 1 } else { huffman(leaves, scratch, &mut longer_than) };
    if symbols >= 2 && depth > max_len.into() {
        depth = max_len.into();
        package_merge(leaves, scratch, &mut longer_than[..depth]);
    }

    lengths.fill(0);
    let mut end = 0;
    for (shorter, &longer) in longer_than[..depth].iter().enumerate().rev() {
        for &leaf in &leaves[end..longer as usize] {
            lengths[leaf as usize % Distribution::MAX_LEN] = shorter as u8 + 1;
        }
        end = longer as usize;
    }
    Ok(())
}

/// The used symbols, rarest first. Each has its weight in the high bits and its symbol in the low
/// [`SYMBOL_BITS`].
#[inline]
fn sort_leaves(weights: impl Iterator<Item = u64>, leaves: &mut [u64]) -> &[u64] {
    let mut used = 0;
    for (symbol, weight) in weights.enumerate() {
        leaves[used] = weight << SYMBOL_BITS | symbol as u64;
        used += usize::from(weight > 0);
    }
    leaves[..used].sort_unstable();
    &leaves[..used]
}

/// Huffman's algorithm with two queues, one of leaves and one of inner nodes, which are created
/// in order of weight. Returns the length of the longest codeword.
fn huffman(leaves: &[u64], scratch: &mut [u64], longer_than: &mut [u32]) -> usize {
    let inner_nodes = leaves.len() - 1;
    let (weights, parents) = scratch[..2 * inner_nodes].split_at_mut(inner_nodes);
    weights.fill(SENTINEL);

    let (mut leaf, mut inner) = (0, 0);
    for node in 0..inner_nodes {
        let mut take_lightest = || {
            let (leaf_weight, inner_weight) = (weight_of(leaves, leaf), weights[inner]);
            // Ties go to the leaf, which keeps the tree shallow.
            let is_leaf = leaf_weight <= inner_weight;
            // Written again later unless this inner node is the one taken.
            parents[inner] = node as u64;
            leaf += usize::from(is_leaf);
            inner += usize::from(!is_leaf);
            select_unpredictable(is_leaf, leaf_weight, inner_weight)
        };
        weights[node] = take_lightest() + take_lightest();
    }

    // Inner nodes come deepest first. Each depth holds two children for every inner node
    // above it; those that are not inner nodes are leaves.
    let (mut longer, mut depth_start, mut inner_at_depth) = (leaves.len(), inner_nodes - 1, 1);
    let mut depth = 0;
    while inner_at_depth > 0 {
        longer_than[depth] = longer as u32;
        let first_child =
            parents[..depth_start].partition_point(|&parent| (parent as usize) < depth_start);
        let inner_children = depth_start - first_child;
        longer -= 2 * inner_at_depth - inner_children;
        (depth, depth_start, inner_at_depth) = (depth + 1, first_child, inner_children);
    }
    depth
}

/// Larmore and Hirschberg's package-merge. From the deepest level up, the leaves are merged
/// with pairs ("packages") from the level below; the lightest 2n − 2 items of the top level,
/// unpacked, give each leaf one bit for every level at which it was taken.
fn package_merge(leaves: &[u64], scratch: &mut [u64], longer_than: &mut [u32]) {
    const WORD: usize = u64::BITS as usize;
    let (symbols, row_len) = (leaves.len(), (2 * leaves.len()).div_ceil(WORD));
    let (both_weights, rows) = scratch.split_at_mut(2 * (symbols + 1));
    both_weights.fill(SENTINEL);
    let (mut weights, mut next_weights) = both_weights.split_at_mut(symbols + 1);
    // For each level, a bit for each item of its merged list: set for a leaf.
    let rows = &mut rows[..longer_than.len() * row_len];

    let mut packages = 0;
    for row in rows.chunks_exact_mut(row_len).rev() {
        let (mut leaf, mut package) = (0, 0);
        packages = (symbols + packages) / 2;
        for (word, merged) in row.iter_mut().zip(next_weights[..packages].chunks_mut(WORD / 2)) {
            let mut bits = 0;
            let mut take_lightest = || {
                let leaf_weight = weight_of(leaves, leaf);
                let is_leaf = leaf_weight <= weights[package];
                let weight = select_unpredictable(is_leaf, leaf_weight, weights[package]);
                bits |= u64::from(is_leaf) << ((leaf + package) % WORD);
                leaf += usize::from(is_leaf);
                package += usize::from(!is_leaf);
                weight
            };
            merged.iter_mut().for_each(|weight| *weight = take_lightest() + take_lightest());
            *word = bits;
        }
        core::mem::swap(&mut weights, &mut next_weights);
    }

    let mut taken = 2 * symbols - 2;
    for (row, longer) in rows.chunks_exact(row_len).zip(longer_than) {
        let whole_words: u32 = row[..taken / WORD].iter().map(|word| word.count_ones()).sum();
        *longer = whole_words + low_bits(row[taken / WORD], (taken % WORD) as u32).count_ones();
        taken = 2 * (taken - *longer as usize);
    }
}

#[inline(always)]
fn weight_of(leaves: &[u64], index: usize) -> u64 {
    leaves.get(index).map_or(SENTINEL, |leaf| leaf >> SYMBOL_BITS)
}
