//! What a coder asks of a probability model.

/// The largest [`total`](Model::total) that the coders take.
pub const MAX_TOTAL: u32 = 1 << 24;

/// A symbol's range of cumulative counts: `count` of them from `start` on.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[expect(missing_docs, reason = "described above")]
pub struct Share {
    pub start: u32,
    pub count: u32,
}

impl Share {
    /// The counts from `start` up to `end`.
    #[inline(always)]
    pub const fn between(start: u32, end: u32) -> Self {
        Self { start, count: end - start }
    }

    /// The first count after the share.
    #[inline(always)]
    pub const fn end(self) -> u32 {
        self.start + self.count
    }
}

/// The probabilities of the next symbol, as counts: the symbols' shares lie side by side below a
/// total. Encoder and decoder must start with equal models.
pub trait Model {
    /// The sum of all counts, from 1 to [`MAX_TOTAL`].
    fn total(&self) -> u32;

    /// The share of `symbol`; empty if it cannot occur.
    fn share_of(&self, symbol: usize) -> Share;

    /// The symbol whose share holds `count`, which is below the total, and that share.
    fn find(&self, count: u32) -> (usize, Share);

    /// Updates the model after `symbol` was coded.
    fn update(&mut self, symbol: usize);
}
