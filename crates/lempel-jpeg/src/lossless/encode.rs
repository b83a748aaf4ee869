//! Writing a file: one scan, with all components interleaved and a table for each.

use std::mem;
use std::num::NonZeroU16;
use std::ops::Range;

use lempel_core::bits::{BitQueue, HighFirst};
use lempel_core::cpu::Cpu;
use lempel_core::{InvalidOption, dispatch};
use lempel_pixels::{Channels, Image};

use super::arithmetic::{self, Place};
use super::huffman::{self, CATEGORIES, Counts, EncodeTable, Table};
use super::predictor::{Above, Predictor};
use super::qm;
use crate::segment::Marker;
use crate::{bits, canvas, frame, with_count};

/// Adobe's segment, saying that the components are not YCbCr.
const PLAIN_RGB: &[u8] = b"Adobe\0\x64\0\0\0\0\0";

/// How differences are coded.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Coding {
    /// SOF3, which most decoders know.
    #[default]
    Huffman,
    /// SOF11, which is smaller and slower.
    Arithmetic,
}

/// How to write lossless JPEG.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct EncodeOptions {
    /// By default all are tried, and the one that Huffman codes suit best is taken.
    pub predictor: Option<Predictor>,
    /// How differences are coded.
    pub coding: Coding,
    /// The low bits to drop from each sample; 0, the default, is lossless.
    pub point_transform: u8,
    /// Start afresh after every so many lines, with a marker.
    pub restart_lines: Option<NonZeroU16>,
    /// The instruction set to run on. It never changes the output.
    pub cpu: Cpu,
}

impl Default for EncodeOptions {
    fn default() -> Self {
        Self {
            predictor: None,
            coding: Coding::Huffman,
            point_transform: 0,
            restart_lines: None,
            cpu: Cpu::detect(),
        }
    }
}

/// Writes `image` as a lossless JPEG file.
///
/// The format knows only the bits of a sample, from 2 to 16. So the samples come back as they were,
/// with a `max_value` of all ones; [`Image::rescaled`] beforehand keeps their meaning instead.
///
/// # Errors
///
/// If a side of the image, or the pixels between two restarts, are more than 65,535, or the point
/// transform leaves no bit.
pub fn encode(image: &Image, options: EncodeOptions) -> Result<Vec<u8>, InvalidOption> {
    let (shape, precision) = (image.shape(), frame::precision_of(image.shape()));
    let short = |name, value: u32| {
        InvalidOption::check(name, value, 0..=u16::MAX.into()).map(|value| value as u16)
    };
    let size = [short("the width", shape.width)?, short("the height", shape.height)?];
    let restart_pixels = short(
        "the pixels between restarts",
        shape.width * u32::from(options.restart_lines.map_or(0, NonZeroU16::get)),
    )?;
    InvalidOption::check("the point transform", options.point_transform, 0..=precision - 1)?;

    let mut lines = Lines::new(image, options);
    let candidates = options.predictor.map_or(Predictor::ALL.into(), |predictor| vec![predictor]);
    let (predictor, tables) = match (&candidates[..], options.coding) {
        (&[predictor], Coding::Arithmetic) => (predictor, Vec::new()),
        _ => {
            candidates
                .into_iter()
                .map(|predictor| lines.survey(predictor))
                .min_by_key(|&(bits, _)| bits)
                .expect("there is one")
                .1
        }
    };

    let mut file = Vec::new();
    Marker::SOI.write(&[], &mut file);
    if shape.channels == Channels::Rgb {
        Marker::APP14.write(PLAIN_RGB, &mut file);
    }
    frame::write_frame(
        if options.coding == Coding::Huffman { Marker::SOF3 } else { Marker::SOF11 },
        shape,
        size,
        &mut file,
    );
    for (number, table) in tables.iter().enumerate().filter(|_| options.coding == Coding::Huffman) {
        let mut fields = vec![number as u8];
        table.write(&mut fields);
        Marker::DHT.write(&fields, &mut file);
    }
    frame::write_restart_interval(NonZeroU16::new(restart_pixels), &mut file);
    let components = (0..shape.channels.count()).map(|place| (place, (place as u8) << 4));
    frame::write_scan(components, [predictor.get(), 0, options.point_transform], &mut file);

    for (index, rows) in lines.intervals().enumerate() {
        if index > 0 {
            Marker::restart(index - 1).write(&[], &mut file);
        }
        let coded = match options.coding {
            Coding::Huffman => {
                with_count!(tables.len(), N => lines.by_huffman::<N>(predictor, rows, &tables))
            }
            Coding::Arithmetic => lines.by_arithmetic(predictor, rows),
        };
        bits::stuff_bytes(&coded, &mut file);
    }
    Marker::EOI.write(&[], &mut file);
    Ok(file)
}

