//! The state machine over a stream's blocks.

use alloc::collections::TryReserveError;

use lempel_core::bits::BitReader;
use lempel_core::cpu::{Cpu, Isa};
use lempel_core::{Position, dispatch};
use lempel_lz::copy::copy_match_loosely;

use super::element::Element;
use super::header::DynamicHeader;
use super::mark::{Pause, Place};
use super::slow::{self, Token};
use super::tables::{TableKind, Tables, Tallies};
use super::{Interrupt, fast};
use crate::fault::{Error, Fault};
use crate::format::{LITLEN_SYMBOLS, MAX_DISTANCE, block_type};

#[derive(Clone, Copy, Debug)]
pub enum State {
    /// Just after a container's header.
    StreamStart,
    BlockStart,
    StoredHeader,
    Stored {
        remaining: usize,
    },
    DynamicHeader,
    Tokens,
    /// A literal did not fit the output. Only a decoder that is [`Rules::AsZlib`] has consumed it.
    Literal(u8),
    /// A match did not fit the output.
    Copying {
        remaining: usize,
        distance: usize,
    },
    Done,
}

/// How a decoder treats what the format leaves open.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rules {
    /// A match beyond the declared window is a warning.
    Lenient,
    /// Such a match is an error.
    Strict,
    /// Each call reads as much as zlib's would, and fails when that would. A token is consumed before
    /// there is room for it, and a match may reach into the call's own output and one window before that.
    AsZlib,
}

/// The buffers of one call. `output[..written]` holds all that a match may refer to.
pub struct Call<'i, 'o, E = u8> {
    pub reader: BitReader<'i>,
    pub output: &'o mut [E],
    pub written: usize,
    /// Where in the stream the two buffers begin. With a dictionary, the output wraps below zero.
    pub start: Position,
}

impl<E> Call<'_, '_, E> {
    /// The offset in the stream, in bits, of the next unread bit.
    pub fn bit(&self) -> u64 {
        8 * (self.start.input + self.reader.bytes_read() as u64)
            - u64::from(self.reader.available())
    }

    #[inline(always)]
    fn push(&mut self, element: E) -> Result<(), Interrupt> {
        *self.output.get_mut(self.written).ok_or(Interrupt::NeedsOutput)? = element;
        self.written += 1;
        Ok(())
    }

    /// The input byte that holds the next bit.
    pub fn position(&self) -> Position {
        let buffered = u64::from(self.reader.available().div_ceil(8));
        Position {
            input: self.start.input + self.reader.bytes_read() as u64 - buffered,
            output: self.start.output.wrapping_add(self.written as u64),
        }
    }
}

#[derive(Clone, Debug)]
pub struct BlockDecoder {
    pub cpu: Cpu,
    pub rules: Rules,
    pub state: State,
    pub(super) final_block: bool,
    pub(super) header: DynamicHeader,
    pub(super) tables: Tables,
    /// The window that the container declared, and the first match that ignored it.
    pub window: usize,
    window_warning: Option<Error>,
    /// Where the last dynamic block began: one block's size predicts the next one's.
    last_dynamic_block: Option<u64>,
    /// Before a block that starts at this bit or later, decoding stops as if the output were full.
    pub pause_from: u64,
    /// Set at each empty stored block.
    pub(super) has_met_flush: bool,
    pub pause: Pause,
    /// Decoding does not go on until this is taken.
    pub paused_at: Option<Place>,
    /// Whether this call has got anywhere.
    pub(super) has_changed_state: bool,
    /// The bits and the length of the token that did not fit the output.
    pub(super) unfinished_token: (u8, u16),
    /// Under [`Rules::AsZlib`], the first byte of the stream's output that a match may refer to.
    pub(super) oldest_reachable: u64,
}

impl BlockDecoder {
    /// The most bytes that it allocates.
    pub const HEAP_LEN: usize = DynamicHeader::HEAP_LEN + Tables::HEAP_LEN;

    #[inline]
    pub fn new(cpu: Cpu, rules: Rules) -> Self {
        Self {
            cpu,
            rules,
            state: State::BlockStart,
            final_block: false,
            header: DynamicHeader::new(),
            tables: Tables::default(),
            window: MAX_DISTANCE,
            window_warning: None,
            last_dynamic_block: None,
            pause_from: u64::MAX,
            has_met_flush: false,
            pause: Pause::Never,
            paused_at: None,
            has_changed_state: false,
            unfinished_token: (0, 0),
            oldest_reachable: 0,
        }
    }

