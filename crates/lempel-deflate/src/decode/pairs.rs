//! Making one entry of the litlen root stand for two symbols.
//!
//! Decoding is a chain of lookups, each waiting for the one before, so a pair that fits in the
//! root's bits saves a link. A pair is like one longer codeword: it is written once, when the
//! growing root is just as wide, and doubling the root repeats it.

use lempel_entropy::huffman::Codeword;

use super::entry::Entry;
use super::tables::{MAX_DIRECT_LEN, MAX_ROOT_BITS};
use crate::format::{END_OF_BLOCK, FIRST_LENGTH_SYMBOL, LENGTH_RANGES, MAX_CODE_LEN};

/// How the fast loop tells literals from matches.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum LoopVariant {
    /// By a branch. A length's entry may hold the literal before it, and no entry is a whole match.
    #[default]
    Branching,
    /// By selecting the source of a copy, where the entry is direct.
    Branchless,
}

impl LoopVariant {
    /// Branching wins where it is easy to predict, as nearly all is literals, and where most
    /// matches do not fit an entry and would need a branch anyway.
    pub fn of(litlen_lengths: &[u8], root_bits: u8) -> Self {
        const WHOLE: u32 = 1 << MAX_CODE_LEN;
        const USUAL_DISTANCE_BITS: u8 = 4;
        let (mut matches, mut fitting) = (0, 0);
        for (&len, range) in litlen_lengths[FIRST_LENGTH_SYMBOL..].iter().zip(LENGTH_RANGES) {
            let share = (WHOLE >> len) % WHOLE;
            let bits = len + range.extra_bits + USUAL_DISTANCE_BITS;
            let fits = (usize::from(range.base) <= MAX_DIRECT_LEN) & (bits <= root_bits);
            matches += share;
            fitting += share * u32::from(fits);
        }
        if matches < WHOLE / 16 || 2 * fitting < matches {
            Self::Branching
        } else {
            Self::Branchless
        }
    }
}

/// The codewords that can be half of a pair, by their number of bits.
#[derive(Default)]
struct ShortCodewords<'a> {
    by_len: [&'a [Codeword]; MAX_ROOT_BITS as usize],
    /// A bit for each length that has any.
    lens: u32,
}

impl<'a> ShortCodewords<'a> {
    /// The short ones among `codewords`, which come shortest first.
    fn of(codewords: &'a [Codeword]) -> Self {
        let mut short = Self::default();
        codewords.chunk_by(|a, b| a.len == b.len).for_each(|group| short.add(group));
        short
    }

    /// Takes a `group` of one length.
    fn add(&mut self, group: &'a [Codeword]) {
        if let [Codeword { len: len @ ..MAX_ROOT_BITS, .. }, ..] = *group {
            self.by_len[usize::from(len)] = group;
            self.lens |= 1 << len;
        }
    }

    /// Writes what `pair` makes of each of these and each of `seconds`, where they take exactly the
    /// `width` of `root`.
    #[inline(always)]
    fn join(
        &self,
        seconds: &Self,
        root: &mut [Entry],
        width: u8,
        pair: impl Fn(Codeword, Codeword) -> Option<Entry>,
    ) {
        let mut lens = self.lens & seconds.lens.reverse_bits() >> (u32::BITS as u8 - 1 - width);
        while lens != 0 {
            let len = lens.trailing_zeros() as u8;
            lens &= lens - 1;
            for &second in seconds.by_len[usize::from(width - len)] {
                let slots = &mut root[(second.bits as usize) << len..];
                for &first in self.by_len[usize::from(len)] {
                    // `first.len` is `len`; saying so spares the loop a load.
                    if let Some(entry) = pair(Codeword { len, ..first }, second) {
                        slots[first.bits as usize] = entry;
                    }
                }
            }
        }
    }
}

/// Room for the lengths of whole matches. Each is a codeword with its extra bits, whose symbol is
/// the length itself.
pub type MatchStarts = [Codeword; MAX_DIRECT_LEN];

/// The pairs of one block: two literals, and what its [`LoopVariant`] wants.
pub struct Pairs<'a> {
    literals: ShortCodewords<'a>,
    lengths: ShortCodewords<'a>,
    /// Only in the branchless variant, whose `lengths` are [`MatchStarts`].
    distances: Option<ShortCodewords<'a>>,
}

impl<'a> Pairs<'a> {
    /// The pairs for the branching variant.
    pub fn new(litlen: &'a [Codeword]) -> Self {
        let (mut literals, mut lengths) = (ShortCodewords::default(), ShortCodewords::default());
        let short = &litlen[..litlen.partition_point(|codeword| codeword.len < MAX_ROOT_BITS)];
        for group in short.chunk_by(|a, b| a.len == b.len) {
            let first = |symbol| group.partition_point(|other| (other.symbol as usize) < symbol);
            literals.add(&group[..first(END_OF_BLOCK)]);
            lengths.add(&group[first(FIRST_LENGTH_SYMBOL)..]);
        }
        Self { literals, lengths, distances: None }
    }

    /// The pairs for the branchless variant, with whole matches of at most `max_len`.
    pub fn with_matches(
        self,
        distances: &'a [Codeword],
        max_len: usize,
        starts: &'a mut MatchStarts,
    ) -> Self {
        let mut count = 0;
        for &Codeword { symbol, bits, len } in self.lengths.by_len.into_iter().flatten() {
            let range = LENGTH_RANGES[symbol as usize - FIRST_LENGTH_SYMBOL];
            for (length, extra) in (range.base.into()..range.end().min(max_len + 1)).zip(0..) {
                let (bits, len) = (bits | extra << len, len + range.extra_bits);
                starts[count] = Codeword { symbol: length as u32, bits, len };
                count += 1;
            }
        }
        starts[..count].sort_unstable_by_key(|start| start.len);
        let (lengths, distances) =
            (ShortCodewords::of(&starts[..count]), Some(ShortCodewords::of(distances)));
        Self { lengths, distances, ..self }
    }

    /// Writes the pairs that take exactly the `width` of `root`, and need no test of the `window`.
    // Inlined, it takes the registers of the loop that fills the root.
    #[inline(never)]
    pub fn write(&self, root: &mut [Entry], width: u8, window: usize) {
        let Self { literals, lengths, distances } = self;
        literals.join(literals, root, width, |first, second| {
            Some(Entry::literal_pair([first.symbol as u8, second.symbol as u8], width))
        });
        match distances {
            None => literals.join(lengths, root, width, |literal, length| {
                Some(Entry::litlen(length.symbol, width).after_literal(literal.symbol as u8))
            }),
            Some(distances) => lengths.join(distances, root, width, |length, distance| {
                let (length, distance) = (length.symbol, Entry::distance(distance.symbol, width));
                let is_whole = (length as usize..=window).contains(&distance.min_distance());
                (is_whole & distance.is_distance()).then(|| distance.whole(length as u8))
            }),
        }
    }
}
