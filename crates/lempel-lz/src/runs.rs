//! Parsing without a search: zlib's run-length strategy, and the rest of a very long repeat.

use core::ops::Range;

use lempel_core::cpu::Isa;
use lempel_core::dispatch;

use crate::buffer::{Buffer, View};
use crate::token_buffer::TokenBuffer;
use crate::{Costs, MIN_LENGTH, Match, Token};

/// If the previous piece, whose `tokens` these are, was one long repeat, and that goes on through all of
/// `span`, replaces them with its tokens and returns its distance.
pub fn continue_repeat(
    buffer: &Buffer,
    span: Range<usize>,
    tokens: &mut TokenBuffer,
) -> Option<usize> {
    // A search has chosen this distance for a whole piece, so no nearer one would do.
    let distance = tokens.piece().tokens.first()?.distance();
    let is_one_repeat = tokens.bytes > buffer.max_length
        && tokens.piece().tokens.iter().all(|token| token.distance() == distance);
    if !is_one_repeat
        || !(1..=span.start - buffer.floor).contains(&(distance as usize))
        || span.len() < MIN_LENGTH
    {
        return None;
    }
    let max_length = (span.len() + buffer.max_length).min(buffer.end - span.start);
    let length = dispatch!(buffer.cpu, isa => buffer.view(isa).length(span.start, distance as usize, max_length));
    if length < max_length || buffer.max_length < 2 * MIN_LENGTH {
        return None;
    }
    tokens.fill(span.start, |tokens| {
        span.start + tokens.push_long(length, buffer.max_length, span.len(), |_, _| distance)
    });
    Some(distance as usize)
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
