//! The RFC 1951 decoder, which stops and resumes at any byte.
//!
//! [`blocks`] walks the stream. Within a coded block, [`fast`] decodes the bulk and [`careful`] the
//! edges, both from the same [`tables`]. They always see their window in one piece with their
//! output: this module arranges that when a stream spans several calls.

mod blocks;
#[cfg(feature = "seek")]
pub mod bookmark;
mod careful;
mod element;
mod entry;
mod fast;
mod header;
mod history;
#[cfg(feature = "threads")]
pub mod orders;
mod pairs;
#[cfg(feature = "threads")]
pub mod stretch;
mod tables;

use lempel_core::bits::{BitReader, Carry};
use lempel_core::cpu::Cpu;
use lempel_core::{Position, Status};

use self::blocks::{BlockDecoder, Call};
use self::history::History;
use crate::fault::{Error, Fault};

/// Why decoding cannot go on for now.
#[derive(Debug)]
pub enum Stop {
    NeedsInput,
    NeedsOutput,
    Fault(Fault),
}

impl Stop {
    #[inline(always)]
    pub fn unless_available(reader: &BitReader<'_>, bits: u32) -> Result<(), Self> {
        if bits <= reader.available() { Ok(()) } else { Err(Self::NeedsInput) }
    }
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

/// What one call did. Unlike [`lempel_core::Progress`], it can hold both progress and an error.
pub struct Step {
    pub read: usize,
    pub written: usize,
    pub outcome: Result<Status, Error>,
}

#[derive(Clone, Debug)]
pub struct Inflater {
    blocks: BlockDecoder,
    carry: Carry,
    history: History,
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

    /// The bit from which on it stops before every block.
    pub fn pause_from(&self) -> u64 {
        self.blocks.pause_from
    }

    /// Decodes on. `start` is where `input` and `output` lie in the whole stream.
    pub fn inflate(&mut self, input: &[u8], output: &mut [u8], start: Position) -> Step {
        let mut call =
            Call { reader: BitReader::resume(input, self.carry), output, written: 0, start };
        let outcome = match self.run(&mut call) {
            Ok(()) => Ok(Status::Done),
            Err(Stop::NeedsInput) => Ok(Status::NeedsInput),
            Err(Stop::NeedsOutput) => Ok(Status::NeedsOutput),
            Err(Stop::Fault(fault)) => Err(Error::new(fault, call.position())),
        };
        // When input is wanting, all buffered bits belong to the unfinished item. Otherwise they
        // were read ahead and may lie past the end of the stream.
        if outcome != Ok(Status::NeedsInput) {
            call.reader.unread_whole_bytes();
        }
        self.carry = call.reader.carry();
        Step { read: call.reader.bytes_read(), written: call.written, outcome }
    }

    fn run(&mut self, call: &mut Call<'_, '_>) -> Result<(), Stop> {
        if !self.history.is_empty() {
            match self.run_behind_history(call) {
                Err(Stop::NeedsOutput) if call.written < call.output.len() => {}
                result => return result,
            }
        }
        let in_history = call.written;
        let result = self.blocks.run(call);
        if let Err(Stop::NeedsInput | Stop::NeedsOutput) = result {
            self.history.append(&call.output[in_history..call.written]);
        }
        result
    }

    /// Decodes up to a window behind the history; from there on, the caller's slice is its own
    /// history. Copying that out costs less than asking of each match where it lies.
    fn run_behind_history(&mut self, call: &mut Call<'_, '_>) -> Result<(), Stop> {
        let mut result = Ok(());
        call.written = self.history.extend_into(call.output, |output, known| {
            let start =
                Position { output: call.start.output.wrapping_sub(known as u64), ..call.start };
            let mut behind = Call { reader: call.reader.clone(), output, written: known, start };
            result = self.blocks.run(&mut behind);
            call.reader = behind.reader;
            behind.written
        });
        result
    }
}
