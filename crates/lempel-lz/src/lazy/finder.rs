//! The hash-chain finder.
//!
//! Two sets of chains keep each chain short: short matches come from chains on three or four bytes,
//! and long matches are sought only among the positions that share six.
//!
//! [`Finder::first`] looks at the nearest few positions that begin like the current one.
//! [`Finder::better`] looks for a better match, which must also cover the byte at which the present
//! match *fails*. So it walks the chain of the key that ends on that byte. That chain leaves out every
//! candidate that fails there too, and it also leads to the matches that start a byte or two later.

use core::hint::select_unpredictable;

use lempel_core::cpu::Isa;

use super::limits::{Depths, SearchLimits};
use super::longest::{Longest, may_match};
use crate::buffer::{Buffer, View};
use crate::hash::chains::{HashChains, Links};
use crate::{Costs, MIN_LENGTH, Match};

const LONG_KEY: usize = 6;

/// How far past a position a search reads the chains.
const LOOKAHEAD: usize = 256;

#[derive(Clone, Debug)]
pub struct ChainPair {
    short: HashChains,
    long: HashChains,
}

impl Default for ChainPair {
    fn default() -> Self {
        Self { short: HashChains::new(Self::FIRST_SHORT_KEY), long: HashChains::new(LONG_KEY) }
    }
}

impl ChainPair {
    const FIRST_SHORT_KEY: usize = 4;

    /// Makes ready to search the positions below `stop`.
    pub fn extend(&mut self, buffer: &Buffer, stop: usize, costs: &Costs) {
        // Three-byte matches pay where literals are dear, as in executables. In text they only
        // hide the four-byte ones. The gap between the two bounds keeps the key from flapping.
        const DEAR_LITERAL: u16 = 7 * Costs::BIT;
        const CHEAP_LITERAL: u16 = 25 * Costs::BIT / 4;
        // In a short message all distances are cheap.
        const DEAR_IN_SHORT_INPUT: u16 = 23 * Costs::BIT / 4;
        match costs.typical_literal {
            DEAR_IN_SHORT_INPUT.. if buffer.is_short() => self.short.set_key_len(3),
            DEAR_LITERAL.. => self.short.set_key_len(3),
            ..=CHEAP_LITERAL => self.short.set_key_len(4),
            _ => {}
        }
        self.short.extend(buffer, stop + LOOKAHEAD);
        self.long.extend(buffer, stop + LOOKAHEAD);
    }

    pub fn slide(&mut self, shift: usize) {
        self.short.slide(shift);
        self.long.slide(shift);
    }

    pub fn clear(&mut self) {
        self.short.clear();
        self.short.set_key_len(Self::FIRST_SHORT_KEY);
        self.long.clear();
    }

    #[inline(always)]
    pub fn finder<'a, I>(&'a self, view: View<'a, I>, costs: &'a Costs) -> Finder<'a, I> {
        Finder {
            view,
            costs,
            short: self.short.links(),
            short_key: self.short.key_len(),
            long: self.long.links(),
        }
    }
}

/// A [`ChainPair`] and its input by value, so that a hot loop keeps them in registers.
#[derive(Clone, Copy)]
pub struct Finder<'a, I> {
    pub view: View<'a, I>,
    pub costs: &'a Costs,
    short: Links<'a>,
    short_key: usize,
    long: Links<'a>,
}

