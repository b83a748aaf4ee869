//! `Read` and `Seek` over the plain data of an indexed file.

use alloc::vec::Vec;
use core::ops::Range;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};

use lempel_core::Status;

use super::fault::IndexError;
use super::gzi::{BlockIndex, Blocks};
use super::index::Index;
use super::{Span, file};
use crate::container::Format;
use crate::container::decoder::ContainerDecoder;
use crate::options::DecompressOptions;

/// A whole BGZF block, so that its checksum is verified before any of it is delivered.
const BUFFER_LEN: usize = 64 << 10;

#[derive(Debug)]
enum Map {
    Points(Index),
    Blocks(Blocks),
}

/// Reads and seeks in the plain data of a gzip file. A seek costs nothing, and the read after it
/// decodes from the start of one span of the index.
///
/// Each span is checked against the file before it is used: a stale or foreign index gives an
/// [`IndexError`] inside an `io::Error`.
///
/// ```
/// # use lempel_deflate::gzip;
/// use std::io::{Cursor, Read, Seek, SeekFrom};
///
/// let mut file = Cursor::new(gzip::Compressor::default().compress(b"first, second"));
/// let index = gzip::Index::build(&mut file, gzip::Index::DEFAULT_SPAN)?;
/// let (mut reader, mut text) = (gzip::SeekReader::new(file, index)?, String::new());
/// reader.seek(SeekFrom::End(-6))?;
/// reader.read_to_string(&mut text)?;
/// assert_eq!(text, "second");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct SeekReader<R> {
    file: BufReader<R>,
    map: Map,
    plain_len: u64,
    /// Where the caller stands.
    offset: u64,
    decoder: ContainerDecoder,
    /// The span that the decoder is in; empty after an error.
    span: Span,
    buffer: Vec<u8>,
    /// The plain bytes that the buffer holds.
    buffered: Range<u64>,
    decoded: u64,
}

impl<R: Read + Seek> SeekReader<R> {
    /// Reads `file` by its `index`. Of a file with several members, it decodes the first and the
    /// last span to confirm the lengths in the index.
    ///
    /// # Errors
    ///
    /// The file's, or if its lengths or its ends are not those of the indexed file.
    pub fn new(mut file: R, index: Index) -> io::Result<Self> {
        index.check(&mut file)?;
        let (is_confirmed, span_len) = (index.is_one_member(), index.span.get());
        let mut reader = Self::with_map(file, index.plain_len(), Map::Points(index));
        if !is_confirmed {
            reader.decode_span(0)?;
            if reader.plain_len > span_len {
                reader.decode_span(reader.plain_len - 1)?;
            }
            (reader.span, reader.buffered, reader.decoded) = (Span::default(), 0..0, 0);
        }
        Ok(reader)
    }

    /// Reads a BGZF `file` by its `index`. To confirm the index, it reads the header and the trailer
    /// of every block, and decodes the empty blocks and those from the last entry on.
    ///
    /// # Errors
    ///
    /// The file's, or if its blocks are damaged or not where the index has them.
    pub fn bgzf(mut file: R, index: BlockIndex) -> io::Result<Self> {
        let blocks = index.check(&mut file)?;
        Ok(Self::with_map(file, blocks.end().output, Map::Blocks(blocks)))
    }

    fn with_map(file: R, plain_len: u64, map: Map) -> Self {
        Self {
            file: BufReader::with_capacity(BUFFER_LEN, file),
            map,
            plain_len,
            offset: 0,
            decoder: ContainerDecoder::new(Some(Format::Gzip), DecompressOptions::default()),
            span: Span::default(),
            buffer: alloc::vec![0; BUFFER_LEN + 1],
            buffered: 0..0,
            decoded: 0,
        }
    }

    /// The length of the plain data.
    pub fn plain_len(&self) -> u64 {
        self.plain_len
    }

    /// How many plain bytes its reads have decoded, wanted or not.
    pub fn decoded_len(&self) -> u64 {
        self.decoded
    }

    /// Checks the whole index against the whole file. That also finds a change before a span which
    /// leaves all the span's bytes in their place, but moves its plain data.
    ///
    /// An [`Index`] has checksums of the file, so nothing is decoded. A [`BlockIndex`] has none, so
    /// every block is.
    ///
    /// # Errors
    ///
    /// The file's, an [`IndexError`], or a [`gzip::Error`](crate::gzip::Error) for a damaged block.
    pub fn verify(&mut self) -> io::Result<()> {
        self.span = Span::default();
        match &self.map {
            Map::Points(index) => index.verify(self.file.get_mut()),
            Map::Blocks(blocks) => blocks.verify(self.file.get_mut()),
        }
    }

