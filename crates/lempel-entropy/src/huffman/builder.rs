//! From symbol counts to the codeword lengths of an optimal length-limited code.

use alloc::vec::Vec;
use core::hint::select_unpredictable;

use super::CodeError;
use crate::Distribution;

/// Finds optimal codeword lengths. Reusing a builder saves its allocations.
#[derive(Clone, Debug, Default)]
pub struct CodeBuilder {
    /// The used symbols, rarest first. Each has its weight in the high bits and its symbol in the
    /// low [`SYMBOL_BITS`].
    leaves: Vec<u64>,
    /// Weights of inner nodes, or of packages.
    weights: Vec<u64>,
    next_weights: Vec<u64>,
    /// The parent of each inner node.
    parents: Vec<u32>,
    /// For each depth and each prefix of its merged list, how many leaves the prefix holds.
    leaves_in_prefix: Vec<u32>,
    /// How many codewords are longer than 0, 1, 2, … bits.
    longer_than: Vec<usize>,
}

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
        assert_eq!(weights.len(), lengths.len(), "each symbol needs a weight and a length");
        assert!(lengths.len() <= Distribution::MAX_LEN, "too many symbols");
        self.sort_leaves(weights);
        let symbols = self.leaves.len();
        if symbols > 0 && symbols.max(2).next_power_of_two().ilog2() > max_len.into() {
            return Err(CodeError::TooManySymbols { symbols, max_len });
        }

        self.longer_than.clear();
        if symbols < 2 {
            self.longer_than.push(symbols);
        } else {
            self.huffman();
            if self.longer_than.len() > max_len.into() {
                self.package_merge(max_len.into());
            }
        }

        lengths.fill(0);
        let mut end = 0;
        for (shorter, &longer) in self.longer_than.iter().enumerate().rev() {
            for &leaf in &self.leaves[end..longer] {
                lengths[leaf as usize % Distribution::MAX_LEN] = shorter as u8 + 1;
            }
            end = longer;
        }
        Ok(())
    }

    #[inline]
    fn sort_leaves(&mut self, weights: impl ExactSizeIterator<Item = u64>) {
        self.leaves.resize(weights.len(), 0);
        let mut used = 0;
        for (symbol, weight) in weights.enumerate() {
            self.leaves[used] = weight << SYMBOL_BITS | symbol as u64;
            used += usize::from(weight > 0);
        }
        self.leaves.truncate(used);
        self.leaves.sort_unstable();
    }

    /// Huffman's algorithm with two queues, one of leaves and one of inner nodes, which are created
    /// in order of weight.
    fn huffman(&mut self) {
        let inner_nodes = self.leaves.len() - 1;
        self.weights.clear();
        self.weights.resize(inner_nodes, SENTINEL);
        self.parents.resize(inner_nodes, 0);
        let (leaves, weights, parents) = (&self.leaves, &mut self.weights, &mut self.parents);

        let (mut leaf, mut inner) = (0, 0);
        for node in 0..inner_nodes {
            let mut take_lightest = || {
                let (leaf_weight, inner_weight) = (weight_of(leaves, leaf), weights[inner]);
                // Ties go to the leaf, which keeps the tree shallow.
                let is_leaf = leaf_weight <= inner_weight;
                // Written again later unless this inner node is the one taken.
                parents[inner] = node as u32;
                leaf += usize::from(is_leaf);
                inner += usize::from(!is_leaf);
                select_unpredictable(is_leaf, leaf_weight, inner_weight)
            };
            weights[node] = take_lightest() + take_lightest();
        }

        // Inner nodes come deepest first. Each depth holds two children for every inner node
        // above it; those that are not inner nodes are leaves.
        let (mut longer, mut depth_start, mut inner_at_depth) = (leaves.len(), inner_nodes - 1, 1);
        while inner_at_depth > 0 {
            self.longer_than.push(longer);
            let first_child =
                parents[..depth_start].partition_point(|&parent| (parent as usize) < depth_start);
            let inner_children = depth_start - first_child;
            longer -= 2 * inner_at_depth - inner_children;
            (depth_start, inner_at_depth) = (first_child, inner_children);
        }
    }

    /// Larmore and Hirschberg's package-merge. From the deepest level up, the leaves are merged
    /// with pairs ("packages") from the level below; the lightest 2n − 2 items of the top level,
    /// unpacked, give each leaf one bit for every level at which it was taken.
    fn package_merge(&mut self, max_len: usize) {
        let symbols = self.leaves.len();
        let row_len = 2 * symbols;
        self.leaves_in_prefix.resize(max_len * row_len, 0);
        self.weights.clear();
        self.weights.resize(symbols + 1, SENTINEL);
        self.next_weights.clone_from(&self.weights);

        let mut packages = 0;
        for row in self.leaves_in_prefix.chunks_exact_mut(row_len).rev() {
            let (mut leaf, mut package) = (0, 0);
            let mut take_lightest = |leaves_so_far: &mut u32| {
                let leaf_weight = weight_of(&self.leaves, leaf);
                let is_leaf = leaf_weight <= self.weights[package];
                let weight = select_unpredictable(is_leaf, leaf_weight, self.weights[package]);
                leaf += usize::from(is_leaf);
                package += usize::from(!is_leaf);
                *leaves_so_far = leaf as u32;
                weight
            };
            packages = (symbols + packages) / 2;
            let pairs = row.as_chunks_mut().0.iter_mut();
            for (weight, [first, second]) in self.next_weights[..packages].iter_mut().zip(pairs) {
                *weight = take_lightest(first) + take_lightest(second);
            }
            core::mem::swap(&mut self.weights, &mut self.next_weights);
        }

        self.longer_than.clear();
        let mut taken = 2 * symbols - 2;
        for row in self.leaves_in_prefix.chunks_exact(row_len) {
            let leaves = taken.checked_sub(1).map_or(0, |last| row[last] as usize);
            self.longer_than.push(leaves);
            taken = 2 * (taken - leaves);
        }
    }
}

#[inline(always)]
fn weight_of(leaves: &[u64], index: usize) -> u64 {
    leaves.get(index).map_or(SENTINEL, |leaf| leaf >> SYMBOL_BITS)
}
