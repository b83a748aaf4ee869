//! Reading a file.

use alloc::vec::Vec;

use lempel_core::{Codec, DEFAULT_MAX_VEC_OUTPUT, Flush, Position, Progress, Status};

use super::fault::{Error, Fault};
use super::format::{
    BLOCK_LEN, CHECK_LEN, HEADER_LEN, LENGTHS_LEN, MAGIC, TOTALS_LEN, VERSION, crc_after, deliver,
};
use super::method::Method;

/// The part of the file that is being gathered in `record`.
#[derive(Clone, Debug)]
enum Stage {
    /// The magic number and the version. They are checked first, as the rest may differ in a newer
    /// version.
    Version,
    Header,
    Lengths(Method),
    Block {
        method: Method,
        plain: usize,
        packed: usize,
    },
    Done,
    Failed(Error),
}

/// How to decompress.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct DecompressOptions {
    /// The most bytes that a call returning a `Vec` may decode; 2 GiB by default.
    pub max_vec_output: u64,
}

impl Default for DecompressOptions {
    fn default() -> Self {
        Self { max_vec_output: DEFAULT_MAX_VEC_OUTPUT }
    }
}

/// Decompresses whole buffers, or streams through [`Codec`].
#[derive(Clone, Debug)]
pub struct Decompressor {
    max_vec_output: u64,
    stage: Stage,
    method: Option<Method>,
    record: Vec<u8>,
    block: Vec<u8>,
    delivered: usize,
    /// The CRC-32 of the file so far, without its checks.
    file_crc: u32,
    /// The CRC-32 of the output so far.
    plain_crc: u32,
    position: Position,
}

impl Decompressor {
    /// A decompressor with the default options.
    pub fn new() -> Self {
        Self::with_options(DecompressOptions::default())
    }

    /// A decompressor with these options.
    pub fn with_options(DecompressOptions { max_vec_output }: DecompressOptions) -> Self {
        Self {
            max_vec_output,
            stage: Stage::Version,
            method: None,
            record: Vec::new(),
            block: Vec::new(),
            delivered: 0,
            file_crc: 0,
            plain_crc: 0,
            position: Position::default(),
        }
    }

    lempel_core::decompress_methods! {
        /// If the file is truncated or damaged.
        Error,
        max_vec_output: |this| this.max_vec_output,
    }

    /// The file's method, once its header is read. Options that only steer the encoder have their
    /// defaults.
    pub fn method(&self) -> Option<Method> {
        self.method
    }

    /// The bytes read and written so far. At the end, `input` is the exact size of the file.
    pub fn position(&self) -> Position {
        self.position
    }

    fn run(
        &mut self,
        mut input: &[u8],
        mut output: &mut [u8],
        is_last: bool,
    ) -> Result<Status, Error> {
        loop {
            self.position.advance(0, deliver(&self.block, &mut self.delivered, &mut output));
            let wanted = match &self.stage {
                _ if self.delivered < self.block.len() => return Ok(Status::NeedsOutput),
                Stage::Version => MAGIC.len() + 1,
                Stage::Header => HEADER_LEN,
                Stage::Lengths(_) => LENGTHS_LEN,
                Stage::Block { packed, .. } => LENGTHS_LEN + packed + CHECK_LEN,
                Stage::Done => return Ok(Status::Done),
                Stage::Failed(error) => return Err(error.clone()),
            };
            let (taken, rest) = input.split_at(input.len().min(wanted - self.record.len()));
            self.record.extend_from_slice(taken);
            self.position.advance(taken.len(), 0);
            input = rest;
            if self.record.len() < wanted {
                return if is_last {
                    Err(Error::truncated(self.position))
                } else {
                    Ok(Status::NeedsInput)
                };
            }
            self.stage = self.parse_record().unwrap_or_else(Stage::Failed);
        }
    }

