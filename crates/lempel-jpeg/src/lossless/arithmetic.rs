//! The statistical model for arithmetic coding (T.81, H.1.2.3). A difference becomes a few binary
//! decisions, in a context chosen by the differences to its left and above it.

use super::qm::{BinaryCoder, StatisticsBin};
use crate::fault::Fault;

const CLASSES: usize = 5;
const MAGNITUDE_CATEGORIES: usize = 15;

/// The conditioning bounds L and U, which divide differences into zero, small and large.
#[derive(Clone, Copy, Debug)]
pub struct Conditioning(pub [u8; 2]);

impl Default for Conditioning {
    fn default() -> Self {
        Self([0, 1])
    }
}

impl Conditioning {
    /// The class of a difference, from 0 to 4: zero, small positive, small negative, large
    /// positive, large negative.
    #[inline(always)]
    fn class(self, is_negative: bool, magnitude: u32) -> u8 {
        let [zero, small] = [(1 << self.0[0]) / 2, 1 << self.0[1]];
        if magnitude <= zero {
            0
        } else {
            1 + u8::from(is_negative) + 2 * u8::from(magnitude > small)
        }
    }
}

/// The statistics bins of one conditioning table.
#[derive(Clone, Default)]
struct Statistics {
    /// By the classes to the left and above, the bins for: nonzero, negative, positive and above 1,
    /// negative and below −1.
    first: [[[StatisticsBin; 4]; CLASSES]; CLASSES],
    /// By whether the difference above is large, and by magnitude category: the bin for "a higher
    /// category" (X) and the bin for the magnitude's bits (M).
    magnitudes: [[[StatisticsBin; 2]; MAGNITUDE_CATEGORIES]; 2],
}

/// The table and the neighbours of one sample in a row of minimum coded units (MCUs).
#[derive(Clone, Copy)]
pub struct SampleContext {
    pub table: u8,
    /// The index in the row of the sample to the left.
    pub left: Option<u32>,
    /// The index in the row of the sample above. An index at or after the sample's own still holds
    /// the class from the previous row.
    pub above: u32,
}

pub struct Model {
    conditioning: [Conditioning; 4],
    statistics: [Statistics; 4],
    contexts: Vec<SampleContext>,
    classes: Vec<u8>,
}

impl Model {
    pub fn new(conditioning: [Conditioning; 4], contexts: Vec<SampleContext>) -> Self {
        Self {
            conditioning,
            statistics: Default::default(),
            classes: vec![0; contexts.len()],
            contexts,
        }
    }

    pub fn restart(&mut self) {
        self.statistics = Default::default();
        self.classes.fill(0);
    }

    /// Codes a row of `differences`. An encoder reads them, and a decoder overwrites them.
    pub fn code(
        &mut self,
        coder: &mut impl BinaryCoder,
        differences: &mut [u16],
    ) -> Result<(), Fault> {
        for (index, (context, difference)) in self.contexts.iter().zip(differences).enumerate() {
            let neighbours = [
                context.left.map_or(0, |left| self.classes[left as usize]),
                self.classes[context.above as usize],
            ];
            let (table, signed) = (usize::from(context.table), difference.cast_signed());
            let (is_negative, magnitude) = self.statistics[table].code(
                coder,
                neighbours,
                signed < 0,
                signed.unsigned_abs().into(),
            )?;
            self.classes[index] = self.conditioning[table].class(is_negative, magnitude);
            *difference = if is_negative { magnitude.wrapping_neg() } else { magnitude } as u16;
        }
        Ok(())
    }
}

impl Statistics {
    #[inline(always)]
    fn code(
        &mut self,
        coder: &mut impl BinaryCoder,
        [left, above]: [u8; 2],
        is_negative: bool,
        magnitude: u32,
    ) -> Result<(bool, u32), Fault> {
        let first = &mut self.first[usize::from(left)][usize::from(above)];
        if !coder.code_decision(&mut first[0], magnitude > 0) {
            return Ok((false, 0));
        }
        let (is_negative, rest) =
            (coder.code_decision(&mut first[1], is_negative), magnitude.wrapping_sub(1));
        if !coder.code_decision(&mut first[2 + usize::from(is_negative)], rest > 0) {
            return Ok((is_negative, 1));
        }
        for (bits, [longer, bit]) in self.magnitudes[usize::from(above > 2)].iter_mut().enumerate()
        {
            if !coder.code_decision(longer, rest >> bits > 1) {
                let rest = (0..bits).rev().fold(1, |high, shift| {
                    high << 1 | u32::from(coder.code_decision(bit, rest >> shift & 1 == 1))
                });
                return Ok((is_negative, rest + 1));
            }
        }
        Err(Fault::InvalidCode)
    }
}
