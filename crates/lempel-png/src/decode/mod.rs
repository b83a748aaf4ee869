//! Reading a file, whole or row by row.

pub mod chunks;
mod rows;

use std::io::{self, BufRead};
use std::mem;

use lempel_core::dispatch;
use lempel_pixels::{DecodeOptions, Image, Interpretation, grow};

use self::chunks::ChunkReader;
use self::rows::RowReader;
use crate::chunk::{self, Chunk};
use crate::fault::{Error, Fault};
use crate::filter::Filter;
use crate::header::{ColourType, Header, sample};
use crate::interlace::{Pass, Scanline};
use crate::interpretation;
use crate::kind::Kind;
use crate::stored::Png;

/// Reads the image of a PNG, as [`Png::into_image`] gives it. An APNG gives its default image.
///
/// # Errors
///
/// The reader's I/O error, or an `io::Error` whose payload is an [`Error`].
pub fn decode(reader: impl BufRead) -> io::Result<Image> {
    Decoder::new(reader)?.read_png()?.into_image()
}

/// An unfiltered scanline: a row of the image, or of one Adam7 pass.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Row<'a> {
    /// The pixels, [packed](Header::row_len).
    pub bytes: &'a [u8],
    /// The row of the image that the pixels lie in.
    pub y: u32,
    /// Which pixels of row `y` these are: all, unless the image is interlaced.
    pub pass: Pass,
}

/// A streaming decoder, which holds only a few rows and the chunks. After an error, every call
/// fails.
#[derive(Debug)]
pub struct Decoder<R> {
    reader: ChunkReader<R>,
    rows: RowReader,
    header: Header,
    before: Vec<Chunk>,
    after: Vec<Chunk>,
    /// The palette's length, if an index could exceed it. `None` after the first index that does,
    /// so that there is one warning.
    short_palette: Option<usize>,
    next: Option<Scanline>,
    state: State,
    above: Vec<u8>,
    row: Vec<u8>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum State {
    Fresh,
    Reading,
    Finished,
    Failed,
}

impl<R: BufRead> Decoder<R> {
    /// Reads up to the pixels, with the default options.
    ///
    /// # Errors
    ///
    /// The reader's I/O error, or an `io::Error` whose payload is an [`Error`]. The other methods
    /// fail in the same two ways.
    pub fn new(reader: R) -> io::Result<Self> {
        Self::with_options(reader, DecodeOptions::default())
    }

    /// Reads up to the pixels, with these options.
    pub fn with_options(reader: R, options: DecodeOptions) -> io::Result<Self> {
        let (reader, header, before) = ChunkReader::start(reader, options)?;
        let stored_len = header
            .passes()
            .map(|pass| (1 + header.len_of(pass.size[0])).saturating_mul(pass.size[1] as usize))
            .fold(0, usize::saturating_add);
        let colours = chunk::find(&before, Kind::PLTE).map(|palette| palette.len() / 3);
        Ok(Self {
            reader,
            rows: RowReader::new(&options, stored_len),
            header,
            before,
            after: Vec::new(),
            short_palette: colours.filter(|&colours| {
                header.colour_type == ColourType::Indexed && colours < 1 << header.depth
            }),
            next: Scanline::first(&header),
            state: State::Fresh,
            above: Vec::new(),
            row: Vec::new(),
        })
    }

    /// The size of the image and the format of its pixels.
    pub fn header(&self) -> Header {
        self.header
    }

    /// The chunks between the header and the pixels, the palette among them.
    pub fn chunks_before(&self) -> &[Chunk] {
        &self.before
    }

    /// The chunks between the pixels and the end, once all rows are read.
    pub fn chunks_after(&self) -> &[Chunk] {
        &self.after
    }

    /// The colour space and the orientation that the chunks so far give. Exif may come after the pixels.
    ///
    /// # Errors
    ///
    /// If strict, and the ICC profile is damaged.
    pub fn interpretation(&mut self) -> io::Result<Interpretation> {
        let (interpretation, damage) =
            interpretation::read(&self.before, &self.after, self.reader.options.limits);
        damage.map_or(Ok(()), |fault| self.reader.tolerate(fault))?;
        Ok(interpretation)
    }

    /// The first few warnings.
    pub fn warnings(&self) -> &[Error] {
        &self.reader.warnings
    }

    /// The next stored row. After the last row, reads the rest of the file and returns `None`.
    pub fn next_row(&mut self) -> io::Result<Option<Row<'_>>> {
        let scanline = self.unless_failed(|decoder| {
            let Some(scanline) = decoder.next else { return decoder.finish().map(|()| None) };
            let (mut row, above) = (mem::take(&mut decoder.above), mem::take(&mut decoder.row));
            row.clear();
            decoder.read_row(scanline, |len| Ok((&above[..], grown(&mut row, len, len)?)))?;
            (decoder.row, decoder.above) = (row, above);
            Ok(Some(scanline))
        })?;
        Ok(scanline.map(|scanline| Row { bytes: &self.row, y: scanline.y(), pass: scanline.pass }))
    }

