//! Deciding where blocks end.
//!
//! The parse arrives in short pieces, each a block at first. Neighbours are then joined, the most
//! profitable pair first, for as long as one header saved outweighs one code shared.

use alloc::vec::Vec;

use super::histogram::Histogram;
use super::tokens::{self, Token};

/// A piece with fewer tokens says too little about its statistics to be worth pricing. A quarter
/// of this gains only 0.05% at level 6.
pub const MIN_PIECE_TOKENS: usize = 4000;

/// A run of tokens, and the input bytes that they cover.
#[derive(Clone, Debug)]
pub struct Block {
    pub histogram: Histogram,
    pub tokens: usize,
    pub bytes: usize,
}

impl Block {
    pub const EMPTY: Self = Self { histogram: Histogram::EMPTY, tokens: 0, bytes: 0 };

    #[inline(always)]
    pub fn of(tokens: &[Token]) -> Self {
        let mut block = Self {
            tokens: tokens.len(),
            bytes: tokens.iter().map(|token| token.bytes()).sum(),
            ..Self::EMPTY
        };
        tokens::count(tokens, &mut block.histogram);
        block
    }

    #[inline(always)]
    pub fn release(&mut self, part: &Self) {
        self.histogram.subtract(&part.histogram);
        self.tokens -= part.tokens;
        self.bytes -= part.bytes;
    }

    #[inline(always)]
    pub fn absorb(&mut self, next: &Self) {
        self.histogram.add(&next.histogram);
        self.tokens += next.tokens;
        self.bytes += next.bytes;
    }
}

#[derive(Clone, Debug, Default)]
pub struct Planner {
    pieces: Vec<Block>,
    /// The pieces that head a block, in order.
    plan: Vec<Planned>,
}

#[derive(Clone, Copy, Debug)]
struct Planned {
    piece: usize,
    bits: f32,
    /// The bits of this block and the one before as one.
    bits_if_joined: f32,
}

impl Planner {
    pub fn clear(&mut self) {
        self.pieces.clear();
        self.pieces.push(Block::EMPTY);
    }

    pub fn push(&mut self, piece: &Block) {
        match self.pieces.last_mut() {
            Some(last) if last.tokens < MIN_PIECE_TOKENS => last.absorb(piece),
            _ => self.pieces.push(piece.clone()),
        }
    }

    /// Starts afresh with exactly these pieces, however short.
    pub fn assign(&mut self, pieces: impl IntoIterator<Item = Block>) {
        self.pieces.clear();
        self.pieces.extend(pieces);
        self.plan.clear();
        self.plan.extend((0..self.pieces.len()).map(|piece| Planned {
            piece,
            bits: 0.0,
            bits_if_joined: 0.0,
        }));
    }

    #[inline(always)]
    pub fn plan(&mut self) {
        self.plan.clear();
        if self.pieces.len() == 1 {
            self.plan.push(Planned { piece: 0, bits: 0.0, bits_if_joined: 0.0 });
            return;
        }
        for piece in 0..self.pieces.len() {
            let bits = self.pieces[piece].histogram.estimated_bits();
            self.plan.push(Planned { piece, bits, bits_if_joined: 0.0 });
            self.price_join(piece);
        }
        while let Some(index) = self.best_join() {
            let absorbed = self.plan.remove(index);
            let survivor = &mut self.plan[index - 1];
            survivor.bits = absorbed.bits_if_joined;
            let (before, after) = self.pieces.split_at_mut(absorbed.piece);
            before[survivor.piece].absorb(&after[0]);
            self.price_join(index - 1);
            self.price_join(index);
        }
    }

    /// The blocks of the last [`plan`](Self::plan).
    pub fn blocks(&self) -> impl ExactSizeIterator<Item = &Block> {
        self.plan.iter().map(|planned| &self.pieces[planned.piece])
    }

    #[inline(always)]
    fn price_join(&mut self, index: usize) {
        if (1..self.plan.len()).contains(&index) {
            let mut joined = self.pieces[self.plan[index - 1].piece].histogram.clone();
            joined.add(&self.pieces[self.plan[index].piece].histogram);
            self.plan[index].bits_if_joined = joined.estimated_bits();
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
