//! Writing a file.

use alloc::vec::Vec;

use lempel_core::{Codec, Flush, Progress, Status};

use super::fault::{Error, Fault};
use super::format::{
    BLOCK_LEN, CHECK_LEN, HEADER_LEN, LENGTHS_LEN, MAGIC, TOTALS_LEN, VERSION, crc_after, deliver,
};
use super::method::Method;

/// Compresses whole buffers, or streams through [`Codec`]. A flush ends the block.
#[derive(Clone, Debug)]
pub struct Compressor {
    method: Method,
    block: Vec<u8>,
    pending: Vec<u8>,
    delivered: usize,
    /// The CRC-32 of the file so far, without its checks.
    file_crc: u32,
    /// The CRC-32 of the input so far.
    plain_crc: u32,
    plain_len: u64,
    is_finished: bool,
}

impl Compressor {
    /// A compressor for `method`.
    pub fn new(method: Method) -> Self {
        let mut compressor = Self {
            method,
            block: Vec::new(),
            pending: Vec::new(),
            delivered: 0,
            file_crc: 0,
            plain_crc: 0,
            plain_len: 0,
            is_finished: false,
        };
        compressor.reset();
        compressor
    }

    lempel_core::compress_methods!(infallible Error);

    /// The most bytes that `len` bytes of input can become. A flush adds 12.
    pub fn bound(&self, len: usize) -> usize {
        let records = len.div_ceil(BLOCK_LEN) + 1;
        len.saturating_add(HEADER_LEN + records * (LENGTHS_LEN + CHECK_LEN) + TOTALS_LEN as usize)
    }

    /// Ends the record that began at `start` with its check.
    fn append_check(&mut self, start: usize) {
        self.file_crc = crc_after(self.file_crc, &self.pending[start..]);
        self.pending.extend(self.file_crc.to_le_bytes());
    }

    fn write_block(&mut self) {
        if self.block.is_empty() {
            return;
        }
        let (start, body) = (self.pending.len(), self.pending.len() + LENGTHS_LEN);
        self.pending.resize(body, 0);
        self.method.encode(&self.block, &mut self.pending);
        if self.pending.len() - body >= self.block.len() {
            self.pending.truncate(body);
            self.pending.extend_from_slice(&self.block);
        }
        let lengths =
            [self.block.len(), self.pending.len() - body].map(|len| (len as u32).to_le_bytes());
        self.pending[start..body].copy_from_slice(lengths.as_flattened());
        self.append_check(start);
        self.plain_crc = crc_after(self.plain_crc, &self.block);
        self.plain_len += self.block.len() as u64;
        self.block.clear();
    }

    /// Writes the end record: a block of plain length 0 whose body holds the totals.
    fn write_end(&mut self) {
        let start = self.pending.len();
        self.pending.extend([0, TOTALS_LEN].map(u32::to_le_bytes).as_flattened());
        self.pending.extend(self.plain_len.to_le_bytes());
        self.pending.extend(self.plain_crc.to_le_bytes());
        self.append_check(start);
        self.is_finished = true;
    }
}

impl Codec for Compressor {
    type Fault = Fault;

    fn process(
        &mut self,
        input: &[u8],
        mut output: &mut [u8],
        flush: Flush,
    ) -> Result<Progress, Error> {
        let (mut read, mut written) = (0, 0);
        let status = loop {
            if read == input.len() && flush != Flush::None && !self.is_finished {
                self.write_block();
                if flush == Flush::Finish {
                    self.write_end();
                }
            }
            written += deliver(&self.pending, &mut self.delivered, &mut output);
            if self.delivered < self.pending.len() {
                break Status::NeedsOutput;
            }
            self.pending.clear();
            self.delivered = 0;
            if self.is_finished {
                break Status::Done;
            } else if read == input.len() {
                break Status::NeedsInput;
            }
            let count = (input.len() - read).min(BLOCK_LEN - self.block.len());
            self.block.extend_from_slice(&input[read..][..count]);
            read += count;
            if self.block.len() == BLOCK_LEN {
                self.write_block();
            }
        };
        Ok(Progress { read, written, status })
    }

    fn reset(&mut self) {
        (self.delivered, self.file_crc, self.plain_crc, self.plain_len, self.is_finished) =
            (0, 0, 0, 0, false);
        self.block.clear();
        self.pending.clear();
        self.pending.extend(MAGIC.into_iter().chain([VERSION]).chain(self.method.to_bytes()));
        self.append_check(0);
    }
}
