//! Arithmetic coding as it is defined, in exact rationals. The time grows faster than the square of
//! a message's length, so this is for study and for checking.

use alloc::vec::Vec;

use lempel_core::Stop;
pub use num_rational::BigRational;

use super::Model;
use crate::{Error, Fault};

/// The numbers from `low` up to, but without, `high`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Interval {
    low: BigRational,
    high: BigRational,
}

fn integer(number: u32) -> BigRational {
    BigRational::from_integer(number.into())
}

impl Interval {
    /// The interval of the message `symbols`. Its width is the message's probability.
    ///
    /// # Errors
    ///
    /// If the model gives a symbol no probability.
    pub fn of(
        model: &mut impl Model,
        symbols: impl IntoIterator<Item = usize>,
    ) -> Result<Self, Error> {
        let (mut low, mut width) = (integer(0), integer(1));
        for (index, symbol) in symbols.into_iter().enumerate() {
            let (share, unit) = (model.share_of(symbol), width / integer(model.total()));
            if share.count == 0 {
                return Err(Stop::Fault(Fault::ImpossibleSymbol(symbol)).at(index, 0));
            }
            low += &unit * integer(share.start);
            width = unit * integer(share.count);
            model.update(symbol);
        }
        Ok(Self { high: &low + width, low })
    }

    /// The first `len` symbols of the message whose interval holds the binary fraction `bits`.
    pub fn decode(model: &mut impl Model, bits: &[bool], len: usize) -> Vec<usize> {
        let mut point =
            bits.iter().rfold(integer(0), |rest, &bit| (rest + integer(bit.into())) / integer(2));
        let next = |_| {
            let scaled = &point * integer(model.total());
            let (symbol, share) =
                model.find(scaled.to_integer().try_into().expect("it is below the total"));
            point = (scaled - integer(share.start)) / integer(share.count);
            model.update(symbol);
            symbol
        };
        (0..len).map(next).collect()
    }

    /// The lower end, which belongs to the interval.
    pub fn low(&self) -> &BigRational {
        &self.low
    }

    /// The upper end, which does not belong to the interval.
    pub fn high(&self) -> &BigRational {
        &self.high
    }

    /// The shortest binary fraction inside the interval. Zeros must follow these bits.
    pub fn shortest_codeword(&self) -> Vec<bool> {
        self.first_bits(|start, high| start < high)
    }

    /// The shortest bits that stay inside the interval whatever follows them. Such codewords form a
    /// prefix code.
    pub fn shortest_prefix_free_codeword(&self) -> Vec<bool> {
        self.first_bits(|start, high| start + integer(1) <= *high)
    }

    /// Doubles the interval until `fits` holds of its first integer and its upper end, and returns
    /// the bits of that integer.
    fn first_bits(&self, fits: impl Fn(&BigRational, &BigRational) -> bool) -> Vec<bool> {
        let (mut low, mut high, mut len) = (self.low.clone(), self.high.clone(), 0);
        while !fits(&low.ceil(), &high) {
            (low, high, len) = (low * integer(2), high * integer(2), len + 1);
        }
        let number = low.ceil().to_integer();
        (0..len).rev().map(|bit| number.bit(bit)).collect()
    }
}
