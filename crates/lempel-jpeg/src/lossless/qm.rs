//! The QM coder: the adaptive binary arithmetic coder of T.81, Annex D.
//!
//! Each decision is the more probable symbol (MPS) or the less probable symbol (LPS) of its
//! statistics bin. The coder keeps the interval's width near 1 by doubling it (*renormalisation*),
//! so the LPS subinterval is simply the LPS probability Qe, with no multiplication. A bin's
//! estimate of Qe changes only at a renormalisation.

use crate::stuffing::BitCursor;

/// Table D.3: the LPS probability Qe of each state.
const QE: [u16; STATES] = [
    0x5A1D, 0x2586, 0x1114, 0x080B, 0x03D8, 0x01DA, 0x00E5, 0x006F, 0x0036, 0x001A, 0x000D, 0x0006,
    0x0003, 0x0001, 0x5A7F, 0x3F25, 0x2CF2, 0x207C, 0x17B9, 0x1182, 0x0CEF, 0x09A1, 0x072F, 0x055C,
    0x0406, 0x0303, 0x0240, 0x01B1, 0x0144, 0x00F5, 0x00B7, 0x008A, 0x0068, 0x004E, 0x003B, 0x002C,
    0x5AE1, 0x484C, 0x3A0D, 0x2EF1, 0x261F, 0x1F33, 0x19A8, 0x1518, 0x1177, 0x0E74, 0x0BFB, 0x09F8,
    0x0861, 0x0706, 0x05CD, 0x04DE, 0x040F, 0x0363, 0x02D4, 0x025C, 0x01F8, 0x01A4, 0x0160, 0x0125,
    0x00F6, 0x00CB, 0x00AB, 0x008F, 0x5B12, 0x4D04, 0x412C, 0x37D8, 0x2FE8, 0x293C, 0x2379, 0x1EDF,
    0x1AA9, 0x174E, 0x1424, 0x119C, 0x0F6B, 0x0D51, 0x0BB6, 0x0A40, 0x5832, 0x4D1C, 0x438E, 0x3BDD,
    0x34EE, 0x2EAE, 0x299A, 0x2516, 0x5570, 0x4CA9, 0x44D9, 0x3E22, 0x3824, 0x32B4, 0x2E17, 0x56A8,
    0x4F46, 0x47E5, 0x41CF, 0x3C3D, 0x375E, 0x5231, 0x4C0F, 0x4639, 0x415E, 0x5627, 0x50E7, 0x4B85,
    0x5597, 0x504F, 0x5A10, 0x5522, 0x59EB,
];
/// Table D.3: the state that follows an LPS.
const NEXT_LPS: [u8; STATES] = [
    1, 14, 16, 18, 20, 23, 25, 28, 30, 33, 35, 9, 10, 12, 15, 36, 38, 39, 40, 42, 43, 45, 46, 48,
    49, 51, 52, 54, 56, 57, 59, 60, 62, 63, 32, 33, 37, 64, 65, 67, 68, 69, 70, 72, 73, 74, 75, 77,
    78, 79, 48, 50, 50, 51, 52, 53, 54, 55, 56, 57, 58, 59, 61, 61, 65, 80, 81, 82, 83, 84, 86, 87,
    87, 72, 72, 74, 74, 75, 77, 77, 80, 88, 89, 90, 91, 92, 93, 86, 88, 95, 96, 97, 99, 99, 93, 95,
    101, 102, 103, 104, 99, 105, 106, 107, 103, 105, 108, 109, 110, 111, 110, 112, 112,
];
/// Table D.3: the state that follows an MPS with renormalisation.
const NEXT_MPS: [u8; STATES] = [
    1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 13, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26,
    27, 28, 29, 30, 31, 32, 33, 34, 35, 9, 37, 38, 39, 40, 41, 42, 43, 44, 45, 46, 47, 48, 49, 50,
    51, 52, 53, 54, 55, 56, 57, 58, 59, 60, 61, 62, 63, 32, 65, 66, 67, 68, 69, 70, 71, 72, 73, 74,
    75, 76, 77, 78, 79, 48, 81, 82, 83, 84, 85, 86, 87, 71, 89, 90, 91, 92, 93, 94, 86, 96, 97, 98,
    99, 100, 93, 102, 103, 104, 99, 106, 107, 103, 109, 107, 111, 109, 111,
];
/// Table D.3: the states in which an LPS exchanges the MPS and the LPS.
const SWITCH_MPS: [u8; 10] = [0, 14, 36, 64, 80, 88, 95, 105, 110, 112];
const STATES: usize = 113;

