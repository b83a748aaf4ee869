//! Cut points that follow the content, so that a local change to the input makes only a local
//! change to the output.

/// Finds cuts with a rolling hash of the last 64 bytes.
#[derive(Clone, Copy, Debug, Default)]
pub struct CutFinder {
    hash: u64,
    since_cut: usize,
}

impl CutFinder {
    /// Each cut costs a flush marker, a block header and indexing the window again.
    const MIN_SPAN: usize = 4 << 10;
    /// One place in 2^14 past the minimum is a cut.
    const SELECTIVITY_BITS: u32 = 14;

    /// How many bytes of `input` lie before the next cut, if it falls within `input`.
    pub fn next_cut(mut self, input: &[u8]) -> Option<usize> {
        input.iter().position(|&byte| self.roll(byte)).map(|last| last + 1)
    }

    /// Moves past `bytes`, which end at the next cut or before it.
    pub fn advance(&mut self, bytes: &[u8]) {
        let (older, hashed) = bytes.split_at(bytes.len().saturating_sub(u64::BITS as usize));
        self.since_cut = self.since_cut.saturating_add(older.len());
        for &byte in hashed {
            self.roll(byte);
        }
    }

    /// Whether a cut follows `byte`.
    #[inline(always)]
    fn roll(&mut self, byte: u8) -> bool {
        const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
        self.hash = (self.hash << 1).wrapping_add((u64::from(byte) + 1).wrapping_mul(GOLDEN_RATIO));
        self.since_cut = self.since_cut.saturating_add(1);
        self.since_cut >= Self::MIN_SPAN && self.hash.leading_zeros() >= Self::SELECTIVITY_BITS
    }
}
