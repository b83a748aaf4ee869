//! The container decoder, a state machine around the Deflate decoder: headers, trailers, members and what follows them.

mod ahead;
#[cfg(feature = "seek")]
mod checkpoint;
mod mid_stream;

use alloc::vec::Vec;
use core::mem::{self, MaybeUninit};

use lempel_core::memory::try_reserve_total;
use lempel_core::{Field, Position, Progress, Status};

use crate::container::checksum::Checksum;
use crate::container::gzip_header::{Header, MAGIC};
use crate::container::gzip_parser::HeaderParser;
use crate::container::{Format, zlib_header};
use crate::decode::blocks::{Rules, State as BlockState};
use crate::decode::{Inflated, Inflater};
use crate::fault::{Error, Fault, reserve_within};
use crate::format::MAX_DISTANCE;
use crate::options::DecompressOptions;

#[derive(Clone, Debug)]
pub enum State {
    Start,
    ZlibHeader,
    DictionaryId {
        window: usize,
    },
    /// Waits for the caller to supply the dictionary, so the error is not final.
    Dictionary {
        window: usize,
        id: u32,
    },
    GzipHeader(HeaderParser),
    Body,
    Checksum,
    Length,
    AfterMember,
    /// The first byte of a gzip header, or of something else, was read.
    MaybeMember,
    Padding,
    /// So many bytes of a flush marker were found.
    Searching(u8),
    Done,
    Failed(Error),
}

/// The unread input and the unwritten output of one call.
struct Buffers<'a, 'b> {
    input: &'a [u8],
    output: Output<'b>,
}

/// The room of one call.
#[derive(Debug)]
pub enum Output<'a> {
    /// All of this may be used as scratch space.
    Bytes(&'a mut [u8]),
    /// Nothing but the bytes that count may be written to this.
    Uninit(&'a mut [MaybeUninit<u8>]),
}

impl Output<'_> {
    #[inline]
    pub(crate) fn len(&self) -> usize {
        match self {
            Self::Bytes(room) => room.len(),
            Self::Uninit(room) => room.len(),
        }
    }

    /// Fills the start of the room, and moves past it.
    #[inline]
    fn write(&mut self, bytes: &[u8]) {
        let front = ..bytes.len();
        match self {
            Self::Bytes(room) => {
                room.split_off_mut(front).expect("they fit").copy_from_slice(bytes)
            }
            Self::Uninit(room) => {
                _ = room.split_off_mut(front).expect("they fit").write_copy_of_slice(bytes)
            }
        }
    }
}

/// Why a call ends before the stream does.
enum Exit {
    Status(Status),
    Error(Error),
}

const TRAILER_LEN: u64 = 8;
const NEEDS_INPUT: Exit = Exit::Status(Status::NeedsInput);

#[derive(Clone, Debug)]
pub struct ContainerDecoder {
    pub options: DecompressOptions,
    /// The format to expect, and the one found.
    pub expected: Option<Format>,
    pub format: Option<Format>,
    pub state: State,
    pub inflater: Inflater,
    field: Field,
    /// The last window of the dictionary, and the Adler-32 of all of it.
    dictionary: Option<(Vec<u8>, u32)>,
    pub checksum: Checksum,
    /// The latest gzip header.
    pub header: Option<Header>,
    /// The bytes of all gzip headers and trailers so far.
    pub framing: u64,
    /// Where the latest gzip member began.
    pub member_start: u64,
    pub position: Position,
    pub warnings: Vec<Error>,
    /// The window that holds whatever a header declares.
    pub forced_window: Option<usize>,
    /// Whether checksums are computed and compared.
    pub verifies: bool,
    /// Whether a search for a flush marker has passed over some of this stream.
    pub has_lost_data: bool,
    /// How much of a gzip name or comment is kept. With `None`, the extra field is not kept either.
    pub kept_text_len: Option<usize>,
    /// Whether the next stream may refer to the output of the last.
    pub keeps_history: bool,
}

impl ContainerDecoder {
    /// A match beyond the window, and trailing data.
    const MAX_WARNINGS: usize = 2;
    /// What a budget sets aside for the decoder itself and its warnings.
    const OVERHEAD: usize = 2 << 10;