    fn parse_record(&mut self) -> Result<Stage, Error> {
        let next = match self.stage {
            Stage::Version if self.field(0) != MAGIC => {
                return Err(self.fault(Fault::NotLmp(self.field(0)), 0));
            }
            Stage::Version if self.record[4] != VERSION => {
                return Err(self.fault(Fault::Version(self.record[4]), 4));
            }
            Stage::Version => return Ok(Stage::Header),
            Stage::Header => {
                self.verify()?;
                self.method = Method::from_bytes(self.field(5));
                Stage::Lengths(
                    self.method
                        .ok_or_else(|| self.fault(Fault::UnknownMethod(self.field(5)), 5))?,
                )
            }
            Stage::Lengths(method) => {
                let [plain, packed] = [0, 4].map(|at| u32::from_le_bytes(self.field(at)));
                let fits = if plain == 0 {
                    packed == TOTALS_LEN
                } else {
                    packed <= plain && plain as usize <= BLOCK_LEN
                };
                let block = Stage::Block { method, plain: plain as usize, packed: packed as usize };
                return if fits {
                    Ok(block)
                } else {
                    Err(self.fault(Fault::BlockLength { plain, packed }, 0))
                };
            }
            Stage::Block { plain: 0, .. } => {
                self.verify().and_then(|()| self.check_totals()).map(|()| Stage::Done)?
            }
            Stage::Block { method, plain, packed } => {
                self.verify().and_then(|()| self.unpack(method, plain, packed))?;
                Stage::Lengths(method)
            }
            Stage::Done | Stage::Failed(_) => unreachable!("nothing is read for these"),
        };
        self.record.clear();
        Ok(next)
    }

    fn verify(&mut self) -> Result<(), Error> {
        let check_at = self.record.len() - CHECK_LEN;
        self.file_crc = crc_after(self.file_crc, &self.record[..check_at]);
        self.compare_crc(check_at, self.file_crc)
    }

    fn unpack(&mut self, method: Method, plain: usize, packed: usize) -> Result<(), Error> {
        let body = &self.record[LENGTHS_LEN..][..packed];
        self.block.resize(plain, 0);
        // The block counts as delivered until it has decoded, so that none of a damaged one reaches
        // the output.
        self.delivered = plain;
        if packed == plain {
            self.block.copy_from_slice(body);
        } else if let Err(error) = method.decode(body, &mut self.block) {
            let within = error.position().input as usize;
            let fault = error.fault().cloned().unwrap_or(Fault::BodyLength { plain });
            return Err(self.fault(fault, LENGTHS_LEN + within));
        }
        (self.delivered, self.plain_crc) = (0, crc_after(self.plain_crc, &self.block));
        Ok(())
    }

    fn check_totals(&self) -> Result<(), Error> {
        let (stored, decoded) = (u64::from_le_bytes(self.field(LENGTHS_LEN)), self.position.output);
        if stored != decoded {
            return Err(self.fault(Fault::Length { stored, decoded }, LENGTHS_LEN));
        }
        self.compare_crc(LENGTHS_LEN + 8, self.plain_crc)
    }

    fn compare_crc(&self, at: usize, computed: u32) -> Result<(), Error> {
        let stored = u32::from_le_bytes(self.field(at));
        if stored == computed {
            Ok(())
        } else {
            Err(self.fault(Fault::Checksum { stored, computed }, at))
        }
    }

    fn field<const N: usize>(&self, at: usize) -> [u8; N] {
        core::array::from_fn(|index| self.record[at + index])
    }

    /// An error `at` this offset in the record.
    fn fault(&self, fault: Fault, at: usize) -> Error {
        Error::new(
            fault,
            Position {
                input: self.position.input - self.record.len() as u64 + at as u64,
                ..self.position
            },
        )
    }
}

impl Default for Decompressor {
    fn default() -> Self {
        Self::new()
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
        let outcome = self.run(input, output, flush == Flush::Finish);
        Progress::report_between(before, self.position, outcome)
    }

    fn reset(&mut self) {
        (self.stage, self.method, self.position) = (Stage::Version, None, Position::default());
        (self.delivered, self.file_crc, self.plain_crc) = (self.block.len(), 0, 0);
        self.record.clear();
    }
}
