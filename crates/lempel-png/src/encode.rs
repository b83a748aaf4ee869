//! Writing a file, whole or row by row.

use std::io::{self, Write};

use lempel_core::cpu::Cpu;
use lempel_core::{Codec, Flush, Status};
use lempel_deflate::zlib::{CompressOptions, Compressor, Level};
use lempel_pixels::Image;

use crate::chunk::{Chunk, SIGNATURE};
use crate::fault::Fault;
use crate::filter::{FilterSelector, Filtering};
use crate::header::Header;
use crate::interlace::Scanline;
use crate::kind::Kind;
use crate::order::ChunkOrder;
use crate::stored::{Png, check_start};

/// The data of one IDAT chunk. At this length a chunk's twelve bytes of framing cost 0.005%.
const CHUNK_LEN: usize = 256 << 10;

/// How to write a PNG.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct EncodeOptions {
    /// The level of Deflate.
    pub level: Level,
    /// How filters are chosen. By default, indexed images and depths below 8 use no filter, and
    /// other images use [`Filtering::Smallest`].
    pub filtering: Option<Filtering>,
    /// The instruction set to run on. It never changes the output.
    pub cpu: Cpu,
}

impl Default for EncodeOptions {
    fn default() -> Self {
        Self { level: Level::DEFAULT, filtering: None, cpu: Cpu::detect() }
    }
}

/// Writes `image` as [`Png::from_image`] stores it.
///
/// # Errors
///
/// `InvalidInput` if a side has 2^31 pixels or more.
pub fn encode(image: &Image, options: EncodeOptions) -> io::Result<Vec<u8>> {
    let (shape, mut file) = (image.shape(), Vec::new());
    if matches!(shape.max_value, 0xFF | 0xFFFF) {
        // Samples of 8 and 16 bits are stored unchanged, which spares a copy.
        let mut encoder = Encoder::new(&mut file, Png::header_for(shape).0, &[], options)?;
        image.bytes().chunks(shape.row_len()).try_for_each(|row| encoder.write_row(row))?;
        encoder.finish(&[])?;
    } else {
        Png::from_image(image).write(&mut file, options)?;
    }
    Ok(file)
}

impl Png {
    /// Writes the file.
    ///
    /// # Errors
    ///
    /// If the sink fails, or `InvalidInput` with a [`Fault`] if the header, chunks and pixels
    /// disagree.
    pub fn write(&self, sink: impl Write, options: EncodeOptions) -> io::Result<()> {
        self.check().map_err(Fault::into_input_error)?;
        let (mut encoder, mut scratch) =
            (Encoder::new(sink, self.header, &self.before, options)?, Vec::new());
        Scanline::all(&self.header).try_for_each(|scanline| {
            encoder.write_row(scanline.gather(&self.header, &self.pixels, &mut scratch))
        })?;
        encoder.finish(&self.after).map(drop)
    }
}

/// A streaming encoder, which holds only a few rows. End with [`finish`](Self::finish).
///
/// ```
/// # use lempel_png as png;
/// let colour_type = png::ColourType::Grey;
/// let header = png::Header { width: 8, height: 2, colour_type, depth: 1, is_interlaced: false };
/// let mut encoder = png::Encoder::new(Vec::new(), header, &[], png::EncodeOptions::default())?;
/// encoder.write_row(&[0b1010_1010])?;
/// encoder.write_row(&[0b0101_0101])?;
/// assert!(png::is_png(&encoder.finish(&[])?));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Encoder<W> {
    header: Header,
    next: Option<Scanline>,
    selector: FilterSelector,
    data: IdatWriter<W>,
}

/// Compresses filtered scanlines into IDAT chunks.
#[derive(Debug)]
struct IdatWriter<W> {
    sink: W,
    compressor: Compressor,
    chunk: Vec<u8>,
    filled: usize,
}

impl<W: Write> Encoder<W> {
    /// Writes the header, and the chunks that come `before` the pixels.
    ///
    /// # Errors
    ///
    /// If the sink fails, or `InvalidInput` with a [`Fault`] if the arguments would make an invalid
    /// file. The other methods fail in the same two ways.
    pub fn new(
        mut sink: W,
        header: Header,
        before: &[Chunk],
        options: EncodeOptions,
    ) -> io::Result<Self> {
        check_start(&header, before).map_err(Fault::into_input_error)?;
        write_start(&mut sink, &header, before)?;
        let mut zlib_options = CompressOptions::new(options.level);
        zlib_options.cpu = options.cpu;
        Ok(Self {
            header,
            next: Scanline::first(&header),
            selector: FilterSelector::new(
                options.filtering.unwrap_or(Filtering::default_for(&header)),
                &header,
                options.cpu,
            ),
            data: IdatWriter {
                sink,
                compressor: Compressor::with_options(zlib_options),
                chunk: vec![0; CHUNK_LEN],
                filled: 0,
            },
        })
    }

    /// Writes the next stored row, [packed](Header::row_len): the rows of each of the header's
    /// [passes](Header::passes) in turn.
    pub fn write_row(&mut self, row: &[u8]) -> io::Result<()> {
        let expected = self.next.map_or(0, |scanline| scanline.len(&self.header));
        let scanline = self.next.filter(|_| row.len() == expected);
        let scanline = scanline
            .ok_or_else(|| Fault::PixelsLength { len: row.len(), expected }.into_input_error())?;
        self.next = scanline.next(&self.header);
        self.data.compress(self.selector.filter(row, scanline.index == 0), Flush::None)
    }

    /// Writes the chunks that come `after` the pixels and the end, and gives the sink back.
    pub fn finish(mut self, after: &[Chunk]) -> io::Result<W> {
        if let Some(scanline) = self.next {
            return Err(Fault::MissingPixels { row: scanline.y() }.into_input_error());
        }
        let mut order = ChunkOrder::AFTER_PIXELS;
        after
            .iter()
            .try_for_each(|chunk| order.check(chunk, &self.header))
            .map_err(Fault::into_input_error)?;
        self.data.compress(&[], Flush::Finish)?;
        write_end(&mut self.data.sink, after).map(|()| self.data.sink)
    }
}

impl<W: Write> IdatWriter<W> {
    fn compress(&mut self, mut input: &[u8], flush: Flush) -> io::Result<()> {
        loop {
            let progress = self.compressor.process(input, &mut self.chunk[self.filled..], flush)?;
            (input, self.filled) = (&input[progress.read..], self.filled + progress.written);
            if progress.status != Status::NeedsInput {
                Kind::IDAT
                    .write(&self.chunk[..std::mem::take(&mut self.filled)], &mut self.sink)?;
            }
            if progress.status != Status::NeedsOutput {
                return Ok(());
            }
        }
    }
}

pub fn write_start(sink: &mut impl Write, header: &Header, before: &[Chunk]) -> io::Result<()> {
    sink.write_all(&SIGNATURE)?;
    Kind::IHDR.write(&header.to_bytes(), sink)?;
    before.iter().try_for_each(|chunk| chunk.kind.write(&chunk.data, sink))
}

pub fn write_end(sink: &mut impl Write, after: &[Chunk]) -> io::Result<()> {
    after.iter().try_for_each(|chunk| chunk.kind.write(&chunk.data, sink))?;
    Kind::IEND.write(&[], sink)?;
    sink.flush()
}
