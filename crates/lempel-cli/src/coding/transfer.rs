//! Moving bytes from an input through a codec to an output, in constant memory.

use std::fmt::Display;
use std::time::{Duration, Instant};

use lempel::{Codec, Flush, Position, Status};

use super::progress::{self, Meter};
use crate::files::input::Input;
use crate::files::output::Output;
use crate::report::{Problem, Result};

/// Large enough to make system calls rare, small enough for the input and the output buffer to stay
/// in a level-2 cache.
pub const BUFFER_SIZE: usize = 256 << 10;

/// How long a slow pipe may go without output before a decompressor that reads ahead is flushed.
const MAX_OUTPUT_DELAY: Duration = Duration::from_millis(200);

/// The only memory that data passes through outside the codec.
pub struct Buffers {
    pub input: Vec<u8>,
    pub output: Vec<u8>,
}

impl Buffers {
    pub fn new() -> Self {
        Self { input: vec![0; BUFFER_SIZE], output: vec![0; BUFFER_SIZE] }
    }
}

/// An input joined to an output.
pub struct Transfer<'a> {
    pub input: Input<'a>,
    output: &'a mut Output,
    buffer: &'a mut [u8],
    meter: Meter,
}

impl<'a> Transfer<'a> {
    pub fn new(input: Input<'a>, output: &'a mut Output, buffer: &'a mut [u8]) -> Self {
        Self { input, meter: Meter::beside(output), output, buffer }
    }

    /// Turns the progress bar off if `quiet`.
    pub fn quiet(self, quiet: bool) -> Self {
        if quiet { Self { meter: Meter::Off, ..self } } else { self }
    }

    pub fn position(&self) -> Position {
        Position { input: self.input.position(), output: self.output.position() }
    }

    /// Runs `codec` to the end of its stream, leaves the input just past that end, and returns the
    /// position there.
    pub fn run(&mut self, codec: impl Codec) -> Result<Position> {
        self.run_from(codec, self.position(), Flush::None)
    }

    /// Runs a decompressor that reads ahead, and whose stream began at `start`, to the end of that
    /// stream. The caller must give the decompressor's surplus input back.
    pub fn run_ahead(&mut self, codec: impl Codec, start: Position) -> Result<Position> {
        self.run_from(codec, start, Flush::Sync)
    }

    fn run_from(
        &mut self,
        mut codec: impl Codec,
        start: Position,
        when_stalled: Flush,
    ) -> Result<Position> {
        let (mut flush, mut last_output, mut unreadable) = (Flush::None, Instant::now(), None);
        loop {
            let (written, status) =
                process_once(&mut codec, &mut self.input, self.buffer, start, flush)?;
            self.output.write(&self.buffer[..written])?;
            self.output.write(codec.lend(usize::MAX))?;
            self.meter.update(self.input.source, self.input.position());
            if written > 0 {
                last_output = Instant::now();
            }
            let is_overdue =
                self.input.source.regular().is_none() && last_output.elapsed() > MAX_OUTPUT_DELAY;
            match status {
                Status::Done => return Ok(self.position()),
                Status::NeedsOutput => {}
                Status::NeedsInput
                    if flush != when_stalled && (is_overdue || self.input.is_stalled()) =>
                {
                    flush = when_stalled
                }
                Status::NeedsInput => {
                    unreadable.take().map_or(Ok(()), Err)?;
                    // What was read before an error is still delivered.
                    unreadable = self.input.refill(&mut codec).err();
                    flush = if unreadable.is_some() { when_stalled } else { Flush::None };
                }
            }
        }
    }

    /// Holds all input in memory, for a `convert` that must see it at once.
    pub fn convert_whole<E: Display>(
        &mut self,
        convert: impl FnOnce(&[u8]) -> std::result::Result<Vec<u8>, E>,
    ) -> Result<()> {
        let whole = self.input.read_rest()?;
        let source = self.input.source;
        let converted = progress::while_busy(source, self.output, || convert(&whole));
        self.output.write(&converted.map_err(|error| Problem::error(&source.name, error))?)
    }

    /// Copies the rest of the input as it is.
    pub fn copy_rest(&mut self) -> Result<()> {
        while let bytes @ [_, ..] = self.input.peek(1)? {
            let count = bytes.len();
            self.output.write(bytes)?;
            self.input.consume(count);
            self.meter.update(self.input.source, self.input.position());
        }
        Ok(())
    }
}

/// Calls `codec`, whose stream began at `start`, once with the buffered input. Returns the bytes
/// written to `buffer` and the status.
pub fn process_once(
    codec: &mut impl Codec,
    input: &mut Input,
    buffer: &mut [u8],
    start: Position,
    flush: Flush,
) -> Result<(usize, Status)> {
    let flush = if input.has_ended() { Flush::Finish } else { flush };
    let progress = codec
        .process(input.buffered(), buffer, flush)
        .map_err(|error| Problem::error(&input.source.name, error.offset_by(start)))?;
    input.consume(progress.read);
    Ok((progress.written, progress.status))
}