    pub fn try_reserve(&mut self) -> Result<(), TryReserveError> {
        self.header.try_reserve()?;
        self.tables.try_reserve()
    }

    /// Frees the tables. In the middle of a block, they are built again from its header.
    pub fn shrink(&mut self) {
        self.tables.release();
    }

    #[cold]
    fn rebuild_tables(&mut self) {
        if self.tables.are_fixed() {
            return self.tables.assign_fixed(self.window);
        }
        self.assign_tables_from_header().expect("these codes were accepted before");
    }

    /// For a block that is under way, and whose header is at hand.
    pub(super) fn assign_tables_from_header(&mut self) -> Result<(), Fault> {
        let (mut tallies, kind) =
            (Tallies::EMPTY, TableKind::for_block(u64::MAX, LITLEN_SYMBOLS, u8::DIRECT_LEN));
        self.header.tally(&mut tallies);
        self.tables.assign(self.header.lengths().0, &tallies, self.window, kind)
    }

    /// Begins a stream whose matches should stay within `window`.
    pub fn begin(&mut self, window: usize) {
        (self.state, self.final_block, self.paused_at) = (State::BlockStart, false, None);
        self.window = window;
        self.window_warning = None;
        self.last_dynamic_block = None;
    }

    pub fn take_warning(&mut self) -> Option<Error> {
        self.window_warning.take()
    }

    /// Decodes until the final block ends.
    pub fn run(&mut self, call: &mut Call<'_, '_, impl Element>) -> Result<(), Interrupt> {
        while self.paused_at.is_none() {
            let next = match self.state {
                State::StreamStart => State::BlockStart,
                State::BlockStart if call.bit() >= self.pause_from => {
                    return Err(Interrupt::NeedsOutput);
                }
                State::BlockStart => self.start_block(&mut call.reader)?,
                State::StoredHeader => {
                    let remaining = read_stored_header(&mut call.reader)?;
                    self.has_met_flush |= remaining == 0;
                    State::Stored { remaining }
                }
                State::Stored { remaining: 0 } => self.after_block(),
                State::Stored { remaining } => copy_stored(call, remaining)?,
                State::DynamicHeader => self.read_dynamic_header(call)?,
                State::Tokens if self.tables.is_released() => {
                    self.rebuild_tables();
                    State::Tokens
                }
                State::Tokens => dispatch!(self.cpu, isa => self.decode_tokens(isa, call))?,
                State::Literal(byte) => call.push(byte.into()).map(|()| State::Tokens)?,
                State::Copying { .. } if call.written == call.output.len() => {
                    return Err(Interrupt::NeedsOutput);
                }
                State::Copying { remaining, distance } => {
                    if self.rules == Rules::AsZlib {
                        self.check_distance(call, distance)?;
                    }
                    match copy_fitting(call, remaining, distance) {
                        0 => State::Tokens,
                        remaining => State::Copying { remaining, distance },
                    }
                }
                State::Done => return Ok(()),
            };
            self.paused_at = self.pause.between(self.state, next);
            (self.state, self.has_changed_state) = (next, true);
        }
        Err(Interrupt::NeedsOutput)
    }

