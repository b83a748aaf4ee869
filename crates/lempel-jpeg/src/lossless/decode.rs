//! Decoding a scan of lossless JPEG.
//!
//! The differences come in rows of *minimum coded units* (MCUs). An MCU has H × V samples of each
//! component, by its sampling factors. A row of MCUs is first entropy-decoded, and then
//! reconstructed into lines of samples.

use std::mem;

use lempel_core::cpu::Cpu;
use lempel_core::dispatch;

use super::arithmetic::{self, Conditioning, SampleContext};
use super::huffman::{self, DecodeTable, Table};
use super::predictor::{Above, Predictor};
use super::qm;
use crate::fault::{Error, Fault};
use crate::frame::{Frame, Process, Scan};
use crate::raster::ImageBuilder;
use crate::segment::{Fields, error_at, nibbles};
use crate::stuffing::Unstuffed;
use crate::with_count;

/// The tables that the DHT and DAC segments so far define. Tables for AC coefficients are skipped.
#[derive(Default)]
pub struct Tables {
    huffman: [Option<Table>; 4],
    conditioning: [Conditioning; 4],
}

fn table_number(number: u8) -> Result<u8, Fault> {
    Fault::check("a table's number", number, 0..=3)
}

impl Tables {
    pub fn read_huffman(&mut self, mut fields: Fields<'_>) -> Result<(), Fault> {
        while !fields.is_empty() {
            let ([class, number], table) =
                (nibbles(fields.array::<1>()?[0]), Table::parse(&mut fields)?);
            if class == 0 {
                self.huffman[usize::from(table_number(number)?)] = Some(table);
            }
        }
        Ok(())
    }

    pub fn read_conditioning(&mut self, mut fields: Fields<'_>) -> Result<(), Fault> {
        while !fields.is_empty() {
            if let [[0, number], [upper, lower]] = fields.array()?.map(nibbles) {
                let lower = Fault::check("the lower conditioning bound", lower, 0..=upper)?;
                self.conditioning[usize::from(table_number(number)?)] =
                    Conditioning([lower, upper]);
            }
        }
        Ok(())
    }
}

/// Whether a scan's samples stayed within the frame's precision.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum SampleRange {
    InRange,
    TooLarge,
}

/// Components whose lines are reconstructed together: all of a scan's components, or with
/// subsampling each alone.
struct ComponentGroup {
    /// The components' indices in the frame.
    components: Vec<usize>,
    /// For each of the group's lines in a row of MCUs, the indices of its differences in that row.
    /// Empty if the row is the line itself.
    indices: Vec<Vec<u32>>,
    above: Vec<u16>,
    line: Vec<u16>,
}

/// How a scan's samples are arranged in rows of MCUs.
struct McuLayout {
    rows: u32,
    rows_per_interval: u32,
    contexts: Vec<SampleContext>,
    groups: Vec<ComponentGroup>,
}

impl McuLayout {
    fn new(frame: &Frame, scan: &Scan<'_>) -> Result<Self, Fault> {
        let factors = |component: usize| {
            if scan.components.len() > 1 { frame.components[component].factors } else { [1; 2] }
        };
        let first = scan.components[0].0;
        let [mcus, rows] =
            [0, 1].map(|axis| frame.size_of(first)[axis].div_ceil(factors(first)[axis]));
        Fault::check("the width", frame.size[0], 1..=u16::MAX.into())?;
        if !scan.restart_interval.is_multiple_of(mcus) {
            return Err(Fault::Unsupported("a restart in the middle of a row"));
        }

        let mcu_len: u32 = scan
            .components
            .iter()
            .map(|&(component, _)| factors(component).iter().product::<u32>())
            .sum();
        let mut contexts =
            vec![SampleContext { table: 0, left: None, above: 0 }; (mcus * mcu_len) as usize];
        let (mut groups, mut start) = (Vec::new(), 0);
        for &(component, tables) in &scan.components {
            let ([across, down], table) = (factors(component), table_number(tables >> 4)?);
            let index = |x: u32, y: u32| x / across * mcu_len + start + y * across + x % across;
            for (x, y) in (0..mcus * across).flat_map(|x| (0..down).map(move |y| (x, y))) {
                let left = x.checked_sub(1).map(|x| index(x, y));
                contexts[index(x, y) as usize] =
                    SampleContext { table, left, above: index(x, (y + down - 1) % down) };
            }
            let indices =
                (0..down).map(|y| (0..mcus * across).map(|x| index(x, y)).collect()).collect();
            groups.push(ComponentGroup::new(vec![component], indices, (mcus * across) as usize));
            start += across * down;
        }
        if mcu_len as usize == scan.components.len() {
            groups = vec![ComponentGroup::new(
                scan.components.iter().map(|&(component, _)| component).collect(),
                Vec::new(),
                contexts.len(),
            )];
        }
        let rows_per_interval =
            if scan.restart_interval == 0 { rows } else { scan.restart_interval / mcus };
        Ok(Self { rows, rows_per_interval, contexts, groups })
    }
}

