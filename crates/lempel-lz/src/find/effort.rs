//! How a [`Search`] is spent on the two chains and the two parts of a search.

use super::Depths;
use crate::Search;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Effort {
    pub first: Depths,
    pub improving: Depths,
    pub nice_length: u32,
}

impl Effort {
    /// The first part runs at every literal too, so it stays shallow while the second deepens.
    pub const NARROW: Depths = Depths { short: 1, long: 2 };
    pub const WIDE: Depths = Depths { short: 3, long: 4 };
    /// The second part at the default depth.
    pub const USUAL: Depths = Depths { short: 1, long: 4 };

    pub fn new(search: Search) -> Self {
        let depth = search.depth.get();
        let first = match depth {
            ..=16 => Self::NARROW,
            17..=256 => Self::WIDE,
            _ => Depths { short: depth / 64, long: depth / 64 },
        };
        let improving = Depths { short: depth.div_ceil(8), long: depth };
        Self { first, improving, nice_length: search.nice_length.get() }
    }
}
