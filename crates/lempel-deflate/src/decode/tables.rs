//! The decoding tables of one block.
//!
//! Decoding is a chain of lookups, each waiting for the one before. For a long block it therefore
//! pays to *fuse* the litlen root: wherever two literals, or a length and its distance symbol, fit
//! in the root's bits together, one entry stands for both.

use alloc::vec::Vec;
use core::hint::select_unpredictable;

use lempel_entropy::huffman::{CanonicalCode, Codeword, DecodeTable, Tally};
use lempel_lz::copy::STRIDE;

use super::entry::Entry;
use crate::fault::{Alphabet, Fault};
use crate::format::{
    DISTANCE_SYMBOLS, END_OF_BLOCK, FIRST_LENGTH_SYMBOL, FIXED_DISTANCE_LENGTHS,
    FIXED_LITLEN_LENGTHS, LENGTH_SPANS, LITLEN_SYMBOLS, MAX_CODE_LEN,
};

pub const FUSED_ROOT_BITS: u8 = 11;
/// Short blocks spend more time building tables than using them.
const PLAIN_ROOT_BITS: u8 = 10;
pub const DISTANCE_ROOT_BITS: u8 = 8;

/// A direct entry is written with one wide copy.
pub const MAX_DIRECT_LEN: usize = STRIDE;
const ROOT_PADDING: usize = STRIDE / size_of::<Entry>();

const LITLEN_ENTRIES: [Entry; FIXED_LITLEN_LENGTHS.len()] = {
    let mut entries = [Entry::INVALID; FIXED_LITLEN_LENGTHS.len()];
    let mut symbol = 0;
    while symbol < LITLEN_SYMBOLS {
        entries[symbol] = match symbol {
            ..END_OF_BLOCK => Entry::literal(symbol as u8),
            END_OF_BLOCK => Entry::END_OF_BLOCK,
            _ => Entry::length(LENGTH_SPANS[symbol - FIRST_LENGTH_SYMBOL]),
        };
        symbol += 1;
    }
    entries
};

/// How much work to put into a block's tables.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effort {
    Plain,
    /// With whole matches of at most this length, which is at most [`MAX_DIRECT_LEN`].
    Fused {
        max_len: usize,
    },
}

/// How the fast loop tells literals from matches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Gait {
    /// By a branch. No entry is a whole match.
    #[default]
    Branching,
    /// Not at all, where the entry is direct.
    Direct,
}

impl Gait {
    /// Branching wins where it is easy to predict, as nearly all is literals, and where half of
    /// the matches cannot be fused and would need a branch anyway.
    fn of(litlen_lengths: &[u8]) -> Self {
        const WHOLE: u32 = 1 << MAX_CODE_LEN;
        /// What a distance's codeword usually leaves of the root's bits.
        const FUSABLE_BITS: u8 = FUSED_ROOT_BITS - 4;
        let (mut matches, mut fusable) = (0, 0);
        for (&len, span) in litlen_lengths[FIRST_LENGTH_SYMBOL..].iter().zip(LENGTH_SPANS) {
            let share = (WHOLE >> len) % WHOLE;
            let fits = usize::from(span.base) <= MAX_DIRECT_LEN;
            matches += share;
            fusable += share * u32::from(fits & (len + span.extra_bits <= FUSABLE_BITS));
        }
        if matches < WHOLE / 16 || 2 * fusable < matches { Self::Branching } else { Self::Direct }
    }
}

/// Invariant, on which the fast loop's safety rests: a direct litlen entry writes from 1 to
/// [`MAX_DIRECT_LEN`] bytes and consumes from 1 to [`FUSED_ROOT_BITS`] bits plus a distance's
/// extra bits; a whole match is no longer than its distance, and exists only in the
/// [direct](Gait::Direct) gait.
#[derive(Clone, Debug, Default)]
pub struct Tables {
    gait: Gait,
    litlen: DecodeTable<Entry>,
    distance: DecodeTable<Entry>,
    /// The length of each literal's codeword, to take a fused pair apart again.
    literal_lengths: Vec<u8>,
    /// The window for which these are the fixed code's tables, if they are.
    fixed_for_window: Option<usize>,
    code: CanonicalCode,
    second_halves: Vec<Entry>,
    /// For each entry of the root, if they were asked for.
    wide_literals: Vec<[u16; 2]>,
}