    fn start_block(&mut self, reader: &mut BitReader<'_>) -> Result<State, Interrupt> {
        reader.refill();
        Interrupt::unless_available(reader, 3)?;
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
            _ => return Err(Interrupt::Fault(Fault::ReservedBlockType, 3)),
        };
        reader.consume(3);
        Ok(state)
    }

    fn after_block(&self) -> State {
        if self.final_block { State::Done } else { State::BlockStart }
    }

    // Its large frame stays out of the state machine's.
    #[inline(never)]
    fn read_dynamic_header<E: Element>(
        &mut self,
        call: &mut Call<'_, '_, E>,
    ) -> Result<State, Interrupt> {
        let mut tallies = Tallies::EMPTY;
        self.header.read(&mut call.reader, self.rules == Rules::AsZlib, &mut tallies)?;
        let here = call.position().input;
        let expected_size = match self.last_dynamic_block.replace(here) {
            Some(previous) => here - previous,
            None => call.reader.rest().len() as u64,
        };
        let kind = TableKind::for_block(expected_size, tallies.litlen.used(), E::DIRECT_LEN);
        self.tables.assign(self.header.lengths().0, &tallies, self.window, kind)?;
        Ok(State::Tokens)
    }

    #[inline(always)]
    fn decode_tokens<E: Element>(
        &mut self,
        isa: impl Isa,
        call: &mut Call<'_, '_, E>,
    ) -> Result<State, Interrupt> {
        E::prepare(&mut self.tables);
        loop {
            call.written =
                fast::decode(isa, &self.tables, &mut call.reader, call.output, call.written);
            let (token, bits) = slow::peek_token(&self.tables, &mut call.reader)?;
            if call.written == call.output.len() && self.rules == Rules::AsZlib {
                return Ok(self.hold(token, bits, &mut call.reader));
            }
            match token {
                Token::Literal(byte) => {
                    call.push(byte.into())?;
                    call.reader.consume(bits);
                }
                Token::Match { length, distance } => {
                    self.check_distance(call, distance)
                        .map_err(|fault| Interrupt::Fault(fault, bits))?;
                    if let Some(element) = E::for_match(length, distance) {
                        call.push(element)?;
                        call.reader.consume(bits);
                        continue;
                    }
                    call.reader.consume(bits);
                    let remaining = copy_fitting(call, length, distance);
                    if remaining > 0 {
                        self.unfinished_token = (bits as u8, length as u16);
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

    /// Consumes a token of so many `bits` for which there is no room.
    #[inline(always)]
    fn hold(&mut self, token: Token, bits: u32, reader: &mut BitReader<'_>) -> State {
        reader.consume(bits);
        let (state, length) = match token {
            Token::Literal(byte) => (State::Literal(byte), 1),
            Token::Match { length, distance } => {
                (State::Copying { remaining: length, distance }, length)
            }
            Token::EndOfBlock => (self.after_block(), 0),
        };
        self.unfinished_token = (bits as u8, length as u16);
        state
    }

    #[inline(always)]
    fn check_distance(
        &mut self,
        call: &Call<'_, '_, impl Element>,
        distance: usize,
    ) -> Result<(), Fault> {
        let mut available = call.written;
        if self.rules == Rules::AsZlib {
            let reachable = call.position().output.wrapping_sub(self.oldest_reachable);
            available = reachable.min(available as u64) as usize;
        }
        if distance > available {
            return Err(Fault::DistanceTooFar {
                distance: distance as u32,
                available: available as u32,
            });
        }
        if distance > self.window && self.rules != Rules::AsZlib {
            let fault = Fault::DistanceBeyondWindow {
                distance: distance as u32,
                window: self.window as u32,
            };
            if self.rules == Rules::Strict {
                return Err(fault);
            }
            self.window_warning = Some(Error::new(fault, call.position()));
            self.window = MAX_DISTANCE;
        }
        Ok(())
    }
}

/// Copies as much of a valid match as fits, and returns how much is left.
#[inline(always)]
fn copy_fitting(call: &mut Call<'_, '_, impl Element>, length: usize, distance: usize) -> usize {
    let fitting = length.min(call.output.len() - call.written);
    copy_match_loosely(call.output, call.written, distance, fitting);
    call.written += fitting;
    length - fitting
}

/// Returns the block's length.
fn read_stored_header(reader: &mut BitReader<'_>) -> Result<usize, Interrupt> {
    reader.align();
    reader.refill();
    Interrupt::unless_available(reader, 32)?;
    let (len, complement) = (reader.peek() as u16, (reader.peek() >> 16) as u16);
    if len != !complement {
        return Err(Interrupt::Fault(Fault::StoredLength { len, complement }, 32));
    }
    reader.consume(32);
    Ok(len.into())
}

fn copy_stored<E: Element>(
    call: &mut Call<'_, '_, E>,
    remaining: usize,
) -> Result<State, Interrupt> {
    if !E::TAKES_STORED_BYTES {
        return Err(Interrupt::NeedsOutput);
    }
    let room = &mut call.output[call.written..];
    let bytes = call.reader.read_bytes(remaining.min(room.len()));
    if bytes.is_empty() {
        return Err(if call.reader.rest().is_empty() {
            Interrupt::NeedsInput
        } else {
            Interrupt::NeedsOutput
        });
    }
    Element::copy_bytes(&mut room[..bytes.len()], bytes);
    call.written += bytes.len();
    Ok(State::Stored { remaining: remaining - bytes.len() })
}