/// An image on its way to differences.
struct Lines<'a> {
    image: &'a Image,
    options: EncodeOptions,
    above: Vec<u16>,
    line: Vec<u16>,
    differences: Vec<u16>,
}

impl<'a> Lines<'a> {
    fn new(image: &'a Image, options: EncodeOptions) -> Self {
        let line = vec![0; image.shape().width as usize * image.shape().channels.count()];
        Self { image, options, above: line.clone(), differences: line.clone(), line }
    }

    fn intervals(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let height = self.image.shape().height as usize;
        let len = self.options.restart_lines.map_or(height, |lines| lines.get().into());
        (0..height).step_by(len).map(move |first| first..height.min(first + len))
    }

    /// Those of line `y`, which follows the last unless it is the `first` of its interval.
    fn differences(&mut self, predictor: Predictor, y: usize, first: usize) -> &mut [u16] {
        let (shape, shift) = (self.image.shape(), self.options.point_transform);
        mem::swap(&mut self.above, &mut self.line);
        let above = if y == first {
            Above::Nothing(1 << (frame::precision_of(shape) - shift - 1))
        } else {
            Above::Line(&self.above)
        };
        dispatch!(self.options.cpu, _isa => {
            canvas::fetch(self.image, None, y, &mut self.line);
            self.line.iter_mut().for_each(|sample| *sample >>= shift);
            predictor.subtract(shape.channels.count(), above, &self.line, &mut self.differences);
        });
        &mut self.differences
    }

    /// The bits that `predictor` takes, with its best tables.
    fn survey(&mut self, predictor: Predictor) -> (u64, (Predictor, Vec<Table>)) {
        /// An increment waits for the last one of the same counter. Any number of components divides this.
        const WAYS: usize = 12;
        let (count, cpu, mut ways) =
            (self.image.shape().channels.count(), self.options.cpu, [[0_u32; 32]; WAYS]);
        for rows in self.intervals() {
            for y in rows.clone() {
                let (groups, rest) = self.differences(predictor, y, rows.start).as_chunks::<WAYS>();
                dispatch!(cpu, _isa => {
                    let mut tally = |group: &[u16]| ways.iter_mut().zip(group).for_each(|(way, &difference)| way[huffman::category(difference) as usize] += 1);
                    groups.iter().for_each(|group| tally(group));
                    tally(rest);
                });
            }
        }
        let counts_of = |place: usize| -> Counts {
            std::array::from_fn::<_, CATEGORIES, _>(|category| {
                ways[place..].iter().step_by(count).map(|way| way[category]).sum()
            })
        };
        let tables: Vec<_> = (0..count).map(|place| Table::for_counts(&counts_of(place))).collect();
        (
            tables.iter().enumerate().map(|(place, table)| table.cost(&counts_of(place))).sum(),
            (predictor, tables),
        )
    }

    fn by_huffman<const N: usize>(
        &mut self,
        predictor: Predictor,
        rows: Range<usize>,
        tables: &[Table],
    ) -> Vec<u8> {
        const MAX_BITS: usize = 31;
        let tables: [_; N] = std::array::from_fn(|place| EncodeTable::new(&tables[place]));
        let (mut queue, mut coded, cpu) = (BitQueue::default(), Vec::new(), self.options.cpu);
        for y in rows.clone() {
            let differences = self.differences(predictor, y, rows.start);
            dispatch!(cpu, _isa => queue.append_in::<HighFirst>(MAX_BITS * differences.len(), #[inline(always)] |writer| {
                for pixel in differences.as_chunks::<N>().0 {
                    for place in 0..N {
                        tables[place].write(pixel[place], writer);
                    }
                }
            }));
        }
        let padding = (8 - queue.partial_bits()) % 8;
        queue.append_in::<HighFirst>(8, |writer| writer.write((1 << padding) - 1, padding));
        queue.finish_into(&mut coded);
        coded
    }

    fn by_arithmetic(&mut self, predictor: Predictor, rows: Range<usize>) -> Vec<u8> {
        let count = self.image.shape().channels.count() as u32;
        let place = |index: u32| Place {
            table: (index % count) as u8,
            left: index.checked_sub(count),
            above: index,
        };
        let mut model = arithmetic::Model::new(
            Default::default(),
            (0..self.line.len() as u32).map(place).collect(),
        );
        let mut encoder = qm::Encoder::new();
        for y in rows.clone() {
            model
                .code(&mut encoder, self.differences(predictor, y, rows.start))
                .expect("every difference has a code");
        }
        encoder.finish()
    }
}
