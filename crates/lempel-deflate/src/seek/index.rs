//! The index of any gzip file: building it, and checking it against a file.

use alloc::vec::Vec;
use core::num::NonZeroU64;
use std::io::{self, BufRead, BufReader, Read, Seek};

use lempel_core::{Position, Status};

use super::fault::IndexError;
use super::{Span, file};
use crate::compressor::Compressor;
use crate::container::decoder::ContainerDecoder;
use crate::container::{Format, Raw};
use crate::decompressor::Decompressor;
use crate::fault::Error;
use crate::options::DecompressOptions;

const BUFFER_LEN: usize = 256 << 10;
/// How much of each end of a file is compared when it is opened.
const END_LEN: u64 = 64 << 10;
/// A window, the lengths of two codes and some fields.
const MAX_CHECKPOINT: u64 = 34 << 10;
/// The header and the trailer of a gzip member.
const MIN_FRAMING: u64 = 18;

/// The places at which a [`SeekReader`](crate::gzip::SeekReader) can start decoding a gzip file.
///
/// They lie exactly a span apart in the plain data, within a block if need be. Each holds the
/// window before it, compressed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Index {
    pub(super) span: NonZeroU64,
    pub(super) plain_len: u64,
    pub(super) file_len: u64,
    pub(super) ends_crc: [u32; 2],
    /// One for each span, and at least one.
    pub(super) points: Vec<Point>,
    warnings: Vec<Error>,
}

/// The start of a span.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Point {
    pub offset: u64,
    /// Of the file from here to the next point.
    pub crc: u32,
    /// The trailer of its member vouches for the window, which comes from earlier bytes.
    pub trailer_offset: u64,
    pub trailer: [u8; 8],
    /// In raw Deflate. The first point has none.
    pub checkpoint: Vec<u8>,
}

impl Index {
    /// 4 MiB, with which an index is under 1% of any large data.
    pub const DEFAULT_SPAN: NonZeroU64 = NonZeroU64::new(4 << 20).expect("it is not 0");

    /// Decodes all of `file`, with a point after each `span` of plain bytes.
    ///
    /// # Errors
    ///
    /// The file's, or a [`gzip::Error`](Error) inside an `io::Error` if it is damaged.
    pub fn build(mut file: impl Read + Seek, span: NonZeroU64) -> io::Result<Self> {
        let file_len = file::len(&mut file)?;
        file.rewind()?;
        let mut index = Self::empty(span, file_len);
        index
            .add_points(&mut BufReader::with_capacity(BUFFER_LEN, file.by_ref().take(file_len)))?;
        index.ends_crc = ends_crc(&mut file, file_len)?;
        for number in 0..index.points.len() {
            index.points[number].crc = file::crc_of(&mut file, index.span_of(number).packed)?;
            let point = &mut index.points[number];
            point.trailer = file::array_at(&mut file, point.trailer_offset)?
                .ok_or(io::ErrorKind::UnexpectedEof)?;
        }
        Ok(index)
    }

    pub(super) fn empty(span: NonZeroU64, file_len: u64) -> Self {
        Self {
            span,
            plain_len: 0,
            file_len,
            ends_crc: [0; 2],
            points: Vec::new(),
            warnings: Vec::new(),
        }
    }

    /// The length of the plain data.
    pub fn plain_len(&self) -> u64 {
        self.plain_len
    }

    /// The damage that [`build`](Self::build) passed over. It is not stored.
    pub fn warnings(&self) -> &[Error] {
        &self.warnings
    }

    fn add_points(&mut self, reader: &mut BufReader<impl Read>) -> io::Result<()> {
        let mut decoder = ContainerDecoder::new(Some(Format::Gzip), DecompressOptions::default());
        let (mut compressor, mut room, mut checkpoint) =
            (Compressor::<Raw>::default(), alloc::vec![0; BUFFER_LEN], Vec::new());
        self.points.push(Point::default());
        // The points from here on lie in a member that has not ended.
        let mut open = 0;
        loop {
            let due = self.span.get().saturating_mul(self.points.len() as u64);
            let room = &mut room[..(due - decoder.position.output).min(BUFFER_LEN as u64) as usize];
            // It stops at the end of a member that holds a point.
            decoder.options.single_member = open < self.points.len();
            let input = file::fill(reader)?;
            let progress = decoder.process(input, room, input.is_empty())?;
            reader.consume(progress.read);
            match progress.status {
                Status::Done if decoder.options.single_member => {
                    decoder.look_for_member();
                    self.points[open..]
                        .iter_mut()
                        .for_each(|point| point.trailer_offset = decoder.position.input - 8);
                    open = self.points.len();
                }
                Status::Done => break,
                Status::NeedsOutput if decoder.position.output == due => {
                    checkpoint.clear();
                    // There is none where a fault is held back for the next call.
                    if let Some(offset) = decoder.write_checkpoint(&mut checkpoint) {
                        self.points.push(Point {
                            offset,
                            checkpoint: compressor.compress(&checkpoint),
                            ..Point::default()
                        });
                    }
                }
                _ => {}
            }
        }
        (self.plain_len, self.warnings) = (decoder.position.output, decoder.warnings);
        Ok(())
    }

