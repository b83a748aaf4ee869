//! The RFC 1951 decoder, which stops and resumes at any byte.
//!
//! [`blocks`] is the state machine over a stream's blocks. For each coded block it reads the
//! [`header`] and builds [`tables`]. The [`fast`] loop then decodes the bulk of the block, and the
//! [`slow`] path the ends of the buffers and anything invalid, like zlib's `inflate_fast` and
//! `inflate`.
//!
//! Both need the window in one piece with their output. When a stream spans several calls, the first
//! 32 KiB of each call are therefore decoded into the [`history`], and copied out from there. For small
//! calls, the decoder works [`ahead`].

mod ahead;
pub mod blocks;
#[cfg(feature = "seek")]
mod checkpoint;
pub mod element;
pub mod entry;
mod fast;
mod fixed;
mod header;
pub mod history;
pub mod mark;
mod pairs;
mod slow;
mod tables;

use alloc::collections::TryReserveError;
use core::mem::{self, MaybeUninit};

use lempel_core::bits::{BitReader, Carry};
use lempel_core::cpu::Cpu;
use lempel_core::{Position, Status};

use self::blocks::{BlockDecoder, Call, Rules};
use self::history::{COPY_LEN, History, copy_in_pieces};
use crate::fault::{Error, Fault};
use crate::format::MAX_DISTANCE;

/// Smaller calls are decoded [`ahead`], in a compact history: their callers care for memory.
const MIN_BULK_CALL: usize = 16 << 10;

/// Why decoding cannot go on for now.
#[derive(Debug)]
pub enum Interrupt {
    NeedsInput,
    NeedsOutput,
    /// And how many bits of the item at fault are not consumed.
    Fault(Fault, u32),
}

impl Interrupt {
    #[inline(always)]
    pub fn unless_available(reader: &BitReader<'_>, bits: u32) -> Result<(), Self> {
        if bits <= reader.available() { Ok(()) } else { Err(Self::NeedsInput) }
    }
}

impl From<Fault> for Interrupt {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault, 0)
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
    pub fn new(cpu: Cpu, rules: Rules, budget: Option<usize>) -> Self {
        Self {
            blocks: BlockDecoder::new(cpu, rules),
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

    /// Frees all but the window and the backlog.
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

    /// Begins a stream whose matches should stay within `window`. The history stays.
    pub fn begin(&mut self, window: usize) {
        self.blocks.begin(window);
        (self.carry, self.message_len) = (Carry::default(), 0);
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
        let mut call = self.begin_call(input, output, start);
        let result = self.run(&mut call);
        self.note_output(call.written);
        self.end_call(call, result)
    }

    /// Like [`inflate`](Self::inflate), but all output goes through the history, and only the bytes that count
    /// reach `output`. `inspect` sees them too.
    pub fn inflate_uninit(
        &mut self,
        input: &[u8],
        output: &mut [MaybeUninit<u8>],
        start: Position,
        mut inspect: impl FnMut(&[u8]),
    ) -> Inflated {
        let mut call = self.begin_call(input, &mut [], start);
        loop {
            let before = call.written;
            let len = (output.len() - before).min(2 * MAX_DISTANCE);
            let result = self.run_in_history(&mut call, len, |at, bytes| {
                inspect(bytes);
                for (bytes, room) in
                    bytes.chunks(COPY_LEN).zip(output[before + at..].chunks_mut(COPY_LEN))
                {
                    room[..bytes.len()].write_copy_of_slice(bytes);
                }
            });
            self.note_output(call.written - before);
            if !matches!(result, Err(Interrupt::NeedsOutput))
                || call.written < before + len
                || call.written == output.len()
            {
                return self.end_call(call, result);
            }
        }
    }

    fn begin_call<'i, 'o>(
        &mut self,
        input: &'i [u8],
        output: &'o mut [u8],
        start: Position,
    ) -> Call<'i, 'o> {
        (self.blocks.paused_at, self.blocks.has_changed_state) = (None, false);
        self.blocks.oldest_reachable = start.output.wrapping_sub(self.window().len() as u64);
        Call { reader: BitReader::resume(input, self.carry), output, written: 0, start }
    }

    fn end_call(&mut self, mut call: Call<'_, '_>, result: Result<(), Interrupt>) -> Inflated {
        let outcome = match result {
            Ok(()) => Ok(Status::Done),
            Err(Interrupt::NeedsInput) => Ok(Status::NeedsInput),
            Err(Interrupt::NeedsOutput) => Ok(Status::NeedsOutput),
            Err(Interrupt::Fault(fault, bits)) => {
                let error = Error::new(fault, call.position());
                if self.blocks.rules == Rules::AsZlib {
                    call.reader.consume(bits);
                }
                Err(error)
            }
        };
        // When input is wanting, all buffered bits belong to the unfinished item. Otherwise they
        // were read ahead and may lie past the end of the stream.
        if outcome != Ok(Status::NeedsInput) {
            call.reader.unread_whole_bytes();
        }
        self.carry = call.reader.carry();
        Inflated { read: call.reader.bytes_read(), written: call.written, outcome }
    }

    /// The latest output, as far back as the declared window reaches.
    pub fn window(&self) -> &[u8] {
        let history = self.history.window();
        &history[history.len().saturating_sub(self.blocks.window)..]
    }

    /// The entries of the decoding tables.
    pub fn table_len(&self) -> usize {
        self.blocks.tables.len()
    }

    fn note_output(&mut self, len: usize) {
        let has_flushed = mem::take(&mut self.blocks.has_met_flush);
        self.message_len = if has_flushed { 0 } else { self.message_len.saturating_add(len) };
        if self.message_len > crate::MAX_MESSAGE_LEN && len >= MIN_BULK_CALL {
            self.expect_bulk();
        }
    }

    fn run(&mut self, call: &mut Call<'_, '_>) -> Result<(), Interrupt> {
        // From 32 KiB on, the caller's slice is its own history. The copy costs less than a test at each match.
        if !self.history.is_empty() {
            let output = mem::take(&mut call.output);
            let result = self.run_in_history(call, output.len().min(MAX_DISTANCE), |at, bytes| {
                copy_in_pieces(bytes, &mut output[at..])
            });
            call.output = output;
            match result {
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

    /// Decodes up to `max_len` more bytes of `call` into the history. `deliver` gets them in pieces.
    #[inline]
    fn run_in_history(
        &mut self,
        call: &mut Call<'_, '_>,
        max_len: usize,
        deliver: impl FnMut(usize, &[u8]),
    ) -> Result<(), Interrupt> {
        let mut result = Err(Interrupt::NeedsOutput);
        let write = |output: &mut [u8], known: usize| {
            if !matches!(result, Err(Interrupt::NeedsOutput)) {
                return known;
            }
            let start = Position {
                output: (call.start.output + call.written as u64).wrapping_sub(known as u64),
                ..call.start
            };
            let mut inner = Call { reader: call.reader.clone(), output, written: known, start };
            result = self.blocks.run(&mut inner);
            (call.reader, call.written) = (inner.reader, call.written + inner.written - known);
            inner.written
        };
        self.history.extend(max_len, write, deliver);
        result
    }
}
