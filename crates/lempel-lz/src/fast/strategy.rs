//! The three settings of the fast parser.

use core::ops::Range;

use crate::Search;

pub const MAX_TABLES: usize = 3;

/// How much the fast parser does at each position.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Strategy {
    /// One table, and every match is taken.
    Greedy,
    /// One table, and a longer match a byte later wins.
    Lazy,
    /// Lazy matching over three tables, with keys of 4, 6 and 8 bytes.
    LazyThreeTables,
}

impl Strategy {
    pub fn new(search: Search) -> Self {
        match search.depth.get() {
            1 => Self::Greedy,
            2 => Self::Lazy,
            _ => Self::LazyThreeTables,
        }
    }

    /// The length of each table's key, and the bits of its slots. A greedy parse is 0.2% smaller
    /// with six bytes than with five, though 4% larger on executables, and 3% smaller than with four.
    #[inline(always)]
    pub fn keys(self) -> &'static [(usize, u32)] {
        match self {
            Self::Greedy => &[(6, 16)],
            Self::Lazy => &[(5, 16)],
            Self::LazyThreeTables => &[(4, 14), (6, 15), (8, 15)],
        }
    }

    /// The tables whose candidates for the next position lazy matching tries.
    /// A key of four would gain only 0.1%.
    #[inline(always)]
    pub fn lazy_tables(self) -> Range<usize> {
        match self {
            Self::Greedy => 0..0,
            Self::Lazy => 0..1,
            Self::LazyThreeTables => 1..MAX_TABLES,
        }
    }

    /// Whether the greedy loop should follow a piece of `bytes` in so many `tokens`. Where tokens
    /// are long, looking every position up is the slower way.
    pub fn prefers_greedy_loop(self, tokens: usize, bytes: usize) -> bool {
        match self {
            Self::Greedy => 12 * tokens < bytes,
            Self::Lazy => 20 * tokens < bytes,
            Self::LazyThreeTables => false,
        }
    }
}
