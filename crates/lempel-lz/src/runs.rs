//! The two parsers that search nothing: zlib's Huffman-only and run-length strategies.

use core::ops::Range;

use lempel_core::cpu::Isa;
use lempel_core::dispatch;

use crate::buffer::{Buffer, View};
use crate::token_buffer::TokenBuffer;
use crate::{Costs, MIN_LENGTH, Match, Token};

/// Makes a literal of every byte in `span`.
pub fn parse_literals(buffer: &Buffer, span: Range<usize>, tokens: &mut TokenBuffer) {
    tokens.fill(span.start, |tokens| {
        buffer.bytes[span.clone()].iter().for_each(|&byte| tokens.push(Token::literal(byte)));
        span.end
    });
}

/// Covers at least `span` with literals and matches at distance 1.
pub fn parse_runs(buffer: &Buffer, span: Range<usize>, costs: &Costs, tokens: &mut TokenBuffer) {
    dispatch!(buffer.cpu, isa => tokens.fill(span.start, #[inline(always)] |tokens| {
        let (view, mut position) = (buffer.view(isa), span.start);
        while position < span.end {
            if let Some(run) = run_at(view, position, costs) {
                tokens.push(Token::matched(run));
                position += run.length as usize;
            } else {
                tokens.push(Token::literal(view.byte(position)));
                position += 1;
            }
        }
        position
    }));
}

/// The run of the previous byte that starts at `position`, if it is cheaper than literals.
#[inline(always)]
fn run_at(view: View<'_, impl Isa>, position: usize, costs: &Costs) -> Option<Match> {
    if !view.repeats::<MIN_LENGTH>(position, 1) || view.max_distance_at(position) == 0 {
        return None;
    }
    let length = view.length(position, 1, view.max_length_at(position));
    let run = Match { length: length as u32, distance: 1 };
    (length >= MIN_LENGTH && costs.beats_literals(run, [view.byte(position); 4])).then_some(run)
}
