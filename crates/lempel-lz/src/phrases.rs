//! The dictionary of an LZ78 or LZW encoder: one open-addressed table from a phrase and a byte to
//! the longer phrase.
//!
//! A slot is chosen by a rolling hash of the phrase's *bytes*, not by its code. So the lookups of a
//! phrase's successive bytes do not wait for each other; the codes only confirm a hit. For example,
//! the slot of `abc` follows from hashing `a`, `b` and `c` alone, and is a hit if its key is the
//! code of `ab` and the byte `c`.

#![allow(missing_docs, reason = "it is public only for the LZW crate")]

use alloc::vec::Vec;
use core::ops::Range;

/// What an encoder does once its dictionary is full.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WhenFull {
    /// Clear the dictionary.
    Clear,
    /// Keep the dictionary to the end.
    Freeze,
    /// Keep the dictionary until compression worsens, then clear it.
    Adaptive,
}

/// Watches the compression ratio of a dictionary, as Unix `compress` does, to tell when to clear
/// it.
#[derive(Clone, Copy, Debug, Default)]
pub struct RatioMonitor {
    /// Since the dictionary was cleared.
    overall: Totals,
    /// Since the last check, counting only codes written with a full dictionary.
    recent: Totals,
}

#[derive(Clone, Copy, Debug, Default)]
struct Totals {
    bytes: u64,
    bits: u64,
}

impl RatioMonitor {
    /// How many codes a full dictionary of `len` phrases writes between two checks of the ratio.
    pub fn check_interval(len: usize) -> usize {
        (len / 32).max(512)
    }

    /// Notes that `bytes` became `bits`.
    #[inline(always)]
    pub fn add(&mut self, bytes: usize, bits: u64, was_full: bool) {
        for total in
            [&mut self.overall, &mut self.recent].into_iter().take(1 + usize::from(was_full))
        {
            *total = Totals { bytes: total.bytes + bytes as u64, bits: total.bits + bits };
        }
    }

    /// Whether the ratio since the last check is below the overall ratio, which is about what a new
    /// dictionary would reach, filling included. Starts the next interval.
    pub fn has_worsened(&mut self) -> bool {
        let (overall, recent) = (self.overall, core::mem::take(&mut self.recent));
        u128::from(recent.bytes) * u128::from(overall.bits)
            < u128::from(overall.bytes) * u128::from(recent.bits)
    }
}

/// A slot of the hash table. It holds a phrase's code and, above that, its key: the code of its
/// prefix and its last byte. An empty slot is 0.
pub trait Slot: Copy + Default + Into<u64> {
    const CODE_BITS: u32;
    /// Four slots to a code keep most lookups to one probe.
    const INDEX_BITS: u32 = Self::CODE_BITS + 2;

    fn from_bits(bits: u64) -> Self;
}

impl Slot for u32 {
    const CODE_BITS: u32 = 12;

    #[inline(always)]
    fn from_bits(bits: u64) -> Self {
        bits as Self
    }
}

impl Slot for u64 {
    const CODE_BITS: u32 = 16;

    #[inline(always)]
    fn from_bits(bits: u64) -> Self {
        bits
    }
}

/// A phrase of the dictionary.
#[derive(Clone, Copy, Debug)]
pub struct Phrase {
    pub code: u16,
    hash: u32,
}

impl Phrase {
    /// The empty phrase, with which each LZ78 token starts.
    pub const EMPTY: Self = Self { code: 0, hash: 1 };

    /// The phrase of one byte, with which each LZW phrase starts.
    #[inline(always)]
    pub fn single(byte: u8) -> Self {
        Self { code: byte.into(), hash: roll(1, byte) }
    }
}

#[inline(always)]
fn roll(hash: u32, byte: u8) -> u32 {
    // The rotation lets high bits reach low ones, or long runs would fall into a short cycle.
    hash.rotate_left(5).wrapping_add(byte.into()).wrapping_mul(0x9E37_79B1)
}

/// Where a phrase that is not in the dictionary would go.
#[derive(Debug)]
pub struct EmptySlot {
    index: usize,
    key: u64,
}

#[derive(Clone, Debug)]
pub struct Dictionary<S> {
    slots: Vec<S>,
    /// The slots in use, so that clearing costs no more than filling did.
    used: Vec<u32>,
    codes: Range<usize>,
    next: usize,
}

