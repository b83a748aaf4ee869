//! The RFC 1951 decoder: a state machine over blocks that stops and resumes at any byte.
//!
//! It writes straight into the caller's slice. [`fast`] decodes the bulk of a coded block and
//! [`careful`] its edges, both from the same [`tables`].

mod careful;
mod entry;
mod fast;
mod header;
mod history;
mod tables;

use lempel_core::bits::{BitReader, Carry};
use lempel_core::cpu::Cpu;
use lempel_core::{Position, Status, dispatch};
use lempel_lz::copy::copy_match;

use self::careful::Token;
use self::header::DynamicHeader;
use self::history::History;
use self::tables::{Effort, Tables};
use crate::fault::{Error, Fault};
use crate::format::{MAX_DISTANCE, block_type};

/// Fusing tables pays for itself after about this many compressed bytes.
const MIN_FUSED_INPUT: u64 = 2048;

/// Why decoding cannot go on for now.
#[derive(Debug)]
enum Stop {
    NeedsInput,
    NeedsOutput,
    Fault(Fault),
}

impl Stop {
    #[inline(always)]
    fn unless_available(reader: &BitReader<'_>, bits: u32) -> Result<(), Self> {
        if bits <= reader.available() { Ok(()) } else { Err(Self::NeedsInput) }
    }
}

impl From<Fault> for Stop {
    fn from(fault: Fault) -> Self {
        Self::Fault(fault)
    }
}

#[derive(Clone, Copy, Debug)]
enum State {
    BlockStart,
    StoredHeader,
    Stored { remaining: usize },
    DynamicHeader,
    Tokens,
    Copying { remaining: usize, distance: usize },
    Done,
}

/// The buffers of one call, and where in the stream they begin.
struct Call<'a> {
    reader: BitReader<'a>,
    output: &'a mut [u8],
    written: usize,
    start: Position,
}

impl Call<'_> {
    /// The input byte that holds the next bit.
    fn position(&self) -> Position {
        let buffered = u64::from(self.reader.available().div_ceil(8));
        Position {
            input: self.start.input + self.reader.bytes_read() as u64 - buffered,
            output: self.start.output + self.written as u64,
        }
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
    cpu: Cpu,
    strict: bool,
    state: State,
    final_block: bool,
    carry: Carry,
    header: DynamicHeader,
    tables: Tables,
    history: History,
    /// The window that the container declared, and the first match that ignored it.
    window: usize,
    window_warning: Option<Error>,
    /// Where the last dynamic block began: one block's size predicts the next one's.
    last_dynamic_block: Option<u64>,
}

impl Inflater {
    pub fn new(cpu: Cpu, strict: bool) -> Self {
        Self {
            cpu,
            strict,
            state: State::BlockStart,
            final_block: false,
            carry: Carry::default(),
            header: DynamicHeader::new(),
            tables: Tables::default(),
            history: History::default(),
            window: MAX_DISTANCE,
            window_warning: None,
            last_dynamic_block: None,
        }
    }

    /// Begins a stream whose matches should stay within `window` and may refer to `dictionary`.
    pub fn begin(&mut self, window: usize, dictionary: &[u8]) {
        self.state = State::BlockStart;
        self.carry = Carry::default();
        self.history.clear();
        self.history.append(dictionary);
        self.window = window;
        self.window_warning = None;
        self.last_dynamic_block = None;
    }

    pub fn take_warning(&mut self) -> Option<Error> {
        self.window_warning.take()
    }

    /// Decodes on. `start` is where `input` and `output` lie in the whole stream.
    pub fn inflate(&mut self, input: &[u8], output: &mut [u8], start: Position) -> Step {
        let reader = BitReader::resume(input, self.carry);
        let mut call = Call { reader, output, written: 0, start };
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
        if matches!(outcome, Ok(Status::NeedsInput | Status::NeedsOutput)) {
            self.history.append(&call.output[..call.written]);
        }
        self.carry = call.reader.carry();
        Step { read: call.reader.bytes_read(), written: call.written, outcome }
    }

    fn run(&mut self, call: &mut Call<'_>) -> Result<(), Stop> {
        loop {
            self.state = match self.state {
                State::BlockStart => self.start_block(&mut call.reader)?,
                State::StoredHeader => read_stored_header(&mut call.reader)?,
                State::Stored { remaining: 0 } => self.after_block(),
                State::Stored { remaining } => copy_stored(call, remaining)?,
                State::DynamicHeader => self.read_dynamic_header(call)?,
                State::Tokens => dispatch!(self.cpu, _isa => self.decode_tokens(call))?,
                State::Copying { remaining, distance } => {
                    match self.copy(call, remaining, distance) {
                        0 => State::Tokens,
                        left if left == remaining => return Err(Stop::NeedsOutput),
                        remaining => State::Copying { remaining, distance },
                    }
                }
                State::Done => return Ok(()),
            };
        }
    }

