//! Reading a file, segment by segment.

use std::iter::Peekable;

use lempel_pixels::{Channels, DecodeOptions, Image, Shape};

use crate::canvas::Canvas;
use crate::colour::{ColourHints, ColourSpace};
use crate::fault::{Error, Fault, Stop};
use crate::frame::{Frame, Process, Scan};
use crate::segment::{Fields, Marker, Segment, segments};
use crate::{lossless, ls};

/// What a file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Decoded {
    /// Its components as channels, in the frame's order. The samples of a subsampled one are repeated.
    pub image: Image,
    /// What the file says that those components are.
    pub colour_space: ColourSpace,
    /// The damage that was passed over.
    pub warnings: Vec<Error>,
    /// The bytes of the file up to the end of the image.
    pub len: usize,
    steps: Vec<[u32; 2]>,
}

impl Decoded {
    /// Each component alone, at the size at which it is stored.
    pub fn components(&self) -> impl ExactSizeIterator<Item = Image> {
        let shape = self.image.shape();
        self.steps.iter().enumerate().map(move |(place, &[across, down])| {
            let (len, stride) = (shape.sample_len(), across as usize * shape.channels.count());
            let rows = self.image.bytes().chunks(shape.row_len()).step_by(down as usize);
            let bytes = rows
                .flat_map(|row| row.chunks(len).skip(place).step_by(stride))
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
/// If it is damaged, lossy, or over the default limits.
pub fn decode(file: &[u8]) -> Result<Decoded, Error> {
    decode_with(file, DecodeOptions::default())
}

/// Like [`decode`], with these options.
///
/// # Errors
///
/// The same.
pub fn decode_with(file: &[u8], options: DecodeOptions) -> Result<Decoded, Error> {
    let mut reader = Reader { options, ..Reader::default() };
    let mut segments = segments(file).peekable();
    segments.next().transpose()?;
    while let Some(segment) = segments.next().transpose()? {
        match segment.marker {
            Marker::EOI => return reader.finish(segment.end()).map_err(at(&segment)),
            Marker::SOS => reader.read_scan(segment, &mut segments)?,
            _ => reader.read_table(&segment).map_err(at(&segment))?,
        }
    }
    // Arithmetic data reads on as zeros, so only the marker shows that it is all there.
    let is_whole = reader.frame.as_ref().is_some_and(|frame| {
        frame.process != Process::Arithmetic
            && frame.components.iter().all(|component| component.is_scanned)
    });
    if !is_whole {
        return Err(Stop::Truncated.at(file.len(), 0));
    }
    options.tolerate(Stop::from(Fault::MissingEnd).at(file.len(), 0), &mut reader.warnings)?;
    reader.finish(file.len()).map_err(|fault| Stop::from(fault).at(file.len(), 0))
}

/// The error for a fault in `segment`.
pub fn at(segment: &Segment<'_>) -> impl Fn(Fault) -> Error + use<> {
    let offset = segment.offset;
    move |fault| Stop::from(fault).at(offset, 0)
}

/// What the segments so far have said.
#[derive(Default)]
struct Reader {
    options: DecodeOptions,
    frame: Option<Frame>,
    canvas: Option<Canvas>,
    restart_interval: u32,
    tables: lossless::Tables,
    presets: ls::Presets,
    hints: ColourHints,
    /// From a segment of JPEG-LS, for a size that the frame's fields cannot hold.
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
            self.frame.as_mut().ok_or(Fault::Misplaced(Marker::SOS)).map_err(at(&segment))?;
        let mut scan = Scan::parse(segment, frame, self.restart_interval).map_err(at(&segment))?;
        while let Some(Ok(restart)) =
            later.next_if(|next| next.as_ref().is_ok_and(|next| next.marker.is_restart()))
        {
            if restart.marker != Marker::restart(scan.intervals.len() - 1)
                || scan.restart_interval == 0
            {
                return Err(at(&restart)(Fault::Misplaced(restart.marker)));
            }
            scan.intervals.push(restart);
        }

        let canvas = match &mut self.canvas {
            Some(canvas) => canvas,
            None => {
                frame.size = self.large_size.unwrap_or(frame.size);
                if let (0, Some(Ok(lines @ Segment { marker: Marker::DNL, .. }))) =
                    (frame.size[1], later.peek())
                {
                    frame.size[1] = Fields::of(lines).only_number().map_err(at(lines))?;
                }
                admit(frame.size, &self.options).map_err(at(&segment))?;
                self.canvas.insert(Canvas::new(frame))
            }
        };
        if frame.process == Process::Ls {
            return ls::decode_scan(frame, &scan, self.presets, self.options.cpu, canvas);
        }
        if lossless::decode_scan(frame, &scan, &self.tables, self.options.cpu, canvas)?
            == lossless::Samples::TooLarge
        {
            self.options.tolerate(at(&segment)(Fault::SampleTooLarge), &mut self.warnings)?;
        }
        Ok(())
    }

    fn finish(self, len: usize) -> Result<Decoded, Fault> {
        let frame = self.frame.ok_or(Fault::Misplaced(Marker::EOI))?;
        if let Some(component) = frame.components.iter().find(|component| !component.is_scanned) {
            return Err(Fault::MissingScan(component.id));
        }
        let image = self.canvas.expect("there was a scan").into_image();
        let steps = frame.components.iter().map(|component| component.steps).collect();
        let colour_space = self.hints.colour_space(frame.components.len());
        Ok(Decoded { image, colour_space, warnings: self.warnings, len, steps })
    }
}

fn admit([width, height]: [u32; 2], options: &DecodeOptions) -> Result<(), Fault> {
    Fault::check("the width", width, 1..=u32::MAX)?;
    Fault::check("the height", height, 1..=u32::MAX)?;
    options.limits.admit(width, height, &mut 0).map_err(Fault::OverLimit)
}