impl Tables {
    pub fn gait(&self) -> Gait {
        self.gait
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

    /// They are padded like the root.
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
            self.assign(&FIXED_LITLEN_LENGTHS, &tallies, window, Effort::Plain)
                .expect("the fixed codes are complete");
            self.fixed_for_window = Some(window);
        }
    }

    /// Distances above `window` are flagged for the careful loop.
    pub fn assign(
        &mut self,
        litlen_lengths: &[u8],
        [litlen, distance]: &[Tally; 2],
        window: usize,
        effort: Effort,
    ) -> Result<(), Fault> {
        self.fixed_for_window = None;
        self.wide_literals.clear();
        if litlen_lengths[END_OF_BLOCK] == 0 {
            return Err(Fault::NoEndOfBlock);
        }

        assign_checked(&mut self.code, distance, Alphabet::Distance)?;
        self.distance.assign(&self.code, DISTANCE_ROOT_BITS, |Codeword { symbol, len, .. }| {
            if symbol as usize >= DISTANCE_SYMBOLS {
                return Entry::INVALID.behind_codeword(len);
            }
            let entry = Entry::distance(symbol as usize).behind_codeword(len);
            if entry.min_distance() > window { entry.beyond_window() } else { entry }
        });
        let shortest_distance = self.code.codewords().first().map(|codeword| codeword.len);

        assign_checked(&mut self.code, litlen, Alphabet::LiteralLength)?;
        let root_bits = match effort {
            Effort::Plain => self.code.max_len().min(PLAIN_ROOT_BITS),
            Effort::Fused { .. } => FUSED_ROOT_BITS,
        };
        self.litlen.assign(&self.code, root_bits, |Codeword { symbol, len, .. }| {
            LITLEN_ENTRIES[symbol as usize].behind_codeword(len)
        });
        self.litlen.grow_to((1 << root_bits) + ROOT_PADDING);
        self.literal_lengths.clear();
        self.literal_lengths.extend_from_slice(&litlen_lengths[..END_OF_BLOCK]);

        self.gait = Gait::Branching;
        if let Effort::Fused { max_len } = effort {
            self.fuse_literals();
            if let (Gait::Direct, Some(shortest)) = (Gait::of(litlen_lengths), shortest_distance) {
                self.fuse_matches(shortest, max_len);
                self.gait = Gait::Direct;
            }
        }
        Ok(())
    }

    fn fuse_literals(&mut self) {
        let literals = self.code.codewords().iter().filter(|c| (c.symbol as usize) < END_OF_BLOCK);
        let Some(shortest) = literals.clone().next().map(|codeword| codeword.len) else { return };
        let root = self.litlen.root_mut();

        // What is not a literal becomes a second half too long to fit anywhere.
        let misfit = Entry::INVALID.behind_codeword(FUSED_ROOT_BITS);
        self.second_halves.clear();
        self.second_halves.extend(root[..root.len() >> shortest].iter().map(|entry| {
            let is_literal = entry.is_direct() & entry.holds_literals();
            select_unpredictable(is_literal, entry.as_second_literal(), misfit)
        }));

        for codeword in literals.take_while(|first| first.len + shortest <= FUSED_ROOT_BITS) {
            let first = root[codeword.bits as usize];
            let room = FUSED_ROOT_BITS - codeword.len;
            for (rest, &second) in self.second_halves[..1 << room].iter().enumerate() {
                root[codeword.bits as usize | rest << codeword.len] = select_unpredictable(
                    second.bits() <= room.into(),
                    first.followed_by(second),
                    first,
                );
            }
        }
    }

    fn fuse_matches(&mut self, shortest_distance: u8, max_len: usize) {
        let (root, distances) = (self.litlen.root_mut(), self.distance.root());
        for codeword in self.code.codewords() {
            if codeword.len + shortest_distance > FUSED_ROOT_BITS {
                break;
            }
            let Some(index) = (codeword.symbol as usize).checked_sub(FIRST_LENGTH_SYMBOL) else {
                continue;
            };
            let span = LENGTH_SPANS[index];
            let bits = codeword.len + span.extra_bits;
            if bits + shortest_distance > FUSED_ROOT_BITS {
                continue;
            }
            let (unfused, room) = (root[codeword.bits as usize], FUSED_ROOT_BITS - bits);
            for (extra, length) in
                (span.base.into()..span.end().min(max_len.min(MAX_DIRECT_LEN) + 1)).enumerate()
            {
                let first = Entry::match_start(length, bits);
                let prefix = codeword.bits as usize | extra << codeword.len;
                for rest in 0..1 << room {
                    let second = distances[rest & (distances.len() - 1)];
                    let fits = second.is_direct()
                        & (second.bits_to_extra() <= room)
                        & (second.min_distance() >= length);
                    root[prefix | rest << bits] =
                        select_unpredictable(fits, first.followed_by(second), unfused);
                }
            }
        }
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
