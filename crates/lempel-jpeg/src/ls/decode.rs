//! Decoding a scan of JPEG-LS.

use std::hint::cold_path;

use lempel_core::cpu::Cpu;
use lempel_core::dispatch;
use lempel_pixels::OverLimit;

use super::context::RunIndex;
use super::line::{Coder, Lines, Model};
use super::parameters::{OutOfRange, Parameters, Presets};
use crate::fault::{Error, Fault};
use crate::frame::{Frame, Scan};
use crate::raster::ImageBuilder;
use crate::segment::error_at;
use crate::stuffing::{BitCursor, Unstuffed};
use crate::with_count;

/// Each bit stands for a run of at most 2¹⁵ pixels.
const MAX_PIXELS_PER_BYTE: u32 = 8 << 15;

pub fn decode_scan(
    frame: &Frame,
    scan: &mut Scan<'_>,
    presets: Presets,
    cpu: Cpu,
    output: &mut ImageBuilder,
) -> Result<(), Error> {
    let (parameters, interleaved) =
        read_header(frame, scan, presets, output).map_err(error_at(&scan.intervals[0]))?;
    with_count!(interleaved, N => decode_lines::<N>(frame, scan, Model::new(parameters), cpu, output))
}

/// Checks the scan header. Returns the parameters, and how many components are interleaved in a
/// line.
fn read_header(
    frame: &Frame,
    scan: &Scan<'_>,
    presets: Presets,
    output: &mut ImageBuilder,
) -> Result<(Parameters, usize), Fault> {
    let ([near, interleave, point_transform], count) = (scan.parameters, scan.components.len());
    let is_by_sample =
        Fault::check("the interleave mode", interleave, u8::from(count > 1)..=2)? == 2 && count > 1;
    if point_transform != 0 {
        return Err(Fault::Unsupported("a point transform in JPEG-LS"));
    } else if is_by_sample && !scan.is_full_size(frame) {
        return Err(Fault::Unsupported("interleaving subsampled components by sample"));
    }
    let parameters = Parameters::new(frame.precision, near, presets)
        .map_err(|OutOfRange { name, value, .. }| Fault::Field { name, value: value.into() })?;
    output.set_max_value(parameters.max_value as u16)?;
    Ok((parameters, if is_by_sample { count } else { 1 }))
}

/// The `N` components that are interleaved in one line: all in sample-interleaved mode, and
/// otherwise one.
struct ComponentGroup<const N: usize> {
    /// The components' indices in the frame.
    components: [usize; N],
    lines: Lines<N>,
    /// How many lines the group has in each minimum coded unit (MCU): its vertical sampling factor
    /// in line-interleaved mode, and otherwise 1.
    lines_per_mcu: u32,
    height: u32,
}

