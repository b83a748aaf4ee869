//! The greedy loop: one lookup where each token begins, and every match is taken.

use core::ops::Range;

use lempel_core::cpu::Isa;

use super::max_unchecked_length;
use crate::buffer::View;
use crate::hash::table::Probe;
use crate::token_buffer::TokenBuffer;
use crate::{MIN_LENGTH, Match, Token};

/// Fills `tokens` so that they cover at least `span`.
#[inline(always)]
pub fn parse(
    mut table: Probe<'_>,
    view: View<'_, impl Isa>,
    span: Range<usize>,
    tokens: &mut TokenBuffer,
) {
    let max_unchecked = max_unchecked_length(view, &span);
    tokens.extend(
        span.start,
        #[inline(always)]
        |tokens| {
            let mut position = span.start;
            while position < span.end {
                let distance = table.look_up(view.bytes, position);
                if distance.wrapping_sub(1) < view.max_distance_at(position)
                    && let length @ MIN_LENGTH.. = match view.capped_length(position, distance) {
                        length if length <= max_unchecked => length,
                        _ => view.length(position, distance, view.max_length_at(position)),
                    }
                {
                    let found = Match { length: length as u32, distance: distance as u32 };
                    tokens.push(Token::matched(found));
                    // Inserting a match's second byte and its last gains 4%; more gain hardly anything.
                    table.look_up(view.bytes, position + 1);
                    position += length;
                    table.look_up(view.bytes, position - 1);
                } else {
                    tokens.push(Token::literal(view.byte(position)));
                    position += 1;
                }
            }
            position
        },
    );
}
