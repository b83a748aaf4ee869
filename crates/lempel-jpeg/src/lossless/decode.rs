//! Decoding a scan.
//!
//! Its differences come in rows of *minimum coded units*, each of which has a few samples across and
//! down of every component. A row is first decoded, and then turned into lines of samples.

use std::mem;

use lempel_core::cpu::Cpu;
use lempel_core::dispatch;

use super::arithmetic::{self, Conditioning, Place};
use super::huffman::{self, DecodeTable, Table};
use super::predictor::{Above, Predictor};
use super::qm;
use crate::bits::Unstuffed;
use crate::canvas::Canvas;
use crate::decode::at;
use crate::fault::{Error, Fault, Stop};
use crate::frame::{Frame, Process, Scan};
use crate::segment::{Fields, nibbles};
use crate::with_count;

/// What the DHT and DAC segments so far define. Those for AC coefficients have no use here.
#[derive(Default)]
pub struct Tables {
    huffman: [Option<Table>; 4],
    conditioning: [Conditioning; 4],
}

fn selector(number: u8) -> Result<u8, Fault> {
    Fault::check("a table's number", number, 0..=3)
}

impl Tables {
    pub fn read_huffman(&mut self, mut fields: Fields<'_>) -> Result<(), Fault> {
        while !fields.is_empty() {
            let ([class, number], table) =
                (nibbles(fields.array::<1>()?[0]), Table::parse(&mut fields)?);
            if class == 0 {
                self.huffman[usize::from(selector(number)?)] = Some(table);
            }
        }
        Ok(())
    }

    pub fn read_conditioning(&mut self, mut fields: Fields<'_>) -> Result<(), Fault> {
        while !fields.is_empty() {
            if let [[0, number], [upper, lower]] = fields.array()?.map(nibbles) {
                let lower = Fault::check("the lower conditioning bound", lower, 0..=upper)?;
                self.conditioning[usize::from(selector(number)?)] = Conditioning([lower, upper]);
            }
        }
        Ok(())
    }
}

/// Whether they kept within the frame's precision.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Samples {
    InRange,
    TooLarge,
}

/// Components whose lines are made together: all, or with subsampling each alone.
struct Strand {
    places: Vec<usize>,
    /// For each of its lines in a row, where the differences lie; empty if they are the row itself.
    sources: Vec<Vec<u32>>,
    above: Vec<u16>,
    line: Vec<u16>,
}

/// The shape of a scan's rows.
struct Layout {
    rows: u32,
    rows_per_interval: u32,
    places: Vec<Place>,
    strands: Vec<Strand>,
}

impl Layout {
    fn new(frame: &Frame, scan: &Scan<'_>) -> Result<Self, Fault> {
        let factors = |place: usize| {
            if scan.components.len() > 1 { frame.components[place].factors } else { [1; 2] }
        };
        let first = scan.components[0].0;
        let [units, rows] =
            [0, 1].map(|axis| frame.size_of(first)[axis].div_ceil(factors(first)[axis]));
        Fault::check("the width", frame.size[0], 1..=u16::MAX.into())?;
        if !scan.restart_interval.is_multiple_of(units) {
            return Err(Fault::Unsupported("a restart in the middle of a row"));
        }

        let unit_len: u32 =
            scan.components.iter().map(|&(place, _)| factors(place).iter().product::<u32>()).sum();
        let mut places =
            vec![Place { table: 0, left: None, above: 0 }; (units * unit_len) as usize];
        let (mut strands, mut start) = (Vec::new(), 0);
        for &(component, tables) in &scan.components {
            let ([across, down], table) = (factors(component), selector(tables >> 4)?);
            let index = |x: u32, y: u32| x / across * unit_len + start + y * across + x % across;
            for (x, y) in (0..units * across).flat_map(|x| (0..down).map(move |y| (x, y))) {
                let left = x.checked_sub(1).map(|x| index(x, y));
                places[index(x, y) as usize] =
                    Place { table, left, above: index(x, (y + down - 1) % down) };
            }
            let sources =
                (0..down).map(|y| (0..units * across).map(|x| index(x, y)).collect()).collect();
            strands.push(Strand::new(vec![component], sources, (units * across) as usize));
            start += across * down;
        }
        if unit_len as usize == scan.components.len() {
            strands = vec![Strand::new(
                scan.components.iter().map(|&(place, _)| place).collect(),
                Vec::new(),
                places.len(),
            )];
        }
        let rows_per_interval =
            if scan.restart_interval == 0 { rows } else { scan.restart_interval / units };
        Ok(Self { rows, rows_per_interval, places, strands })
    }
}

/// What turns differences into samples.
struct Restorer {
    predictor: Predictor,
    /// The bits that a sample is coded in, and the zeros below them.
    bits: u8,
    point_transform: u8,
    gathered: Vec<u16>,
    scaled: Vec<u16>,
    samples: Samples,
}

