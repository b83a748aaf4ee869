//! Writing a file: one scan, with all components interleaved and a table for each.

use std::mem;
use std::num::NonZeroU16;
use std::ops::Range;

use lempel_core::bits::{BitQueue, HighFirst};
use lempel_core::cpu::Cpu;
use lempel_core::{InvalidOption, dispatch};
use lempel_pixels::{Channels, Image};

use super::arithmetic::{self, SampleContext};
use super::huffman::{self, CATEGORIES, Counts, EncodeTable, Table};
use super::predictor::{Above, Predictor};
use super::qm;
use crate::marker::Marker;
use crate::{frame, raster, stuffing, with_count};

/// The APP14 segment that says that three components are RGB, not YCbCr.
const ADOBE_RGB: &[u8] = b"Adobe\0\x64\0\0\0\0\0";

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
    /// By default all seven predictors are tried, and the one with the smallest Huffman-coded size
    /// wins.
    pub predictor: Option<Predictor>,
    /// How differences are coded.
    pub coding: Coding,
    /// The low bits to drop from each sample; 0, the default, is lossless.
    pub point_transform: u8,
    /// The restart interval, in lines.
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
/// The format stores only a precision, from 2 to 16 bits. So the samples decode unchanged, but with
/// a `max_value` of 2^precision − 1. To keep their intensities instead, call [`Image::rescaled`]
/// first.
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

    let mut encoder = ScanEncoder::new(image, options);
    let candidates = options.predictor.map_or(Predictor::ALL.into(), |predictor| vec![predictor]);
    let (predictor, tables) = match (&candidates[..], options.coding) {
        (&[predictor], Coding::Arithmetic) => (predictor, Vec::new()),
        _ => {
            candidates
                .into_iter()
                .map(|predictor| encoder.measure(predictor))
                .min_by_key(|&(bits, _)| bits)
                .expect("there is one")
                .1
        }
    };

    let mut file = Vec::new();
    Marker::SOI.write(&[], &mut file);
    if shape.channels == Channels::Rgb {
        Marker::APP14.write(ADOBE_RGB, &mut file);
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
    let components =
        (0..shape.channels.count()).map(|component| (component, (component as u8) << 4));
    frame::write_scan(components, [predictor.get(), 0, options.point_transform], &mut file);

    for (index, rows) in encoder.intervals().enumerate() {
        if index > 0 {
            Marker::restart(index - 1).write(&[], &mut file);
        }
        let coded = match options.coding {
            Coding::Huffman => {
                with_count!(tables.len(), N => encoder.encode_huffman::<N>(predictor, rows, &tables))
            }
            Coding::Arithmetic => encoder.encode_arithmetic(predictor, rows),
        };
        stuffing::stuff_bytes(&coded, &mut file);
    }
    Marker::EOI.write(&[], &mut file);
    Ok(file)
}

/// Computes and codes the differences of an image, line by line.
struct ScanEncoder<'a> {
    image: &'a Image,
    options: EncodeOptions,
    above: Vec<u16>,
    line: Vec<u16>,
    differences: Vec<u16>,
}

impl<'a> ScanEncoder<'a> {
    fn new(image: &'a Image, options: EncodeOptions) -> Self {
        let line = vec![0; image.shape().width as usize * image.shape().channels.count()];
        Self { image, options, above: line.clone(), differences: line.clone(), line }
    }

    fn intervals(&self) -> impl Iterator<Item = Range<usize>> + use<> {
        let height = self.image.shape().height as usize;
        let len = self.options.restart_lines.map_or(height, |lines| lines.get().into());
        (0..height).step_by(len).map(move |first| first..height.min(first + len))
    }

    /// The differences of line `y`. Call this for each line in order, from the `first` of a restart
    /// interval.
    fn differences(&mut self, predictor: Predictor, y: usize, first: usize) -> &mut [u16] {
        let (shape, shift) = (self.image.shape(), self.options.point_transform);
        mem::swap(&mut self.above, &mut self.line);
        let above = if y == first {
            Above::Nothing(1 << (frame::precision_of(shape) - shift - 1))
        } else {
            Above::Line(&self.above)
        };
        dispatch!(self.options.cpu, _isa => {
            raster::read_line(self.image, None, y, &mut self.line);
            self.line.iter_mut().for_each(|sample| *sample >>= shift);
            predictor.subtract(shape.channels.count(), above, &self.line, &mut self.differences);
        });
        &mut self.differences
    }

    /// The bits that the image takes with `predictor`, and the optimal Huffman table of each
    /// component.
    fn measure(&mut self, predictor: Predictor) -> (u64, (Predictor, Vec<Table>)) {
        /// Separate histograms, so that successive increments of one counter do not wait for each
        /// other. Every component count from 1 to 4 divides this number.
        const HISTOGRAMS: usize = 12;
        let (count, cpu, mut histograms) =
            (self.image.shape().channels.count(), self.options.cpu, [[0_u32; 32]; HISTOGRAMS]);
        for rows in self.intervals() {
            for y in rows.clone() {
                let (groups, rest) =
                    self.differences(predictor, y, rows.start).as_chunks::<HISTOGRAMS>();
                dispatch!(cpu, _isa => {
                    let mut tally = |group: &[u16]| histograms.iter_mut().zip(group).for_each(|(histogram, &difference)| histogram[huffman::category(difference) as usize] += 1);
                    groups.iter().for_each(|group| tally(group));
                    tally(rest);
                });
            }
        }
        let counts_of = |component: usize| -> Counts {
            std::array::from_fn::<_, CATEGORIES, _>(|category| {
                histograms[component..]
                    .iter()
                    .step_by(count)
                    .map(|histogram| histogram[category])
                    .sum()
            })
        };
        let tables: Vec<_> =
            (0..count).map(|component| Table::for_counts(&counts_of(component))).collect();
        (
            tables
                .iter()
                .enumerate()
                .map(|(component, table)| table.cost(&counts_of(component)))
                .sum(),
            (predictor, tables),
        )
    }

    fn encode_huffman<const N: usize>(
        &mut self,
        predictor: Predictor,
        rows: Range<usize>,
        tables: &[Table],
    ) -> Vec<u8> {
        const MAX_BITS: usize = 31;
        let tables: [_; N] = std::array::from_fn(|component| EncodeTable::new(&tables[component]));
        let (mut queue, mut coded, cpu) = (BitQueue::default(), Vec::new(), self.options.cpu);
        for y in rows.clone() {
            let differences = self.differences(predictor, y, rows.start);
            dispatch!(cpu, _isa => queue.append_in::<HighFirst>(MAX_BITS * differences.len(), #[inline(always)] |writer| {
                for pixel in differences.as_chunks::<N>().0 {
                    for component in 0..N {
                        tables[component].write(pixel[component], writer);
                    }
                }
            }));
        }
        let padding = (8 - queue.partial_bits()) % 8;
        queue.append_in::<HighFirst>(8, |writer| writer.write((1 << padding) - 1, padding));
        queue.finish_into(&mut coded);
        coded
    }

    fn encode_arithmetic(&mut self, predictor: Predictor, rows: Range<usize>) -> Vec<u8> {
        let count = self.image.shape().channels.count() as u32;
        let context = |index: u32| SampleContext {
            table: (index % count) as u8,
            left: index.checked_sub(count),
            above: index,
        };
        let mut model = arithmetic::Model::new(
            Default::default(),
            (0..self.line.len() as u32).map(context).collect(),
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
