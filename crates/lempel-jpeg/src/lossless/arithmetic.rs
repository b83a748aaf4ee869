//! A difference as binary decisions, in the context of the differences to its left and above it
//! (T.81, H.1.2.3).

use super::qm::{Bin, Decider};
use crate::fault::Fault;

const CLASSES: usize = 5;
const SIZE_BINS: usize = 15;

/// The bounds L and U, below which a neighbour counts as zero and as small.
#[derive(Clone, Copy, Debug)]
pub struct Conditioning(pub [u8; 2]);

impl Default for Conditioning {
    fn default() -> Self {
        Self([0, 1])
    }
}

impl Conditioning {
    /// Zero, small positive and negative, large positive and negative.
    #[inline(always)]
    fn class(self, is_negative: bool, size: u32) -> u8 {
        let [zero, small] = [(1 << self.0[0]) / 2, 1 << self.0[1]];
        if size <= zero { 0 } else { 1 + u8::from(is_negative) + 2 * u8::from(size > small) }
    }
}

/// What the components that share a table have learnt.
#[derive(Clone, Default)]
struct Statistics {
    /// Whether it is not zero, is negative, and for each sign is more than 1.
    first: [[[Bin; 4]; CLASSES]; CLASSES],
    /// After a small and a large difference above: whether it has another bit, and those bits.
    sizes: [[[Bin; 2]; SIZE_BINS]; 2],
}

/// One difference of a row of minimum coded units.
#[derive(Clone, Copy)]
pub struct Place {
    pub table: u8,
    /// Where in the row its neighbours lie. One above that comes later is of the row before.
    pub left: Option<u32>,
    pub above: u32,
}

pub struct Model {
    conditioning: [Conditioning; 4],
    statistics: [Statistics; 4],
    places: Vec<Place>,
    classes: Vec<u8>,
}

impl Model {
    pub fn new(conditioning: [Conditioning; 4], places: Vec<Place>) -> Self {
        Self {
            conditioning,
            statistics: Default::default(),
            classes: vec![0; places.len()],
            places,
        }
    }

    pub fn restart(&mut self) {
        self.statistics = Default::default();
        self.classes.fill(0);
    }

    /// Codes a row of `differences`, which a decoder overwrites.
    pub fn code(&mut self, coder: &mut impl Decider, differences: &mut [u16]) -> Result<(), Fault> {
        for (index, (place, difference)) in self.places.iter().zip(differences).enumerate() {
            let neighbours = [
                place.left.map_or(0, |left| self.classes[left as usize]),
                self.classes[place.above as usize],
            ];
            let (table, signed) = (usize::from(place.table), difference.cast_signed());
            let (is_negative, size) = self.statistics[table].code(
                coder,
                neighbours,
                signed < 0,
                signed.unsigned_abs().into(),
            )?;
            self.classes[index] = self.conditioning[table].class(is_negative, size);
            *difference = if is_negative { size.wrapping_neg() } else { size } as u16;
        }
        Ok(())
    }
}

impl Statistics {
    #[inline(always)]
    fn code(
        &mut self,
        coder: &mut impl Decider,
        [left, above]: [u8; 2],
        is_negative: bool,
        size: u32,
    ) -> Result<(bool, u32), Fault> {
        let first = &mut self.first[usize::from(left)][usize::from(above)];
        if !coder.decide(&mut first[0], size > 0) {
            return Ok((false, 0));
        }
        let (is_negative, rest) = (coder.decide(&mut first[1], is_negative), size.wrapping_sub(1));
        if !coder.decide(&mut first[2 + usize::from(is_negative)], rest > 0) {
            return Ok((is_negative, 1));
        }
        for (bits, [longer, bit]) in self.sizes[usize::from(above > 2)].iter_mut().enumerate() {
            if !coder.decide(longer, rest >> bits > 1) {
                let rest = (0..bits).rev().fold(1, |high, place| {
                    high << 1 | u32::from(coder.decide(bit, rest >> place & 1 == 1))
                });
                return Ok((is_negative, rest + 1));
            }
        }
        Err(Fault::InvalidCode)
    }
}