    fn span_of(&self, number: usize) -> Span {
        let start = self.span.get() * number as u64;
        let end = self.points.get(number + 1).map_or(self.file_len, |next| next.offset);
        Span {
            plain: start..self.plain_len.min(start.saturating_add(self.span.get())),
            packed: self.points[number].offset..end,
        }
    }

    pub(super) fn check(&self, file: &mut (impl Read + Seek)) -> io::Result<()> {
        let file_len = file::len(file)?;
        let offset = match ends_crc(file, file_len)? {
            [head, _] if head != self.ends_crc[0] => 0,
            _ if file_len != self.file_len => file_len.min(self.file_len),
            [_, tail] if tail != self.ends_crc[1] => file_len.saturating_sub(END_LEN),
            _ if self.is_one_member()
                && file::array_at(file, file_len - 4)?
                    != Some((self.plain_len as u32).to_le_bytes()) =>
            {
                file_len - 4
            }
            _ => return Ok(()),
        };
        Err(IndexError::Mismatch { offset }.into())
    }

    /// In a file of one member, ISIZE repeats the plain length and each checkpoint repeats its own
    /// offset in the plain data, so both can be checked without decoding.
    pub(super) fn is_one_member(&self) -> bool {
        self.file_len - self.points[0].trailer_offset == 8
    }

    pub(super) fn verify(&self, file: &mut (impl Read + Seek)) -> io::Result<()> {
        (0..self.points.len()).try_for_each(|number| self.check_span(file, number))
    }

    fn check_span(&self, file: &mut (impl Read + Seek), number: usize) -> io::Result<()> {
        let Point { offset, crc, .. } = self.points[number];
        if file::crc_of(file, self.span_of(number).packed)? == crc {
            Ok(())
        } else {
            Err(IndexError::Mismatch { offset }.into())
        }
    }

    /// Checks the span that holds `offset`, and sets `decoder` to its start.
    pub(super) fn enter(
        &self,
        file: &mut (impl Read + Seek),
        offset: u64,
        decoder: &mut ContainerDecoder,
    ) -> io::Result<Span> {
        let number = (offset / self.span) as usize;
        let (point, span) = (&self.points[number], self.span_of(number));
        self.check_span(file, number)?;
        if file::array_at(file, point.trailer_offset)? != Some(point.trailer) {
            return Err(IndexError::Mismatch { offset: point.trailer_offset }.into());
        }
        decoder.reset();
        if number > 0 {
            decoder
                .read_checkpoint(&self.checkpoint(number)?)
                .ok_or_else(|| self.damage_at(number))?;
            if self.is_one_member() && decoder.checksum.wrapped_len() != span.plain.start as u32 {
                return Err(self.damage_at(number).into());
            }
        }
        decoder.position = Position { input: span.packed.start, output: span.plain.start };
        Ok(span)
    }

    /// Whether `decoder`, which has written a whole span other than the last, is at the next point.
    pub(super) fn is_at_point(&self, decoder: &ContainerDecoder) -> Result<bool, IndexError> {
        let number = (decoder.position.output / self.span) as usize;
        // Equal members have equal checksums, but lie further apart than a decoder reads ahead.
        Ok(self.points[number].offset - decoder.position.input < MIN_FRAMING
            && decoder.has_checksum_of(&self.checkpoint(number)?))
    }

    fn checkpoint(&self, number: usize) -> Result<Vec<u8>, IndexError> {
        let options =
            DecompressOptions { max_vec_output: MAX_CHECKPOINT, ..DecompressOptions::default() };
        let checkpoint =
            Decompressor::<Raw>::with_options(options).decompress(&self.points[number].checkpoint);
        checkpoint.map_err(|_| self.damage_at(number))
    }

    fn damage_at(&self, number: usize) -> IndexError {
        IndexError::Damaged { offset: self.offset_of(number) }
    }
}

fn ends_crc(file: &mut (impl Read + Seek), len: u64) -> io::Result<[u32; 2]> {
    Ok([
        file::crc_of(file, 0..len.min(END_LEN))?,
        file::crc_of(file, len.saturating_sub(END_LEN)..len)?,
    ])
}
