//! The near-optimal levels.
//!
//! The best parse depends on the codes, the codes on the parse, and both on where the blocks end.
//! So they alternate, in rounds: [`ends`] moves the blocks to suit the tokens, and then each block is parsed
//! again at the [`costs`] of its last parse. Finally, [`smoothing`] trades a little of the
//! codes' fit for a shorter header.

mod ends;
mod smoothing;

use alloc::vec::Vec;
use core::mem;
use core::ops::Range;

use lempel_core::dispatch;
use lempel_lz::{Costs, Parser};

use super::codes::{CodeLengths, CodeMaker};
use super::costs;
use super::header::DynamicHeader;
use super::histogram::Histogram;
use super::planner::{Block, Planner};
use super::tokens::{self, SymbolToken};
use crate::format::{DISTANCE_SYMBOLS, END_OF_BLOCK, LITLEN_SYMBOLS, MAX_CODE_LEN, MAX_MATCH};
use crate::options::CompressOptions;

#[derive(Clone, Debug, Default)]
pub struct Refiner {
    maker: CodeMaker,
    header: DynamicHeader,
    parsed: Vec<lempel_lz::Token>,
    trial: Vec<SymbolToken>,
    /// The best tokens of the blocks so far.
    refined: Vec<SymbolToken>,
}

/// The passes over each block between two choices of their ends.
#[derive(Clone, Copy)]
struct Round {
    passes: u8,
    is_last: bool,
}

impl Refiner {
    /// Improves the `tokens` that `parser` has just made, and the blocks of `planner` with them.
    pub fn refine(
        &mut self,
        options: &CompressOptions,
        parser: &mut Parser,
        tokens: &mut Vec<SymbolToken>,
        planner: &mut Planner,
    ) {
        if planner.blocks().all(|block| self.is_incompressible(block)) {
            return;
        }
        let total: usize = planner.blocks().map(|block| block.bytes).sum();
        let mut reparse = |span: Range<usize>, costs: &_, parsed: &mut _| {
            parser.reparse(total, span, costs, parsed)
        };
        let mut left = options.passes;
        while left > 0 {
            // Early rounds are short, while the blocks still move much.
            let passes = left.min(options.passes - left + 1);
            left -= passes;
            let mut blocks = dispatch!(options.cpu, _isa => ends::choose(tokens, planner));
            let (mut rest, mut start) = (&tokens[..], 0);
            self.refined.clear();
            for block in &mut blocks {
                self.refined.extend_from_slice(
                    rest.split_off(..block.tokens).expect("the blocks cover the tokens"),
                );
                self.improve(
                    options,
                    Round { passes, is_last: left == 0 },
                    block,
                    start,
                    &mut reparse,
                );
                start += block.bytes;
            }
            mem::swap(tokens, &mut self.refined);
            planner.assign(blocks);
        }
    }

    /// Keeps the smallest of a round's parses of `block`, whose tokens are the last refined ones.
    fn improve(
        &mut self,
        options: &CompressOptions,
        round: Round,
        block: &mut Block,
        start: usize,
        reparse: &mut impl FnMut(Range<usize>, &Costs, &mut Vec<lempel_lz::Token>),
    ) {
        if self.is_incompressible(block) {
            return;
        }
        let (mut best_bits, mut latest) = (self.bits(&block.histogram), block.histogram.clone());
        let mut tried = None;
        // A pass takes as long as ever, but among so few tokens the first finds nearly all.
        let passes = if block.bytes > block.tokens * MAX_MATCH / 2 { 1 } else { round.passes };
        for pass in 1..=passes {
            // Ending on the real codes gains 0.1%, but passes on them alone soon stop changing.
            let costs = if round.is_last && pass == passes {
                costs::of_codes(&CodeLengths::optimal(&block.histogram, &mut self.maker))
            } else {
                costs::of_counts(&latest)
            };
            if tried.replace(costs.clone()).is_some_and(|tried| tried == costs) {
                continue;
            }
            self.parsed.clear();
            reparse(start..start + block.bytes, &costs, &mut self.parsed);
            latest = Histogram::EMPTY;
            self.trial.clear();
            dispatch!(options.cpu, _isa => {
                tokens::append(&self.parsed, &mut self.trial);
                tokens::count(&self.trial, &mut latest);
            });

            let bits = self.bits(&latest);
            if bits < best_bits {
                self.refined.truncate(self.refined.len() - block.tokens);
                self.refined.extend_from_slice(&self.trial);
                (best_bits, block.histogram, block.tokens) =
                    (bits, latest.clone(), self.trial.len());
            }
        }
    }

    /// Whether `block` has hardly a match and is best stored, which no other parse would change.
    fn is_incompressible(&mut self, block: &Block) -> bool {
        block.bytes - block.tokens <= block.bytes / 2048
            && self.bits(&block.histogram) > 8 * block.bytes
    }

    /// The exact bits of a coded block, with a header that was not searched for.
    fn bits(&mut self, histogram: &Histogram) -> usize {
        let lengths = CodeLengths::optimal(histogram, &mut self.maker);
        let dynamic =
            self.header.describe(&lengths, &mut self.maker) + lengths.body_bits(histogram);
        dynamic.min(CodeLengths::FIXED.body_bits(histogram))
    }

    /// The codes under which a block is smallest, its header included.
    pub fn search_codes(&mut self, histogram: &Histogram, passes: u8) -> CodeLengths {
        // No search helps a dynamic block that is over 25% larger than the fixed one.
        let usual = CodeLengths::optimal(histogram, &mut self.maker);
        let bits = self.header.describe(&usual, &mut self.maker) + usual.body_bits(histogram);
        if 4 * bits > 5 * CodeLengths::FIXED.body_bits(histogram) {
            return usual;
        }
        // More passes try more estimates of the header's bits per code length, and lower limits on
        // the length of a codeword. All of it gains about 0.02%.
        let (bits_per_length, lowest_limit): (&[f32], _) = match passes {
            ..=3 => (&[3.0], MAX_CODE_LEN),
            4..=7 => (&[2.0, 3.0, 4.5], MAX_CODE_LEN - 1),
            _ => (&[1.5, 2.0, 2.5, 3.0, 4.0, 5.0, 6.0, 8.0], MAX_CODE_LEN - 4),
        };
        let smoothed = bits_per_length.iter().map(|&bits| {
            let mut smooth = histogram.clone();
            smooth.litlen[END_OF_BLOCK] = 1;
            smoothing::smooth(&mut smooth.litlen[..LITLEN_SYMBOLS], bits);
            smoothing::smooth(&mut smooth.distance[..DISTANCE_SYMBOLS], bits);
            smooth
        });
        let mut best = (usize::MAX, CodeLengths::FIXED);
        for counts in smoothed.chain([histogram.clone()]) {
            for max_len in lowest_limit..=MAX_CODE_LEN {
                let lengths = CodeLengths::limited(&counts, max_len, &mut self.maker);
                let bits = self.header.describe_tightly(&lengths, &mut self.maker)
                    + lengths.body_bits(histogram);
                if bits < best.0 {
                    best = (bits, lengths);
                }
            }
        }
        best.1
    }
}
