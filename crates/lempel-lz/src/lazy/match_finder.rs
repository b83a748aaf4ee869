//! The longest match at each position, for formats that choose their own tokens.

use lempel_core::cpu::Cpu;
use lempel_core::dispatch;

use super::finder::ChainPair;
use super::limits::SearchLimits;
use super::tiny::TinyMatches;
use crate::buffer::Buffer;
use crate::{MIN_LENGTH, Match, Price, Prices, Search, WindowSize};

/// Positions that are indexed and searched in one go.
const STEP: usize = 4096;

/// Finds matches on the hash chains that Deflate uses, and leaves the choosing to its caller.
///
/// ```
/// # use lempel_lz as lz;
/// use lz::{Match, MatchFinder, Search, WindowSize};
///
/// let mut matches = Vec::new();
/// MatchFinder::new(WindowSize::MAX, 2..=9, Search::default()).scan(b"banana", |position, found| {
///     matches.extend(found.map(|found| (position, found)));
///     found.map_or(1, |found| found.length as usize)
/// });
/// assert_eq!(matches, [(3, Match { length: 3, distance: 2 })]);
/// ```
#[derive(Clone, Debug)]
pub struct MatchFinder {
    min_length: usize,
    limits: SearchLimits,
    buffer: Buffer,
    chains: ChainPair,
    tiny: TinyMatches,
}

impl MatchFinder {
    /// A finder of matches within `window` and of these `lengths`.
    pub fn new(
        window: WindowSize,
        lengths: core::ops::RangeInclusive<u16>,
        search: Search,
    ) -> Self {
        let (min_length, max_length) =
            (usize::from(*lengths.start()).max(1), usize::from(*lengths.end()));
        let tiny = TinyMatches::new(min_length);
        Self {
            min_length,
            limits: SearchLimits::new(search),
            buffer: Buffer::new(Cpu::detect(), window, max_length),
            chains: ChainPair::default(),
            tiny,
        }
    }

    /// Shows `visit` a position of `input` and the longest match that the search finds there,
    /// starting at 0. It returns how many bytes to move on.
    ///
    /// What is found at a position does not depend on which others were visited. No match crosses
    /// offset 524,288, or one of the offsets that follow it at steps of 458,752.
    pub fn scan(&mut self, mut input: &[u8], mut visit: impl FnMut(usize, Option<Match>) -> usize) {
        // Under these costs a longer match always wins, and three bytes are worth indexing.
        let costs = (&Prices::flat(Price::from_bits(9.0), Price::default())).into();
        let Self { min_length, limits, buffer, chains, tiny } = self;
        chains.clear();
        tiny.clear();
        buffer.clear();
        let mut position = 0_usize;
        while !input.is_empty() {
            let (count, shift) = buffer.append(input);
            buffer.pad();
            chains.slide(shift);
            tiny.slide(shift);
            (input, position) = (&input[count..], position - shift);
            let origin = buffer.origin as usize;
            while buffer.cursor < buffer.end {
                let stop = buffer.end.min(buffer.cursor + STEP);
                chains.extend(buffer, stop, &costs);
                tiny.extend(buffer, stop);
                dispatch!(buffer.cpu, isa => {
                    let finder = chains.finder(buffer.view(isa), &costs);
                    let mut at = position;
                    while at < stop {
                        let found = finder
                            .longest(at, *limits)
                            .filter(|found| found.length as usize >= (*min_length).max(MIN_LENGTH))
                            .or_else(#[inline(always)] || tiny.find(finder.view, at));
                        at = at.saturating_add(visit(origin + at, found).max(1));
                    }
                    position = at;
                });
                buffer.cursor = stop;
            }
        }
    }
}
