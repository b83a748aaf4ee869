//! Reading a file, whole or row by row.

pub mod chunks;
mod rows;

use std::io::{self, BufRead};
use std::mem;

use lempel_core::dispatch;
use lempel_pixels::{DecodeOptions, Image, grow};

use self::chunks::ChunkReader;
use self::rows::RowReader;
use crate::chunk::{self, Chunk, Kind};
use crate::fault::{Error, Fault};
use crate::filter::Filter;
use crate::header::{ColourType, Header, sample};
use crate::interlace::{Pass, Place};
use crate::stored::Png;

/// Reads the image of a PNG, as [`Png::into_image`] gives it. Of an APNG that is the default image.
///
/// # Errors
///
/// The reader's, or one whose payload is an [`Error`].
pub fn decode(reader: impl BufRead) -> io::Result<Image> {
    Decoder::new(reader)?.read_png()?.into_image()
}

/// A row as it is stored, without its filter.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Row<'a> {
    /// Its pixels, [packed](Header::row_len).
    pub bytes: &'a [u8],
    /// The row of the image that they lie in.
    pub y: u32,
    /// Which pixels of that row they are: all, unless the image is interlaced.
    pub pass: Pass,
}

/// Reads a PNG in the memory of a few rows and its chunks. After an error, every call fails.
#[derive(Debug)]
pub struct Decoder<R> {
    reader: ChunkReader<R>,
    rows: RowReader,
    header: Header,
    before: Vec<Chunk>,
    after: Vec<Chunk>,
    /// The colours of a palette that has fewer than the indices could name, until one does.
    short_palette: Option<usize>,
    next: Option<Place>,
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
    /// The reader's, or one whose payload is an [`Error`], here and below.
    pub fn new(reader: R) -> io::Result<Self> {
        Self::with_options(reader, DecodeOptions::default())
    }

    /// The same with these options.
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
            next: Place::first(&header),
            state: State::Fresh,
            above: Vec::new(),
            row: Vec::new(),
        })
    }

    /// The size of the image and the form of its pixels.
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

    /// The first few pieces of damage that were passed over.
    pub fn warnings(&self) -> &[Error] {
        &self.reader.warnings
    }

    /// The next stored row. After the last, it reads the rest of the file.
    pub fn next_row(&mut self) -> io::Result<Option<Row<'_>>> {
        let place = self.guarded(|decoder| {
            let Some(place) = decoder.next else { return decoder.finish().map(|()| None) };
            let (mut row, above) = (mem::take(&mut decoder.above), mem::take(&mut decoder.row));
            row.clear();
            decoder.read_row(place, |len| Ok((&above[..], grown(&mut row, len, len)?)))?;
            (decoder.row, decoder.above) = (row, above);
            Ok(Some(place))
        })?;
        Ok(place.map(|place| Row { bytes: &self.row, y: place.y(), pass: place.pass }))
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
        self.guarded(|decoder| {
            if header.is_interlaced {
                let stored = decoder.read_stored()?;
                pixels.fill(0);
                deinterlace(&header, &stored, pixels);
                return Ok(());
            }
            while let Some(place) = decoder.next {
                let (earlier, rest) = pixels.split_at_mut(place.index as usize * row_len);
                decoder.read_row(place, |len| {
                    Ok((&earlier[earlier.len().saturating_sub(len)..], &mut rest[..len]))
                })?;
            }
            decoder.finish()
        })
    }

    /// Reads the whole file, in memory that grows as the pixels arrive. No row must have been read before.
    pub fn read_png(&mut self) -> io::Result<Png> {
        self.check_fresh()?;
        let (header, mut pixels) = (self.header, self.guarded(Self::read_stored)?);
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

    /// Keeps a call that failed halfway from being followed by one that delivers wrong rows.
    fn guarded<T>(&mut self, work: impl FnOnce(&mut Self) -> io::Result<T>) -> io::Result<T> {
        match self.state {
            State::Failed => return Err(io::Error::other("an earlier call to the decoder failed")),
            State::Fresh => self.state = State::Reading,
            State::Reading | State::Finished => {}
        }
        work(self).inspect_err(|_| self.state = State::Failed)
    }

    /// All stored rows, one after another.
    fn read_stored(&mut self) -> io::Result<Vec<u8>> {
        let (mut stored, full_len) = (
            Vec::new(),
            self.header.byte_len().saturating_add(2 * self.header.height as usize + 8),
        );
        while let Some(place) = self.next {
            let (start, stored) = (stored.len(), &mut stored);
            self.read_row(place, |len| {
                let (earlier, row) = grown(stored, start + len, full_len)?.split_at_mut(start);
                Ok((&earlier[start.saturating_sub(len)..], row))
            })?;
        }
        self.finish().map(|()| stored)
    }

    /// Once the row has arrived, `rows` is told its length, and gives the row before and room for it.
    fn read_row<'a>(
        &mut self,
        place: Place,
        rows: impl FnOnce(usize) -> Result<(&'a [u8], &'a mut [u8]), Fault>,
    ) -> io::Result<()> {
        let (header, len, mut zeros) = (&self.header, place.len(&self.header), Vec::new());
        let (&number, residuals) = self
            .rows
            .next(&mut self.reader, 1 + len, place.y())?
            .split_first()
            .expect("it has its filter");
        let at_chunk = |fault| self.reader.error(fault);
        let filter = *Filter::ALL
            .get(usize::from(number))
            .ok_or_else(|| at_chunk(Fault::Filter { row: place.y(), filter: number }))?;
        let (above, row) = rows(len).map_err(at_chunk)?;
        let above =
            if place.index == 0 { grown(&mut zeros, len, len).map_err(at_chunk)? } else { above };
        dispatch!(self.reader.options.cpu, isa => filter.undo(isa, header.stride(), above, residuals, row));

        if let Some(colours) = self.short_palette {
            let index = match header.depth {
                8 => row.iter().copied().fold(0, u8::max),
                depth => (0..place.pass.size[0] as usize)
                    .map(|x| sample(row, depth, x) as u8)
                    .fold(0, u8::max),
            };
            if usize::from(index) >= colours {
                self.short_palette = None;
                self.reader.tolerate(Fault::IndexOutsidePalette { index, colours })?;
            }
        }
        self.next = place.next(&self.header);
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
        result.or_else(|error| self.reader.forgive(error))
    }
}

fn grown(bytes: &mut Vec<u8>, len: usize, full_len: usize) -> Result<&mut [u8], Fault> {
    grow(bytes, len, full_len).map(|()| &mut bytes[..]).map_err(Fault::OverLimit)
}

fn deinterlace(header: &Header, mut stored: &[u8], pixels: &mut [u8]) {
    for place in Place::all(header) {
        place.scatter(
            header,
            stored.split_off(..place.len(header)).expect("all rows were read"),
            pixels,
        );
    }
}
