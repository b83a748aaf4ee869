//! The public compressor.

mod greedy;
mod smallest;
mod writer;

use alloc::vec::Vec;

use lempel_core::cpu::Cpu;
use lempel_core::{Codec, Flush, Position, Progress, Status, dispatch, whole};
use lempel_lz::phrases::Slot;
pub use lempel_lz::phrases::WhenFull;

use self::greedy::Greedy;
pub use self::smallest::encode_smallest;
use self::writer::CodeWriter;
use crate::dialect::Family;
use crate::{Dialect, Error, Fault};

/// Input encoded between two deliveries, which bounds the bytes that wait.
const STEP: usize = 32 << 10;

/// How to compress.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CompressOptions {
    /// The format to write.
    pub dialect: Dialect,
    /// What to do with a full table; `None` is `Adaptive` for `.Z` and otherwise `Clear`. TIFF and
    /// PDF always clear: their readers take nothing else.
    pub when_full: Option<WhenFull>,
    /// The instruction set to run on. It never changes the output.
    pub cpu: Cpu,
}

impl CompressOptions {
    /// The default options for `dialect`.
    pub fn new(dialect: Dialect) -> Self {
        Self { dialect, when_full: None, cpu: Cpu::detect() }
    }

    fn policy(&self) -> WhenFull {
        match self.dialect.family {
            Family::Tiff | Family::Pdf => WhenFull::Clear,
            Family::Gif => self.when_full.unwrap_or(WhenFull::Clear),
            Family::Unix => self.when_full.unwrap_or(WhenFull::Adaptive),
        }
    }
}

/// Codes of up to 12 bits fit slots of half the size, and their table a faster cache.
#[derive(Clone, Debug)]
enum Engine {
    Narrow(Greedy<u32>),
    Wide(Greedy<u64>),
}

macro_rules! with_engine {
    ($engine:expr, $greedy:ident => $body:expr) => {
        match $engine {
            Engine::Narrow($greedy) => $body,
            Engine::Wide($greedy) => $body,
        }
    };
}

fn is_narrow(dialect: Dialect) -> bool {
    u32::from(dialect.table_bits) <= <u32 as Slot>::CODE_BITS
}

