//! The parsing loops. Each covers at least `span`, and returns where it ended.

use core::ops::Range;

use lempel_core::cpu::Isa;

use super::row::RowWriter;
use crate::buffer::{View, read};
use crate::find::{Effort, Finder};
use crate::{MIN_LENGTH, Match, Prices, Token};

/// Takes every match that `find` offers.
#[inline(always)]
pub fn take_all(
    view: View<'_, impl Isa>,
    span: Range<usize>,
    row: &mut RowWriter<'_>,
    find: impl Fn(usize) -> Option<Match>,
) -> usize {
    let mut position = span.start;
    while position < span.end {
        if let Some(found) = find(position) {
            row.push(Token::matched(found));
            position += found.length as usize;
        } else {
            row.push(Token::literal(view.byte(position)));
            position += 1;
        }
    }
    position
}

/// Takes the matches that pay, and gives one up for a better that starts up to `DELAY` bytes later.
#[inline(always)]
pub fn weigh<const DELAY: usize>(
    finder: Finder<'_, impl Isa>,
    effort: Effort,
    span: Range<usize>,
    row: &mut RowWriter<'_>,
) -> usize {
    let (Finder { view, prices, .. }, mut position) = (finder, span.start);
    while position < span.end {
        let pays = |found: &Match| prices.beats_literals(*found, *read(view.bytes, position));
        let Some(mut found) = finder.first(position, effort.first).filter(pays) else {
            row.push(Token::literal(view.byte(position)));
            position += 1;
            continue;
        };
        // A shallow search may have missed the match's true start.
        while view.extends_back(position, found) && row.pop_literal() {
            position -= 1;
            found.length += 1;
        }
        while found.length < effort.nice_length
            && position < span.end
            && let Some((delay, better)) = finder.better::<DELAY>(position, found, effort.improving)
        {
            for _ in 0..delay {
                row.push(Token::literal(view.byte(position)));
                position += 1;
            }
            found = better;
        }
        row.push(Token::matched(found));
        position += found.length as usize;
    }
    position
}

/// The run of the previous byte that starts at `position`, if it pays.
#[inline(always)]
pub fn run_at(view: View<'_, impl Isa>, position: usize, prices: &Prices) -> Option<Match> {
    if !view.repeats::<MIN_LENGTH>(position, 1) || view.reach(position) == 0 {
        return None;
    }
    let length = view.length(position, 1, view.room(position));
    let run = Match { length: length as u32, distance: 1 };
    (length >= MIN_LENGTH && prices.beats_literals(run, [view.byte(position); 4])).then_some(run)
}
