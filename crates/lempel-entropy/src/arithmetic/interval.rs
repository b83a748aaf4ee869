//! What the two integer coders have in common.

use lempel_core::Stop;

use super::model::Share;
use crate::Fault;

/// An encoder or decoder that keeps the current interval.
pub trait IntervalCoder {
    /// Narrows the interval to a symbol's `share` of `total`, and renormalises it.
    fn narrow(&mut self, share: Share, total: u32);
}

/// A decoder, which also knows where in the interval the code lies.
pub trait IntervalDecoder: IntervalCoder {
    /// The cumulative count, below `total`, that the code points at.
    fn target_count(&mut self, total: u32) -> Result<u32, Stop<Fault>>;
    /// Whether more was read past the end of the input than an encoder leaves out.
    fn has_overrun(&self) -> bool;
    /// The offset in the input, for errors.
    fn offset(&self) -> usize;
}
