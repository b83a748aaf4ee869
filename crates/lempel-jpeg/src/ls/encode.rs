//! Writing a file.

use std::hint::cold_path;
use std::num::NonZeroU16;

use lempel_core::bits::{BitQueue, BitWriter, HighFirst, low_bits};
use lempel_core::cpu::Cpu;
use lempel_core::{InvalidOption, dispatch};
use lempel_pixels::{Channels, Image};

use super::context::RunIndex;
use super::line::{Coder, Lines, Model};
use super::parameters::{OutOfRange, Parameters, Presets};
use super::{LARGE_SIZE_ID, PRESETS_ID};
use crate::marker::Marker;
use crate::{frame, raster, stuffing, with_count};

/// How the components of an image are interleaved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Interleave {
    /// Each component has a scan of its own.
    None,
    /// Line by line.
    Line,
    /// Sample by sample.
    Sample,
}

/// How to write JPEG-LS.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct EncodeOptions {
    /// The most by which a sample may change; 0, the default, is lossless.
    pub near: u8,
    /// By default, three or four components are interleaved by sample, and two get a scan each.
    /// Other decoders support those choices.
    pub interleave: Option<Interleave>,
    /// Coding parameters that replace the standard's defaults.
    pub presets: Presets,
    /// The restart interval, in lines.
    pub restart_lines: Option<NonZeroU16>,
    /// The instruction set to run on. It never changes the output.
    pub cpu: Cpu,
}

impl Default for EncodeOptions {
    fn default() -> Self {
        Self {
            near: 0,
            interleave: None,
            presets: Presets::default(),
            restart_lines: None,
            cpu: Cpu::detect(),
        }
    }
}

/// Writes `image` as a JPEG-LS file.
///
/// # Errors
///
/// If `near` is more than half of the image's maximum value, or a preset is out of range for that
/// maximum and `near`.
pub fn encode(image: &Image, options: EncodeOptions) -> Result<Vec<u8>, InvalidOption> {
    let (shape, precision) = (image.shape(), frame::precision_of(image.shape()));
    let parameters = Parameters::new(
        precision,
        options.near,
        Presets { max_value: shape.max_value, ..options.presets },
    )
    .map_err(|OutOfRange { name, value, allowed }| {
        InvalidOption::check(name, value, allowed).expect_err("it is outside")
    })?;

    let mut file = Vec::new();
    Marker::SOI.write(&[], &mut file);
    if let (Ok(width), Ok(height)) = (shape.width.try_into(), shape.height.try_into()) {
        frame::write_frame(Marker::SOF55, shape, [width, height], &mut file);
    } else {
        frame::write_frame(Marker::SOF55, shape, [0; 2], &mut file);
        Marker::LSE.write(
            &[&[LARGE_SIZE_ID, 4][..], &shape.height.to_be_bytes(), &shape.width.to_be_bytes()]
                .concat(),
            &mut file,
        );
    }
    // Some decoders have the wrong defaults above 12 bits.
    if Parameters::new(precision, options.near, Presets::default()).ok() != Some(parameters)
        || precision > 12
    {
        let [first, second, third] = parameters.thresholds;
        let values =
            [shape.max_value, first, second, third, parameters.reset].map(u16::to_be_bytes);
        Marker::LSE.write(&[&[PRESETS_ID], values.as_flattened()].concat(), &mut file);
    }
    frame::write_restart_interval(options.restart_lines, &mut file);

    let (count, mut writer) = (
        shape.channels.count(),
        ScanWriter { image, options, model: Model::new(parameters), file },
    );
    match options.interleave.filter(|_| count > 1) {
        Some(Interleave::Line) => writer.write::<1>(0..count, Interleave::Line),
        Some(Interleave::Sample) => {
            with_count!(count, N => writer.write::<N>(0..count, Interleave::Sample))
        }
        None if matches!(shape.channels, Channels::Rgb | Channels::Rgba) => {
            with_count!(count, N => writer.write::<N>(0..count, Interleave::Sample))
        }
        _ => (0..count)
            .for_each(|component| writer.write::<1>(component..component + 1, Interleave::None)),
    }
    Marker::EOI.write(&[], &mut writer.file);
    Ok(writer.file)
}

struct ScanWriter<'a> {
    image: &'a Image,
    options: EncodeOptions,
    model: Model,
    file: Vec<u8>,
}

impl ScanWriter<'_> {
    /// Writes one scan of the `components`, with `N` of them interleaved in each line.
    fn write<const N: usize>(
        &mut self,
        components: std::ops::Range<usize>,
        interleave: Interleave,
    ) {
        let Self { image, options, model, file } = self;
        frame::write_scan(
            components.clone().map(|component| (component, 0)),
            [options.near, interleave as u8, 0],
            file,
        );
        let (width, height) = (image.shape().width, image.shape().height as usize);
        let new_lines = || Lines::<N>::new(width).expect("there is memory for two lines");
        let mut groups: Vec<_> = components
            .step_by(N)
            .map(|component| ((N == 1).then_some(component), new_lines()))
            .collect();
        let per_interval = options.restart_lines.map_or(height, |lines| lines.get().into());
        let (mut queue, max_bits) =
            (BitQueue::default(), (width as usize + 1) * N * (model.parameters.limit as usize + 1));

        for (index, first) in (0..height).step_by(per_interval).enumerate() {
            if index > 0 {
                Marker::restart(index - 1).write(&[], file);
            }
            model.restart();
            groups.iter_mut().for_each(|(_, lines)| lines.restart());
            for y in first..height.min(first + per_interval) {
                for (component, lines) in &mut groups {
                    lines.advance();
                    dispatch!(options.cpu, _isa => {
                        raster::read_line(image, *component, y, lines.samples());
                        queue.append_in::<HighFirst>(max_bits, #[inline(always)] |writer| model.code(writer, lines));
                    });
                }
            }
            stuffing::stuff_bits(&mut queue, file);
        }
    }
}

impl Coder for BitWriter<'_, HighFirst> {
    const IS_ENCODER: bool = true;

    #[inline(always)]
    fn golomb(&mut self, mapped: u32, rice_bits: u32, limit: u32, parameters: &Parameters) -> u32 {
        const MAX_ZEROS: u32 = 32;
        let (mut zeros, mut low, mut count) =
            (mapped >> rice_bits, low_bits(mapped.into(), rice_bits), rice_bits);
        let escape = limit - parameters.error_bits - 1;
        if zeros >= escape.min(MAX_ZEROS) {
            cold_path();
            if zeros >= escape {
                (zeros, low, count) = (escape, (mapped - 1).into(), parameters.error_bits);
            }
            self.write(0, zeros / 2);
            zeros -= zeros / 2;
        }
        self.write(1 << count | low, zeros + 1 + count);
        mapped
    }

    #[inline(always)]
    fn run_length(&mut self, len: usize, remaining: usize, index: &mut RunIndex) -> usize {
        let mut left = len;
        while left >= 1 << index.bits() {
            self.write(1, 1);
            left -= 1 << index.bits();
            index.increment();
        }
        if len < remaining {
            self.write(left as u64, 1 + index.bits());
        } else if left > 0 {
            self.write(1, 1);
        }
        len
    }
}