fn decode_lines<const N: usize>(
    frame: &Frame,
    scan: &mut Scan<'_>,
    mut model: Model,
    cpu: Cpu,
    output: &mut ImageBuilder,
) -> Result<(), Error> {
    let mut groups = Vec::new();
    for selectors in scan.components.as_chunks::<N>().0 {
        let components = selectors.map(|(component, _)| component);
        let [width, height] = frame.size_of(components[0]);
        // No memory is taken for a line that the data cannot fill.
        if (width / MAX_PIXELS_PER_BYTE) as usize > scan.intervals[0].coded.len() {
            return Err(Fault::ShortScan { rows: 0 }.at(scan.intervals[0].end()));
        }
        let lines_per_mcu =
            if scan.components.len() > N { frame.components[components[0]].factors[1] } else { 1 };
        let lines = Lines::<N>::new(width)
            .ok_or(Fault::OverLimit(OverLimit::Memory { bytes: 4 * N * width as usize }));
        groups.push(ComponentGroup {
            components,
            lines: lines.map_err(error_at(&scan.intervals[0]))?,
            lines_per_mcu,
            height,
        });
    }
    let mcus =
        groups.iter().map(|group| group.height.div_ceil(group.lines_per_mcu)).max().unwrap_or(0);
    let per_interval = if scan.restart_interval == 0 { mcus } else { scan.restart_interval };

    let mut data = Unstuffed::default();
    for (index, first) in (0..mcus).step_by(per_interval as usize).enumerate() {
        let interval = scan.interval(index, first)?;
        data.assign_bits(interval.coded);
        let mut reader = Reader { bits: data.bits(), is_invalid: false };
        model.restart();
        groups.iter_mut().for_each(|group| group.lines.restart());
        for mcu in first..mcus.min(first.saturating_add(per_interval)) {
            for ComponentGroup { components, lines, lines_per_mcu, height } in &mut groups {
                for y in mcu * *lines_per_mcu..(*height).min((mcu + 1) * *lines_per_mcu) {
                    lines.advance();
                    dispatch!(cpu, _isa => {
                        let mut local = reader;
                        model.code(&mut local, lines);
                        reader = local;
                    });
                    if reader.bits.has_overrun() {
                        return Err(Fault::ShortScan { rows: y }.at(interval.end()));
                    } else if reader.is_invalid {
                        return Err(error_at(&interval)(Fault::InvalidCode));
                    }
                    dispatch!(cpu, _isa => output.put_line(components, y, lines.samples()))
                        .map_err(Fault::OverLimit)
                        .map_err(error_at(&interval))?;
                }
            }
        }
        scan.note_unread(index, reader.bits.unread_bits());
    }
    scan.note_end(mcus.div_ceil(per_interval));
    Ok(())
}

/// The decoding [`Coder`]. After an invalid code it sets `is_invalid` and continues harmlessly to
/// the end of the line.
#[derive(Clone, Copy)]
struct Reader<'a> {
    bits: BitCursor<'a>,
    is_invalid: bool,
}

impl Reader<'_> {
    /// Reads a Golomb code bit by bit: an escape, a long code or an invalid one.
    #[inline(always)]
    fn golomb_slow(&mut self, rice_bits: u32, escape: u32, parameters: &Parameters) -> u32 {
        let mut zeros = 0;
        while zeros <= escape && self.bits.read(1) == 0 {
            zeros += 1;
        }
        let mapped = if zeros < escape {
            zeros << rice_bits | self.bits.read(rice_bits)
        } else {
            self.bits.read(parameters.error_bits) + 1
        };
        self.is_invalid |= zeros > escape || mapped > parameters.range as u32;
        if self.is_invalid { 0 } else { mapped }
    }
}

impl Coder for Reader<'_> {
    const IS_ENCODER: bool = false;

    #[inline(always)]
    fn golomb(&mut self, _: u32, rice_bits: u32, limit: u32, parameters: &Parameters) -> u32 {
        const MAX_RICE_BITS: u32 = 17;
        let (word, escape) = (self.bits.peek(), limit - parameters.error_bits - 1);
        let zeros = word.leading_zeros();
        // `low` includes the 1 that ends the unary zeros, worth `1 << rice_bits`. So add one zero
        // fewer.
        let low = word.wrapping_shl(zeros).wrapping_shr(63 - rice_bits) as u32;
        let mapped = low.wrapping_add(zeros.wrapping_sub(1) << rice_bits);
        if zeros >= escape.min(BitCursor::PEEKED - MAX_RICE_BITS)
            || mapped > parameters.range as u32
        {
            cold_path();
            return self.golomb_slow(rice_bits, escape, parameters);
        }
        self.bits.skip(zeros + 1 + rice_bits);
        mapped
    }

    #[inline(always)]
    fn run_length(&mut self, _: usize, remaining: usize, index: &mut RunIndex) -> usize {
        let mut len = 0;
        while self.bits.read(1) == 1 {
            len += 1 << index.bits();
            if len <= remaining {
                index.increment();
            }
            if len >= remaining {
                return remaining;
            }
        }
        len += self.bits.read(index.bits()) as usize;
        self.is_invalid |= len >= remaining;
        len.min(remaining)
    }
}
