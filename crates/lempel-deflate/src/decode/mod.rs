//! The RFC 1951 decoder, which stops and resumes at any byte.
//!
//! [`blocks`] is the state machine over a stream's blocks. For each coded block it reads the
//! [`header`] and builds [`tables`]. The [`fast`] loop then decodes the bulk of the block, and the
//! [`slow`] path the ends of the buffers and anything invalid, like zlib's `inflate_fast` and
//! `inflate`.
//!
//! Both need the window in one piece with their output. When a stream spans several calls, the first
//! 32 KiB of each call are therefore decoded into the [`history`], and copied out from there.

pub mod blocks;
#[cfg(feature = "seek")]
mod checkpoint;
pub mod element;
pub mod entry;
mod fast;
mod fixed;
mod header;
mod history;
mod pairs;
mod slow;
mod tables;

use alloc::collections::TryReserveError;
use core::mem;

use lempel_core::bits::{BitReader, Carry};
use lempel_core::cpu::Cpu;
use lempel_core::{Position, Status};

use self::blocks::{BlockDecoder, Call};
use self::history::History;
use crate::fault::{Error, Fault};
use crate::format::MAX_DISTANCE;

/// Why decoding cannot go on for now.
#[derive(Debug)]
pub enum Interrupt {
    NeedsInput,
    NeedsOutput,
    Fault(Fault),
}

impl Interrupt {
    #[inline(always)]
    pub fn unless_available(reader: &BitReader<'_>, bits: u32) -> Result<(), Self> {
        if bits <= reader.available() { Ok(()) } else { Err(Self::NeedsInput) }
    }
}

impl From<Fault> for Interrupt {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

/// What one call did. Unlike [`lempel_core::Progress`], it can hold both progress and an error.
pub struct Inflated {
    pub read: usize,
    pub written: usize,
    pub outcome: Result<Status, Error>,
}

#[derive(Clone, Debug)]
pub struct Inflater {
    pub blocks: BlockDecoder,
    /// The bits that were read from earlier input and not consumed.
    pub carry: Carry,
    pub history: History,
    /// Whether the history's capacity is fixed.
    has_budget: bool,
    /// The output since the last flush marker.
    message_len: usize,
}

impl Inflater {
    /// Allocates nothing. A `budget` is for all that [`heap_len`](Self::heap_len) counts.
    #[inline]
    pub fn new(cpu: Cpu, strict: bool, budget: Option<usize>) -> Self {
        Self {
            blocks: BlockDecoder::new(cpu, strict),
            carry: Carry::default(),
            history: History::new(Self::history_len(budget)),
            has_budget: budget.is_some(),
            message_len: 0,
        }
    }

    fn history_len(budget: Option<usize>) -> usize {
        budget
            .map_or(0, |budget| budget.saturating_sub(BlockDecoder::HEAP_LEN))
            .clamp(History::COMPACT, History::BULK)
    }

    /// The bytes that [`try_reserve`](Self::try_reserve) takes.
    pub fn heap_len(budget: Option<usize>) -> usize {
        Self::history_len(budget) + BlockDecoder::HEAP_LEN
    }

    pub fn try_reserve(&mut self) -> Result<(), TryReserveError> {
        self.history.try_reserve()?;
        self.blocks.try_reserve()
    }

    /// Frees all but the window.
    pub fn shrink(&mut self) {
        self.history.shrink();
        self.blocks.shrink();
    }

    /// Lets the history grow to the size that is fastest.
    pub fn expect_bulk(&mut self) {
        if !self.has_budget {
            self.history.capacity = History::BULK;
        }
    }

    /// Begins a stream whose matches should stay within `window` and may refer to `dictionary`.
    pub fn begin(&mut self, window: usize, dictionary: &[u8]) {
        self.blocks.begin(window);
        (self.carry, self.message_len) = (Carry::default(), 0);
        self.history.clear();
        self.history.append(dictionary);
    }

    pub fn take_warning(&mut self) -> Option<Error> {
        self.blocks.take_warning()
    }

    /// The bit from which on decoding stops before every block.
    pub fn pause_from(&self) -> u64 {
        self.blocks.pause_from
    }

    /// Continues the stream. `start` is where `input` and `output` lie in the whole stream.
    pub fn inflate(&mut self, input: &[u8], output: &mut [u8], start: Position) -> Inflated {
        let mut call =
            Call { reader: BitReader::resume(input, self.carry), output, written: 0, start };
        let outcome = match self.run(&mut call) {
            Ok(()) => Ok(Status::Done),
            Err(Interrupt::NeedsInput) => Ok(Status::NeedsInput),
            Err(Interrupt::NeedsOutput) => Ok(Status::NeedsOutput),
            Err(Interrupt::Fault(fault)) => Err(Error::new(fault, call.position())),
        };
        // When input is wanting, all buffered bits belong to the unfinished item. Otherwise they
        // were read ahead and may lie past the end of the stream.
        if outcome != Ok(Status::NeedsInput) {
            call.reader.unread_whole_bytes();
        }
        self.carry = call.reader.carry();
        self.note_output(call.written);
        Inflated { read: call.reader.bytes_read(), written: call.written, outcome }
    }

    fn note_output(&mut self, len: usize) {
        /// Smaller calls come from callers who care more for memory than for the last tenth of the speed.
        const MIN_BULK_CALL: usize = 16 << 10;
        let has_flushed = mem::take(&mut self.blocks.has_met_flush);
        self.message_len = if has_flushed { 0 } else { self.message_len.saturating_add(len) };
        if self.message_len > crate::MAX_MESSAGE_LEN && len >= MIN_BULK_CALL {
            self.expect_bulk();
        }
    }

    fn run(&mut self, call: &mut Call<'_, '_>) -> Result<(), Interrupt> {
        if !self.history.is_empty() {
            match self.run_in_history(call) {
                Err(Interrupt::NeedsOutput) if call.written < call.output.len() => {}
                result => return result,
            }
        }
        let in_history = call.written;
        let result = self.blocks.run(call);
        if let Err(Interrupt::NeedsInput | Interrupt::NeedsOutput) = result {
            self.history.append(&call.output[in_history..call.written]);
        }
        result
    }

    /// Decodes up to 32 KiB into the history buffer, after the saved window, and copies that out. From
    /// there on, the caller's slice is its own history. The copy costs less than a test at each match.
    fn run_in_history(&mut self, call: &mut Call<'_, '_>) -> Result<(), Interrupt> {
        let (mut result, mut next_output) = (Err(Interrupt::NeedsOutput), call.start.output);
        let len = call.output.len().min(MAX_DISTANCE);
        call.written = self.history.extend_into(&mut call.output[..len], |output, known| {
            if !matches!(result, Err(Interrupt::NeedsOutput)) {
                return known;
            }
            let start = Position { output: next_output.wrapping_sub(known as u64), ..call.start };
            let mut inner = Call { reader: call.reader.clone(), output, written: known, start };
            result = self.blocks.run(&mut inner);
            call.reader = inner.reader;
            next_output += (inner.written - known) as u64;
            inner.written
        });
        result
    }
}