impl<I: Isa> Finder<'_, I> {
    /// The longest match among the nearest candidates.
    #[inline(always)]
    pub fn first(self, position: usize, depths: Depths) -> Option<Match> {
        // A shallow search first: any match is enough for `better` to improve on, and in a run a deep
        // walk would measure every candidate.
        if depths.short > SearchLimits::FIRST_DEEP.short
            && let Some(found) = self.among_nearest(position, SearchLimits::FIRST_DEEP)
        {
            return Some(found);
        }
        self.among_nearest(position, depths)
    }

    #[inline(always)]
    fn among_nearest(self, position: usize, depths: Depths) -> Option<Match> {
        if !may_match::<MIN_LENGTH>(self.view, position, self.short, depths.short) {
            return None;
        }
        Longest::new(self.view, position)
            .among(self.long, depths.long)
            .among(self.short, depths.short)
            .at_least(MIN_LENGTH)
    }

    /// The longest match within `limits`, under costs that let a longer match always win.
    #[inline(always)]
    pub fn longest(self, position: usize, limits: SearchLimits) -> Option<Match> {
        // With the common depths as constants their walks unroll.
        match (limits.first, limits.improving) {
            (SearchLimits::FIRST_SHALLOW, SearchLimits::IMPROVING_DEFAULT) => self.longest_within(
                position,
                SearchLimits {
                    first: SearchLimits::FIRST_SHALLOW,
                    improving: SearchLimits::IMPROVING_DEFAULT,
                    ..limits
                },
            ),
            _ => self.longest_within(position, limits),
        }
    }

    #[inline(always)]
    fn longest_within(self, position: usize, limits: SearchLimits) -> Option<Match> {
        let mut found = self.first(position, limits.first)?;
        while found.length < limits.nice_length.min(self.view.max_length_at(position) as u32)
            && let Some((_, longer)) = self.better::<0>(position, found, limits.improving)
        {
            found = longer;
        }
        Some(found)
    }

    /// A better choice than `present`: how many literals come first, at most `DELAY`, and the match.
    #[inline(always)]
    pub fn better<const DELAY: usize>(
        self,
        position: usize,
        present: Match,
        depths: Depths,
    ) -> Option<(usize, Match)> {
        let Self { view, costs, .. } = self;
        let (max_distance, end) =
            (view.max_distance_at(position), position + present.length as usize);
        // The position of the key that ends on the failing byte, `end`.
        let keyed = |key_len: usize| {
            (end + 1)
                .saturating_sub(key_len)
                .max(position + DELAY.min(1))
                .min(position + LOOKAHEAD - 1)
        };
        let mut best = BestMatch::<_, DELAY> {
            view,
            costs,
            position,
            max_distance,
            end,
            gain: costs.gain(present),
            found: None,
        };
        self.long.walk(
            keyed(LONG_KEY),
            depths.long,
            max_distance,
            #[inline(always)]
            |distance| best.visit::<4>(distance),
        );
        if (present.length as usize) < LONG_KEY {
            self.short.walk(
                keyed(self.short_key),
                depths.short,
                max_distance,
                #[inline(always)]
                |distance| best.visit::<3>(distance),
            );
        }
        best.found
    }
}

/// Keeps the match that gains most among those that start within `DELAY` bytes of a position and
/// reach `end`.
struct BestMatch<'a, I, const DELAY: usize> {
    view: View<'a, I>,
    costs: &'a Costs,
    position: usize,
    max_distance: usize,
    end: usize,
    gain: i32,
    /// The literals before the best match so far, and the match.
    found: Option<(usize, Match)>,
}

impl<I: Isa, const DELAY: usize> BestMatch<'_, I, DELAY> {
    /// Tries the candidate at `distance`. Its chain makes a match near `end` likely, so `OPENING` bytes
    /// at the latest possible start are the quickest way to rule it out.
    #[inline(always)]
    fn visit<const OPENING: usize>(&mut self, distance: usize) {
        let (view, costs, latest) = (self.view, self.costs, self.position + DELAY);
        if !view.repeats::<OPENING>(latest, distance)
            || distance.wrapping_sub(1) >= self.max_distance
        {
            return;
        }
        // The match extends backwards as far as it can; the bytes before it become literals.
        let (mut start, mut repeats, mut gain) = (latest, true, 0);
        for back in 1..DELAY + 1 {
            let byte = view.byte(latest - back);
            repeats &= byte == view.byte(latest - back - distance);
            start -= usize::from(repeats);
            gain += select_unpredictable(repeats, 0, costs.literal_gain(byte));
        }
        let length = view.length(start, distance, view.max_length_at(start));
        let found = Match { length: length as u32, distance: distance as u32 };
        gain += costs.gain(found);
        if (gain > self.gain) & (length >= MIN_LENGTH) & (start + length >= self.end) {
            (self.found, self.gain) = (Some((start - self.position, found)), gain);
        }
    }
}