impl<S: Slot> Dictionary<S> {
    /// A dictionary that hands out `codes`.
    pub fn new(codes: Range<usize>) -> Self {
        let slots = alloc::vec![S::default(); 1 << S::INDEX_BITS];
        Self { slots, used: alloc::vec![0; 1 << S::CODE_BITS], next: codes.start, codes }
    }

    pub fn reset_to(&mut self, codes: Range<usize>) {
        self.clear();
        (self.next, self.codes) = (codes.start, codes);
    }

    pub fn clear(&mut self) {
        let used = &self.used[self.codes.start..self.next];
        if used.len() < self.slots.len() / 16 {
            used.iter().for_each(|&index| self.slots[index as usize] = S::default());
        } else {
            self.slots.fill(S::default());
        }
        self.next = self.codes.start;
    }

    /// How many more phrases fit.
    pub fn room(&self) -> usize {
        self.codes.end - self.next
    }

    /// Looks up `phrase` followed by `byte`.
    #[inline(always)]
    pub fn extend(&self, phrase: Phrase, byte: u8) -> Result<Phrase, EmptySlot> {
        lookup(&self.slots[..1 << S::INDEX_BITS], phrase, byte)
    }

    /// Gives the next code, if one is left, to the phrase that belongs in `slot`. With `None` the
    /// phrase is in the dictionary already, and the code is skipped, since the decoder uses it up
    /// too.
    #[inline(always)]
    pub fn insert(&mut self, slot: Option<EmptySlot>) {
        if self.room() > 0 {
            if let Some(EmptySlot { index, key }) = slot {
                self.slots[index] = S::from_bits(key << S::CODE_BITS | self.next as u64);
                self.used[self.next] = index as u32;
            }
            self.next += 1;
        }
    }

    /// The fast loop of the LZW encoder. Parses greedily from `phrase` on, adding entries while
    /// they fit, until `input` ends, `codes` is full or the dictionary fills up. Returns the bytes
    /// read and the codes written, and leaves the unfinished last phrase in `phrase`.
    #[inline(always)]
    pub fn parse(
        &mut self,
        phrase: &mut Phrase,
        input: &[u8],
        codes: &mut [u16],
    ) -> (usize, usize) {
        if self.room() == 0 {
            return self.parse_while::<false>(phrase, input, codes);
        }
        let insertable = codes.len().min(self.room());
        self.parse_while::<true>(phrase, input, &mut codes[..insertable])
    }

    #[inline(always)]
    fn parse_while<const INSERTS: bool>(
        &mut self,
        current: &mut Phrase,
        input: &[u8],
        codes: &mut [u16],
    ) -> (usize, usize) {
        let (slots, used) =
            (&mut self.slots[..1 << S::INDEX_BITS], &mut self.used[..1 << S::CODE_BITS]);
        let (mut phrase, mut bytes, mut count, next) = (*current, input.iter(), 0, self.next);
        'codes: while count < codes.len() {
            loop {
                let Some(&byte) = bytes.next() else { break 'codes };
                match lookup(slots, phrase, byte) {
                    Ok(longer) => phrase = longer,
                    Err(EmptySlot { index, key }) => {
                        if INSERTS {
                            slots[index] =
                                S::from_bits(key << S::CODE_BITS | (next + count) as u64);
                            used[(next + count) % used.len()] = index as u32;
                        }
                        codes[count] = phrase.code;
                        count += 1;
                        phrase = Phrase::single(byte);
                        break;
                    }
                }
            }
        }
        *current = phrase;
        self.next += if INSERTS { count } else { 0 };
        (input.len() - bytes.len(), count)
    }
}

#[inline(always)]
fn lookup<S: Slot>(slots: &[S], phrase: Phrase, byte: u8) -> Result<Phrase, EmptySlot> {
    let hash = roll(phrase.hash, byte);
    let key = u64::from(phrase.code) << 8 | u64::from(byte);
    let mut index = (hash >> (32 - S::INDEX_BITS)) as usize;
    loop {
        let slot: u64 = slots[index].into();
        // If the keys are equal, the XOR leaves the code. No phrase has code 0, so an empty slot is
        // never a hit.
        let code = slot ^ key << S::CODE_BITS;
        if code.wrapping_sub(1) < (1 << S::CODE_BITS) - 1 {
            return Ok(Phrase { code: code as u16, hash });
        }
        if slot == 0 {
            return Err(EmptySlot { index, key });
        }
        // Double hashing: the stride depends on the key, so that phrases with one hash do not form
        // one long probe sequence.
        index = (index + (2 * usize::from(phrase.code) + 1)) % (1 << S::INDEX_BITS);
    }
}
