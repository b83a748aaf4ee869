//! The public decompressor: the header before the codes, and the end of the stream.

use alloc::vec::Vec;

use lempel_core::cpu::Cpu;
use lempel_core::{Codec, DEFAULT_MAX_VEC_OUTPUT, Field, Flush, Position, Progress, Status};

use super::codes::CodeDecoder;
use crate::dialect::Family;
use crate::{Dialect, Error, Fault};

/// How to decompress.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DecompressOptions {
    /// The format to read.
    pub dialect: Dialect,
    /// Fail on damage that is otherwise passed over with a warning.
    pub strict: bool,
    /// The most bytes that a call returning a `Vec` may decode; 2 GiB by default.
    pub max_vec_output: u64,
    /// The instruction set to run on.
    pub cpu: Cpu,
}

impl DecompressOptions {
    /// The default options for `dialect`.
    pub fn new(dialect: Dialect) -> Self {
        Self { dialect, strict: false, max_vec_output: DEFAULT_MAX_VEC_OUTPUT, cpu: Cpu::detect() }
    }
}

#[derive(Clone, Debug)]
enum Stage {
    Start(Field),
    Codes,
    Done,
    Failed(Error),
}

/// Decompresses whole buffers, or streams through [`Codec`].
///
/// A first ClearCode is optional, and a full table stays as it is until a ClearCode comes.
#[derive(Clone, Debug)]
pub struct Decompressor {
    options: DecompressOptions,
    stage: Stage,
    codes: CodeDecoder,
    position: Position,
    warnings: Vec<Error>,
}

impl Decompressor {
    /// A decompressor for `dialect`.
    pub fn new(dialect: Dialect) -> Self {
        Self::with_options(DecompressOptions::new(dialect))
    }

    /// A decompressor with these options.
    pub fn with_options(options: DecompressOptions) -> Self {
        Self {
            options,
            stage: Stage::Start(Field::default()),
            codes: CodeDecoder::new(options.dialect, options.cpu),
            position: Position::default(),
            warnings: Vec::new(),
        }
    }

    /// Makes ready for a new stream in another dialect, keeping allocations.
    pub fn reset_to(&mut self, dialect: Dialect) {
        self.options.dialect = dialect;
        self.reset();
    }

    lempel_core::decompress_methods! {
        /// If the stream is damaged.
        Error,
        max_vec_output: |this| this.options.max_vec_output,
    }

    /// The bytes read and written so far. At the end, `input` is the exact size of the stream.
    pub fn position(&self) -> Position {
        self.position
    }

    /// The damage that was passed over in this stream. Each would be an error in
    /// [strict](DecompressOptions::strict) mode.
    pub fn warnings(&self) -> &[Error] {
        &self.warnings
    }

    fn run(&mut self, mut input: &[u8], output: &mut [u8], is_last: bool) -> Result<Status, Error> {
        if let Stage::Start(field) = self.stage
            && !self.start(field, &mut input)?
        {
            return if is_last {
                Err(Error::truncated(self.position))
            } else {
                Ok(Status::NeedsInput)
            };
        }
        match self.codes.decode(input, output, &mut self.position)? {
            Status::NeedsInput if is_last => {
                if self.options.dialect.end_code().is_some() {
                    self.warn(Error::new(Fault::NoEndCode, self.position))?;
                }
                Ok(Status::Done)
            }
            status => Ok(status),
        }
    }

    /// Reads the bytes that settle the dialect, and says whether they were all there.
    fn start(&mut self, mut field: Field, input: &mut &[u8]) -> Result<bool, Error> {
        let (dialect, unread) = (self.options.dialect, input.len());
        let at = |input| Position { input, output: 0 };
        let started = if dialect.family == Family::Unix {
            field.fill(input).map(|header| match Dialect::from_unix_header(header) {
                Ok((dialect, reserved)) => {
                    self.codes.begin(dialect, &[]);
                    if reserved == 0 {
                        Ok(())
                    } else {
                        self.warn(Error::new(Fault::ReservedFlags(reserved), at(2)))
                    }
                }
                Err(fault @ Fault::NotUnix(_)) => Err(Error::new(fault, at(0))),
                Err(fault) => Err(Error::new(fault, at(2))),
            })
        } else if dialect == Dialect::TIFF {
            field
                .fill(input)
                .map(|bytes| self.codes.begin(Dialect::of_tiff_strip(bytes), &bytes))
                .map(Ok)
        } else {
            self.codes.begin(dialect, &[]);
            Some(Ok(()))
        };
        self.position.advance(unread - input.len(), 0);
        self.stage = if started.is_some() { Stage::Codes } else { Stage::Start(field) };
        started.transpose().map(|started| started.is_some())
    }

    fn warn(&mut self, warning: Error) -> Result<(), Error> {
        if self.options.strict {
            return Err(warning);
        }
        self.warnings.push(warning);
        Ok(())
    }
}

impl Codec for Decompressor {
    type Fault = Fault;

    fn process(
        &mut self,
        input: &[u8],
        output: &mut [u8],
        flush: Flush,
    ) -> Result<Progress, Error> {
        let before = self.position;
        let outcome = match &self.stage {
            Stage::Done => Ok(Status::Done),
            Stage::Failed(error) => Err(error.clone()),
            _ => self.run(input, output, flush == Flush::Finish),
        };
        match &outcome {
            Ok(Status::Done) => self.stage = Stage::Done,
            Err(error) => self.stage = Stage::Failed(error.clone()),
            Ok(_) => {}
        }
        Progress::report_between(before, self.position, outcome)
    }

    fn reset(&mut self) {
        self.stage = Stage::Start(Field::default());
        self.position = Position::default();
        self.warnings.clear();
    }
}
