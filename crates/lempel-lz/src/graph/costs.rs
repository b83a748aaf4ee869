//! What each step of a path costs.

use super::MAX_LENGTH;
use super::edge::CLASSES;
use crate::Prices;

/// In sixteenths of a bit. A literal costs at most 32 bits.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Costs {
    pub literals: [u16; 256],
    pub lengths: [u16; MAX_LENGTH + 1],
    /// By Deflate's distance symbol.
    pub distances: [u16; CLASSES],
}

impl Costs {
    pub const BIT: u16 = 16;
}

impl From<&Prices> for Costs {
    fn from(prices: &Prices) -> Self {
        let cost = |price: crate::Price| price.eighths() as u16 * (Self::BIT / 8);
        Self {
            literals: prices.literals.map(cost),
            lengths: core::array::from_fn(|length| cost(prices.lengths[length.min(255)])),
            distances: core::array::from_fn(|class| cost(prices.distances[class / 2])),
        }
    }
}
