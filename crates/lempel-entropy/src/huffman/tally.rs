//! Counting a code's codewords by length and numbering them, as with `bl_count` in RFC 1951, 3.2.2.

use super::{CodeError, Codeword, MAX_CODEWORD_LEN};

const LENGTHS: usize = MAX_CODEWORD_LEN as usize + 1;

/// The used symbols of a code, each with its index among the symbols of its length. `S` is an array or a
/// vector with an entry for each symbol of the alphabet.
///
/// Each increment of a counter waits for the one before. A header parser waits for its bits anyway,
/// so it can [`push`](Self::push) each length at no extra cost.
#[doc(hidden)]
#[derive(Clone, Debug, Default)]
pub struct Tally<S> {
    /// The first `used` entries are valid. Their `bits` hold the index among the symbols of their
    /// length.
    pub(super) entries: S,
    pub(super) used: usize,
    per_len: [u32; LENGTHS],
}

/// The codewords of a canonical code, shortest first.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct SortedCode<'a> {
    pub codewords: &'a [Codeword],
    /// Whether every long enough string of bits starts with a codeword.
    pub is_complete: bool,
}

impl SortedCode<'_> {
    #[inline]
    pub fn max_len(self) -> u8 {
        self.codewords.last().map_or(0, |codeword| codeword.len)
    }
}

impl<const N: usize> Tally<[Codeword; N]> {
    pub const EMPTY: Self = Self { entries: [Codeword::ZERO; N], used: 0, per_len: [0; _] };
}

impl<S: AsRef<[Codeword]> + AsMut<[Codeword]>> Tally<S> {
    #[inline]
    pub fn clear(&mut self) {
        (self.used, self.per_len) = (0, [0; LENGTHS]);
    }

    /// How many symbols have a codeword.
    #[inline]
    pub fn used(&self) -> usize {
        self.used
    }

    /// Adds the length of `symbol`, which must be higher than all symbols so far. There is no
    /// branch on a length of 0, which would be unpredictable.
    #[inline(always)]
    pub fn push(&mut self, symbol: usize, len: u8) {
        let count = &mut self.per_len[usize::from(len) % LENGTHS];
        self.entries.as_mut()[self.used] = Codeword { symbol: symbol as u32, bits: *count, len };
        *count += 1;
        self.used += usize::from(len > 0);
    }

    /// Starts again with `lengths`, none of which may be above [`MAX_CODEWORD_LEN`].
    pub fn assign(&mut self, lengths: &[u8]) {
        self.clear();
        // The used symbols are listed first and counted afterwards, so that the many unused ones do
        // not wait for each other's increment.
        let (entries, mut used) = (self.entries.as_mut(), 0);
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

    /// Shows `visit` each codeword with its rank, in the order of the symbols, and says whether the code is
    /// complete. If no prefix code has these lengths, nothing is visited.
    #[inline(always)]
    pub fn visit_codewords(
        &self,
        mut visit: impl FnMut(usize, Codeword),
    ) -> Result<bool, CodeError> {
        // The rank and the value of the first codeword of each length.
        let mut firsts = [(0_u32, 0_u32); LENGTHS];
        let (mut rank, mut free, mut len) = (0, 1_u32, 0);
        while (rank as usize) < self.used {
            len += 1;
            let count = self.per_len[usize::from(len)];
            firsts[usize::from(len)] = (rank, (1 << len) - 2 * free);
            free = (2 * free).checked_sub(count).ok_or(CodeError::Oversubscribed { len })?;
            rank += count;
        }
        for &Codeword { symbol, bits: index, len } in &self.entries.as_ref()[..self.used] {
            let (rank, value) = firsts[usize::from(len) % LENGTHS];
            visit(
                (rank + index) as usize,
                Codeword { symbol, bits: reversed(value + index, len.into()), len },
            );
        }
        Ok(free == 0)
    }

    /// The code, written to the start of `room`.
    #[inline]
    pub fn sort_into<'a>(&self, room: &'a mut [Codeword]) -> Result<SortedCode<'a>, CodeError> {
        let is_complete = self.visit_codewords(|rank, codeword| room[rank] = codeword)?;
        Ok(SortedCode { codewords: &room[..self.used], is_complete })
    }
}

/// The lowest `len` bits of `value` in reverse order. x86 has no instruction for it, so the usual
/// lengths take two table lookups.
#[inline(always)]
fn reversed(value: u32, len: u32) -> u32 {
    const REVERSED_BYTES: [u8; 256] = {
        let mut table = [0; 256];
        let mut byte = 0;
        while byte < table.len() {
            table[byte] = (byte as u8).reverse_bits();
            byte += 1;
        }
        table
    };
    if len > 16 {
        return value.reverse_bits() >> (32 - len);
    }
    let flipped = |byte: u32| u32::from(REVERSED_BYTES[byte as usize % 256]);
    (flipped(value) << 8 | flipped(value >> 8)) >> (16 - len)
}
