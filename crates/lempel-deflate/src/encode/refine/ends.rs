//! Where blocks end, to the token.

use alloc::vec::Vec;

use lempel_lz::Parser;

use super::super::costs::symbol_bits;
use super::super::planner::{Block, Planner};
use super::super::tokens::SymbolToken;
use crate::format::DISTANCE_SYMBOLS;

/// Shorter segments gain nothing, since an end moves by up to half of this anyway.
const SEGMENT_TOKENS: usize = 1024;

/// Cuts the blocks of `planner` into short segments, joins them anew, and settles the ends.
#[inline(always)]
pub fn choose(tokens: &[SymbolToken], planner: &mut Planner) -> Vec<Block> {
    let before: Vec<_> = planner.blocks().cloned().collect();
    let (mut rest, mut blocks) = (tokens, Vec::new());
    for block in &before {
        let own = rest.split_off(..block.tokens).expect("the blocks cover the tokens");
        for segment in own.chunks(own.len().div_ceil(own.len().div_ceil(SEGMENT_TOKENS))) {
            blocks.push(Block::of(segment));
        }
    }
    planner.assign(blocks);
    planner.plan();
    let mut blocks: Vec<_> = planner.blocks().cloned().collect();
    // The size bound counts on no more blocks than the first parse had pieces.
    if blocks.len()
        > blocks.iter().map(|block| block.bytes).sum::<usize>().div_ceil(Parser::PIECE_LEN)
    {
        blocks = before;
    }
    settle(tokens, &mut blocks);
    blocks
}

/// Moves each end to where the tokens before it are cheapest in the one block's code, and those
/// after it in the other's.
#[inline(always)]
fn settle(tokens: &[SymbolToken], blocks: &mut [Block]) {
    let reach = SEGMENT_TOKENS / 2;
    let mut start = 0;
    for index in 1..blocks.len() {
        let [first, second] = &mut blocks[index - 1..=index] else { unreachable!("there are two") };
        let end = start + first.tokens;
        let movable = end - reach.min(first.tokens - 1)..end + reach.min(second.tokens - 1);
        let [litlen, other_litlen] =
            [&first, &second].map(|block| symbol_bits(&block.histogram.litlen));
        let [mut distance, mut other_distance] =
            [&first, &second].map(|block| symbol_bits(&block.histogram.distance));
        (distance[DISTANCE_SYMBOLS], other_distance[DISTANCE_SYMBOLS]) = (0.0, 0.0);

        let (mut excess, mut least, mut best) = (0.0, 0.0, movable.start);
        for (token, after) in tokens[movable.clone()].iter().zip(movable.start + 1..) {
            let (symbol, slot) = (token.litlen_symbol(), token.distance_symbol());
            excess +=
                (litlen[symbol] - other_litlen[symbol]) + (distance[slot] - other_distance[slot]);
            if excess < least {
                (least, best) = (excess, after);
            }
        }

        let moved = Block::of(&tokens[best.min(end)..best.max(end)]);
        let (giver, taker) =
            if best < end { (&mut *first, &mut *second) } else { (&mut *second, &mut *first) };
        let before = giver.histogram.estimated_bits() + taker.histogram.estimated_bits();
        giver.subtract(&moved);
        taker.add(&moved);
        if giver.histogram.estimated_bits() + taker.histogram.estimated_bits() > before {
            taker.subtract(&moved);
            giver.add(&moved);
        }
        start += first.tokens;
    }
}
