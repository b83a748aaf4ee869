//! Reading a file, segment by segment.

use std::iter::Peekable;

use lempel_pixels::{Channels, DecodeOptions, Image, Shape};

use crate::colour::{ColourHints, ColourSpace};
use crate::fault::{Error, Fault, Stop};
use crate::frame::{Frame, Process, Scan};
use crate::marker::Marker;
use crate::raster::ImageBuilder;
use crate::segment::{Fields, Segment, error_at, segments};
use crate::{lossless, ls};

/// What a file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Decoded {
    /// The components as channels, in the frame's order. A subsampled component's samples are
    /// repeated.
    pub image: Image,
    /// The colour space that the file declares.
    pub colour_space: ColourSpace,
    /// The first few warnings.
    pub warnings: Vec<Error>,
    /// The bytes of the file up to the end of the image.
    pub len: usize,
    subsampling: Vec<[u32; 2]>,
}

impl Decoded {
    /// Each component alone, at the size at which it is stored.
    pub fn components(&self) -> impl ExactSizeIterator<Item = Image> {
        let shape = self.image.shape();
        self.subsampling.iter().enumerate().map(move |(index, &[across, down])| {
            let (len, stride) = (shape.sample_len(), across as usize * shape.channels.count());
            let rows = self.image.bytes().chunks(shape.row_len()).step_by(down as usize);
            let bytes = rows
                .flat_map(|row| row.chunks(len).skip(index).step_by(stride))
                .flatten()
                .copied()
                .collect();
            let (width, height) = (shape.width.div_ceil(across), shape.height.div_ceil(down));
            Image::new(Shape { width, height, channels: Channels::Grey, ..shape }, bytes)
                .expect("it is a part of an image")
        })
    }
}

/// Reads a lossless JPEG or JPEG-LS file.
///
/// # Errors
///
/// If the file is damaged, lossy, or over the default limits.
pub fn decode(file: &[u8]) -> Result<Decoded, Error> {
    decode_with(file, DecodeOptions::default())
}

/// Reads a lossless JPEG or JPEG-LS file with these options.
///
/// # Errors
///
/// If the file is damaged, lossy, or over the limits.
pub fn decode_with(file: &[u8], options: DecodeOptions) -> Result<Decoded, Error> {
    let mut reader = Reader { options, ..Reader::default() };
    let mut segments = segments(file).peekable();
    segments.next().transpose()?;
    while let Some(segment) = segments.next().transpose()? {
        match segment.marker {
            Marker::EOI => return reader.finish(segment.end()).map_err(error_at(&segment)),
            Marker::SOS => reader.read_scan(segment, &mut segments)?,
            _ => reader.read_table(&segment).map_err(error_at(&segment))?,
        }
    }
    // The arithmetic decoder reads zeros past the end, so only EOI shows that its data is complete.
    let is_whole = reader.frame.as_ref().is_some_and(|frame| {
        frame.process != Process::Arithmetic
            && frame.components.iter().all(|component| component.is_scanned)
    });
    if !is_whole {
        return Err(Stop::Truncated.at(file.len(), 0));
    }
    options.tolerate(Fault::MissingEnd.at(file.len()), &mut reader.warnings)?;
    reader.finish(file.len()).map_err(|fault| fault.at(file.len()))
}

/// The frame, tables and parameters that the segments so far have defined.
#[derive(Default)]
struct Reader {
    options: DecodeOptions,
    frame: Option<Frame>,
    output: Option<ImageBuilder>,
    restart_interval: u32,
    tables: lossless::Tables,
    presets: ls::Presets,
    hints: ColourHints,
    /// The size from an LSE segment, which JPEG-LS uses for a side above 65,535.
    large_size: Option<[u32; 2]>,
    warnings: Vec<Error>,
}

