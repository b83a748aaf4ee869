//! Parsing without a search: zlib's run-length strategy, and the rest of a very long repeat.

use core::ops::Range;

use lempel_core::cpu::Isa;
use lempel_core::dispatch;

use crate::buffer::{Buffer, View};
use crate::hash::table::MAX_KEY_LEN;
use crate::token_buffer::TokenBuffer;
use crate::{Costs, MIN_LENGTH, Match, Piece, Token};

/// The distance of `piece`, if it is all one long repeat. A search has then chosen that distance for a
/// whole piece, so no nearer one would do for the rest of the repeat.
pub fn repeat_distance(piece: Piece<'_>, max_length: usize) -> Option<usize> {
    let distance = piece.tokens.first()?.as_match()?.distance;
    (piece.bytes > max_length && piece.tokens.iter().all(|token| token.distance() == distance))
        .then_some(distance as usize)
}

/// If the repeat at `distance` goes on through all of `span`, writes its `tokens` and returns `true`.
pub fn continue_repeat(
    buffer: &mut Buffer,
    span: Range<usize>,
    distance: usize,
    tokens: &mut TokenBuffer,
) -> bool {
    if distance > span.start - buffer.floor || span.len() < MIN_LENGTH {
        return false;
    }
    let max_length = (span.len() + buffer.max_length).min(buffer.end - span.start);
    let length =
        dispatch!(buffer.cpu, isa => buffer.view(isa).length(span.start, distance, max_length));
    if length < max_length || buffer.max_length < 2 * MIN_LENGTH {
        return false;
    }
    tokens.extend(span.start, |tokens| {
        span.start + tokens.push_long(length, buffer.max_length, span.len(), |_, _| distance as u32)
    });
    // The last period holds every key of the repeat.
    let before_last_period = |end: usize| end.saturating_sub(distance + MAX_KEY_LEN);
    if buffer.repeated.end != before_last_period(span.start) {
        buffer.repeated.start = span.start;
    }
    buffer.repeated.end = before_last_period(span.start + tokens.bytes);
    true
}

/// Covers at least `span` with literals and matches at distance 1.
pub fn parse_runs(buffer: &Buffer, span: Range<usize>, costs: &Costs, tokens: &mut TokenBuffer) {
    dispatch!(buffer.cpu, isa => tokens.extend(span.start, #[inline(always)] |tokens| {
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
