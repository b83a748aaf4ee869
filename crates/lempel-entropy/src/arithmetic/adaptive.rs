//! Models that learn from the symbols that they code.

use alloc::vec::Vec;

use lempel_core::InvalidOption;

use super::{MAX_TOTAL, Model, Share};

const GROUP: usize = 16;
const MAX_SYMBOLS: u32 = 1 << 16;

/// Counts that start at 1, grow as their symbols come, and are halved when their total gets high.
///
/// Cumulative counts are kept within groups of 16 symbols and over the groups, so for bytes a
/// lookup or an update is a few vector instructions. The time grows with a sixteenth of the
/// alphabet.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct AdaptiveModel {
    symbols: usize,
    increment: u32,
    max_total: u32,
    /// Where each group's share ends, and where each symbol's ends within its group.
    group_ends: Vec<u32>,
    ends: Vec<[u32; GROUP]>,
}

impl AdaptiveModel {
    /// A model of `symbols` symbols in which each occurrence adds `increment`, and all counts are
    /// halved before their total would pass `max_total`.
    ///
    /// # Errors
    ///
    /// Unless there are from 1 to 65,536 symbols, and `max_total` is at most [`MAX_TOTAL`] and at
    /// least twice the symbols and the increment.
    pub fn new(symbols: u32, increment: u16, max_total: u32) -> Result<Self, InvalidOption> {
        InvalidOption::check("the number of symbols", symbols, 1..=MAX_SYMBOLS)?;
        InvalidOption::check(
            "the highest total",
            max_total,
            2 * (symbols + u32::from(increment))..=MAX_TOTAL,
        )?;
        let groups = (symbols as usize).div_ceil(GROUP);
        let (group_ends, ends) = (alloc::vec![0; groups], alloc::vec![[0; GROUP]; groups]);
        let mut model = Self {
            symbols: symbols as usize,
            increment: increment.into(),
            max_total,
            group_ends,
            ends,
        };
        model.recount(|_| 1);
        Ok(model)
    }

    /// Laplace's rule: a symbol seen n times among N has probability (n + 1) / (N + `symbols`),
    /// until the total reaches [`MAX_TOTAL`].
    ///
    /// # Errors
    ///
    /// Unless there are from 1 to 65,536 symbols.
    pub fn laplace(symbols: u32) -> Result<Self, InvalidOption> {
        Self::new(symbols, 1, MAX_TOTAL)
    }

    fn recount(&mut self, change: impl Fn(u32) -> u32) {
        let mut total = 0;
        for (group, (ends, group_end)) in self.ends.iter_mut().zip(&mut self.group_ends).enumerate()
        {
            let (mut old_start, mut end) = (0, 0);
            for (slot, symbol) in ends.iter_mut().zip(group * GROUP..) {
                end += if symbol < self.symbols { change(*slot - old_start) } else { 0 };
                old_start = core::mem::replace(slot, end);
            }
            total += end;
            *group_end = total;
        }
    }

    #[inline(always)]
    fn group_start(&self, group: usize) -> u32 {
        end_before(&self.group_ends, group)
    }
}

#[inline(always)]
fn end_before(ends: &[u32], index: usize) -> u32 {
    core::hint::select_unpredictable(index == 0, 0, ends[index.saturating_sub(1)])
}

/// How many of `ends` are at most `count`, without a branch.
#[inline(always)]
fn count_at_most(ends: &[u32], count: u32) -> usize {
    ends.iter().map(|&end| u32::from(end as i32 <= count as i32)).sum::<u32>() as usize
}

/// Adds `increment` to `ends[first..]`, without a branch.
#[inline(always)]
fn add_from(ends: &mut [u32], first: usize, increment: u32) {
    (0_i32..)
        .zip(ends)
        .for_each(|(index, end)| *end += if index >= first as i32 { increment } else { 0 });
}

impl Model for AdaptiveModel {
    #[inline(always)]
    fn total(&self) -> u32 {
        self.group_ends[self.group_ends.len() - 1]
    }

    #[inline(always)]
    fn share_of(&self, symbol: usize) -> Share {
        let Some(ends) = self.ends.get(symbol / GROUP) else { return Share::default() };
        let base = self.group_start(symbol / GROUP);
        Share::between(base + end_before(ends, symbol % GROUP), base + ends[symbol % GROUP])
    }

    #[inline(always)]
    fn find(&self, count: u32) -> (usize, Share) {
        let group = count_at_most(&self.group_ends, count);
        let symbol =
            group * GROUP + count_at_most(&self.ends[group], count - self.group_start(group));
        (symbol, self.share_of(symbol))
    }

    #[inline(always)]
    fn update(&mut self, symbol: usize) {
        assert!(symbol < self.symbols, "the symbol is outside the alphabet");
        if self.total() + self.increment > self.max_total {
            self.recount(|count| count.div_ceil(2));
        }
        add_from(&mut self.ends[symbol / GROUP], symbol % GROUP, self.increment);
        add_from(&mut self.group_ends, symbol / GROUP, self.increment);
    }
}

/// One copy of a model for each context: the last few symbols. Contexts are hashed into a bounded
/// number of copies, each made when it is first needed.
#[derive(Clone, Debug)]
pub struct ContextModel<M> {
    fresh: M,
    models: Vec<M>,
    /// For each slot, one more than the index of its model; 0 if it has none yet.
    slots: Vec<u32>,
    current: usize,
    /// The last symbols, 16 bits each, and the mask that keeps `order` of them.
    history: u64,
    mask: u64,
}

impl<M: Model + Clone> ContextModel<M> {
    /// At most `2^slot_bits` copies of `fresh`, for contexts of `order` symbols. The symbols before
    /// the first count as 0.
    ///
    /// # Errors
    ///
    /// If `order` is above 4, or `slot_bits` is not from 1 to 24.
    pub fn new(fresh: M, order: u8, slot_bits: u8) -> Result<Self, InvalidOption> {
        let order = InvalidOption::check("order", order, 0..=4)?;
        let mut slots = alloc::vec![0; 1 << InvalidOption::check("slot bits", slot_bits, 1..=24)?];
        slots[0] = 1;
        let mask = u64::MAX.unbounded_shr(64 - 16 * u32::from(order));
        Ok(Self { models: alloc::vec![fresh.clone()], fresh, slots, current: 0, history: 0, mask })
    }
}

impl<M: Model + Clone> Model for ContextModel<M> {
    #[inline(always)]
    fn total(&self) -> u32 {
        self.models[self.current].total()
    }

    #[inline(always)]
    fn share_of(&self, symbol: usize) -> Share {
        self.models[self.current].share_of(symbol)
    }

    #[inline(always)]
    fn find(&self, count: u32) -> (usize, Share) {
        self.models[self.current].find(count)
    }

    #[inline(always)]
    fn update(&mut self, symbol: usize) {
        const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
        self.models[self.current].update(symbol);
        self.history = (self.history << 16 | u64::from(symbol as u16)) & self.mask;
        let slot =
            (self.history.wrapping_mul(GOLDEN_RATIO) >> (64 - self.slots.len().ilog2())) as usize;
        if self.slots[slot] == 0 {
            self.models.push(self.fresh.clone());
            self.slots[slot] = self.models.len() as u32;
        }
        self.current = self.slots[slot] as usize - 1;
    }
}