    fn start_block(&mut self, reader: &mut BitReader<'_>) -> Result<State, Stop> {
        reader.refill();
        Stop::unless_available(reader, 3)?;
        self.final_block = reader.peek() & 1 == 1;
        let state = match (reader.peek() >> 1) & 3 {
            block_type::STORED => State::StoredHeader,
            block_type::FIXED => {
                self.tables.assign_fixed(self.window);
                State::Tokens
            }
            block_type::DYNAMIC => {
                self.header.begin();
                State::DynamicHeader
            }
            _ => return Err(Fault::ReservedBlockType.into()),
        };
        reader.consume(3);
        Ok(state)
    }

    fn after_block(&self) -> State {
        if self.final_block { State::Done } else { State::BlockStart }
    }

    fn read_dynamic_header(&mut self, call: &mut Call<'_>) -> Result<State, Stop> {
        let (litlen, distance) = self.header.read(&mut call.reader)?;
        let here = call.position().input;
        let expected_size = match self.last_dynamic_block.replace(here) {
            Some(previous) => here - previous,
            None => call.reader.rest().len() as u64,
        };
        let effort = if expected_size < MIN_FUSED_INPUT { Effort::Plain } else { Effort::Fused };
        self.tables.assign(litlen, distance, self.window, effort)?;
        Ok(State::Tokens)
    }

    #[inline(always)]
    fn decode_tokens(&mut self, call: &mut Call<'_>) -> Result<State, Stop> {
        loop {
            call.written = fast::decode(
                &self.tables,
                &self.history,
                &mut call.reader,
                call.output,
                call.written,
            );
            let (token, bits) = careful::peek_token(&self.tables, &mut call.reader)?;
            match token {
                Token::Literal(byte) => {
                    *call.output.get_mut(call.written).ok_or(Stop::NeedsOutput)? = byte;
                    call.written += 1;
                    call.reader.consume(bits);
                }
                Token::Match { length, distance } => {
                    self.check_distance(call, distance)?;
                    call.reader.consume(bits);
                    let remaining = self.copy(call, length, distance);
                    if remaining > 0 {
                        return Ok(State::Copying { remaining, distance });
                    }
                }
                Token::EndOfBlock => {
                    call.reader.consume(bits);
                    return Ok(self.after_block());
                }
            }
        }
    }

    #[inline(always)]
    fn check_distance(&mut self, call: &Call<'_>, distance: usize) -> Result<(), Fault> {
        let available = call.written + self.history.bytes().len();
        if distance > available {
            return Err(Fault::DistanceTooFar {
                distance: distance as u32,
                available: available as u32,
            });
        }
        if distance > self.window {
            let fault = Fault::DistanceBeyondWindow {
                distance: distance as u32,
                window: self.window as u32,
            };
            if self.strict {
                return Err(fault);
            }
            self.window_warning = Some(Error::new(fault, call.position()));
            self.window = MAX_DISTANCE;
        }
        Ok(())
    }

    /// Copies as much of a valid match as fits, and returns how much is left.
    #[inline(always)]
    fn copy(&self, call: &mut Call<'_>, length: usize, distance: usize) -> usize {
        let fitting = length.min(call.output.len() - call.written);
        let end = call.written + fitting;
        if distance > call.written {
            let history = self.history.bytes();
            let source = &history[history.len() - (distance - call.written)..];
            let count = source.len().min(fitting);
            call.output[call.written..][..count].copy_from_slice(&source[..count]);
            call.written += count;
        }
        if call.written < end {
            copy_match(&mut call.output[..end], call.written, distance);
            call.written = end;
        }
        length - fitting
    }
}

fn read_stored_header(reader: &mut BitReader<'_>) -> Result<State, Stop> {
    reader.align();
    reader.refill();
    Stop::unless_available(reader, 32)?;
    let (len, complement) = (reader.peek() as u16, (reader.peek() >> 16) as u16);
    if len != !complement {
        return Err(Fault::StoredLength { len, complement }.into());
    }
    reader.consume(32);
    Ok(State::Stored { remaining: len.into() })
}

fn copy_stored(call: &mut Call<'_>, remaining: usize) -> Result<State, Stop> {
    let room = &mut call.output[call.written..];
    let bytes = call.reader.read_bytes(remaining.min(room.len()));
    if bytes.is_empty() {
        return Err(if call.reader.rest().is_empty() {
            Stop::NeedsInput
        } else {
            Stop::NeedsOutput
        });
    }
    room[..bytes.len()].copy_from_slice(bytes);
    call.written += bytes.len();
    Ok(State::Stored { remaining: remaining - bytes.len() })
}
