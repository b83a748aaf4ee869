//! The RFC 1951 decoder, which stops and resumes at any byte.
//!
//! [`blocks`] is the state machine over a stream's blocks. For each coded block it reads the
//! [`header`] and builds [`tables`]. The [`fast`] loop then decodes the bulk of the block, and the
//! [`slow`] path the ends of the buffers and anything invalid, like zlib's `inflate_fast` and
//! `inflate`.
//!
//! Both need the window in one piece with their output. When a stream ranges several calls, the first
//! 32 KiB of each call are therefore decoded into the [`history`], and copied out from there.

pub mod blocks;
#[cfg(feature = "seek")]
mod checkpoint;
pub mod element;
pub mod entry;
mod fast;
mod header;
mod history;
mod pairs;
mod slow;
mod tables;

use lempel_core::bits::{BitReader, Carry};
use lempel_core::cpu::Cpu;
use lempel_core::{Position, Status};

use self::blocks::{BlockDecoder, Call};
use self::history::History;
use crate::fault::{Error, Fault};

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
}

impl Inflater {
    pub fn new(cpu: Cpu, strict: bool) -> Self {
        Self {
            blocks: BlockDecoder::new(cpu, strict),
            carry: Carry::default(),
            history: History::default(),
        }
    }

    /// Begins a stream whose matches should stay within `window` and may refer to `dictionary`.
    pub fn begin(&mut self, window: usize, dictionary: &[u8]) {
        self.blocks.begin(window);
        self.carry = Carry::default();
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
        Inflated { read: call.reader.bytes_read(), written: call.written, outcome }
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
        let mut result = Ok(());
        call.written = self.history.extend_into(call.output, |output, known| {
            let start =
                Position { output: call.start.output.wrapping_sub(known as u64), ..call.start };
            let mut inner = Call { reader: call.reader.clone(), output, written: known, start };
            result = self.blocks.run(&mut inner);
            call.reader = inner.reader;
            inner.written
        });
        result
    }
}
