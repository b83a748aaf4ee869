//! Writing a file, whole or row by row.

use std::io::{self, Write};

use lempel_core::cpu::Cpu;
use lempel_core::{Codec, Flush, Status};
use lempel_deflate::zlib::{CompressOptions, Compressor, Level};
use lempel_pixels::Image;

use crate::chunk::{Chunk, Kind, SIGNATURE};
use crate::fault::Fault;
use crate::filter::{Chooser, Filtering};
use crate::header::Header;
use crate::interlace::Place;
use crate::order::Order;
use crate::stored::{Png, check_start};

/// The data of one IDAT chunk. Its twelve bytes of framing then cost 0.005%.
const CHUNK_LEN: usize = 256 << 10;

/// How to write a PNG.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct EncodeOptions {
    /// The level of Deflate.
    pub level: Level,
    /// By default indices and samples of less than a byte have no filter, and others the [smallest](Filtering::Smallest).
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
        // These are stored as they are, which spares a copy.
        let mut encoder = Encoder::new(&mut file, Png::describe(shape).0, &[], options)?;
        image.bytes().chunks(shape.row_len()).try_for_each(|row| encoder.write_row(row))?;
        encoder.finish(&[])?;
    } else {
        Png::from_image(image).write(&mut file, options)?;
    }
    Ok(file)
}

/// Writes a PNG in the memory of a few rows. End with [`finish`](Self::finish).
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
    next: Option<Place>,
    chooser: Chooser,
    data: ImageData<W>,
}

#[derive(Debug)]
struct ImageData<W> {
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
    /// The sink's, or `InvalidInput` with a [`Fault`] for what no valid file holds, here and below.
    pub fn new(
        mut sink: W,
        header: Header,
        before: &[Chunk],
        options: EncodeOptions,
    ) -> io::Result<Self> {
        check_start(&header, before).map_err(Fault::into_input_error)?;
        write_start(&mut sink, &header, before)?;
        let mut own = CompressOptions::new(options.level);
        own.cpu = options.cpu;
        Ok(Self {
            header,
            next: Place::first(&header),
            chooser: Chooser::new(
                options.filtering.unwrap_or(Filtering::usual(&header)),
                &header,
                options.cpu,
            ),
            data: ImageData {
                sink,
                compressor: Compressor::with_options(own),
                chunk: vec![0; CHUNK_LEN],
                filled: 0,
            },
        })
    }

    /// Writes the next stored row, [packed](Header::row_len): the rows of each of the header's
    /// [passes](Header::passes) in turn.
    pub fn write_row(&mut self, row: &[u8]) -> io::Result<()> {
        let expected = self.next.map_or(0, |place| place.len(&self.header));
        let place = self.next.filter(|_| row.len() == expected);
        let place = place
            .ok_or_else(|| Fault::PixelsLength { len: row.len(), expected }.into_input_error())?;
        self.next = place.next(&self.header);
        self.data.compress(self.chooser.filter(row, place.index == 0), Flush::None)
    }

    /// Writes the chunks that come `after` the pixels and the end, and gives the sink back.
    pub fn finish(mut self, after: &[Chunk]) -> io::Result<W> {
        if let Some(place) = self.next {
            return Err(Fault::MissingPixels { row: place.y() }.into_input_error());
        }
        let mut order = Order::AFTER_PIXELS;
        after
            .iter()
            .try_for_each(|chunk| order.admit(chunk, &self.header))
            .map_err(Fault::into_input_error)?;
        self.data.compress(&[], Flush::Finish)?;
        write_end(&mut self.data.sink, after).map(|()| self.data.sink)
    }
}

impl<W: Write> ImageData<W> {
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