const HALF: u32 = 0x8000;

/// A statistics bin: the probability estimate of one context.
#[derive(Clone, Copy, Default)]
pub struct StatisticsBin {
    state: u8,
    mps: bool,
}

impl StatisticsBin {
    #[inline(always)]
    fn qe(self) -> u32 {
        QE[usize::from(self.state)].into()
    }

    #[inline(always)]
    fn update(&mut self, decision: bool) {
        if decision == self.mps {
            self.state = NEXT_MPS[usize::from(self.state)];
        } else {
            self.mps ^= SWITCH_MPS.contains(&self.state);
            self.state = NEXT_LPS[usize::from(self.state)];
        }
    }
}

/// The QM encoder or decoder, so that one model serves both directions.
pub trait BinaryCoder {
    /// The encoder writes `decision` and returns it. The decoder ignores `decision` and returns the
    /// one that it reads.
    fn code_decision(&mut self, bin: &mut StatisticsBin, decision: bool) -> bool;
}

pub struct Encoder {
    bytes: Vec<u8>,
    /// The code register C: the bottom of the interval.
    low: u32,
    /// The interval register A.
    width: u32,
    /// CT: the shifts until the next byte is complete.
    shifts_left: u32,
}

impl Encoder {
    pub fn new() -> Self {
        Self { bytes: Vec::new(), low: 0, width: 2 * HALF, shifts_left: 11 }
    }

    /// Flushes the coder and returns its bytes, not yet stuffed.
    pub fn finish(mut self) -> Vec<u8> {
        // Choose the number in the interval with the most trailing zero bits.
        let round = (self.low + self.width - 1) & !0xFFFF;
        self.low = if round < self.low { round + HALF } else { round } << self.shifts_left;
        self.put_byte();
        self.low <<= 8;
        self.put_byte();
        self.bytes
    }

    fn put_byte(&mut self) {
        const BELOW: u32 = 19;
        if self.low >> BELOW > 0xFF {
            for byte in self.bytes.iter_mut().rev() {
                *byte = byte.wrapping_add(1);
                if *byte != 0 {
                    break;
                }
            }
        }
        self.bytes.push((self.low >> BELOW) as u8);
        self.low %= 1 << BELOW;
    }
}

impl BinaryCoder for Encoder {
    #[inline(always)]
    fn code_decision(&mut self, bin: &mut StatisticsBin, decision: bool) -> bool {
        let qe = bin.qe();
        self.width -= qe;
        // Conditional exchange: the MPS always gets the larger subinterval.
        if (decision == bin.mps) == (self.width < qe) {
            (self.low, self.width) = (self.low + self.width, qe);
        }
        if self.width < HALF {
            bin.update(decision);
        }
        while self.width < HALF {
            (self.low, self.width, self.shifts_left) =
                (self.low << 1, self.width << 1, self.shifts_left - 1);
            if self.shifts_left == 0 {
                self.put_byte();
                self.shifts_left = 8;
            }
        }
        decision
    }
}

pub struct Decoder<'a> {
    bits: BitCursor<'a>,
    /// How far into the interval the coded number lies.
    offset: u32,
    width: u32,
}

impl<'a> Decoder<'a> {
    pub fn new(mut bits: BitCursor<'a>) -> Self {
        Self { offset: bits.read(16), bits, width: 2 * HALF }
    }

    /// The bits beyond those that an encoder may have written to end its data.
    pub fn unread_bits(&self) -> usize {
        self.bits.unread_bits().saturating_sub(8)
    }
}

impl BinaryCoder for Decoder<'_> {
    #[inline(always)]
    fn code_decision(&mut self, bin: &mut StatisticsBin, _: bool) -> bool {
        let qe = bin.qe();
        self.width -= qe;
        let is_upper = self.offset >= self.width;
        let decision = bin.mps == (is_upper == (self.width < qe));
        if is_upper {
            (self.offset, self.width) = (self.offset - self.width, qe);
        }
        if self.width < HALF {
            bin.update(decision);
            let shift = self.width.leading_zeros() - HALF.leading_zeros();
            (self.offset, self.width) =
                (self.offset << shift | self.bits.read(shift), self.width << shift);
        }
        decision
    }
}