impl Strand {
    fn new(places: Vec<usize>, sources: Vec<Vec<u32>>, len: usize) -> Self {
        Self { places, sources, above: vec![0; len], line: vec![0; len] }
    }
}

impl Restorer {
    fn new(frame: &Frame, scan: &Scan<'_>) -> Result<Self, Fault> {
        let [predictor, _, shifts] = scan.parameters;
        let predictor = Predictor::new(predictor)
            .map_err(|_| Fault::Field { name: "the predictor", value: predictor.into() })?;
        let point_transform =
            Fault::check("the point transform", nibbles(shifts)[1], 0..=frame.precision - 1)?;
        let bits = frame.precision - point_transform;
        Ok(Self {
            predictor,
            bits,
            point_transform,
            gathered: Vec::new(),
            scaled: Vec::new(),
            samples: Samples::InRange,
        })
    }

    /// Puts the lines that `strand` has in a `row` on the canvas.
    #[inline(always)]
    fn restore(
        &mut self,
        strand: &mut Strand,
        row: u32,
        is_first: bool,
        differences: &[u16],
        canvas: &mut Canvas,
    ) -> Result<(), Fault> {
        let lines = strand.sources.len().max(1);
        for index in 0..lines {
            let differences = match strand.sources.get(index) {
                None => differences,
                Some(sources) => {
                    self.gathered.clear();
                    self.gathered
                        .extend(sources.iter().map(|&source| differences[source as usize]));
                    &self.gathered
                }
            };
            mem::swap(&mut strand.above, &mut strand.line);
            let above = if is_first && index == 0 {
                Above::Nothing(1 << (self.bits - 1))
            } else {
                Above::Line(&strand.above)
            };
            with_count!(strand.places.len(), N => self.predictor.add::<N>(above, differences, &mut strand.line));

            let (mask, mut samples) = (u16::MAX >> (16 - self.bits), &strand.line);
            let is_too_large = samples.iter().fold(0, |all, sample| all | sample) > mask;
            if is_too_large || self.point_transform > 0 {
                self.scaled.clear();
                self.scaled
                    .extend(samples.iter().map(|sample| (sample & mask) << self.point_transform));
                samples = &self.scaled;
            }
            // The samples that pad a subsampled line may be anything.
            if is_too_large && strand.sources.is_empty() {
                self.samples = Samples::TooLarge;
            }
            canvas
                .put(&strand.places, row * lines as u32 + index as u32, samples)
                .map_err(Fault::OverLimit)?;
        }
        Ok(())
    }
}

pub fn decode_scan(
    frame: &Frame,
    scan: &Scan<'_>,
    tables: &Tables,
    cpu: Cpu,
    canvas: &mut Canvas,
) -> Result<Samples, Error> {
    let in_header = at(&scan.intervals[0]);
    let Layout { rows, rows_per_interval, places, mut strands } =
        Layout::new(frame, scan).map_err(&in_header)?;
    let mut restorer = Restorer::new(frame, scan).map_err(&in_header)?;

    let is_huffman = frame.process == Process::Huffman;
    let decode_tables: Vec<_> = tables
        .huffman
        .iter()
        .map(|table| table.as_ref().map(DecodeTable::new).map(Box::new))
        .collect();
    let table_of = |place: &Place| {
        decode_tables[usize::from(place.table)].as_deref().ok_or(Fault::MissingTable(place.table))
    };
    let row_tables: Vec<_> = places
        .iter()
        .filter(|_| is_huffman)
        .map(table_of)
        .collect::<Result<_, _>>()
        .map_err(&in_header)?;
    let (mut differences, mut model) =
        (vec![0; places.len()], arithmetic::Model::new(tables.conditioning, places));

    let mut data = Unstuffed::default();
    for (index, first) in (0..rows).step_by(rows_per_interval as usize).enumerate() {
        let interval = scan.interval(index, first)?;
        data.assign_bytes(interval.coded);
        let (mut bits, mut decider) = (data.bits(), qm::Decoder::new(data.bits()));
        let mut row_start = 0;
        model.restart();
        for row in first..rows.min(first.saturating_add(rows_per_interval)) {
            let mean_bits =
                (bits.position - mem::replace(&mut row_start, bits.position)) / differences.len();
            let result = if is_huffman {
                dispatch!(cpu, _isa => huffman::read(&mut bits, &row_tables, &mut differences, mean_bits))
            } else {
                model.code(&mut decider, &mut differences)
            };
            // The ones that pad the last byte are no code.
            bits.skip(8 * u32::from(result.is_err()));
            if bits.has_overrun() {
                return Err(Stop::from(Fault::ShortScan { rows: row }).at(interval.end(), 0));
            }
            result.map_err(at(interval))?;
            for strand in &mut strands {
                dispatch!(cpu, _isa => restorer.restore(strand, row, row == first, &differences, canvas)).map_err(at(interval))?;
            }
        }
    }
    scan.check_no_more(rows.div_ceil(rows_per_interval)).map(|()| restorer.samples)
}
