//! The decoding tables of one block.

use alloc::vec::Vec;

use lempel_entropy::huffman::{CanonicalCode, Codeword, DecodeTable, Tally};
use lempel_lz::copy::STRIDE;

use super::entry::Entry;
use super::pairs::{LoopVariant, Pairs};
use crate::fault::{Alphabet, Fault};
use crate::format::{END_OF_BLOCK, FIXED_DISTANCE_LENGTHS, FIXED_LITLEN_LENGTHS};

/// Twelve bits are 5% faster than eleven, and the most that the fast loop's buffer allows.
pub const MAX_ROOT_BITS: u8 = 12;
const PLAIN_ROOT_BITS: u8 = 10;
pub const DISTANCE_ROOT_BITS: u8 = 8;

/// A direct entry is written with one wide copy.
pub const MAX_DIRECT_LEN: usize = STRIDE;
const ROOT_PADDING: usize = STRIDE / size_of::<Entry>();

/// How much work to put into a block's tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TableKind {
    /// One symbol per entry.
    Plain,
    /// With [`Pairs`], of which whole matches have at most `max_len` bytes.
    Paired { root_bits: u8, max_len: usize },
}

impl TableKind {
    /// The kind that pays for a block of so many compressed `bytes`.
    pub fn for_block(bytes: u64, max_len: usize) -> Self {
        let max_len = max_len.min(MAX_DIRECT_LEN);
        match bytes {
            ..1024 => Self::Plain,
            1024..3072 => Self::Paired { root_bits: MAX_ROOT_BITS - 1, max_len },
            _ => Self::Paired { root_bits: MAX_ROOT_BITS, max_len },
        }
    }
}

/// Invariant, on which the fast loop's safety rests: a direct litlen entry writes from 1 to
/// [`MAX_DIRECT_LEN`] bytes and consumes from 1 to [`MAX_ROOT_BITS`] bits plus a distance's
/// extra bits; a whole match is no longer than its distance, and exists only in the
/// [branchless](LoopVariant::Branchless) variant. A length follows a literal in one entry only in the other variant, and then takes
/// no more bits than the longest length alone.
#[derive(Clone, Debug, Default)]
pub struct Tables {
    variant: LoopVariant,
    litlen: DecodeTable<Entry>,
    distance: DecodeTable<Entry>,
    /// The length of each literal's codeword, to take a pair apart again.
    literal_lengths: Vec<u8>,
    /// The window for which these are the fixed code's tables, if they are.
    fixed_for_window: Option<usize>,
    codes: [CanonicalCode; 2],
    /// The literals of each root entry in 16 bits, if they were asked for.
    wide_literals: Vec<[u16; 2]>,
}

impl Tables {
    pub fn variant(&self) -> LoopVariant {
        self.variant
    }

    pub fn litlen(&self) -> &DecodeTable<Entry> {
        &self.litlen
    }

    /// The litlen root, and enough after it to read a stride from any entry.
    pub fn padded_root(&self) -> &[Entry] {
        &self.litlen.entries()[..self.litlen.root().len() + ROOT_PADDING]
    }

    pub fn widen_literals(&mut self) {
        if self.wide_literals.is_empty() {
            let root = self.litlen.root();
            self.wide_literals.extend(root.iter().map(|entry| entry.literals().map(u16::from)));
            self.wide_literals.extend([[0; 2]; ROOT_PADDING]);
        }
    }

    /// The widened literals, padded like the root.
    pub fn wide_literals(&self) -> &[[u16; 2]] {
        &self.wide_literals[..self.litlen.root().len() + ROOT_PADDING]
    }

    pub fn distance(&self) -> &DecodeTable<Entry> {
        &self.distance
    }

    pub fn literal_bits(&self, literal: u8) -> u32 {
        self.literal_lengths[usize::from(literal)].into()
    }

    #[cfg(feature = "seek")]
    pub fn are_fixed(&self) -> bool {
        self.fixed_for_window.is_some()
    }

    pub fn assign_fixed(&mut self, window: usize) {
        if self.fixed_for_window != Some(window) {
            let tallies = [&FIXED_LITLEN_LENGTHS[..], &FIXED_DISTANCE_LENGTHS].map(Tally::of);
            self.assign(&FIXED_LITLEN_LENGTHS, &tallies, window, TableKind::Plain)
                .expect("the fixed codes are complete");
            self.fixed_for_window = Some(window);
        }
    }

    /// Distances above `window` are flagged for the slow path.
    pub fn assign(
        &mut self,
        litlen_lengths: &[u8],
        [litlen, distance]: &[Tally; 2],
        window: usize,
        kind: TableKind,
    ) -> Result<(), Fault> {
        self.fixed_for_window = None;
        self.wide_literals.clear();
        if litlen_lengths[END_OF_BLOCK] == 0 {
            return Err(Fault::NoEndOfBlock);
        }

        let [litlen_code, distance_code] = &mut self.codes;
        assign_checked(distance_code, distance, Alphabet::Distance)?;
        self.distance.assign(
            distance_code,
            DISTANCE_ROOT_BITS,
            |Codeword { symbol, len, .. }| {
                let entry = Entry::distance(symbol, len);
                if entry.min_distance() > window { entry.beyond_window() } else { entry }
            },
        );

        assign_checked(litlen_code, litlen, Alphabet::LiteralLength)?;
        let entry_for = |Codeword { symbol, len, .. }| Entry::litlen(symbol, len);
        self.variant = LoopVariant::Branching;
        match kind {
            TableKind::Plain => {
                let root_bits = litlen_code.max_len().min(PLAIN_ROOT_BITS);
                self.litlen.assign(litlen_code, root_bits, entry_for);
            }
            TableKind::Paired { root_bits, max_len } => {
                let mut starts = [Codeword::default(); _];
                let mut pairs = Pairs::new(litlen_code.codewords());
                if LoopVariant::of(litlen_lengths, root_bits) == LoopVariant::Branchless {
                    pairs = pairs.with_matches(distance_code.codewords(), max_len, &mut starts);
                    self.variant = LoopVariant::Branchless;
                }
                self.litlen.assign_with(litlen_code, root_bits, entry_for, |root, width| {
                    pairs.write(root, width, window);
                });
            }
        }
        self.litlen.grow_to(self.litlen.root().len() + ROOT_PADDING);
        self.literal_lengths.clear();
        self.literal_lengths.extend_from_slice(&litlen_lengths[..END_OF_BLOCK]);
        Ok(())
    }
}

/// Applies zlib's rule: a code is complete, except that the litlen and distance codes may have a
/// single one-bit codeword, and the distance code none at all.
pub fn assign_checked(
    code: &mut CanonicalCode,
    tally: &Tally,
    alphabet: Alphabet,
) -> Result<(), Fault> {
    code.assign_tally(tally).map_err(|_| Fault::OversubscribedCode(alphabet))?;
    if code.is_complete() || (code.max_len() <= 1 && alphabet != Alphabet::CodeLength) {
        Ok(())
    } else {
        Err(Fault::IncompleteCode(alphabet))
    }
}