    /// Reads all rows into `pixels`, which must have [`Header::byte_len`] bytes, and the rest of the
    /// file. No row must have been read before.
    pub fn read_into(&mut self, pixels: &mut [u8]) -> io::Result<()> {
        let (header, row_len) = (self.header, self.header.row_len());
        if pixels.len() != header.byte_len() {
            return Err(Fault::PixelsLength { len: pixels.len(), expected: header.byte_len() }
                .into_input_error());
        }
        self.check_fresh()?;
        self.unless_failed(|decoder| {
            if header.is_interlaced {
                let stored = decoder.read_stored()?;
                pixels.fill(0);
                deinterlace(&header, &stored, pixels);
                return Ok(());
            }
            while let Some(scanline) = decoder.next {
                let (earlier, rest) = pixels.split_at_mut(scanline.index as usize * row_len);
                decoder.read_row(scanline, |len| {
                    Ok((&earlier[earlier.len().saturating_sub(len)..], &mut rest[..len]))
                })?;
            }
            decoder.finish()
        })
    }

    /// Reads the whole file, in memory that grows as the pixels arrive. No row must have been read before.
    pub fn read_png(&mut self) -> io::Result<Png> {
        self.check_fresh()?;
        let (header, mut pixels) = (self.header, self.unless_failed(Self::read_stored)?);
        if header.is_interlaced {
            let stored = mem::take(&mut pixels);
            grown(&mut pixels, header.byte_len(), header.byte_len())
                .map_err(|fault| self.reader.error(fault))?;
            deinterlace(&header, &stored, &mut pixels);
        }
        Ok(Png { header, before: self.before.clone(), pixels, after: self.after.clone() })
    }

    fn check_fresh(&self) -> io::Result<()> {
        if self.state == State::Fresh {
            Ok(())
        } else {
            Err(io::Error::new(io::ErrorKind::InvalidInput, "some rows were read already"))
        }
    }

    /// Runs `work` unless an earlier call failed. A failure halfway through a row would otherwise
    /// give wrong rows afterwards.
    fn unless_failed<T>(&mut self, work: impl FnOnce(&mut Self) -> io::Result<T>) -> io::Result<T> {
        match self.state {
            State::Failed => return Err(io::Error::other("an earlier call to the decoder failed")),
            State::Fresh => self.state = State::Reading,
            State::Reading | State::Finished => {}
        }
        work(self).inspect_err(|_| self.state = State::Failed)
    }

    /// Reads and unfilters all scanlines, in their stored order.
    fn read_stored(&mut self) -> io::Result<Vec<u8>> {
        let (mut stored, full_len) = (
            Vec::new(),
            self.header.byte_len().saturating_add(2 * self.header.height as usize + 8),
        );
        while let Some(scanline) = self.next {
            let (start, stored) = (stored.len(), &mut stored);
            self.read_row(scanline, |len| {
                let (earlier, row) = grown(stored, start + len, full_len)?.split_at_mut(start);
                Ok((&earlier[start.saturating_sub(len)..], row))
            })?;
        }
        self.finish().map(|()| stored)
    }

    /// Reads and unfilters one scanline. `rows` takes its length, and returns the scanline above
    /// and the output buffer. `rows` is called only once the data has arrived, so it may allocate.
    fn read_row<'a>(
        &mut self,
        scanline: Scanline,
        rows: impl FnOnce(usize) -> Result<(&'a [u8], &'a mut [u8]), Fault>,
    ) -> io::Result<()> {
        let (header, len, mut zeros) = (&self.header, scanline.len(&self.header), Vec::new());
        let (&number, residuals) = self
            .rows
            .next(&mut self.reader, 1 + len, scanline.y())?
            .split_first()
            .expect("it has its filter");
        let at_chunk = |fault| self.reader.error(fault);
        let filter = *Filter::ALL
            .get(usize::from(number))
            .ok_or_else(|| at_chunk(Fault::Filter { row: scanline.y(), filter: number }))?;
        let (above, row) = rows(len).map_err(at_chunk)?;
        let above = if scanline.index == 0 {
            grown(&mut zeros, len, len).map_err(at_chunk)?
        } else {
            above
        };
        dispatch!(self.reader.options.cpu, isa => filter.unfilter(isa, header.stride(), above, residuals, row));

        if let Some(colours) = self.short_palette {
            let index = match header.depth {
                8 => row.iter().copied().fold(0, u8::max),
                depth => (0..scanline.pass.size[0] as usize)
                    .map(|x| sample(row, depth, x) as u8)
                    .fold(0, u8::max),
            };
            if usize::from(index) >= colours {
                self.short_palette = None;
                self.reader.tolerate(Fault::IndexOutsidePalette { index, colours })?;
            }
        }
        self.next = scanline.next(&self.header);
        Ok(())
    }

    fn finish(&mut self) -> io::Result<()> {
        if mem::replace(&mut self.state, State::Finished) == State::Finished {
            return Ok(());
        }
        let result = self
            .rows
            .finish(&mut self.reader)
            .and_then(|()| self.reader.finish(&self.header, &mut self.after));
        result.or_else(|error| self.reader.tolerate_spoilt_ending(error))
    }
}

fn grown(bytes: &mut Vec<u8>, len: usize, full_len: usize) -> Result<&mut [u8], Fault> {
    grow(bytes, len, full_len).map(|()| &mut bytes[..]).map_err(Fault::OverLimit)
}

fn deinterlace(header: &Header, mut stored: &[u8], pixels: &mut [u8]) {
    for scanline in Scanline::all(header) {
        scanline.scatter(
            header,
            stored.split_off(..scanline.len(header)).expect("all rows were read"),
            pixels,
        );
    }
}
