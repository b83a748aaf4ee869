//! The decoding tables of one block.

use alloc::collections::TryReserveError;
use alloc::vec::Vec;

use lempel_entropy::huffman::{Codeword, DecodeTable, SortedCode, Tally};
use lempel_lz::copy::STRIDE;

use super::entry::Entry;
use super::fixed::{FIXED_DISTANCES, FIXED_LITLEN};
use super::pairs::{LoopVariant, Pairs};
use crate::fault::{Alphabet, Fault};
use crate::format::{
    DISTANCE_SYMBOLS, END_OF_BLOCK, FIXED_LITLEN_LENGTHS, LITLEN_SYMBOLS, MAX_DISTANCE,
};

/// Twelve bits are 5% faster than eleven, and the most that the fast loop's buffer allows.
pub const MAX_ROOT_BITS: u8 = 12;
const PLAIN_ROOT_BITS: u8 = 10;
pub const DISTANCE_ROOT_BITS: u8 = 8;

/// A direct entry is written with one wide copy.
pub const MAX_DIRECT_LEN: usize = STRIDE;
const ROOT_PADDING: usize = STRIDE / size_of::<Entry>();

/// The most entries of a distance table with its subtables, and of a litlen table with a root of 10 bits or
/// more. They are what zlib's program `enough` finds.
const MAX_DISTANCE_ENTRIES: usize = 402;
const fn max_entries(root_bits: u8) -> usize {
    (1 << root_bits) + 310
}

/// A block's two codes, counted by length.
pub struct Tallies {
    pub litlen: Tally<[Codeword; LITLEN_SYMBOLS]>,
    pub distance: Tally<[Codeword; DISTANCE_SYMBOLS]>,
}

impl Tallies {
    pub const EMPTY: Self = Self { litlen: Tally::EMPTY, distance: Tally::EMPTY };
}

/// How much work to put into a block's tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TableKind {
    /// One symbol per entry.
    Plain,
    /// With [`Pairs`], of which whole matches have at most `max_len` bytes.
    Paired { root_bits: u8, max_len: usize },
}

impl TableKind {
    /// The kind that pays for a block of so many compressed `bytes`. The fewer litlen `symbols` it uses, the sooner
    /// pairs pay: they cost less to write, and more of them fit.
    pub fn for_block(bytes: u64, symbols: usize, max_len: usize) -> Self {
        const MIN_BYTES_PER_SYMBOL: u64 = 11;
        let root_bits = match bytes {
            3072.. => MAX_ROOT_BITS,
            1024.. => MAX_ROOT_BITS - 1,
            512.. if bytes >= MIN_BYTES_PER_SYMBOL * symbols as u64 => PLAIN_ROOT_BITS,
            _ => return Self::Plain,
        };
        Self::Paired { root_bits, max_len: max_len.min(MAX_DIRECT_LEN) }
    }
}

/// Invariant, on which the fast loop's safety rests: a direct litlen entry writes from 1 to
/// [`MAX_DIRECT_LEN`] bytes and consumes from 1 to [`MAX_ROOT_BITS`] bits plus a distance's
/// extra bits; a whole match is no longer than its distance, and exists only in the
/// [branchless](LoopVariant::Branchless) variant. A length follows a literal in one entry only in the other variant, and then takes
/// no more bits than the longest length alone.
#[derive(Clone, Debug)]
pub struct Tables {
    variant: LoopVariant,
    litlen: DecodeTable<Entry>,
    distance: DecodeTable<Entry>,
    /// The length of each literal's codeword, to take a pair apart again.
    literal_lengths: [u8; END_OF_BLOCK],
    /// The window for which these are the fixed code's tables, if they are.
    fixed_for_window: Option<usize>,
    /// The literals of each root entry in 16 bits, if they were asked for.
    wide_literals: Vec<[u16; 2]>,
}

impl Default for Tables {
    #[inline]
    fn default() -> Self {
        Self {
            variant: LoopVariant::default(),
            litlen: DecodeTable::UNALLOCATED,
            distance: DecodeTable::UNALLOCATED,
            literal_lengths: [0; _],
            fixed_for_window: None,
            wide_literals: Vec::new(),
        }
    }
}

impl Tables {
    /// The most bytes that tables for bytes allocate.
    pub const HEAP_LEN: usize =
        (max_entries(MAX_ROOT_BITS) + MAX_DISTANCE_ENTRIES) * size_of::<Entry>();

    pub fn try_reserve(&mut self) -> Result<(), TryReserveError> {
        self.litlen.try_reserve(max_entries(MAX_ROOT_BITS))?;
        self.distance.try_reserve(MAX_DISTANCE_ENTRIES)
    }

    /// Frees the tables, which must be assigned again before they are used.
    pub fn release(&mut self) {
        (self.litlen, self.distance) = (DecodeTable::UNALLOCATED, DecodeTable::UNALLOCATED);
    }

    /// The entries of both tables.
    pub fn len(&self) -> usize {
        self.litlen.entries().len() + self.distance.entries().len()
    }

