//! What turns decoded samples into pixels: HP's colour transforms, and mapping tables (T.87, C.2.4.1.2).

use lempel_pixels::{Channels, Image, Shape, grow};

use crate::fault::Fault;
use crate::segment::Fields;

/// A reversible transform of RGB from HP's first JPEG-LS program, which an APP8 segment names.
#[derive(Clone, Copy)]
pub enum ColourTransform {
    /// R − G, G, B − G.
    Hp1,
    /// R − G, G, B − (R + G) / 2.
    Hp2,
    /// Luma, B − G, R − G.
    Hp3,
}

impl ColourTransform {
    pub fn parse(number: u8) -> Result<Option<Self>, Fault> {
        let known = [None, Some(Self::Hp1), Some(Self::Hp2), Some(Self::Hp3)];
        known
            .get(usize::from(number))
            .copied()
            .ok_or(Fault::Unsupported("a lossy colour transform of HP's"))
    }

    /// Restores red, green and blue. Differences are stored modulo the range, around its middle.
    pub fn undo(self, image: &mut Image) -> Result<(), Fault> {
        let (shape, mask) = (image.shape(), i32::from(image.shape().max_value));
        if mask & (mask + 1) != 0 {
            return Err(Fault::Unsupported("a colour transform with a MAXVAL of its own"));
        }
        let (half, len) = ((mask + 1) / 2, shape.sample_len());
        for pixel in image.bytes_mut().chunks_exact_mut(shape.channels.count() * len) {
            let [first, second, third] =
                [0, 1, 2].map(|index| number(&pixel[index * len..][..len]) as i32);
            let red = (first + second - half) & mask;
            let rgb = match self {
                Self::Hp1 => [red, second, third + second - half],
                Self::Hp2 => [red, second, third + (red + second) / 2 - half],
                Self::Hp3 => {
                    let green = first - (second + third) / 4 + half / 2;
                    [third + green - half, green, second + green - half]
                }
            };
            for (sample, value) in pixel.chunks_exact_mut(len).zip(rgb) {
                sample.copy_from_slice(&(value & mask).to_be_bytes()[4 - len..]);
            }
        }
        Ok(())
    }
}

/// A palette: each sample is the index of an entry.
#[derive(Clone)]
pub struct MappingTable {
    id: u8,
    entry_len: usize,
    entries: Vec<u8>,
}

#[derive(Default)]
pub struct MappingTables(Vec<MappingTable>);

impl MappingTables {
    /// Reads a table, or the rest of one that `is_continued`.
    pub fn read(&mut self, mut fields: Fields<'_>, is_continued: bool) -> Result<(), Fault> {
        let [id, entry_len] = fields.array()?;
        let entry_len =
            Fault::check("the bytes of a mapping table's entry", entry_len, 1..=u8::MAX)?.into();
        if !is_continued {
            self.0.retain(|table| table.id != id);
            self.0.push(MappingTable { id, entry_len, entries: Vec::new() });
        }
        let table =
            self.0.iter_mut().find(|table| table.id == id).ok_or(Fault::MissingMapping(id))?;
        table.entries.extend_from_slice(fields.rest());
        Ok(())
    }

    pub fn get(&self, id: u8) -> Option<&MappingTable> {
        self.0.iter().find(|table| table.id == id)
    }
}

/// Replaces each sample by its entry in the table of its component, if that has one.
///
/// The standard leaves the meaning of an entry to the application. Here one or two bytes are a sample. In an
/// image of one component, three and four bytes are RGB and RGBA, and six and eight those with 16 bits.
pub fn map_samples(image: &Image, tables: &[Option<MappingTable>]) -> Result<Image, Fault> {
    let (old, len) = (image.shape(), image.shape().sample_len());
    let entry_len = tables.iter().flatten().next().map_or(len, |table| table.entry_len);
    let (channels, max_value) = match (entry_len, tables.len()) {
        (1, _) => (old.channels, 0xFF),
        (2, _) => (old.channels, 0xFFFF),
        (3, 1) => (Channels::Rgb, 0xFF),
        (4, 1) => (Channels::Rgba, 0xFF),
        (6, 1) => (Channels::Rgb, 0xFFFF),
        (8, 1) => (Channels::Rgba, 0xFFFF),
        _ => {
            return Err(Fault::Unsupported(
                "a mapping table whose entries are no samples or pixels",
            ));
        }
    };
    if !tables.iter().all(|table| {
        table.as_ref().map_or(old.max_value == max_value, |table| table.entry_len == entry_len)
    }) {
        return Err(Fault::Unsupported("mapping components to different depths"));
    }
    let (shape, mut bytes) = (Shape { channels, max_value, ..old }, Vec::new());
    let total = shape.byte_len().unwrap_or(usize::MAX);
    grow(&mut bytes, total, total).map_err(Fault::OverLimit)?;
    let samples = image.bytes().chunks_exact(len).zip(tables.iter().cycle());
    for (target, (sample, table)) in bytes.chunks_exact_mut(entry_len).zip(samples) {
        let value = number(sample);
        let entry = table.as_ref().map_or(Some(sample), |table| {
            table.entries.chunks_exact(entry_len).nth(value as usize)
        });
        target.copy_from_slice(
            entry.ok_or(Fault::Field { name: "an index into the mapping table", value })?,
        );
    }
    Ok(Image::new(shape, bytes).expect("every sample has its entry"))
}

fn number(sample: &[u8]) -> u32 {
    sample.iter().fold(0, |number, &byte| number << 8 | u32::from(byte))
}