    /// Allocates nothing.
    #[inline]
    pub fn new(expected: Option<Format>, options: DecompressOptions) -> Self {
        Self {
            options,
            expected,
            format: expected,
            state: State::Start,
            inflater: Inflater::new(
                options.cpu,
                if options.strict { Rules::Strict } else { Rules::Lenient },
                Self::inflater_budget(&options),
            ),
            field: Field::default(),
            dictionary: None,
            checksum: Checksum::new(Format::Raw),
            header: None,
            framing: 0,
            member_start: 0,
            position: Position::default(),
            warnings: Vec::new(),
            forced_window: None,
            verifies: true,
            has_lost_data: false,
            kept_text_len: options.memory_budget.is_none().then_some(usize::MAX),
            keeps_history: false,
        }
    }

    fn inflater_budget(options: &DecompressOptions) -> Option<usize> {
        const { assert!(size_of::<Self>() + Self::MAX_WARNINGS * size_of::<Error>() <= Self::OVERHEAD) };
        options.memory_budget.map(|budget| budget.saturating_sub(Self::OVERHEAD))
    }

    pub fn memory_needed(options: &DecompressOptions) -> usize {
        Inflater::heap_len(Self::inflater_budget(options)) + Self::OVERHEAD
    }

    /// Takes the memory of the budget, if there is one.
    pub fn reserve(&mut self) -> Result<(), Error> {
        self.options.memory_budget.map_or(Ok(()), |budget| {
            reserve_within(budget, Self::memory_needed(&self.options), || {
                try_reserve_total(&mut self.warnings, Self::MAX_WARNINGS)?;
                self.inflater.try_reserve()
            })
        })
    }

    pub fn shrink(&mut self) {
        if self.options.memory_budget.is_none() {
            if !matches!(self.state, State::Body) {
                self.inflater.history.clear();
            }
            self.inflater.shrink();
        }
    }

    fn is_verifying(&self) -> bool {
        self.verifies && !self.has_lost_data
    }

    fn header_parser(&self) -> HeaderParser {
        HeaderParser::new(self.options.max_header_text, self.kept_text_len, self.verifies)
    }

    pub fn reset(&mut self) {
        self.format = self.expected;
        self.state = State::Start;
        self.field = Field::default();
        self.checksum = Checksum::new(Format::Raw);
        (self.header, self.framing, self.member_start) = (None, 0, 0);
        self.position = Position::default();
        self.warnings.clear();
        self.has_lost_data = false;
        self.inflater.begin(self.forced_window.unwrap_or(MAX_DISTANCE));
        if !self.keeps_history {
            self.inflater.history.clear();
        }
    }

    pub fn set_dictionary(&mut self, dictionary: &[u8]) {
        let window = &dictionary[dictionary.len().saturating_sub(MAX_DISTANCE)..];
        self.dictionary = Some((window.to_vec(), Checksum::of(Format::Zlib, dictionary)));
    }

    pub fn process(
        &mut self,
        input: &[u8],
        output: &mut [u8],
        is_last: bool,
    ) -> Result<Progress, Error> {
        self.process_into(input, Output::Bytes(output), is_last)
    }

    pub fn process_into(
        &mut self,
        input: &[u8],
        output: Output<'_>,
        is_last: bool,
    ) -> Result<Progress, Error> {
        let (mut buffers, start) = (Buffers { input, output }, self.position.output);
        let exit = self.run(&mut buffers, is_last);
        let (read, written) =
            (input.len() - buffers.input.len(), (self.position.output - start) as usize);
        let outcome = match exit {
            Exit::Status(Status::NeedsInput) if is_last => Err(Error::truncated(self.position)),
            Exit::Status(status) => Ok(status),
            Exit::Error(error) => Err(error),
        };
        Progress::report(read, written, outcome)
    }

    fn run(&mut self, buffers: &mut Buffers<'_, '_>, is_last: bool) -> Exit {
        loop {
            match self.step(buffers, is_last) {
                Ok(next) => self.state = next,
                Err(exit) => return exit,
            }
        }
    }

