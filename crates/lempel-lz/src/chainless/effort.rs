//! What each search depth stands for.

use super::keys::{self, KeySets};
use crate::Search;

#[derive(Clone, Copy, Debug)]
pub struct Effort {
    pub keys: &'static KeySets,
    /// Each table has at most `2^slot_bits` slots. One bit less costs 0.3% at 15 bits, and 0.6% at 14.
    pub slot_bits: u32,
    /// The thousandths of the size that longer keys may give up, for their speed.
    pub tolerance: u32,
    /// Whether the path also tries a shorter match of the same start, and a second successor, and cuts
    /// overlapping matches at either end. Together they gain 0.3%.
    pub is_thorough: bool,
    /// The search that hash chains make in pieces of very long matches, if any.
    pub on_chains: Option<Search>,
    /// No key is used after one of this length.
    pub nice_length: u32,
}

impl Effort {
    /// For [`Parsing::Chainless`](crate::Parsing::Chainless).
    pub fn new(search: Search) -> Self {
        let (keys, slot_bits, tolerance) = match search.depth.get() {
            ..=2 => (&keys::ONE, 15, 10),
            3 => (&keys::MOSTLY_TWO, 14, 20),
            4 => (&keys::MOSTLY_TWO, 15, 12),
            5..8 => (&keys::TWO_OR_FOUR, 15, 6),
            8..24 => (&keys::THREE, 15, 3),
            24..64 => (&keys::FIVE, 15, 0),
            _ => (&keys::SEVEN, 16, 0),
        };
        Self {
            keys,
            slot_bits,
            tolerance,
            is_thorough: search.depth.get() >= 24,
            on_chains: (search.depth.get() >= 8).then_some(search),
            nice_length: search.nice_length.get(),
        }
    }

    /// For [`Parsing::Fast`](crate::Parsing::Fast) from depth 2 on.
    pub fn fast(search: Search) -> Self {
        let (slot_bits, tolerance) = if search.depth.get() == 2 { (13, 40) } else { (14, 12) };
        Self {
            keys: &keys::ONE,
            slot_bits,
            tolerance,
            is_thorough: false,
            on_chains: None,
            nice_length: u32::MAX,
        }
    }
}