/// Adds the predictions to the differences, and undoes the point transform.
struct Reconstructor {
    predictor: Predictor,
    /// The bits of a coded sample: the precision less the point transform.
    bits: u8,
    point_transform: u8,
    gathered: Vec<u16>,
    scaled: Vec<u16>,
    samples: SampleRange,
}

impl ComponentGroup {
    fn new(components: Vec<usize>, indices: Vec<Vec<u32>>, len: usize) -> Self {
        Self { components, indices, above: vec![0; len], line: vec![0; len] }
    }
}

impl Reconstructor {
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
            samples: SampleRange::InRange,
        })
    }

    /// Reconstructs the lines of `group` in one `row` of MCUs, and stores them in `output`.
    #[inline(always)]
    fn reconstruct(
        &mut self,
        group: &mut ComponentGroup,
        row: u32,
        is_first: bool,
        differences: &[u16],
        output: &mut ImageBuilder,
    ) -> Result<(), Fault> {
        let lines = group.indices.len().max(1);
        for index in 0..lines {
            let differences = match group.indices.get(index) {
                None => differences,
                Some(indices) => {
                    self.gathered.clear();
                    self.gathered.extend(indices.iter().map(|&index| differences[index as usize]));
                    &self.gathered
                }
            };
            mem::swap(&mut group.above, &mut group.line);
            let above = if is_first && index == 0 {
                Above::Nothing(1 << (self.bits - 1))
            } else {
                Above::Line(&group.above)
            };
            with_count!(group.components.len(), N => self.predictor.add::<N>(above, differences, &mut group.line));

            let (mask, mut samples) = (u16::MAX >> (16 - self.bits), &group.line);
            let is_too_large = samples.iter().fold(0, |all, sample| all | sample) > mask;
            if is_too_large || self.point_transform > 0 {
                self.scaled.clear();
                self.scaled
                    .extend(samples.iter().map(|sample| (sample & mask) << self.point_transform));
                samples = &self.scaled;
            }
            // The samples that pad a subsampled line to whole MCUs may have any value.
            if is_too_large && group.indices.is_empty() {
                self.samples = SampleRange::TooLarge;
            }
            output
                .put_line(&group.components, row * lines as u32 + index as u32, samples)
                .map_err(Fault::OverLimit)?;
        }
        Ok(())
    }
}

pub fn decode_scan(
    frame: &Frame,
    scan: &mut Scan<'_>,
    tables: &Tables,
    cpu: Cpu,
    output: &mut ImageBuilder,
) -> Result<SampleRange, Error> {
    let in_header = error_at(&scan.intervals[0]);
    let McuLayout { rows, rows_per_interval, contexts, mut groups } =
        McuLayout::new(frame, scan).map_err(&in_header)?;
    let mut reconstructor = Reconstructor::new(frame, scan).map_err(&in_header)?;

    let is_huffman = frame.process == Process::Huffman;
    let decode_tables: Vec<_> = tables
        .huffman
        .iter()
        .map(|table| table.as_ref().map(DecodeTable::new).map(Box::new))
        .collect();
    let table_of = |context: &SampleContext| {
        decode_tables[usize::from(context.table)]
            .as_deref()
            .ok_or(Fault::MissingTable(context.table))
    };
    let row_tables: Vec<_> = contexts
        .iter()
        .filter(|_| is_huffman)
        .map(table_of)
        .collect::<Result<_, _>>()
        .map_err(&in_header)?;
    let (mut differences, mut model) =
        (vec![0; contexts.len()], arithmetic::Model::new(tables.conditioning, contexts));

    let mut data = Unstuffed::default();
    for (index, first) in (0..rows).step_by(rows_per_interval as usize).enumerate() {
        let interval = scan.interval(index, first)?;
        data.assign_bytes(interval.coded);
        let (mut bits, mut qm_decoder) = (data.bits(), qm::Decoder::new(data.bits()));
        let mut row_start = 0;
        model.restart();
        for row in first..rows.min(first.saturating_add(rows_per_interval)) {
            let mean_bits =
                (bits.position - mem::replace(&mut row_start, bits.position)) / differences.len();
            let result = if is_huffman {
                dispatch!(cpu, _isa => huffman::read(&mut bits, &row_tables, &mut differences, mean_bits))
            } else {
                model.code(&mut qm_decoder, &mut differences)
            };
            // An invalid code in the last byte is only its padding of ones: report a short scan.
            bits.skip(8 * u32::from(result.is_err()));
            if bits.has_overrun() {
                return Err(Fault::ShortScan { rows: row }.at(interval.end()));
            }
            result.map_err(error_at(&interval))?;
            for group in &mut groups {
                dispatch!(cpu, _isa => reconstructor.reconstruct(group, row, row == first, &differences, output)).map_err(error_at(&interval))?;
            }
        }
        scan.note_unread(
            index,
            if is_huffman { bits.unread_bits() } else { qm_decoder.unread_bits() },
        );
    }
    scan.note_end(rows.div_ceil(rows_per_interval));
    Ok(reconstructor.samples)
}
