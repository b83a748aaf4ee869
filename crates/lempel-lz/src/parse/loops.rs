//! The parsing loops. Each runs from `position` to at least `stop`, and returns where it ended.

use lempel_core::cpu::Isa;

use super::Worth;
use crate::buffer::View;
use crate::find::HashChains;
use crate::{Match, Search, TokenSink};

#[inline(always)]
pub fn greedy(
    view: View<'_, impl Isa>,
    mut position: usize,
    stop: usize,
    sink: &mut impl TokenSink,
    find: impl Fn(usize) -> Option<Match>,
) -> usize {
    while position < stop {
        if let Some(found) = find(position) {
            sink.push_match(found);
            position += found.length as usize;
        } else {
            sink.push_literal(view.byte(position));
            position += 1;
        }
    }
    position
}

#[inline(always)]
pub fn lazy<const AHEAD: usize>(
    view: View<'_, impl Isa>,
    mut position: usize,
    stop: usize,
    sink: &mut impl TokenSink,
    chains: &HashChains,
    search: Search,
    worth: &Worth,
) -> usize {
    let (depth, nice) = (search.depth.get(), search.nice_length.get() as usize);
    let score = |found: Match| 4 * found.length as i32 - found.distance.ilog2() as i32;
    while position < stop {
        let found = chains.find(view, position, worth.min_length(), depth, nice);
        let Some(mut found) = found.filter(|found| worth.accepts(found)) else {
            sink.push_literal(view.byte(position));
            position += 1;
            continue;
        };
        'improve: while (found.length as usize) < nice && position < stop {
            for ahead in 1..=AHEAD {
                let later = chains.find(
                    view,
                    position + ahead,
                    found.length as usize,
                    (depth >> ahead).max(1),
                    nice,
                );
                if let Some(later) = later
                    && score(later) - score(found) > 4 * ahead as i32 - 2
                {
                    for _ in 0..ahead {
                        sink.push_literal(view.byte(position));
                        position += 1;
                    }
                    found = later;
                    continue 'improve;
                }
            }
            break;
        }
        sink.push_match(found);
        position += found.length as usize;
    }
    position
}
