//! The public, compact form in which a format states its [`Costs`].

use crate::Costs;

/// A cost in eighths of a bit, up to 31 bits.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Price(u8);

impl Price {
    /// The nearest price to `bits`.
    #[inline]
    pub fn from_bits(bits: f32) -> Self {
        // Adding 2^23 leaves the rounded value in the mantissa, which vectorises; a cast does not.
        Self(((bits * 8.0).clamp(0.0, 255.0) + 8_388_608.0).to_bits() as u8)
    }

    /// The price in eighths of a bit.
    #[inline(always)]
    pub const fn eighths(self) -> i32 {
        self.0 as i32
    }
}

/// What a format expects to spend on the coming tokens. Wrong prices cost size, never correctness.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Prices {
    /// Each literal.
    pub literals: [Price; 256],
    /// A match's length, by length. The last entry serves all longer matches.
    pub lengths: [Price; 256],
    /// A match's distance, by its base-two logarithm rounded down.
    pub distances: [Price; 16],
    /// A literal of this data, on average.
    pub typical_literal: Price,
    /// What it is worth that a match covers one byte more. That byte would otherwise be a literal
    /// or lie in the next match, so this is well below a literal.
    pub covered_byte: Price,
}

impl Prices {
    /// The prices of a format with tokens of fixed size, under which longer matches always win.
    pub fn flat(literal: Price, any_match: Price) -> Self {
        Self {
            literals: [literal; _],
            lengths: [any_match; _],
            distances: [Price::default(); _],
            typical_literal: literal,
            covered_byte: Price(literal.0.div_ceil(2).max(1)),
        }
    }
}

#[doc(hidden)]
impl From<&Prices> for Costs {
    fn from(prices: &Prices) -> Self {
        let cost = |price: Price| u16::from(price.0) * (Self::BIT / 8);
        Self {
            literals: prices.literals.map(cost),
            lengths: core::array::from_fn(|length| cost(prices.lengths[length.min(255)])),
            distances: core::array::from_fn(|symbol| cost(prices.distances[symbol / 2])),
            typical_literal: cost(prices.typical_literal),
            covered_byte: cost(prices.covered_byte),
        }
    }
}
