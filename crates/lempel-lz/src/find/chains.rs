//! The hash-chain finder.
//!
//! Two indexes keep the chains short: short matches come from one on three or four bytes, and long
//! matches are sought only among the places that share six.
//!
//! A search has two parts. The first looks at the nearest few places that begin like the current
//! position. The second looks for something better, and anything better must also cover the byte
//! at which the present match *fails*. So it walks the chain of the key that ends on that byte,
//! which leaves out every place that fails there too, and finds in the same walk the better
//! matches that start a byte or two later.

use core::hint::select_unpredictable;

use lempel_core::cpu::Isa;

use super::Effort;
use super::index::{Index, Links};
use super::longest::{Longest, may_match};
use crate::buffer::{Buffer, View};
use crate::{MIN_LENGTH, Match, Prices};

const LONG_KEY: usize = 6;

/// How far past a position a search reads the indexes.
const LOOKAHEAD: usize = 256;

#[derive(Clone, Debug)]
pub struct HashChains {
    short: Index,
    long: Index,
}

impl HashChains {
    const FIRST_SHORT_KEY: usize = 4;

    pub fn new() -> Self {
        Self { short: Index::new(Self::FIRST_SHORT_KEY), long: Index::new(LONG_KEY) }
    }

    /// Makes ready to search the positions below `stop`.
    pub fn extend(&mut self, buffer: &Buffer, stop: usize, prices: &Prices) {
        // Three-byte matches pay where literals are dear, as in executables. In text they only
        // hide the four-byte ones. The gap between the two bounds keeps the key from flapping.
        const DEAR_LITERAL: i32 = 7 * 8;
        const CHEAP_LITERAL: i32 = 6 * 8 + 2;
        // In a short message all distances are cheap.
        const DEAR_IN_SHORT_INPUT: i32 = 5 * 8 + 6;
        match prices.typical_literal.eighths() {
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
    pub fn finder<'a, I>(&'a self, view: View<'a, I>, prices: &'a Prices) -> Finder<'a, I> {
        Finder {
            view,
            prices,
            short: self.short.links(),
            short_key: self.short.key_len(),
            long: self.long.links(),
        }
    }
}

/// How many places of each chain one part of a search tries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Depths {
    pub short: u32,
    pub long: u32,
}

/// [`HashChains`] as the hot loops see them.
#[derive(Clone, Copy)]
pub struct Finder<'a, I> {
    pub view: View<'a, I>,
    pub prices: &'a Prices,
    short: Links<'a>,
    short_key: usize,
    long: Links<'a>,
}

impl<I: Isa> Finder<'_, I> {
    /// The longest match among the nearest places.
    #[inline(always)]
    pub fn first(self, position: usize, depths: Depths) -> Option<Match> {
        // Any match will do as a start, and in a run a deep walk meets nothing but matches.
        if depths.short > Effort::WIDE.short
            && let Some(found) = self.among_nearest(position, Effort::WIDE)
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

    /// The longest match that `effort` finds, if the prices let a longer match always win.
    #[inline(always)]
    pub fn longest(self, position: usize, effort: Effort) -> Option<Match> {
        // With the common depths as constants their walks unroll.
        match (effort.first, effort.improving) {
            (Effort::NARROW, Effort::USUAL) => self.longest_within(
                position,
                Effort { first: Effort::NARROW, improving: Effort::USUAL, ..effort },
            ),
            _ => self.longest_within(position, effort),
        }
    }

    #[inline(always)]
    fn longest_within(self, position: usize, effort: Effort) -> Option<Match> {
        let mut found = self.first(position, effort.first)?;
        while found.length < effort.nice_length.min(self.view.room(position) as u32)
            && let Some((_, longer)) = self.better::<0>(position, found, effort.improving)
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
        let Self { view, prices, .. } = self;
        let (reach, end) = (view.reach(position), position + present.length as usize);
        let keyed = |key_len: usize| {
            (end + 1)
                .saturating_sub(key_len)
                .max(position + DELAY.min(1))
                .min(position + LOOKAHEAD - 1)
        };
        let mut rival = Rival::<_, DELAY> {
            view,
            prices,
            position,
            reach,
            end,
            gain: prices.gain(present),
            best: None,
        };
        self.long.walk(
            keyed(LONG_KEY),
            depths.long,
            reach,
            #[inline(always)]
            |distance| rival.visit::<4>(distance),
        );
        if (present.length as usize) < LONG_KEY {
            self.short.walk(
                keyed(self.short_key),
                depths.short,
                reach,
                #[inline(always)]
                |distance| rival.visit::<3>(distance),
            );
        }
        rival.best
    }
}

/// Keeps the match that gains most among those that start within `DELAY` bytes of a position and
/// reach `end`.
struct Rival<'a, I, const DELAY: usize> {
    view: View<'a, I>,
    prices: &'a Prices,
    position: usize,
    reach: usize,
    end: usize,
    gain: i32,
    best: Option<(usize, Match)>,
}

impl<I: Isa, const DELAY: usize> Rival<'_, I, DELAY> {
    /// The key vouches for the match's end, so most places are ruled out by `OPENING` bytes at its start.
    #[inline(always)]
    fn visit<const OPENING: usize>(&mut self, distance: usize) {
        let (view, prices, latest) = (self.view, self.prices, self.position + DELAY);
        if !view.repeats::<OPENING>(latest, distance) || distance.wrapping_sub(1) >= self.reach {
            return;
        }
        let (mut start, mut repeats, mut gain) = (latest, true, 0);
        for back in 1..DELAY + 1 {
            let byte = view.byte(latest - back);
            repeats &= byte == view.byte(latest - back - distance);
            start -= usize::from(repeats);
            gain += select_unpredictable(repeats, 0, prices.literal_gain(byte));
        }
        let length = view.length(start, distance, view.room(start));
        let found = Match { length: length as u32, distance: distance as u32 };
        gain += prices.gain(found);
        if (gain > self.gain) & (length >= MIN_LENGTH) & (start + length >= self.end) {
            (self.best, self.gain) = (Some((start - self.position, found)), gain);
        }
    }
}