    fn step(&mut self, buffers: &mut Buffers<'_, '_>, is_last: bool) -> Result<State, Exit> {
        let input = &mut buffers.input;
        Ok(match self.state {
            State::Start => match self.expected {
                Some(format) => self.start(format),
                None => self.detect(input)?,
            },
            State::ZlibHeader => match zlib_header::parse(self.read_field(input)?) {
                Ok(header) if header.has_dictionary => {
                    State::DictionaryId { window: header.window.bytes() }
                }
                Ok(header) => self.start_body(Format::Zlib, header.window.bytes(), false),
                Err(fault) => State::Failed(self.fault_behind(fault, 2)),
            },
            State::DictionaryId { window } => {
                State::Dictionary { window, id: u32::from_be_bytes(self.read_field(input)?) }
            }
            State::Dictionary { window, id } => match self.dictionary {
                Some((_, known)) if known == id => self.start_body(Format::Zlib, window, true),
                _ => {
                    return Err(Exit::Error(self.fault_behind(Fault::DictionaryNeeded { id }, 4)));
                }
            },
            State::GzipHeader(ref mut parser) => {
                let (start, unread) = (self.position.input - parser.len(), input.len());
                let result = parser.read(input);
                self.position.advance(unread - input.len(), 0);
                match result {
                    Ok(header) => {
                        self.header = Some(header.ok_or(NEEDS_INPUT)?);
                        (self.member_start, self.framing) = (start, self.framing + parser.len());
                        self.start_body(Format::Gzip, MAX_DISTANCE, false)
                    }
                    Err((fault, offset)) => State::Failed(Error::new(
                        fault,
                        Position { input: start + offset, ..self.position },
                    )),
                }
            }
            State::Body => self.read_body(buffers)?,
            State::Checksum => {
                let bytes = self.read_field(input)?;
                let (stored, next) = match self.format {
                    Some(Format::Gzip) => (u32::from_le_bytes(bytes), State::Length),
                    _ => (u32::from_be_bytes(bytes), State::Done),
                };
                match self.checksum.value() {
                    computed if computed == stored || !self.is_verifying() => next,
                    computed => {
                        State::Failed(self.fault_behind(Fault::Checksum { stored, computed }, 4))
                    }
                }
            }
            State::Length => {
                match (u32::from_le_bytes(self.read_field(input)?), self.checksum.wrapped_len()) {
                    (stored, decoded) if stored != decoded && self.is_verifying() => {
                        State::Failed(self.fault_behind(Fault::Length { stored, decoded }, 4))
                    }
                    _ => {
                        self.framing += TRAILER_LEN;
                        if self.options.single_member { State::Done } else { State::AfterMember }
                    }
                }
            }
            State::AfterMember if 8 * self.position.input >= self.inflater.pause_from() => {
                return Err(Exit::Status(Status::NeedsOutput));
            }
            State::AfterMember | State::Padding if input.is_empty() => {
                if is_last {
                    State::Done
                } else {
                    return Err(NEEDS_INPUT);
                }
            }
            State::AfterMember => match **input {
                [0, ..] if !self.options.leave_trailing_data => State::Padding,
                [first, second, ..] if [first, second] == MAGIC => self.start(Format::Gzip),
                [first] if first == MAGIC[0] => {
                    self.skip(input, 1);
                    State::MaybeMember
                }
                _ => self.trailing_data(0),
            },
            State::MaybeMember
                if input.is_empty() && is_last && self.options.leave_trailing_data =>
            {
                self.trailing_data(1)
            }
            State::MaybeMember if *input.first().ok_or(NEEDS_INPUT)? == MAGIC[1] => {
                let mut parser = self.header_parser();
                let started = parser.read(&mut &MAGIC[..1]);
                debug_assert_eq!(started, Ok(None));
                State::GzipHeader(parser)
            }
            State::MaybeMember => self.trailing_data(1),
            State::Padding => match input.iter().take_while(|&&byte| byte == 0).count() {
                0 => self.trailing_data(0),
                zeros => {
                    self.skip(input, zeros);
                    State::Padding
                }
            },
            State::Searching(_) => {
                let found = self.resync(input);
                *input = &input[found.unwrap_or(input.len())..];
                found.map(|_| State::Body).ok_or(NEEDS_INPUT)?
            }
            State::Done => return Err(Exit::Status(Status::Done)),
            State::Failed(ref error) => return Err(Exit::Error(error.clone())),
        })
    }

