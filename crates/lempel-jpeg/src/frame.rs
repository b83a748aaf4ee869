//! The headers of frames and scans.

use std::num::NonZeroU16;

use lempel_pixels::Shape;

use crate::fault::{Error, Fault};
use crate::marker::Marker;
use crate::segment::{Fields, Segment, nibbles};

pub const MAX_COMPONENTS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Process {
    Huffman,
    Arithmetic,
    Ls,
}

#[derive(Clone, Copy, Debug)]
pub struct Component {
    pub id: u8,
    /// The sampling factors H and V: samples across and down in each minimum coded unit (MCU) of an
    /// interleaved scan.
    pub factors: [u32; 2],
    /// The pixels across and down that one sample stands for.
    pub subsampling: [u32; 2],
    pub is_scanned: bool,
}

#[derive(Clone, Debug)]
pub struct Frame {
    pub process: Process,
    pub precision: u8,
    /// Width and height. Either may be 0 until a DNL or LSE segment gives it.
    pub size: [u32; 2],
    pub components: Vec<Component>,
}

impl Frame {
    pub fn parse(segment: &Segment<'_>) -> Result<Self, Fault> {
        let process = match segment.marker {
            Marker::SOF3 => Process::Huffman,
            Marker::SOF11 => Process::Arithmetic,
            Marker::SOF55 => Process::Ls,
            Marker(0xC0) => return Err(Fault::Lossy("baseline")),
            Marker(0xC1 | 0xC5 | 0xC9 | 0xCD) => return Err(Fault::Lossy("sequential")),
            Marker(0xC2 | 0xC6 | 0xCA | 0xCE) => return Err(Fault::Lossy("progressive")),
            Marker(0xF9) => return Err(Fault::Unsupported("a frame of JPEG-LS part 2")),
            _ => return Err(Fault::Unsupported("a hierarchical JPEG")),
        };
        let mut fields = Fields::of(segment);
        let precision = Fault::check("the precision", fields.number(1)?, 2..=16)? as u8;
        let (height, width) = (fields.number(2)?, fields.number(2)?);
        let count = Fault::check("the number of components", fields.number(1)?, 1..=255)?;
        if count as usize > MAX_COMPONENTS {
            return Err(Fault::Unsupported("a frame of more than four components"));
        }

        let mut components: Vec<Component> = Vec::new();
        for _ in 0..count {
            let [id, factors, _] = fields.array()?;
            let [across, down] = nibbles(factors)
                .map(|factor| Fault::check("a sampling factor", factor.into(), 1..=4));
            components.push(Component {
                id,
                factors: [across?, down?],
                subsampling: [1; 2],
                is_scanned: false,
            });
        }
        for axis in 0..2 {
            let most =
                components.iter().map(|component| component.factors[axis]).max().unwrap_or(1);
            for component in &mut components {
                component.subsampling[axis] = most / component.factors[axis];
                if most % component.factors[axis] != 0 {
                    return Err(Fault::Unsupported("subsampling by a fraction"));
                }
            }
        }
        fields.finish().map(|()| Self { process, precision, size: [width, height], components })
    }

    /// The width and height of a component, in samples.
    pub fn size_of(&self, component: usize) -> [u32; 2] {
        [0, 1].map(|axis| self.size[axis].div_ceil(self.components[component].subsampling[axis]))
    }
}

/// The header and the coded data of a scan.
pub struct Scan<'a> {
    /// For each component, its index in the frame and the byte that selects its tables.
    pub components: Vec<(usize, u8)>,
    /// The header's last three bytes. Lossless JPEG has the predictor, 0 and the point transform;
    /// JPEG-LS has NEAR, the interleave mode and the point transform.
    pub parameters: [u8; 3],
    pub restart_interval: u32,
    /// The SOS segment and each RST segment, with the coded data that follows.
    pub intervals: Vec<Segment<'a>>,
    /// The warning about the first data that decoding did not need.
    pub surplus: Option<Error>,
}

impl<'a> Scan<'a> {
    pub fn parse(
        segment: Segment<'a>,
        frame: &mut Frame,
        restart_interval: u32,
    ) -> Result<Self, Fault> {
        let (mut fields, mut components) = (Fields::of(&segment), Vec::new());
        for _ in 0..Fault::check(
            "the number of a scan's components",
            fields.number(1)?,
            1..=MAX_COMPONENTS as u32,
        )? {
            let [id, tables] = fields.array()?;
            // Some writers give all components the same identifier.
            let index = frame
                .components
                .iter()
                .position(|component| component.id == id && !component.is_scanned);
            let index =
                index.ok_or(Fault::Field { name: "a scan's component", value: id.into() })?;
            frame.components[index].is_scanned = true;
            components.push((index, tables));
        }
        let parameters = fields.array()?;
        fields.finish().map(|()| Self {
            components,
            parameters,
            restart_interval,
            intervals: vec![segment],
            surplus: None,
        })
    }

    /// Restart interval `index`. If it is missing, the error says that the scan ends after `rows`.
    pub fn interval(&self, index: usize, rows: u32) -> Result<Segment<'a>, Error> {
        let end = self.intervals[self.intervals.len() - 1].end();
        self.intervals.get(index).copied().ok_or_else(|| Fault::ShortScan { rows }.at(end))
    }

    /// Notes the bits that are left of restart interval `index` after its last sample.
    pub fn note_unread(&mut self, index: usize, bits: usize) {
        if let (len @ 1.., None) = (bits / 8, &self.surplus) {
            self.surplus = Some(Fault::LongScan { len }.at(self.intervals[index].end() - len));
        }
    }

    /// Notes any data beyond the `count` restart intervals that the image needs. An empty extra
    /// interval is common, and passes.
    pub fn note_end(&mut self, count: u32) {
        for index in count as usize..self.intervals.len() {
            self.note_unread(index, self.intervals[index].coded.len().saturating_mul(8));
        }
    }

    /// Whether none of the scan's components is subsampled.
    pub fn is_full_size(&self, frame: &Frame) -> bool {
        self.components.iter().all(|&(index, _)| frame.components[index].subsampling == [1; 2])
    }
}

/// The least precision that holds the samples of `shape`.
pub fn precision_of(shape: Shape) -> u8 {
    (shape.max_value.ilog2() + 1).max(2) as u8
}

/// Appends the header of a frame without subsampling, whose components count from 1.
pub fn write_frame(marker: Marker, shape: Shape, size: [u16; 2], file: &mut Vec<u8>) {
    let count = shape.channels.count() as u8;
    let mut fields =
        [&[precision_of(shape)][..], &size[1].to_be_bytes(), &size[0].to_be_bytes(), &[count]]
            .concat();
    fields.extend((1..=count).flat_map(|id| [id, 0x11, 0]));
    marker.write(&fields, file);
}

pub fn write_restart_interval(interval: Option<NonZeroU16>, file: &mut Vec<u8>) {
    if let Some(interval) = interval {
        Marker::DRI.write(&interval.get().to_be_bytes(), file);
    }
}

/// Appends the header of a scan, given each component's index and the byte that selects its tables.
pub fn write_scan(
    components: impl ExactSizeIterator<Item = (usize, u8)>,
    parameters: [u8; 3],
    file: &mut Vec<u8>,
) {
    let mut fields = vec![components.len() as u8];
    fields.extend(components.flat_map(|(index, tables)| [index as u8 + 1, tables]));
    fields.extend(parameters);
    Marker::SOS.write(&fields, file);
}
