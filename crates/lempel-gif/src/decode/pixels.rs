//! Decoding a frame's sub-blocks of LZW codes into palette indices.

use std::io::BufRead;
use std::mem;

use lempel_core::cpu::Cpu;
use lempel_core::{Codec, Flush, Position, Status};
use lempel_lzw::{DecompressOptions, Decompressor, Dialect};

use super::input::{Input, ReadError};
use crate::format::{MAX_SUB_BLOCK, stored_rows};
use crate::{Error, Fault, Frame};

/// Sub-blocks are joined up to this size, as each call of the LZW decoder has a fixed cost.
const BATCH: usize = 64 * MAX_SUB_BLOCK;
/// A frame's index buffer grows by at least this many bytes, and only as data arrives.
const MIN_GROWTH: usize = 64 << 10;

#[derive(Debug)]
pub struct PixelReader {
    lzw: Decompressor,
    batch: Vec<u8>,
    /// For each sub-block of the batch, its offset in the batch and its offset in the file.
    sub_block_offsets: Vec<(usize, u64)>,
    /// The buffer that a frame is deinterlaced into.
    deinterlaced: Vec<u8>,
}

impl PixelReader {
    pub fn new(cpu: Cpu) -> Self {
        let mut options = DecompressOptions::new(Dialect::OLD_TIFF);
        options.cpu = cpu;
        Self {
            lzw: Decompressor::with_options(options),
            batch: Vec::new(),
            sub_block_offsets: Vec::new(),
            deinterlaced: Vec::new(),
        }
    }

    /// Reads a frame's data to its end. Whatever the result, `frame` has the pixels that arrived.
    pub fn read(
        &mut self,
        input: &mut Input<impl BufRead>,
        frame: &mut Frame,
    ) -> Result<(), ReadError> {
        let mut decoded = 0;
        let result = self.decode(input, frame, &mut decoded);
        frame.indices.truncate(decoded);
        if frame.is_interlaced && frame.is_complete() {
            self.deinterlace(frame);
        }
        match result? {
            Some(damage) => input.add_warning(damage).map_err(ReadError::Fault),
            None if frame.is_complete() => Ok(()),
            None => input.warn(Fault::MissingPixels { decoded, expected: frame.area() }, 1),
        }
    }

    /// Returns the damage that ended the frame early, if any.
    fn decode(
        &mut self,
        input: &mut Input<impl BufRead>,
        frame: &mut Frame,
        decoded: &mut usize,
    ) -> Result<Option<Error>, ReadError> {
        let code_size = input.byte()?;
        let mut wants_more = match Dialect::gif(code_size) {
            Ok(dialect) => {
                self.lzw.reset_to(dialect);
                Ok(true)
            }
            Err(_) => Err(input.source.error(Fault::CodeSize(code_size), 1)),
        };
        loop {
            let more = self.read_batch(input);
            if wants_more == Ok(true) {
                wants_more = self.decode_batch(frame, decoded);
            }
            match (more, &wants_more) {
                (Ok(true), _) => {}
                (Err(error), Ok(_)) => return Err(error),
                (Err(error), Err(damage)) => {
                    return Err(input
                        .add_warning(damage.clone())
                        .map_or_else(ReadError::Fault, |()| error));
                }
                (Ok(false), _) => return Ok(wants_more.err()),
            }
        }
    }

    /// Reads the next batch of sub-blocks, and returns whether more follow.
    fn read_batch(&mut self, input: &mut Input<impl BufRead>) -> Result<bool, ReadError> {
        self.batch.clear();
        self.sub_block_offsets.clear();
        while self.batch.len() < BATCH {
            match input.byte()? {
                0 => return Ok(false),
                len => {
                    self.sub_block_offsets.push((self.batch.len(), input.source.offset()));
                    input.append(len.into(), &mut self.batch)?;
                }
            }
        }
        Ok(true)
    }

    /// Decodes the batch, and returns whether the frame needs more data. Codes after the frame's
    /// last pixel are ignored.
    fn decode_batch(&mut self, frame: &mut Frame, decoded: &mut usize) -> Result<bool, Error> {
        let (area, batch_start, mut rest) =
            (frame.area(), self.lzw.position().input, &self.batch[..]);
        while *decoded < area {
            if frame.indices.len() <= *decoded {
                frame.indices.resize(area.min(*decoded + MIN_GROWTH.max(*decoded / 2)), 0);
            }
            let end = frame.indices.len().min(area);
            let progress = self
                .lzw
                .process(rest, &mut frame.indices[*decoded..end], Flush::None)
                .map_err(|error| {
                let in_batch = error.position().input.saturating_sub(batch_start) as usize;
                let sub_block =
                    self.sub_block_offsets.iter().rfind(|&&(start, _)| start <= in_batch);
                let input =
                    sub_block.map_or(0, |&(start, offset)| offset + (in_batch - start) as u64);
                let fault = error.fault().expect("only a fault stops an unfinished stream");
                Error::new(Fault::Lzw(fault.clone()), Position { input, output: 0 })
            })?;
            rest = &rest[progress.read..];
            *decoded += progress.written;
            if progress.status != Status::NeedsOutput {
                return Ok(progress.status == Status::NeedsInput);
            }
        }
        Ok(false)
    }

    fn deinterlace(&mut self, frame: &mut Frame) {
        let width = usize::from(frame.width).max(1);
        self.deinterlaced.resize(frame.indices.len(), 0);
        for (row, stored) in stored_rows(frame.height, true).zip(frame.indices.chunks_exact(width))
        {
            self.deinterlaced[row * width..][..width].copy_from_slice(stored);
        }
        mem::swap(&mut frame.indices, &mut self.deinterlaced);
    }
}
