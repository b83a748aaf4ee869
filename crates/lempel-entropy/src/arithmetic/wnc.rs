//! The integer coder of Witten, Neal and Cleary (1987), with 32-bit registers.

use alloc::vec::Vec;

use lempel_core::Stop;
use lempel_core::bits::{BitQueue, BitReader, HighFirst};

use super::interval::{IntervalCoder, IntervalDecoder};
use super::model::Share;
use crate::Fault;

const BITS: u32 = 32;
const HALF: u64 = 1 << (BITS - 1);
const QUARTER: u64 = HALF / 2;

/// The half of the full range that held the interval before a rescaling doubled it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Half {
    /// The next bit is 0.
    Lower = 0,
    /// The next bit is 1.
    Upper = 2,
    /// The next bit is not known yet, but the bit after it will be its opposite.
    Middle = 1,
}

impl Half {
    fn start(self) -> u64 {
        self as u64 * QUARTER
    }
}

struct Interval {
    low: u64,
    end: u64,
}

impl Interval {
    const WHOLE: Self = Self { low: 0, end: 2 * HALF };

    fn narrow(&mut self, share: Share, total: u32) {
        let at =
            |count: u32| self.low + (self.end - self.low) * u64::from(count) / u64::from(total);
        *self = Self { low: at(share.start), end: at(share.end()) };
    }

    /// Applies the E1, E2 or E3 rescaling. When none applies, the interval is wider than a quarter.
    fn rescale(&mut self) -> Option<Half> {
        let fits = |half: &Half| half.start() <= self.low && self.end <= half.start() + HALF;
        let half = [Half::Lower, Half::Upper, Half::Middle].into_iter().find(fits)?;
        *self = Self { low: 2 * (self.low - half.start()), end: 2 * (self.end - half.start()) };
        Some(half)
    }
}

pub struct Encoder {
    interval: Interval,
    /// The rescalings about the middle since the last bit. Each adds the opposite of the next bit
    /// after it.
    bits_to_follow: usize,
    queue: BitQueue,
}

impl Encoder {
    pub fn new() -> Self {
        Self { interval: Interval::WHOLE, bits_to_follow: 0, queue: BitQueue::default() }
    }

    fn write(&mut self, bit: bool) {
        let opposites = core::mem::take(&mut self.bits_to_follow);
        self.queue.append_in::<HighFirst>(1 + opposites, |writer| {
            writer.write(bit.into(), 1);
            (0..opposites).for_each(|_| writer.write((!bit).into(), 1));
        });
    }

    /// Two bits name a quarter inside the interval, whatever follows them.
    pub fn finish(mut self, packed: &mut Vec<u8>) {
        self.bits_to_follow += 1;
        self.write(self.interval.low >= QUARTER);
        self.queue.finish_into(packed);
    }
}

impl IntervalCoder for Encoder {
    fn narrow(&mut self, share: Share, total: u32) {
        self.interval.narrow(share, total);
        while let Some(half) = self.interval.rescale() {
            match half {
                Half::Middle => self.bits_to_follow += 1,
                _ => self.write(half == Half::Upper),
            }
        }
    }
}

pub struct Decoder<'a> {
    interval: Interval,
    code: u64,
    reader: BitReader<'a, HighFirst>,
    /// Zeros read past the end. The register runs ahead of the encoder by all but two of its bits.
    zeros_past_end: u32,
}

impl<'a> Decoder<'a> {
    pub fn new(packed: &'a [u8]) -> Self {
        let mut decoder = Self {
            interval: Interval::WHOLE,
            code: 0,
            reader: BitReader::new(packed),
            zeros_past_end: 0,
        };
        (0..BITS).for_each(|_| decoder.shift_in());
        decoder
    }

    fn shift_in(&mut self) {
        let bit = self.reader.read(1);
        self.zeros_past_end += u32::from(bit.is_none());
        self.code = 2 * self.code + bit.unwrap_or(0);
    }
}

impl IntervalCoder for Decoder<'_> {
    fn narrow(&mut self, share: Share, total: u32) {
        self.interval.narrow(share, total);
        while let Some(half) = self.interval.rescale() {
            self.code -= half.start();
            self.shift_in();
        }
    }
}

impl IntervalDecoder for Decoder<'_> {
    fn target_count(&mut self, total: u32) -> Result<u32, Stop<Fault>> {
        if self.has_overrun() {
            return Err(Stop::Truncated);
        }
        let Interval { low, end } = self.interval;
        Ok((((self.code - low + 1) * u64::from(total) - 1) / (end - low)) as u32)
    }

    fn has_overrun(&self) -> bool {
        self.zeros_past_end > BITS - 2
    }

    fn offset(&self) -> usize {
        self.reader.byte_offset()
    }
}
