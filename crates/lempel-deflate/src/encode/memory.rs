//! How much memory an encoder uses.
//!
//! A stream is *compact* while it flushes after short messages, and always under a budget. Other work is
//! *bulk*, and has larger tables and longer blocks. Which of the two applies follows from the input, the
//! options and the flush points alone, since it changes the output.

use alloc::collections::TryReserveError;
use alloc::vec::Vec;

use lempel_core::bits::BitQueue;
use lempel_core::memory::try_reserve_total;
use lempel_lz::{Footprint, Parsing, WindowSize};

use super::Deflater;
use super::block::BlockWriter;
use super::planner::Planner;
use super::tasks::Task;
use super::tokens::SymbolToken;
use crate::options::CompressOptions;

/// What a budget sets aside for the compressor itself. It is the same on every platform, like all that
/// decides the output.
pub const OVERHEAD: usize = 6 << 10;

/// The limits on an encoder's memory. Within them, everything grows with the input.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub footprint: Footprint,
    /// Blocks are planned and written before there are more tokens.
    pub block_tokens: usize,
    /// The most tokens that one step writes.
    pub step_tokens: usize,
}

impl Limits {
    /// So many tokens are still in the cache when they are written. No limit would gain 0.01%.
    const BULK: Self =
        Self { footprint: Footprint::Bulk, block_tokens: 64 << 10, step_tokens: 8 << 10 };
    /// With a window of 32 KiB, this is as much as zlib takes.
    const DEFAULT_SCALE_BITS: u32 = 14;
    const MIN_SCALE_BITS: u32 = 7;
    const MAX_SCALE_BITS: u32 = 16;

    /// The compact limits of `options`: the largest within their budget, or else the least.
    pub fn compact(options: &CompressOptions) -> Self {
        let window = options.window;
        let Some(budget) = options.memory_budget else {
            return Self::of_scale(Self::DEFAULT_SCALE_BITS.min(u32::from(window.bits()) + 2));
        };
        let mut all = (Self::MIN_SCALE_BITS..=Self::MAX_SCALE_BITS).rev().map(Self::of_scale);
        all.find(|limits| limits.heap_len(window) + OVERHEAD <= budget)
            .unwrap_or(Self::of_scale(Self::MIN_SCALE_BITS))
    }

    fn of_scale(scale_bits: u32) -> Self {
        let scale = 1 << scale_bits;
        Self {
            footprint: Footprint::Compact { scale_bits },
            block_tokens: scale * 3 / 4,
            step_tokens: (scale / 16).max(64),
        }
    }

    /// The most bytes that a compact encoder allocates, with its queue.
    pub fn heap_len(self, window: WindowSize) -> usize {
        self.footprint.heap_len(window)
            + self.block_tokens * size_of::<SymbolToken>()
            + Planner::heap_len(self.block_tokens)
            + BitQueue::heap_len(BlockWriter::max_step_len(self.step_tokens))
    }

    /// The fewest bytes after which a full buffer or too many tokens end a block.
    pub fn min_block_len(self, window: WindowSize) -> usize {
        let new_bytes =
            self.footprint.buffer_len(window.bytes()) - window.bytes() - Task::LOOKAHEAD;
        new_bytes.min(self.block_tokens * 7 / 8)
    }
}

/// What a stream's flush points say about it.
#[derive(Clone, Copy, Debug)]
pub struct Workload {
    pub compact: Limits,
    /// The input since the last flush.
    message_len: usize,
    has_flushed: bool,
}

impl Workload {
    pub fn new(options: &CompressOptions) -> Self {
        Self { compact: Limits::compact(options), message_len: 0, has_flushed: false }
    }

    pub fn forget(&mut self) {
        (self.message_len, self.has_flushed) = (0, false);
    }

    #[inline]
    pub fn note_input(&mut self, len: usize) {
        self.message_len = self.message_len.saturating_add(len);
    }

    /// Whether the input since the last flush is too long for a message, given that `task` is due.
    fn is_bulk(&self, task: Task) -> bool {
        /// No more than a compact buffer takes besides a dictionary, so that bulk work is bulk from its start.
        const MAX_FIRST_MESSAGE_LEN: usize = 32 << 10;
        match task {
            _ if self.has_flushed => self.message_len > crate::MAX_MESSAGE_LEN,
            Task::MakeRoom => self.message_len >= MAX_FIRST_MESSAGE_LEN,
            Task::Finish => true,
            _ => self.message_len > 2 * MAX_FIRST_MESSAGE_LEN,
        }
    }
}

impl Deflater {
    pub(super) fn limits(&self) -> Limits {
        if self.parser.footprint() == Footprint::Bulk {
            Limits::BULK
        } else {
            self.workload.compact
        }
    }

    /// The strategy in use. A budget leaves no room for hash chains.
    pub(super) fn parsing(&self) -> Parsing {
        match self.options.parsing {
            parsing if parsing.needs_chains() && self.options.memory_budget.is_some() => {
                Parsing::Chainless
            }
            parsing => parsing,
        }
    }

    fn is_bulk(&self, task: Task) -> bool {
        self.options.memory_budget.is_none()
            && (self.options.parsing.needs_chains()
                || self.options.rsyncable
                || self.workload.is_bulk(task))
    }

    /// Lifts the compact limits if the work is bulk, and says whether it did.
    pub(super) fn grow_if_bulk(&mut self, task: Task) -> bool {
        // Growing moves the buffer's contents, which must not happen under unwritten blocks.
        let grows = self.parser.footprint() != Footprint::Bulk
            && self.is_bulk(task)
            && self.unwritten.bytes == self.unwritten.lost_bytes
            && !self.writer.has_stored_bytes();
        if grows {
            self.parser.set_footprint(Footprint::Bulk);
        }
        grows
    }

    /// After a flush. A short message ends bulk work.
    pub(super) fn end_message(&mut self, queue: &mut BitQueue) {
        self.parser.end_message(self.parsing());
        let is_empty = self.workload.message_len == 0;
        if self.parser.footprint() == Footprint::Bulk && !is_empty && !self.is_bulk(Task::Sync) {
            self.parser.set_footprint(self.workload.compact.footprint);
            self.shrink(queue);
        }
        (self.workload.message_len, self.workload.has_flushed) = (0, true);
    }

    /// Takes all the memory that the compact limits allow.
    pub fn try_reserve(&mut self, queue: &mut BitQueue) -> Result<(), TryReserveError> {
        let limits = self.workload.compact;
        self.parser.try_reserve()?;
        try_reserve_total(&mut self.tokens, limits.block_tokens)?;
        self.planner.try_reserve(limits.block_tokens)?;
        queue.try_reserve(BlockWriter::max_step_len(limits.step_tokens))
    }

    /// Frees what is not in use and can be built again. Just after a flush, that is all but the window.
    pub fn shrink(&mut self, queue: &mut BitQueue) {
        let has_stored_bytes = self.writer.has_stored_bytes() || self.writer.is_in_block();
        if self.unwritten.bytes > 0 || self.unwritten.block.is_some() || has_stored_bytes {
            return;
        }
        if self.last_flush.is_some() {
            self.parser.release_tables(self.parsing());
        }
        self.parser.release_scratch();
        (self.tokens, self.refiner) = (Vec::new(), None);
        self.planner = Planner::default();
        queue.release();
    }
}