    fn start(&mut self, format: Format) -> State {
        self.format = Some(format);
        match format {
            Format::Raw => self.start_body(format, MAX_DISTANCE, true),
            Format::Zlib => State::ZlibHeader,
            Format::Gzip => State::GzipHeader(self.header_parser()),
        }
    }

    /// Decides on two bytes. A first byte that came alone had to be read, so it is replayed.
    fn detect(&mut self, input: &mut &[u8]) -> Result<State, Exit> {
        match (self.field.partial(), *input) {
            ([], [_, _, ..]) => Ok(self.start(Format::detect(input))),
            (&[first], &[second, ..]) => {
                (self.field, self.position) = (Field::default(), Position::default());
                self.state = self.start(Format::detect(&[first, second]));
                // One byte yields no output in any of the formats.
                self.run(&mut Buffers { input: &[first], output: Output::Bytes(&mut []) }, false);
                Ok(mem::replace(&mut self.state, State::Start))
            }
            _ => self.read_field::<2>(input).map(|_| State::Start),
        }
    }

    fn start_body(&mut self, format: Format, window: usize, with_dictionary: bool) -> State {
        self.inflater.begin(self.forced_window.unwrap_or(window));
        if !mem::take(&mut self.keeps_history) {
            self.inflater.history.clear();
        }
        if let Some((dictionary, _)) = self.dictionary.as_ref().filter(|_| with_dictionary) {
            self.inflater.history.append(dictionary);
        }
        if format != Format::Raw {
            self.inflater.blocks.state = BlockState::StreamStart;
        }
        (self.checksum, self.has_lost_data) = (Checksum::new(format), false);
        State::Body
    }

    fn read_body(&mut self, buffers: &mut Buffers<'_, '_>) -> Result<State, Exit> {
        let mut inspect = |plain: &[u8]| {
            if self.verifies {
                self.checksum.update(plain);
            }
        };
        let Inflated { read, written, outcome } = match &mut buffers.output {
            Output::Bytes(output) => {
                let inflated = self.inflater.inflate(buffers.input, output, self.position);
                inspect(output.split_off_mut(..inflated.written).expect("it was written"));
                inflated
            }
            Output::Uninit(output) => {
                let inflated =
                    self.inflater.inflate_uninit(buffers.input, output, self.position, inspect);
                _ = output.split_off_mut(..inflated.written);
                inflated
            }
        };
        buffers.input = &buffers.input[read..];
        self.position.advance(read, written);
        self.warnings.extend(self.inflater.take_warning());
        match outcome {
            Ok(Status::Done) if self.format == Some(Format::Raw) => Ok(State::Done),
            Ok(Status::Done) => Ok(State::Checksum),
            Ok(status) => Err(Exit::Status(status)),
            Err(error) => Ok(State::Failed(error)),
        }
    }

    fn read_field<const N: usize>(&mut self, input: &mut &[u8]) -> Result<[u8; N], Exit> {
        let unread = input.len();
        let field = self.field.fill(input);
        self.position.advance(unread - input.len(), 0);
        field.ok_or(NEEDS_INPUT)
    }

    fn skip(&mut self, input: &mut &[u8], count: usize) {
        *input = &input[count..];
        self.position.advance(count, 0);
    }

    /// An error at the field that began `bytes` ago.
    fn fault_behind(&self, fault: Fault, bytes: u64) -> Error {
        Error::new(fault, Position { input: self.position.input - bytes, ..self.position })
    }

    /// Ends the stream at other data, of which `bytes_read` are read already.
    fn trailing_data(&mut self, bytes_read: u64) -> State {
        self.position.input -= bytes_read;
        match self.note_trailing_data() {
            Ok(()) => State::Done,
            Err(error) => State::Failed(error),
        }
    }

    /// Notes whatever the stream left of a whole `input`.
    pub fn check_all_read(&mut self, input: &[u8]) -> Result<(), Error> {
        if self.position.input < input.len() as u64 { self.note_trailing_data() } else { Ok(()) }
    }

    fn note_trailing_data(&mut self) -> Result<(), Error> {
        if self.options.leave_trailing_data {
            return Ok(());
        }
        let warning = Error::new(Fault::TrailingData, self.position);
        if self.options.strict {
            return Err(warning);
        }
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
        Ok(())
    }
}