impl Reader {
    fn read_table(&mut self, segment: &Segment<'_>) -> Result<(), Fault> {
        let mut fields = Fields::of(segment);
        match segment.marker {
            marker if marker.is_frame() && self.frame.is_none() => {
                self.frame = Some(Frame::parse(segment)?)
            }
            marker if marker.is_frame() || marker.is_restart() || marker == Marker::SOI => {
                return Err(Fault::Misplaced(marker));
            }
            Marker::DHP => return Err(Fault::Unsupported("a hierarchical JPEG")),
            Marker::DHT => self.tables.read_huffman(fields)?,
            Marker::DAC => self.tables.read_conditioning(fields)?,
            Marker::DRI => self.restart_interval = fields.only_number()?,
            Marker::APP8 if matches!(segment.fields, [b'm', b'r', b'f', b'x', 1..=u8::MAX]) => {
                return Err(Fault::Unsupported("a colour transform of HP's"));
            }
            Marker::LSE => match fields.array()? {
                [ls::PRESETS_ID] => self.presets = ls::Presets::parse(fields)?,
                [ls::LARGE_SIZE_ID] => {
                    let len =
                        Fault::check("the bytes of a size", fields.number(1)?, 2..=4)? as usize;
                    let (height, width) = (fields.number(len)?, fields.number(len)?);
                    self.large_size = Some([width, height]);
                }
                // A mapping table matters only to a scan that selects it.
                _ => {}
            },
            _ => self.hints.note(segment),
        }
        Ok(())
    }

    fn read_scan<'a>(
        &mut self,
        segment: Segment<'a>,
        later: &mut Peekable<impl Iterator<Item = Result<Segment<'a>, Error>>>,
    ) -> Result<(), Error> {
        let frame =
            self.frame.as_mut().ok_or(Fault::Misplaced(Marker::SOS)).map_err(error_at(&segment))?;
        let mut scan =
            Scan::parse(segment, frame, self.restart_interval).map_err(error_at(&segment))?;
        while let Some(Ok(restart)) =
            later.next_if(|next| next.as_ref().is_ok_and(|next| next.marker.is_restart()))
        {
            if restart.marker != Marker::restart(scan.intervals.len() - 1)
                || scan.restart_interval == 0
            {
                return Err(error_at(&restart)(Fault::Misplaced(restart.marker)));
            }
            scan.intervals.push(restart);
        }

        let output = match &mut self.output {
            Some(output) => output,
            None => {
                frame.size = self.large_size.unwrap_or(frame.size);
                if let (0, Some(Ok(lines @ Segment { marker: Marker::DNL, .. }))) =
                    (frame.size[1], later.peek())
                {
                    frame.size[1] = Fields::of(lines).only_number().map_err(error_at(lines))?;
                }
                check_size(frame.size, &self.options).map_err(error_at(&segment))?;
                self.output.insert(ImageBuilder::new(frame))
            }
        };
        if frame.process == Process::Ls {
            return ls::decode_scan(frame, &scan, self.presets, self.options.cpu, output);
        }
        if lossless::decode_scan(frame, &scan, &self.tables, self.options.cpu, output)?
            == lossless::SampleRange::TooLarge
        {
            self.options.tolerate(error_at(&segment)(Fault::SampleTooLarge), &mut self.warnings)?;
        }
        Ok(())
    }

    fn finish(self, len: usize) -> Result<Decoded, Fault> {
        let frame = self.frame.ok_or(Fault::Misplaced(Marker::EOI))?;
        if let Some(component) = frame.components.iter().find(|component| !component.is_scanned) {
            return Err(Fault::MissingScan(component.id));
        }
        let image = self.output.expect("there was a scan").into_image();
        let subsampling = frame.components.iter().map(|component| component.subsampling).collect();
        let colour_space = self.hints.colour_space(frame.components.len());
        Ok(Decoded { image, colour_space, warnings: self.warnings, len, subsampling })
    }
}

fn check_size([width, height]: [u32; 2], options: &DecodeOptions) -> Result<(), Fault> {
    Fault::check("the width", width, 1..=u32::MAX)?;
    Fault::check("the height", height, 1..=u32::MAX)?;
    options.limits.admit(width, height, &mut 0).map_err(Fault::OverLimit)
}
