//! Compressing one chunk.

use alloc::boxed::Box;
use alloc::vec::Vec;

use lempel_core::Flush;
use lempel_core::bits::BitQueue;
use lempel_core::pool::Task;

use crate::container::checksum::Checksum;
use crate::encode::Deflater;
use crate::options::CompressOptions;

/// After a flush marker, this second one tells recovery scratch that decoding can start, as in pigz.
const EMPTY_STORED_BLOCK: [u8; 5] = [0, 0, 0, 0xFF, 0xFF];

/// Turns the input of a job into its output.
pub type Encode = fn(&mut Job, &mut Deflater);

/// A chunk on its way through the threads. Its buffers are reused for later chunks.
#[derive(Debug)]
pub struct Job {
    pub encode: Encode,
    pub options: CompressOptions,
    /// The bytes before the chunk, and then the chunk.
    pub input: Vec<u8>,
    pub history_len: usize,
    pub is_last: bool,
    /// Whether the next chunk decodes without this one.
    pub precedes_restart: bool,
    pub output: BitQueue,
    pub checksum: Checksum,
}

impl Job {
    pub fn len(&self) -> usize {
        self.input.len() - self.history_len
    }

    /// Encodes the chunk as a part of one stream: blocks that end on a byte.
    pub fn as_blocks(&mut self, deflater: &mut Deflater) {
        let (history, chunk) = self.input.split_at(self.history_len);
        self.checksum.update(chunk);
        let flush = if self.is_last { Flush::Finish } else { Flush::Sync };
        deflater.compress(history, chunk, flush, &mut self.output);
        if self.precedes_restart && !self.is_last {
            self.output.write_bytes(&EMPTY_STORED_BLOCK);
        }
    }
}

impl Task for Job {
    /// All jobs of a pool have the same options.
    type Scratch = Option<Box<Deflater>>;
    type Output = Self;

    fn run(mut self, scratch: &mut Self::Scratch) -> Self {
        let deflater = scratch.get_or_insert_with(|| Box::new(Deflater::new(self.options)));
        (self.encode)(&mut self, deflater);
        self
    }
}