    pub fn is_released(&self) -> bool {
        self.litlen.entries().is_empty()
    }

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

    pub fn are_fixed(&self) -> bool {
        self.fixed_for_window.is_some()
    }

    pub fn assign_fixed(&mut self, window: usize) {
        if self.fixed_for_window == Some(window) && !self.is_released() {
            return;
        }
        (self.variant, self.fixed_for_window) = (LoopVariant::Branching, Some(window));
        self.wide_literals.clear();
        self.literal_lengths.copy_from_slice(&FIXED_LITLEN_LENGTHS[..END_OF_BLOCK]);
        self.reserve(FIXED_LITLEN.len().ilog2() as u8, DISTANCE_ROOT_BITS);
        self.litlen.assign_root(&FIXED_LITLEN);
        self.litlen.grow_to(FIXED_LITLEN.len() + ROOT_PADDING);
        let distances = self.distance.assign_root(&FIXED_DISTANCES);
        if window < MAX_DISTANCE {
            distances.iter_mut().for_each(|entry| *entry = within(window, *entry));
        }
    }

    /// Only so that the tables do not grow in steps, and beyond their size. A distance root alone is small enough
    /// for an allocator's quickest path.
    fn reserve(&mut self, root_bits: u8, max_distance_len: u8) {
        let has_subtables = max_distance_len > DISTANCE_ROOT_BITS;
        _ = self.litlen.try_reserve(max_entries(root_bits));
        _ = self.distance.try_reserve(if has_subtables {
            MAX_DISTANCE_ENTRIES
        } else {
            1 << DISTANCE_ROOT_BITS
        });
    }

    /// Distances above `window` are flagged for the slow path.
    pub fn assign(
        &mut self,
        litlen_lengths: &[u8],
        tallies: &Tallies,
        window: usize,
        kind: TableKind,
    ) -> Result<(), Fault> {
        self.fixed_for_window = None;
        self.wide_literals.clear();
        if litlen_lengths[END_OF_BLOCK] == 0 {
            return Err(Fault::NoEndOfBlock);
        }
        let (mut litlen_room, mut distance_room) =
            ([Codeword::ZERO; LITLEN_SYMBOLS], [Codeword::ZERO; DISTANCE_SYMBOLS]);
        let litlen = sort_checked(&tallies.litlen, &mut litlen_room, Alphabet::LiteralLength)?;
        let distance = sort_checked(&tallies.distance, &mut distance_room, Alphabet::Distance)?;
        self.build(litlen_lengths, litlen, distance, window, kind);
        Ok(())
    }

    fn build(
        &mut self,
        litlen_lengths: &[u8],
        litlen: SortedCode<'_>,
        distance: SortedCode<'_>,
        window: usize,
        kind: TableKind,
    ) {
        let root_bits = match kind {
            TableKind::Plain => litlen.max_len().min(PLAIN_ROOT_BITS),
            TableKind::Paired { root_bits, .. } => root_bits,
        };
        self.reserve(root_bits, distance.max_len());
        self.distance.assign(distance, DISTANCE_ROOT_BITS, |Codeword { symbol, len, .. }| {
            within(window, Entry::distance(symbol, len))
        });
        let entry_for = |Codeword { symbol, len, .. }| Entry::litlen(symbol, len);
        self.variant = LoopVariant::Branching;
        match kind {
            TableKind::Plain => self.litlen.assign(litlen, root_bits, entry_for),
            TableKind::Paired { max_len, .. } => {
                let mut starts = [Codeword::default(); _];
                let mut pairs = Pairs::new(litlen.codewords);
                if LoopVariant::of(litlen_lengths, root_bits) == LoopVariant::Branchless {
                    pairs = pairs.with_matches(distance.codewords, max_len, &mut starts);
                    self.variant = LoopVariant::Branchless;
                }
                self.litlen.assign_with(litlen, root_bits, entry_for, |root, width| {
                    pairs.write(root, width, window);
                });
            }
        }
        self.litlen.grow_to(self.litlen.root().len() + ROOT_PADDING);
        self.literal_lengths.copy_from_slice(&litlen_lengths[..END_OF_BLOCK]);
    }
}

/// The distance `entry`, flagged if it is beyond `window`.
#[inline(always)]
fn within(window: usize, entry: Entry) -> Entry {
    if entry.min_distance() > window { entry.beyond_window() } else { entry }
}

/// Applies zlib's rule: a code is complete, except that the litlen and distance codes may have a
/// single one-bit codeword, and the distance code none at all.
#[inline]
pub fn sort_checked<'a, const N: usize>(
    tally: &Tally<[Codeword; N]>,
    room: &'a mut [Codeword],
    alphabet: Alphabet,
) -> Result<SortedCode<'a>, Fault> {
    let code = tally.sort_into(room).map_err(|_| Fault::OversubscribedCode(alphabet))?;
    if code.is_complete || (code.max_len() <= 1 && alphabet != Alphabet::CodeLength) {
        Ok(code)
    } else {
        Err(Fault::IncompleteCode(alphabet))
    }
}
