//! The dictionary of an LZ78 or LZW encoder: one open-addressed table from a phrase and a byte to
//! the longer phrase.
//!
//! A slot is chosen by a rolling hash of the phrase's *bytes*, not by its code. So the lookups of
//! a phrase's successive bytes do not wait for each other; the codes only confirm them.

#![allow(missing_docs, reason = "it is public only for the LZW crate")]

use alloc::vec::Vec;
use core::ops::Range;

/// What an encoder does once its dictionary is full.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum WhenFull {
    /// Start again.
    Clear,
    /// Keep it to the end.
    Freeze,
    /// Keep it until compression worsens, then start again.
    Adaptive,
}

/// How well a dictionary has done: over its whole life, and lately, since it is full.
#[derive(Clone, Copy, Debug, Default)]
pub struct Performance {
    life: Yield,
    lately: Yield,
}

#[derive(Clone, Copy, Debug, Default)]
struct Yield {
    bytes: u64,
    bits: u64,
}

impl Performance {
    /// How many codes a full dictionary of `len` phrases writes between two reviews.
    pub fn codes_per_review(len: usize) -> usize {
        (len / 32).max(512)
    }

    /// Notes that `bytes` became `bits`.
    #[inline(always)]
    pub fn add(&mut self, bytes: usize, bits: u64, was_full: bool) {
        for total in [&mut self.life, &mut self.lately].into_iter().take(1 + usize::from(was_full))
        {
            *total = Yield { bytes: total.bytes + bytes as u64, bits: total.bits + bits };
        }
    }

    /// Whether it did worse since the last review than a new one should: about as well as this one
    /// on average, learning included.
    pub fn has_worsened(&mut self) -> bool {
        let (life, lately) = (self.life, core::mem::take(&mut self.lately));
        u128::from(lately.bytes) * u128::from(life.bits)
            < u128::from(life.bytes) * u128::from(lately.bits)
    }
}

/// Holds a code, and as its key the code of its prefix and its last byte. 0 is empty.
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
    /// Where LZ78 starts.
    pub const EMPTY: Self = Self { code: 0, hash: 1 };

    /// Where LZW starts.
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
pub struct Vacancy {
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

    /// How many more phrases it can learn.
    pub fn room(&self) -> usize {
        self.codes.end - self.next
    }

    /// `phrase` followed by `byte`.
    #[inline(always)]
    pub fn extend(&self, phrase: Phrase, byte: u8) -> Result<Phrase, Vacancy> {
        lookup(&self.slots[..1 << S::INDEX_BITS], phrase, byte)
    }

    /// Spends a code, if one is left, on the phrase of `vacancy` or on one that is known already.
    #[inline(always)]
    pub fn learn(&mut self, vacancy: Option<Vacancy>) {
        if self.room() > 0 {
            if let Some(Vacancy { index, key }) = vacancy {
                self.slots[index] = S::from_bits(key << S::CODE_BITS | self.next as u64);
                self.used[self.next] = index as u32;
            }
            self.next += 1;
        }
    }

    /// Parses greedily on from `phrase` until `input` ends or `codes` is full, learning while it
    /// can. Returns the bytes read and the codes written; the last phrase stays open.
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
        let learnable = codes.len().min(self.room());
        self.parse_while::<true>(phrase, input, &mut codes[..learnable])
    }

    #[inline(always)]
    fn parse_while<const LEARNING: bool>(
        &mut self,
        open: &mut Phrase,
        input: &[u8],
        codes: &mut [u16],
    ) -> (usize, usize) {
        let (slots, used) =
            (&mut self.slots[..1 << S::INDEX_BITS], &mut self.used[..1 << S::CODE_BITS]);
        let (mut phrase, mut bytes, mut count, next) = (*open, input.iter(), 0, self.next);
        'codes: while count < codes.len() {
            loop {
                let Some(&byte) = bytes.next() else { break 'codes };
                match lookup(slots, phrase, byte) {
                    Ok(longer) => phrase = longer,
                    Err(Vacancy { index, key }) => {
                        if LEARNING {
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
        *open = phrase;
        self.next += if LEARNING { count } else { 0 };
        (input.len() - bytes.len(), count)
    }
}

#[inline(always)]
fn lookup<S: Slot>(slots: &[S], phrase: Phrase, byte: u8) -> Result<Phrase, Vacancy> {
    let hash = roll(phrase.hash, byte);
    let key = u64::from(phrase.code) << 8 | u64::from(byte);
    let mut index = (hash >> (32 - S::INDEX_BITS)) as usize;
    loop {
        let slot: u64 = slots[index].into();
        // No phrase has code 0, so an empty slot never passes.
        let code = slot ^ key << S::CODE_BITS;
        if code.wrapping_sub(1) < (1 << S::CODE_BITS) - 1 {
            return Ok(Phrase { code: code as u16, hash });
        }
        if slot == 0 {
            return Err(Vacancy { index, key });
        }
        // The step depends on the key, so that phrases with one hash do not form one long queue.
        index = (index + (2 * usize::from(phrase.code) + 1)) % (1 << S::INDEX_BITS);
    }
}
