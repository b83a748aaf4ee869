//! Inflating the zlib stream in the IDAT chunks into filtered scanlines.

use std::io::{self, BufRead};
use std::ops::Range;

use lempel_core::{Codec, Flush, Status};
use lempel_deflate::zlib;
use lempel_pixels::{DecodeOptions, grow};

use super::chunks::{ChunkReader, is_spoilt_ending};
use crate::fault::Fault;

/// Each call to inflate costs a copy of its window, so chunks are joined and many rows are inflated
/// at once. Both buffers still fit a level-2 cache.
const INPUT_LEN: usize = 128 << 10;
const OUTPUT_LEN: usize = 256 << 10;

#[derive(Debug)]
pub struct RowReader {
    decompressor: zlib::Decompressor,
    input: Vec<u8>,
    used: usize,
    /// Set at the end of the IDAT chunks, or of a spoilt file. The error waits until the rows
    /// before it are delivered.
    input_end: Option<io::Result<()>>,
    output: Vec<u8>,
    unread: Range<usize>,
    /// The bytes of all rows that are not inflated yet.
    expected: usize,
}

impl RowReader {
    pub fn new(options: &DecodeOptions, expected: usize) -> Self {
        let mut zlib_options = zlib::DecompressOptions::default();
        (zlib_options.cpu, zlib_options.strict) = (options.cpu, options.strict);
        let decompressor = zlib::Decompressor::with_options(zlib_options);
        Self {
            decompressor,
            input: Vec::new(),
            used: 0,
            input_end: None,
            output: Vec::new(),
            unread: 0..0,
            expected,
        }
    }

    /// The next filtered scanline, of `len` bytes. `y` is its row, for error messages.
    pub fn next(
        &mut self,
        chunks: &mut ChunkReader<impl BufRead>,
        len: usize,
        y: u32,
    ) -> io::Result<&[u8]> {
        while self.unread.len() < len {
            if self.unread.start > 0 {
                self.output.copy_within(self.unread.clone(), 0);
                self.unread = 0..self.unread.len();
            }
            let end = self.unread.end + OUTPUT_LEN.min(self.expected);
            grow(&mut self.output, end, len.saturating_add(OUTPUT_LEN))
                .map_err(|over| chunks.error(Fault::OverLimit(over)))?;
            match self.inflate(chunks, self.unread.end..end)? {
                Ok(Some(0) | None) => {
                    return Err(chunks.error(Fault::MissingPixels { row: y }).into());
                }
                Ok(Some(written)) => {
                    (self.unread.end, self.expected) =
                        (self.unread.end + written, self.expected - written)
                }
                Err(fault) => return Err(chunks.error(fault).into()),
            }
        }
        self.unread.start += len;
        Ok(&self.output[self.unread.start - len..self.unread.start])
    }

    /// Reads the rest of the image data, which should be only the Adler-32.
    pub fn finish(&mut self, chunks: &mut ChunkReader<impl BufRead>) -> io::Result<()> {
        let mut damage = match self.inflate(chunks, 0..1)? {
            Ok(Some(0)) if self.used == self.input.len() => None,
            Ok(_) => Some(Fault::Unfinished),
            Err(fault) => Some(fault),
        };
        while self.refill(chunks)? {
            damage = damage.or((!self.input.is_empty()).then_some(Fault::Unfinished));
        }
        let zlib_warnings = self
            .decompressor
            .warnings()
            .iter()
            .filter_map(|warning| warning.fault().cloned())
            .map(Fault::Zlib);
        Ok(zlib_warnings.chain(damage).try_for_each(|fault| chunks.tolerate(fault))?)
    }

    /// Inflates into `self.output[room]`, and returns the bytes written: 0 at the end of the zlib
    /// stream, and `None` if the IDAT data ends first.
    fn inflate(
        &mut self,
        chunks: &mut ChunkReader<impl BufRead>,
        room: Range<usize>,
    ) -> io::Result<Result<Option<usize>, Fault>> {
        loop {
            let progress = match self.decompressor.process(
                &self.input[self.used..],
                &mut self.output[room.clone()],
                Flush::None,
            ) {
                Ok(progress) => progress,
                Err(error) => {
                    return Ok(error
                        .fault()
                        .map_or(Ok(None), |fault| Err(Fault::Zlib(fault.clone()))));
                }
            };
            self.used += progress.read;
            if progress.written > 0 || progress.status == Status::Done {
                return Ok(Ok(Some(progress.written)));
            } else if progress.status == Status::NeedsInput && !self.refill(chunks)? {
                return Ok(Ok(None));
            }
        }
    }

    /// Replaces the input buffer with more IDAT data. Returns `false` once that data has ended.
    fn refill(&mut self, chunks: &mut ChunkReader<impl BufRead>) -> io::Result<bool> {
        if let Some(input_end) = &mut self.input_end {
            return std::mem::replace(input_end, Ok(())).map(|()| false);
        }
        self.input.clear();
        self.used = 0;
        match chunks.read_image_data(&mut self.input, INPUT_LEN) {
            Ok(true) => {}
            Ok(false) => self.input_end = Some(Ok(())),
            Err(error) => match error.downcast()? {
                error if is_spoilt_ending(&error) => self.input_end = Some(Err(error.into())),
                error => return Err(error.into()),
            },
        }
        Ok(true)
    }
}
