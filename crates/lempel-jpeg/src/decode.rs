//! Reading a file, segment by segment.

use std::iter::Peekable;

use lempel_pixels::{Channels, ColourSpace, DecodeOptions, Image, Interpretation, Shape};

use crate::colour::ColourHints;
use crate::fault::{Error, Fault, Stop};
use crate::frame::{Frame, MAX_COMPONENTS, Process, Scan};
use crate::marker::Marker;
use crate::raster::ImageBuilder;
use crate::segment::{Fields, Segment, error_at, segments_despite_stray_bytes};
use crate::{lossless, ls};

/// What a file holds.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Decoded {
    /// The components as channels, in the frame's order. A subsampled component's samples are
    /// repeated, and a colour transform or a mapping table of JPEG-LS is applied.
    pub image: Image,
    /// The colour space that the file declares.
    pub colour_space: ColourSpace,
    /// That colour space, with the ICC profile and the orientation.
    pub interpretation: Interpretation,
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
    let mut segments = segments_despite_stray_bytes(file).peekable();
    segments.next().transpose()?;
    while let Some(segment) = segments.next() {
        let outcome = match segment {
            Ok(end @ Segment { marker: Marker::EOI, .. }) => {
                return reader.finish(end.end(), end.offset);
            }
            Ok(start @ Segment { marker: Marker::SOS, .. }) if !reader.is_whole() => {
                reader.read_scan(start, &mut segments)?;
                continue;
            }
            Ok(segment) => reader.read_table(&segment).map_err(error_at(&segment)),
            Err(error) => Err(error),
        };
        match outcome {
            Err(damage)
                if reader.is_whole() || matches!(damage.fault(), Some(Fault::StrayByte(_))) =>
            {
                reader.warn(damage)?
            }
            outcome => outcome?,
        }
    }
    // The arithmetic decoder reads zeros past the end, so only EOI shows that its data is complete.
    if !reader.is_whole()
        || reader.frame.as_ref().is_some_and(|frame| frame.process == Process::Arithmetic)
    {
        return Err(Stop::Truncated.at(file.len(), 0));
    }
    reader.warn(Fault::MissingEnd.at(file.len()))?;
    reader.finish(file.len(), file.len())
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
    transform: Option<ls::ColourTransform>,
    is_interleaved_ls: bool,
    mapping_tables: ls::MappingTables,
    /// For each component: the mapping table that its scan selects, and what that held at the time.
    mappings: [Option<(u8, Option<ls::MappingTable>)>; MAX_COMPONENTS],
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
            marker
                if marker.is_frame()
                    || marker.is_restart()
                    || matches!(marker, Marker::SOI | Marker::SOS) =>
            {
                return Err(Fault::Misplaced(marker));
            }
            Marker::DHP => return Err(Fault::Unsupported("a hierarchical JPEG")),
            Marker::DHT => self.tables.read_huffman(fields)?,
            Marker::DAC => self.tables.read_conditioning(fields)?,
            Marker::DRI => self.restart_interval = fields.only_number()?,
            Marker::APP8 if let [b'm', b'r', b'f', b'x', number] = *segment.fields => {
                self.transform = ls::ColourTransform::parse(number)?
            }
            Marker::LSE => match fields.array()? {
                [ls::PRESETS_ID] => self.presets = ls::Presets::parse(fields)?,
                [ls::LARGE_SIZE_ID] => {
                    let len =
                        Fault::check("the bytes of a size", fields.number(1)?, 2..=4)? as usize;
                    let (height, width) = (fields.number(len)?, fields.number(len)?);
                    self.large_size = Some([width, height]);
                }
                [id @ (ls::TABLE_ID | ls::MORE_TABLE_ID)] => {
                    self.mapping_tables.read(fields, id == ls::MORE_TABLE_ID)?
                }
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
            self.is_interleaved_ls |= scan.components.len() >= 3;
            for &(component, id) in scan.components.iter().filter(|&&(_, id)| id != 0) {
                self.mappings[component] = Some((id, self.mapping_tables.get(id).cloned()));
            }
            ls::decode_scan(frame, &mut scan, self.presets, self.options.cpu, output)?;
        } else if lossless::decode_scan(frame, &mut scan, &self.tables, self.options.cpu, output)?
            == lossless::SampleRange::TooLarge
        {
            self.warn(error_at(&segment)(Fault::SampleTooLarge))?;
        }
        scan.surplus.map_or(Ok(()), |surplus| self.warn(surplus))
    }

    /// Whether every component has had its scan.
    fn is_whole(&self) -> bool {
        self.frame
            .as_ref()
            .is_some_and(|frame| frame.components.iter().all(|component| component.is_scanned))
    }

    fn warn(&mut self, damage: Error) -> Result<(), Error> {
        self.options.tolerate(damage, &mut self.warnings)
    }

    /// The image ends after `len` bytes, and its faults are placed at `offset`.
    fn finish(mut self, len: usize, offset: usize) -> Result<Decoded, Error> {
        let frame = self.frame.take().ok_or(Fault::Misplaced(Marker::EOI).at(offset))?;
        if let Some(component) = frame.components.iter().find(|component| !component.is_scanned) {
            return Err(Fault::MissingScan(component.id).at(offset));
        }
        let mut image = self.output.take().expect("there was a scan").into_image();
        match self.transform.filter(|_| frame.components.len() >= 3) {
            Some(_) if !self.is_interleaved_ls => self.warn(Fault::UnusedTransform.at(offset))?,
            Some(transform) => transform.undo(&mut image).map_err(|fault| fault.at(offset))?,
            None => {}
        }
        let mut subsampling =
            Vec::from_iter(frame.components.iter().map(|component| component.subsampling));
        if self.mappings.iter().any(Option::is_some) {
            // A table may also come after its scan.
            let table_of = |(id, table): (u8, Option<_>)| {
                table.or(self.mapping_tables.get(id).cloned()).ok_or(Fault::MissingMapping(id))
            };
            let tables = self
                .mappings
                .into_iter()
                .take(subsampling.len())
                .map(|mapping| mapping.map(table_of).transpose());
            let mapped = tables
                .collect::<Result<Vec<_>, _>>()
                .and_then(|tables| ls::map_samples(&image, &tables));
            image = mapped.map_err(|fault| fault.at(offset))?;
            subsampling.resize(image.shape().channels.count(), [1; 2]);
        }
        let interpretation = self.hints.into_interpretation(&frame);
        let colour_space = interpretation.colour_space;
        Ok(Decoded {
            image,
            colour_space,
            interpretation,
            warnings: self.warnings,
            len,
            subsampling,
        })
    }
}

fn check_size([width, height]: [u32; 2], options: &DecodeOptions) -> Result<(), Fault> {
    Fault::check("the width", width, 1..=u32::MAX)?;
    Fault::check("the height", height, 1..=u32::MAX)?;
    options.limits.admit(width, height, &mut 0).map_err(Fault::OverLimit)
}
