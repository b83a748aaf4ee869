//! Decoding a scan.

use std::hint::cold_path;

use lempel_core::cpu::Cpu;
use lempel_core::dispatch;
use lempel_pixels::OverLimit;

use super::context::RunIndex;
use super::line::{Coder, Lines, Model};
use super::parameters::{Misfit, Parameters, Presets};
use crate::bits::{Bits, Unstuffed};
use crate::canvas::Canvas;
use crate::decode::at;
use crate::fault::{Error, Fault, Stop};
use crate::frame::{Frame, Scan};
use crate::with_count;

/// Each bit stands for a run of at most 2¹⁵.
const MAX_PIXELS_PER_BYTE: u32 = 8 << 15;

pub fn decode_scan(
    frame: &Frame,
    scan: &Scan<'_>,
    presets: Presets,
    cpu: Cpu,
    canvas: &mut Canvas,
) -> Result<(), Error> {
    let (parameters, together) =
        read_header(frame, scan, presets, canvas).map_err(at(&scan.intervals[0]))?;
    with_count!(together, N => decode_lines::<N>(frame, scan, Model::new(parameters), cpu, canvas))
}

/// Also returns how many components a line holds.
fn read_header(
    frame: &Frame,
    scan: &Scan<'_>,
    presets: Presets,
    canvas: &mut Canvas,
) -> Result<(Parameters, usize), Fault> {
    let ([near, interleave, point_transform], count) = (scan.parameters, scan.components.len());
    let is_by_sample =
        Fault::check("the interleave mode", interleave, u8::from(count > 1)..=2)? == 2 && count > 1;
    if point_transform != 0 {
        return Err(Fault::Unsupported("a point transform in JPEG-LS"));
    } else if scan.components.iter().any(|&(_, table)| table != 0) {
        return Err(Fault::Unsupported("a mapping table"));
    } else if is_by_sample && !scan.is_full_size(frame) {
        return Err(Fault::Unsupported("interleaving subsampled components by sample"));
    }
    let parameters = Parameters::new(frame.precision, near, presets)
        .map_err(|Misfit { name, value, .. }| Fault::Field { name, value: value.into() })?;
    canvas.set_max_value(parameters.max_value as u16)?;
    Ok((parameters, if is_by_sample { count } else { 1 }))
}

/// The components that one line holds, and how many of their lines come at a turn.
struct Strand<const N: usize> {
    places: [usize; N],
    lines: Lines<N>,
    per_turn: u32,
    height: u32,
}

fn decode_lines<const N: usize>(
    frame: &Frame,
    scan: &Scan<'_>,
    mut model: Model,
    cpu: Cpu,
    canvas: &mut Canvas,
) -> Result<(), Error> {
    let mut strands = Vec::new();
    for components in scan.components.as_chunks::<N>().0 {
        let places = components.map(|(place, _)| place);
        let [width, height] = frame.size_of(places[0]);
        // No memory is taken for a line that the data cannot fill.
        if (width / MAX_PIXELS_PER_BYTE) as usize > scan.intervals[0].coded.len() {
            return Err(Stop::from(Fault::ShortScan { rows: 0 }).at(scan.intervals[0].end(), 0));
        }
        let per_turn =
            if scan.components.len() > N { frame.components[places[0]].factors[1] } else { 1 };
        let lines = Lines::<N>::new(width)
            .ok_or(Fault::OverLimit(OverLimit::Memory { bytes: 4 * N * width as usize }));
        strands.push(Strand {
            places,
            lines: lines.map_err(at(&scan.intervals[0]))?,
            per_turn,
            height,
        });
    }
    let turns =
        strands.iter().map(|strand| strand.height.div_ceil(strand.per_turn)).max().unwrap_or(0);
    let per_interval = if scan.restart_interval == 0 { turns } else { scan.restart_interval };

    let mut data = Unstuffed::default();
    for (index, first) in (0..turns).step_by(per_interval as usize).enumerate() {
        let interval = scan.interval(index, first)?;
        data.assign_bits(interval.coded);
        let mut reader = Reader { bits: data.bits(), is_invalid: false };
        model.restart();
        strands.iter_mut().for_each(|strand| strand.lines.restart());
        for turn in first..turns.min(first.saturating_add(per_interval)) {
            for Strand { places, lines, per_turn, height } in &mut strands {
                for y in turn * *per_turn..(*height).min((turn + 1) * *per_turn) {
                    lines.advance();
                    dispatch!(cpu, _isa => {
                        let mut local = reader;
                        model.code(&mut local, lines);
                        reader = local;
                    });
                    if reader.bits.has_overrun() {
                        return Err(Stop::from(Fault::ShortScan { rows: y }).at(interval.end(), 0));
                    } else if reader.is_invalid {
                        return Err(at(interval)(Fault::InvalidCode));
                    }
                    dispatch!(cpu, _isa => canvas.put(places, y, lines.samples()))
                        .map_err(Fault::OverLimit)
                        .map_err(at(interval))?;
                }
            }
        }
    }
    scan.check_no_more(turns.div_ceil(per_interval))
}

/// After invalid bits it goes on harmlessly to the end of the line.
#[derive(Clone, Copy)]
struct Reader<'a> {
    bits: Bits<'a>,
    is_invalid: bool,
}

impl Reader<'_> {
    #[inline(always)]
    fn long_number(&mut self, rice_bits: u32, escape: u32, parameters: &Parameters) -> u32 {
        let mut zeros = 0;
        while zeros <= escape && self.bits.read(1) == 0 {
            zeros += 1;
        }
        let number = if zeros < escape {
            zeros << rice_bits | self.bits.read(rice_bits)
        } else {
            self.bits.read(parameters.error_bits) + 1
        };
        self.is_invalid |= zeros > escape || number > parameters.range as u32;
        if self.is_invalid { 0 } else { number }
    }
}

impl Coder for Reader<'_> {
    const IS_ENCODER: bool = false;

    #[inline(always)]
    fn number(&mut self, _: u32, rice_bits: u32, limit: u32, parameters: &Parameters) -> u32 {
        const MAX_RICE_BITS: u32 = 17;
        let (word, escape) = (self.bits.peek(), limit - parameters.error_bits - 1);
        let zeros = word.leading_zeros();
        // The one after the zeros stands at the top of the low bits, and counts once too often.
        let low = word.wrapping_shl(zeros).wrapping_shr(63 - rice_bits) as u32;
        let number = low.wrapping_add(zeros.wrapping_sub(1) << rice_bits);
        if zeros >= escape.min(Bits::PEEKED - MAX_RICE_BITS) || number > parameters.range as u32 {
            cold_path();
            return self.long_number(rice_bits, escape, parameters);
        }
        self.bits.skip(zeros + 1 + rice_bits);
        number
    }

    #[inline(always)]
    fn run(&mut self, _: usize, room: usize, index: &mut RunIndex) -> usize {
        let mut len = 0;
        while self.bits.read(1) == 1 {
            len += 1 << index.bits();
            if len <= room {
                index.lengthen();
            }
            if len >= room {
                return room;
            }
        }
        len += self.bits.read(index.bits()) as usize;
        self.is_invalid |= len >= room;
        len.min(room)
    }
}
