//! From bits to symbols, by table lookup.

use alloc::collections::TryReserveError;
use alloc::vec::Vec;

use lempel_core::bits::low_bits;

use super::{CanonicalCode, Codeword, SortedCode};

/// What a [`DecodeTable`] stores. A format chooses its own entries, so that one lookup can yield
/// all that it needs to know about a symbol.
#[doc(hidden)]
pub trait TableEntry: Copy {
    /// The entry for bits that start no codeword of an incomplete code.
    const UNASSIGNED: Self;

    /// The entry that leads to `subtable`.
    fn link(subtable: Subtable) -> Self;

    /// Where this entry leads, if it is a link.
    fn subtable(self) -> Option<Subtable>;
}

/// The entries for the long codewords that begin with one root index.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Subtable {
    /// The index of its first entry.
    pub start: u32,
    /// How many bits after the root index choose an entry in it.
    pub index_bits: u8,
}

/// What a [`DecodeTable`] finds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Symbol {
    /// The bits start with this symbol's codeword.
    Found {
        /// The symbol.
        symbol: u32,
        /// The length of its codeword.
        len: u8,
    },
    /// The bits start with no codeword.
    Unassigned,
    /// More bits decide. [`DecodeTable::lookup`] follows links and never returns one.
    #[doc(hidden)]
    Link(Subtable),
}

impl TableEntry for Symbol {
    const UNASSIGNED: Self = Self::Unassigned;

    fn link(subtable: Subtable) -> Self {
        Self::Link(subtable)
    }

    fn subtable(self) -> Option<Subtable> {
        match self {
            Self::Link(subtable) => Some(subtable),
            _ => None,
        }
    }
}

/// A two-level decoding table: the next few bits index the root, which links to a subtable for
/// codewords longer than that.
#[derive(Clone, Debug)]
pub struct DecodeTable<E = Symbol> {
    /// The root, the subtables, then whatever an earlier code left.
    entries: Vec<E>,
    root_bits: u8,
}

impl DecodeTable {
    /// The table of `code`.
    pub fn new(code: &CanonicalCode) -> Self {
        // Half of the longest codeword bounds both levels; up to 11 bits the root stays in cache.
        let root_bits = code.max_len().min(11).max(code.max_len() / 2);
        let mut table = Self::default();
        table.assign(code.sorted(), root_bits, |Codeword { symbol, len, .. }| Symbol::Found {
            symbol,
            len,
        });
        table
    }
}

impl<E: TableEntry> Default for DecodeTable<E> {
    /// The table of the empty code.
    fn default() -> Self {
        Self { entries: alloc::vec![E::UNASSIGNED], root_bits: 0 }
    }
}

impl<E: TableEntry> DecodeTable<E> {
    /// A table without entries, which must be assigned before any lookup.
    #[doc(hidden)]
    pub const UNALLOCATED: Self = Self { entries: Vec::new(), root_bits: 0 };

    /// Takes the memory for `len` entries in all.
    #[doc(hidden)]
    pub fn try_reserve(&mut self, len: usize) -> Result<(), TryReserveError> {
        lempel_core::memory::try_reserve_total(&mut self.entries, len)
    }

    /// Makes this the table of `code`, with a root of `2^root_bits` entries, asking `entry_for`
    /// once for each codeword.
    ///
    /// # Panics
    ///
    /// If `root_bits` is above 16.
    #[doc(hidden)]
    #[inline]
    pub fn assign(
        &mut self,
        code: SortedCode<'_>,
        root_bits: u8,
        entry_for: impl Fn(Codeword) -> E,
    ) {
        self.assign_with(code, root_bits, entry_for, |_, _| {});
    }

    /// Like [`assign`](Self::assign), but calls `amend` with the root and the number of index bits
    /// filled so far each time that the filled part has doubled.
    #[doc(hidden)]
    #[inline]
    pub fn assign_with(
        &mut self,
        code: SortedCode<'_>,
        root_bits: u8,
        entry_for: impl Fn(Codeword) -> E,
        mut amend: impl FnMut(&mut [E], u8),
    ) {
        assert!(root_bits <= 16, "the root is too wide");
        self.root_bits = root_bits;
        self.grow_to(1 << root_bits);
        let codewords = code.codewords;
        let (short, long) = codewords.split_at(codewords.partition_point(|c| c.len <= root_bits));

        // A codeword fills one slot of a table as wide as itself; doubling the table for each
        // further bit then repeats it in bulk.
        let root = &mut self.entries[..1 << root_bits];
        let mut filled_bits = short.first().map_or(0, |codeword| codeword.len);
        if !code.is_complete {
            root[..1 << filled_bits].fill(E::UNASSIGNED);
        }
        let mut widen = |root: &mut [E], bits: u8| {
            while filled_bits < bits {
                root.copy_within(..1 << filled_bits, 1 << filled_bits);
                filled_bits += 1;
                amend(root, filled_bits);
            }
        };
        for &codeword in short {
            widen(root, codeword.len);
            root[codeword.bits as usize] = entry_for(codeword);
        }
        widen(root, root_bits);

        let root_index = |codeword: &Codeword| low_bits(codeword.bits.into(), root_bits.into());
        let mut start = 1 << root_bits;
        for group in long.chunk_by(|a, b| root_index(a) == root_index(b)) {
            let index_bits = group[group.len() - 1].len - root_bits;
            self.grow_to(start + (1 << index_bits));
            self.entries[root_index(&group[0]) as usize] =
                E::link(Subtable { start: start as u32, index_bits });
            let subtable = &mut self.entries[start..][..1 << index_bits];
            if !code.is_complete {
                subtable.fill(E::UNASSIGNED);
            }
            for &codeword in group {
                let entry = entry_for(codeword);
                let slots = subtable[(codeword.bits >> root_bits) as usize..].iter_mut();
                slots.step_by(1 << (codeword.len - root_bits)).for_each(|slot| *slot = entry);
            }
            start += subtable.len();
        }
    }

    /// Makes this a table without subtables, and returns its copy of `root`.
    #[doc(hidden)]
    pub fn assign_root(&mut self, root: &[E]) -> &mut [E] {
        self.root_bits = root.len().ilog2() as u8;
        self.entries.clear();
        self.entries.extend_from_slice(root);
        &mut self.entries
    }

    /// Makes [`entries`](Self::entries) at least `len` long, for a reader that loads many at once.
    #[doc(hidden)]
    pub fn grow_to(&mut self, len: usize) {
        if self.entries.len() < len {
            self.entries.resize(len, E::UNASSIGNED);
        }
    }

    /// The entry for the codeword that `bits` start with, first bit lowest.
    #[inline(always)]
    pub fn lookup(&self, bits: u64) -> E {
        self.resolve(self.entries[low_bits(bits, self.root_bits.into()) as usize], bits)
    }

    /// Finishes a lookup whose entry in the [`root`](Self::root) is already at hand.
    #[doc(hidden)]
    #[inline(always)]
    pub fn resolve(&self, root_entry: E, bits: u64) -> E {
        let Some(Subtable { start, index_bits }) = root_entry.subtable() else { return root_entry };
        let index = low_bits(bits >> self.root_bits, index_bits.into());
        self.entries[start as usize + index as usize]
    }

    /// The root and whatever follows it in memory.
    #[doc(hidden)]
    #[inline(always)]
    pub fn entries(&self) -> &[E] {
        &self.entries
    }

    /// The first level. Its length is a power of two.
    #[doc(hidden)]
    #[inline(always)]
    pub fn root(&self) -> &[E] {
        &self.entries[..1 << self.root_bits]
    }
}