    /// Gives the file back.
    pub fn into_inner(self) -> R {
        self.file.into_inner()
    }

    /// Decodes until the buffer holds the byte at the offset.
    fn reach_offset(&mut self) -> io::Result<()> {
        if !(self.decoder.position.output..self.span.plain.end).contains(&self.offset) {
            self.enter(self.offset)?;
        }
        while self.decoder.position.output <= self.offset {
            self.decode_step()?;
        }
        Ok(())
    }

    /// Decodes the whole span that holds `offset`, which checks its length.
    fn decode_span(&mut self, offset: u64) -> io::Result<()> {
        self.enter(offset)?;
        loop {
            self.decode_step()?;
            if self.buffered.end == self.span.plain.end {
                return Ok(());
            }
        }
    }

    /// Moves the decoder and the file to the start of the span that holds `offset`.
    fn enter(&mut self, offset: u64) -> io::Result<()> {
        self.span = match &self.map {
            Map::Points(index) => index.enter(self.file.get_mut(), offset, &mut self.decoder)?,
            Map::Blocks(blocks) => blocks.enter(offset, &mut self.decoder),
        };
        self.file.seek(SeekFrom::Start(self.span.packed.start)).map(drop)
    }

    /// Fills the buffer, and goes on through any trailer that follows.
    fn decode_step(&mut self) -> io::Result<()> {
        let start = self.decoder.position.output;
        let len = (self.span.plain.end - start).min(BUFFER_LEN as u64) as usize;
        let end = start + len as u64;
        // The stream must end with a BGZF block and with the last span. A spare byte of room shows
        // if it does not.
        let must_end = matches!(self.map, Map::Blocks(_)) || end == self.plain_len;
        let has_ended = loop {
            let (before, input) = (self.decoder.position, file::fill(&mut self.file)?);
            let input =
                &input[..(self.span.packed.end - before.input).min(input.len() as u64) as usize];
            let room =
                &mut self.buffer[(before.output - start) as usize..len + usize::from(must_end)];
            let progress = self.decoder.process(input, room, must_end && input.is_empty())?;
            self.file.consume(progress.read);
            if progress.status == Status::Done || progress.read + progress.written == 0 {
                break progress.status == Status::Done;
            }
        };
        let here = self.decoder.position;
        let agrees = here.output == end
            && has_ended == must_end
            && match &self.map {
                Map::Blocks(_) => here.input == self.span.packed.end,
                Map::Points(_) if must_end || end < self.span.plain.end => true,
                Map::Points(index) => index.is_at_point(&self.decoder)?,
            };
        if !agrees {
            return Err(IndexError::Mismatch { offset: self.span.packed.start }.into());
        }
        self.buffered = start..end;
        self.decoded += len as u64;
        Ok(())
    }
}

impl<R: Read + Seek> BufRead for SeekReader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.offset >= self.plain_len {
            return Ok(&[]);
        }
        if !self.buffered.contains(&self.offset) {
            self.reach_offset()
                .inspect_err(|_| (self.span, self.buffered) = (Span::default(), 0..0))?;
        }
        let Range { start, end } = self.buffered;
        Ok(&self.buffer[(self.offset - start) as usize..(end - start) as usize])
    }

    fn consume(&mut self, count: usize) {
        self.offset = self.offset.saturating_add(count as u64);
    }
}

impl<R: Read + Seek> Read for SeekReader<R> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(output)?;
        self.consume(count);
        Ok(count)
    }
}

impl<R: Read + Seek> Seek for SeekReader<R> {
    fn seek(&mut self, target: SeekFrom) -> io::Result<u64> {
        let offset = match target {
            SeekFrom::Start(offset) => Some(offset),
            SeekFrom::End(step) => self.plain_len.checked_add_signed(step),
            SeekFrom::Current(step) => self.offset.checked_add_signed(step),
        };
        self.offset = offset.ok_or_else(|| {
            io::Error::new(io::ErrorKind::InvalidInput, "a seek to before the start")
        })?;
        Ok(self.offset)
    }
}
