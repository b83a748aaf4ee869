//! Deciding where blocks end.
//!
//! A *segment* is one or more of the parser's pieces. Each segment is a block at first. Neighbours
//! are then joined, the most profitable pair first, as long as the header saved is larger than the
//! bits lost by sharing one Huffman code.

use alloc::collections::TryReserveError;
use alloc::vec::Vec;

use lempel_core::memory::try_reserve_total;

use super::histogram::Histogram;
use super::tokens::{self, SymbolToken};

/// A segment with fewer tokens says too little about its statistics to be worth estimating. A quarter
/// of this gains only 0.05% at level 6.
pub const MIN_SEGMENT_TOKENS: usize = 4000;

/// A run of tokens, and the input bytes that they cover. Bytes without tokens are a *literal run*, which
/// is written straight from the input.
#[derive(Clone, Debug)]
pub struct Block {
    pub histogram: Histogram,
    pub tokens: usize,
    pub bytes: usize,
}

impl Block {
    pub const EMPTY: Self = Self { histogram: Histogram::EMPTY, tokens: 0, bytes: 0 };

    #[inline(always)]
    pub fn of(tokens: &[SymbolToken]) -> Self {
        let mut block = Self {
            tokens: tokens.len(),
            bytes: tokens.iter().map(|token| token.bytes()).sum(),
            ..Self::EMPTY
        };
        tokens::count(tokens, &mut block.histogram);
        block
    }

    pub fn is_literal_run(&self) -> bool {
        self.tokens == 0 && self.bytes > 0
    }

    /// Whether this and `next` can be one block: a literal run joins only another.
    fn can_join(&self, next: &Self) -> bool {
        self.is_literal_run() == next.is_literal_run()
    }

    #[inline(always)]
    pub fn subtract(&mut self, part: &Self) {
        self.histogram.subtract(&part.histogram);
        self.tokens -= part.tokens;
        self.bytes -= part.bytes;
    }

    #[inline(always)]
    pub fn add(&mut self, next: &Self) {
        self.histogram.add(&next.histogram);
        self.tokens += next.tokens;
        self.bytes += next.bytes;
    }
}

#[derive(Clone, Debug, Default)]
pub struct Planner {
    segments: Vec<Block>,
    /// The segments that head a block, in order.
    plan: Vec<Planned>,
}

#[derive(Clone, Copy, Debug)]
struct Planned {
    segment: usize,
    bits: f32,
    /// The bits of this block and the one before as one.
    bits_if_joined: f32,
}

const fn max_segments(tokens: usize) -> usize {
    tokens / MIN_SEGMENT_TOKENS + 1
}

impl Planner {
    pub fn clear(&mut self) {
        self.segments.clear();
    }

    /// The heap for planning so many `tokens`, without literal runs.
    pub const fn heap_len(tokens: usize) -> usize {
        // The same on every platform.
        const SEGMENT_LEN: usize = 1312;
        const { assert!(size_of::<Block>() + size_of::<Planned>() <= SEGMENT_LEN) };
        max_segments(tokens) * SEGMENT_LEN
    }

    pub fn try_reserve(&mut self, tokens: usize) -> Result<(), TryReserveError> {
        try_reserve_total(&mut self.segments, max_segments(tokens))?;
        try_reserve_total(&mut self.plan, max_segments(tokens))
    }

    pub fn segments(&self) -> &[Block] {
        &self.segments
    }

    pub fn push(&mut self, segment: &Block) {
        match self.segments.last_mut() {
            Some(last)
                if last.tokens < MIN_SEGMENT_TOKENS
                    && !last.is_literal_run()
                    && last.can_join(segment) =>
            {
                last.add(segment)
            }
            _ => self.segments.push(segment.clone()),
        }
    }

    /// Starts afresh with exactly these segments, however short.
    pub fn assign(&mut self, segments: impl IntoIterator<Item = Block>) {
        self.segments.clear();
        self.segments.extend(segments);
        self.plan.clear();
        self.plan.extend((0..self.segments.len()).map(|segment| Planned {
            segment,
            bits: 0.0,
            bits_if_joined: 0.0,
        }));
    }

    #[inline(always)]
    pub fn plan(&mut self) {
        self.plan.clear();
        if self.segments.is_empty() {
            self.segments.push(Block::EMPTY);
        }
        if self.segments.len() == 1 {
            self.plan.push(Planned { segment: 0, bits: 0.0, bits_if_joined: 0.0 });
            return;
        }
        for segment in 0..self.segments.len() {
            let bits = self.segments[segment].histogram.estimated_bits();
            self.plan.push(Planned { segment, bits, bits_if_joined: 0.0 });
            self.estimate_join(segment);
        }
        while let Some(index) = self.best_join() {
            let absorbed = self.plan.remove(index);
            let survivor = &mut self.plan[index - 1];
            survivor.bits = absorbed.bits_if_joined;
            let (before, after) = self.segments.split_at_mut(absorbed.segment);
            before[survivor.segment].add(&after[0]);
            self.estimate_join(index - 1);
            self.estimate_join(index);
        }
    }

    /// The blocks of the last [`plan`](Self::plan).
    pub fn blocks(&self) -> impl ExactSizeIterator<Item = &Block> {
        self.plan.iter().map(|planned| &self.segments[planned.segment])
    }

    #[inline(always)]
    fn estimate_join(&mut self, index: usize) {
        if (1..self.plan.len()).contains(&index) {
            let [first, second] =
                [index - 1, index].map(|index| &self.segments[self.plan[index].segment]);
            let mut joined = first.histogram.clone();
            joined.add(&second.histogram);
            self.plan[index].bits_if_joined =
                if first.can_join(second) { joined.estimated_bits() } else { f32::MAX };
        }
    }

    /// The block that gains most by joining the one before it, if any gains.
    #[inline(always)]
    fn best_join(&self) -> Option<usize> {
        let (mut best, mut best_gain) = (None, 0.0);
        for (index, [first, second]) in self.plan.array_windows().enumerate() {
            let gain = first.bits + second.bits - second.bits_if_joined;
            if gain > best_gain {
                (best, best_gain) = (Some(index + 1), gain);
            }
        }
        best
    }
}
