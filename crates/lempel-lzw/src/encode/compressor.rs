//! The public compressor.

use lempel_core::cpu::Cpu;
use lempel_core::{Codec, Flush, Position, Progress, Status, dispatch};
use lempel_lz::phrases::{Slot, WhenFull};

use super::greedy::GreedyEncoder;
use super::writer::CodeWriter;
use crate::dialect::Family;
use crate::{Dialect, Error, Fault};

/// The most input that is encoded before the bit queue is drained, which bounds the size of the
/// queue.
const INPUT_CHUNK: usize = 32 << 10;

/// How to compress.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct CompressOptions {
    /// The format to write.
    pub dialect: Dialect,
    /// What to do with a full table; `None` is `Adaptive` for `.Z` and otherwise `Clear`. TIFF and
    /// PDF always clear: their readers take nothing else.
    pub when_full: Option<WhenFull>,
    /// The instruction set to run on. The output is the same on all.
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

/// The greedy encoder for either size of hash slot. Codes of up to 12 bits fit 32-bit slots, and
/// then the hash table fits a faster cache.
#[derive(Clone, Debug)]
enum Encoder {
    Slots32(GreedyEncoder<u32>),
    Slots64(GreedyEncoder<u64>),
}

macro_rules! with_encoder {
    ($encoder:expr, $greedy:ident => $body:expr) => {
        match $encoder {
            Encoder::Slots32($greedy) => $body,
            Encoder::Slots64($greedy) => $body,
        }
    };
}

/// Whether the codes of `dialect` fit the 32-bit slots of the hash table.
pub fn fits_32_bit_slots(dialect: Dialect) -> bool {
    u32::from(dialect.table_bits) <= <u32 as Slot>::CODE_BITS
}

impl Encoder {
    fn new(dialect: Dialect) -> Self {
        if fits_32_bit_slots(dialect) {
            Self::Slots32(GreedyEncoder::new(dialect))
        } else {
            Self::Slots64(GreedyEncoder::new(dialect))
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
    encoder: Encoder,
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
        let (encoder, writer) = (Encoder::new(options.dialect), CodeWriter::new(options.dialect));
        Self { options, encoder, writer, stage: Stage::Unstarted, position: Position::default() }
    }

    /// Makes ready for a new stream in another dialect, keeping allocations and the other options.
    pub fn reset_to(&mut self, dialect: Dialect) {
        if fits_32_bit_slots(dialect) != fits_32_bit_slots(self.options.dialect) {
            self.encoder = Encoder::new(dialect);
        }
        self.options.dialect = dialect;
        self.reset();
    }

    lempel_core::compress_methods! {
        /// If a byte lies outside the dialect's alphabet, or the dialect is one that is only read.
        Error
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
            with_encoder!(&mut self.encoder, greedy => greedy.begin(dialect));
            self.writer.begin(dialect);
            self.stage = Stage::Body;
        }
        loop {
            if self.stage == Stage::Body && input.is_empty() {
                self.apply_flush(flush);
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

            let chunk = &input[..input.len().min(INPUT_CHUNK)];
            let chunk = match check_alphabet(chunk, dialect) {
                Err((0, fault)) => return Err(Error::new(fault, self.position)),
                Err((valid, _)) => &chunk[..valid],
                Ok(()) => chunk,
            };
            let writer = &mut self.writer;
            with_encoder!(&mut self.encoder, greedy => dispatch!(cpu, _isa => greedy.encode(chunk, dialect, when_full, writer)));
            input = &input[chunk.len()..];
            self.position.advance(chunk.len(), 0);
        }
    }

    fn apply_flush(&mut self, flush: Flush) {
        if flush == Flush::None {
            return;
        }
        let had_input = with_encoder!(&mut self.encoder, greedy => greedy.write_current_phrase(&mut self.writer));
        if flush == Flush::Finish {
            self.writer.end();
            self.stage = Stage::Finished;
        } else if had_input {
            with_encoder!(&mut self.encoder, greedy => greedy.clear_table());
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
