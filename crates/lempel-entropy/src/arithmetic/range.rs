//! A range coder with a 64-bit register that moves three bytes at a time.
//!
//! The interval's width stays between 2^32 and 2^56. Whether a symbol needs a renormalisation is
//! unpredictable, so that is decided without a branch. A carry into bytes already written is rare
//! enough for a branch.

use alloc::vec::Vec;
use core::hint::{cold_path, select_unpredictable};

use lempel_core::Stop;

use super::interval::{IntervalCoder, IntervalDecoder};
use super::model::{MAX_TOTAL, Share};
use crate::Fault;

const SHIFT_BYTES: usize = 3;
const SHIFT_BITS: u32 = 8 * SHIFT_BYTES as u32;
const MIN_WIDTH: u64 = 1 << 32;
const FIRST_WIDTH: u64 = MIN_WIDTH << SHIFT_BITS;
/// The last bytes of the register, which the encoder leaves out as zeros.
const OMITTED_BYTES: usize = 4;

// One renormalisation restores the width after the least likely symbol.
const _: () = assert!(MAX_TOTAL <= 1 << SHIFT_BITS);

/// The width of one count.
#[inline(always)]
fn unit(width: u64, total: u32) -> u64 {
    if total.is_power_of_two() { width >> total.trailing_zeros() } else { width / u64::from(total) }
}

pub struct Encoder<'a> {
    low: u64,
    width: u64,
    /// Longer than `len` while coding, so that the whole register can be stored.
    packed: &'a mut Vec<u8>,
    len: usize,
}

impl<'a> Encoder<'a> {
    #[inline(always)]
    pub fn new(packed: &'a mut Vec<u8>) -> Self {
        Self { low: 0, width: FIRST_WIDTH, len: packed.len(), packed }
    }

    #[inline(always)]
    fn add(&mut self, amount: u64) {
        let carries;
        (self.low, carries) = self.low.overflowing_add(amount);
        if carries {
            carry(&mut self.packed[..self.len]);
        }
        if self.packed.len() < self.len + 8 {
            cold_path();
            self.packed.resize(self.len + 4096, 0);
        }
        self.packed[self.len..self.len + 8].copy_from_slice(&self.low.to_be_bytes());
    }

    /// Writes a number in the interval that ends in [`OMITTED_BYTES`] zeros, and leaves the zeros
    /// out.
    #[inline(always)]
    pub fn finish(mut self) {
        self.add(MIN_WIDTH - 1);
        self.packed.truncate(self.len + 8 - OMITTED_BYTES);
    }
}

#[cold]
fn carry(written: &mut [u8]) {
    for byte in written.iter_mut().rev() {
        *byte = byte.wrapping_add(1);
        if *byte != 0 {
            return;
        }
    }
}

impl IntervalCoder for Encoder<'_> {
    #[inline(always)]
    fn narrow(&mut self, share: Share, total: u32) {
        let unit = unit(self.width, total);
        self.add(unit * u64::from(share.start));
        let width = unit * u64::from(share.count);
        let renormalises = width < MIN_WIDTH;
        self.width = select_unpredictable(renormalises, width << SHIFT_BITS, width);
        self.low = select_unpredictable(renormalises, self.low << SHIFT_BITS, self.low);
        self.len += select_unpredictable(renormalises, SHIFT_BYTES, 0);
    }
}

pub struct Decoder<'a> {
    /// How far into the interval the code lies.
    above_low: u64,
    width: u64,
    unit: u64,
    packed: &'a [u8],
    next: usize,
}

impl<'a> Decoder<'a> {
    #[inline(always)]
    pub fn new(packed: &'a [u8]) -> Self {
        Self { above_low: word_at(packed, 0), width: FIRST_WIDTH, unit: 0, packed, next: 8 }
    }
}

/// Eight bytes, with zeros past the end.
#[inline(always)]
fn word_at(packed: &[u8], offset: usize) -> u64 {
    match packed.get(offset..offset + 8).and_then(<[u8]>::first_chunk) {
        Some(&bytes) => u64::from_be_bytes(bytes),
        None => {
            cold_path();
            (offset..offset + 8)
                .fold(0, |word, at| word << 8 | packed.get(at).map_or(0, |&byte| u64::from(byte)))
        }
    }
}

impl IntervalCoder for Decoder<'_> {
    #[inline(always)]
    fn narrow(&mut self, share: Share, _total: u32) {
        let (above_low, width) = (
            self.above_low - self.unit * u64::from(share.start),
            self.unit * u64::from(share.count),
        );
        let (renormalises, incoming) =
            (width < MIN_WIDTH, word_at(self.packed, self.next) >> (64 - SHIFT_BITS));
        self.width = select_unpredictable(renormalises, width << SHIFT_BITS, width);
        self.above_low =
            select_unpredictable(renormalises, above_low << SHIFT_BITS | incoming, above_low);
        self.next += select_unpredictable(renormalises, SHIFT_BYTES, 0);
    }
}

impl IntervalDecoder for Decoder<'_> {
    #[inline(always)]
    fn target_count(&mut self, total: u32) -> Result<u32, Stop<Fault>> {
        if self.has_overrun() {
            return Err(Stop::Truncated);
        }
        self.unit = unit(self.width, total);
        let count = self.above_low / self.unit;
        if count < total.into() { Ok(count as u32) } else { Err(Fault::InvalidCodeword.into()) }
    }

    #[inline(always)]
    fn has_overrun(&self) -> bool {
        self.next > self.packed.len() + OMITTED_BYTES
    }

    fn offset(&self) -> usize {
        self.next.min(self.packed.len())
    }
}
