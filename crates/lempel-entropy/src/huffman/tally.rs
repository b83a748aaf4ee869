//! Counting a code's codewords by length, as for `bl_count` in RFC 1951, 3.2.2.

use alloc::vec::Vec;

use super::{Codeword, MAX_CODEWORD_LEN};

pub const LENGTHS: usize = MAX_CODEWORD_LEN as usize + 1;

/// The used symbols of a code, each with its index among the symbols of its length.
///
/// Each increment of a counter waits for the one before. A header parser waits for its bits anyway,
/// so it can [`push`](Self::push) each length at no extra cost.
#[doc(hidden)]
#[derive(Clone, Debug, Default)]
pub struct Tally {
    /// The first `used` entries are valid. Their `bits` hold the index among the symbols of their
    /// length.
    entries: Vec<Codeword>,
    used: usize,
    pub(super) per_len: [u32; LENGTHS],
}

impl Tally {
    /// The counts of `lengths`, none of which may be above [`MAX_CODEWORD_LEN`].
    pub fn of(lengths: &[u8]) -> Self {
        let mut tally = Self::default();
        tally.assign(lengths);
        tally
    }

    /// Starts again, for an alphabet of `symbols` symbols.
    #[inline]
    pub fn clear(&mut self, symbols: usize) {
        if self.entries.len() < symbols {
            self.entries.resize(symbols, Codeword::default());
        }
        (self.used, self.per_len) = (0, [0; LENGTHS]);
    }

    /// Adds the length of `symbol`, which must be higher than all symbols so far. There is no
    /// branch on a length of 0, which would be unpredictable.
    #[inline(always)]
    pub fn push(&mut self, symbol: usize, len: u8) {
        let count = &mut self.per_len[usize::from(len) % LENGTHS];
        self.entries[self.used] = Codeword { symbol: symbol as u32, bits: *count, len };
        *count += 1;
        self.used += usize::from(len > 0);
    }

    pub(super) fn assign(&mut self, lengths: &[u8]) {
        self.clear(lengths.len());
        // The used symbols are listed first and counted afterwards, so that the many unused ones do
        // not wait for each other's increment.
        let (entries, mut used) = (&mut self.entries[..], 0);
        let mut list = |lengths: &[u8], first: usize| {
            for (&len, symbol) in lengths.iter().zip(first as u32..) {
                (entries[used].symbol, entries[used].len) = (symbol, len);
                used += usize::from(len > 0);
            }
        };
        let (groups, rest) = lengths.as_chunks::<16>();
        for (index, group) in groups.iter().enumerate().filter(|(_, group)| **group != [0; _]) {
            list(group, index * group.len());
        }
        list(rest, lengths.len() - rest.len());

        for entry in &mut entries[..used] {
            let count = &mut self.per_len[usize::from(entry.len) % LENGTHS];
            entry.bits = *count;
            *count += 1;
        }
        self.used = used;
    }

    pub(super) fn entries(&self) -> &[Codeword] {
        &self.entries[..self.used]
    }
}
