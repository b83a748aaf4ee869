//! How a [`Search`] depth is divided among the two chains and the two searches at a position.

use crate::Search;

/// How many candidates of each chain one search tries.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Depths {
    pub short: u32,
    pub long: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SearchLimits {
    /// For the search that finds a first match.
    pub first: Depths,
    /// For each search that tries to improve on a match.
    pub improving: Depths,
    pub nice_length: u32,
}

impl SearchLimits {
    /// The first search runs at every literal too, so it stays shallow while the other deepens.
    pub const FIRST_SHALLOW: Depths = Depths { short: 1, long: 2 };
    pub const FIRST_DEEP: Depths = Depths { short: 3, long: 4 };
    /// The improving search at the default depth.
    pub const IMPROVING_DEFAULT: Depths = Depths { short: 1, long: 4 };

    pub fn new(search: Search) -> Self {
        let depth = search.depth.get();
        let first = match depth {
            ..=16 => Self::FIRST_SHALLOW,
            17..=256 => Self::FIRST_DEEP,
            _ => Depths { short: depth / 64, long: depth / 64 },
        };
        let improving = Depths { short: depth.div_ceil(8), long: depth };
        Self { first, improving, nice_length: search.nice_length.get() }
    }
}