impl Engine {
    fn new(dialect: Dialect) -> Self {
        if is_narrow(dialect) {
            Self::Narrow(Greedy::new(dialect))
        } else {
            Self::Wide(Greedy::new(dialect))
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Stage {
    Unstarted,
    Body,
    Finished,
}

/// Compresses whole buffers, or streams through [`Codec`].
///
/// LZW has no flush marker, so [`Flush::Sync`] and [`Flush::Full`] both end the phrase and push it
/// out with ClearCodes.
#[derive(Clone, Debug)]
pub struct Compressor {
    options: CompressOptions,
    engine: Engine,
    writer: CodeWriter,
    stage: Stage,
    position: Position,
}

impl Compressor {
    /// A compressor for `dialect`.
    pub fn new(dialect: Dialect) -> Self {
        Self::with_options(CompressOptions::new(dialect))
    }

    /// A compressor with these options.
    pub fn with_options(options: CompressOptions) -> Self {
        let (engine, writer) = (Engine::new(options.dialect), CodeWriter::new(options.dialect));
        Self { options, engine, writer, stage: Stage::Unstarted, position: Position::default() }
    }

    /// Makes ready for a new stream in another dialect, keeping allocations and the other options.
    pub fn reset_to(&mut self, dialect: Dialect) {
        if is_narrow(dialect) != is_narrow(self.options.dialect) {
            self.engine = Engine::new(dialect);
        }
        self.options.dialect = dialect;
        self.reset();
    }

    /// Compresses `input` as one stream into `output`, and returns the bytes written.
    ///
    /// # Errors
    ///
    /// As [`compress`](Self::compress), or if `output` is too small, which cannot happen with
    /// [`bound`](Self::bound) bytes of room.
    pub fn compress_into(&mut self, input: &[u8], output: &mut [u8]) -> Result<usize, Error> {
        whole::to_slice(self, input, output)
    }

    /// Compresses `input` as one stream.
    ///
    /// # Errors
    ///
    /// If a byte lies outside the dialect's alphabet, or the dialect is one that is only read.
    pub fn compress(&mut self, input: &[u8]) -> Result<Vec<u8>, Error> {
        let mut output = Vec::new();
        whole::append(self, input, &mut output, u64::MAX).map(|()| output)
    }

    /// The most bytes that `len` bytes of input can become without flushes.
    pub fn bound(&self, len: usize) -> usize {
        // A code for each byte. A ClearCode with its padding is eight more, at most once in 255.
        let codes = len.saturating_add(len / 30).saturating_add(16);
        codes.div_ceil(8).saturating_mul(self.options.dialect.max_width() as usize)
    }

    fn run(
        &mut self,
        mut input: &[u8],
        mut output: &mut [u8],
        flush: Flush,
    ) -> Result<Status, Error> {
        let (CompressOptions { dialect, cpu, .. }, when_full) =
            (self.options, self.options.policy());
        if self.stage == Stage::Unstarted {
            check_writable(dialect)?;
            with_engine!(&mut self.engine, greedy => greedy.begin(dialect));
            self.writer.begin(dialect);
            self.stage = Stage::Body;
        }
        loop {
            if self.stage == Stage::Body && input.is_empty() {
                self.apply(flush);
            }
            let written = self.writer.queue.drain_into(output);
            output = &mut output[written..];
            self.position.advance(0, written);
            if self.writer.queue.waiting_bytes() > 0 {
                return Ok(Status::NeedsOutput);
            } else if self.stage == Stage::Finished {
                return Ok(Status::Done);
            } else if input.is_empty() {
                return Ok(Status::NeedsInput);
            }

            let step = &input[..input.len().min(STEP)];
            let step = match check_alphabet(step, dialect) {
                Err((0, fault)) => return Err(Error::new(fault, self.position)),
                Err((valid, _)) => &step[..valid],
                Ok(()) => step,
            };
            let writer = &mut self.writer;
            with_engine!(&mut self.engine, greedy => dispatch!(cpu, _isa => greedy.encode(step, dialect, when_full, writer)));
            input = &input[step.len()..];
            self.position.advance(step.len(), 0);
        }
    }

    fn apply(&mut self, flush: Flush) {
        if flush == Flush::None {
            return;
        }
        let had_input = with_engine!(&mut self.engine, greedy => greedy.close(&mut self.writer));
        if flush == Flush::Finish {
            self.writer.end();
            self.stage = Stage::Finished;
        } else if had_input {
            with_engine!(&mut self.engine, greedy => greedy.forget());
            let mut pushed_bits = 0;
            while pushed_bits < 7 {
                pushed_bits += self.writer.clear();
            }
        }
    }
}

impl Codec for Compressor {
    type Fault = Fault;

    fn process(
        &mut self,
        input: &[u8],
        output: &mut [u8],
        flush: Flush,
    ) -> Result<Progress, Error> {
        let before = self.position;
        let outcome = self.run(input, output, flush);
        Progress::report_between(before, self.position, outcome)
    }

    fn reset(&mut self) {
        (self.stage, self.position) = (Stage::Unstarted, Position::default());
    }
}

fn check_writable(dialect: Dialect) -> Result<(), Error> {
    match dialect.symbol_bits {
        2..=8 => Ok(()),
        bits => Err(Error::new(Fault::UnwritableCodeSize(bits), Position::default())),
    }
}

/// Fails with the offset of the first byte that is no symbol.
fn check_alphabet(input: &[u8], dialect: Dialect) -> Result<(), (usize, Fault)> {
    let is_outside = |byte: u8| usize::from(byte) >= dialect.alphabet();
    // The fold vectorises; a search would not.
    if dialect.symbol_bits == 8 || !is_outside(input.iter().fold(0, |all, byte| all | byte)) {
        return Ok(());
    }
    let offset = input.iter().take_while(|&&byte| !is_outside(byte)).count();
    Err((
        offset,
        Fault::SymbolOutsideAlphabet {
            symbol: input[offset].into(),
            alphabet: dialect.alphabet() as u16,
        },
    ))
}
