//! From an image of any depth to a frame with a palette.

use std::collections::HashMap;

use lempel_core::cpu::Cpu;
use lempel_pixels::{Image, Shape};

use crate::canvas::{Pixel, TRANSPARENT};
use crate::quantize::{Ditherer, Histogram, Task};
use crate::{Frame, Palette};

/// What to do about an image that a GIF cannot hold exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Colours {
    /// Fail.
    Exact,
    /// Round to eight bits, make each pixel opaque or transparent, choose 256 colours, and dither.
    Quantize,
}

/// Why an image does not fit in a frame.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each message below describes its variant and fields")]
pub enum Unfit {
    #[error("{width}x{height} pixels are more than a GIF's 65535x65535")]
    Size { width: u32, height: u32 },
    #[error("the image has more than 256 colours, counting transparent as one")]
    Colours,
    #[error("the image has samples of more than eight bits")]
    Depth,
    #[error("the image has partly transparent pixels")]
    Translucency,
    #[error("an image of {}x{} does not fit an animation of {}x{}", .image[0], .image[1], .animation[0], .animation[1])]
    OtherSize { image: [u16; 2], animation: [u16; 2] },
}

impl Frame {
    /// Converts `image` to a frame with a local palette. Samples of fewer than eight bits are
    /// scaled up, and the colour under a transparent pixel is not kept.
    ///
    /// # Errors
    ///
    /// If the image is too large, or if `colours` is [`Colours::Exact`] and a GIF cannot hold the
    /// image exactly.
    pub fn from_image(image: &Image, colours: Colours) -> Result<Self, Unfit> {
        let ([width, height], pixels) = to_pixels(image, colours)?;
        if let Some(frame) = Self::exact(width, height, pixels.iter().copied()) {
            return Ok(frame);
        } else if colours == Colours::Exact {
            return Err(Unfit::Colours);
        }
        let (mut histogram, cpu, has_alpha) =
            (Histogram::new(), Cpu::detect(), pixels.contains(&TRANSPARENT));
        let tasks = Vec::from_iter(pixels.iter().map(|&pixel| Task::new(pixel, TRANSPARENT)));
        tasks
            .iter()
            .filter_map(|task| task.colour_to_draw())
            .for_each(|colour| histogram.add(colour, 1));
        let palette = &histogram.fit_palette(Palette::MAX_LEN - usize::from(has_alpha), cpu);
        let transparent = has_alpha.then_some(palette.colours.len() as u8);
        let ditherer = Ditherer {
            palette,
            transparent,
            keeps_screen: false,
            diffuses: true,
            is_thrifty: false,
            cpu,
        };
        Ok(ditherer.frame(&tasks, width, &mut { pixels }))
    }

    /// The frame that draws `pixels`; `None` if they have more than 256 colours.
    pub(crate) fn exact(
        width: u16,
        height: u16,
        pixels: impl ExactSizeIterator<Item = Pixel>,
    ) -> Option<Self> {
        let (table, indices) = index_exactly(pixels)?;
        let rgb: Vec<_> = table.iter().map(|&[r, g, b, _]| [r, g, b]).collect();
        Some(Self {
            palette: Palette::new(&rgb).ok(),
            transparent: table
                .iter()
                .position(|&colour| colour == TRANSPARENT)
                .map(|index| index as u8),
            ..Self::new(width, height, indices)
        })
    }
}

/// The size of `image`, and its pixels in eight bits, each opaque or transparent.
pub fn to_pixels(image: &Image, colours: Colours) -> Result<([u16; 2], Vec<Pixel>), Unfit> {
    let Shape { width, height, max_value, .. } = image.shape();
    let (Ok(columns), Ok(rows)) = (width.try_into(), height.try_into()) else {
        return Err(Unfit::Size { width, height });
    };
    if colours == Colours::Exact {
        image.pixels().try_for_each(|pixel| check_exact(pixel, max_value))?;
    }
    Ok(([columns, rows], image.pixels().map(|pixel| to_rgba8(pixel, max_value)).collect()))
}

fn to_byte(sample: u16, max_value: u16) -> u8 {
    let max = u32::from(max_value);
    if max == 255 { sample as u8 } else { ((u32::from(sample) * 255 + max / 2) / max) as u8 }
}

fn check_exact([r, g, b, alpha]: [u16; 4], max_value: u16) -> Result<(), Unfit> {
    let fits_eight_bits = |sample: u16| {
        (u32::from(to_byte(sample, max_value)) * u32::from(max_value) + 127) / 255
            == u32::from(sample)
    };
    match alpha {
        0 => Ok(()),
        _ if alpha != max_value => Err(Unfit::Translucency),
        _ if max_value > 255 && ![r, g, b].into_iter().all(fits_eight_bits) => Err(Unfit::Depth),
        _ => Ok(()),
    }
}

fn to_rgba8([r, g, b, alpha]: [u16; 4], max_value: u16) -> Pixel {
    if alpha <= max_value / 2 {
        TRANSPARENT
    } else {
        [r, g, b, max_value].map(|sample| to_byte(sample, max_value))
    }
}

/// The distinct colours and each pixel's index among them; `None` if there are more than 256.
fn index_exactly(pixels: impl ExactSizeIterator<Item = Pixel>) -> Option<(Vec<Pixel>, Vec<u8>)> {
    let (mut table, mut index_by_colour, mut indices) =
        (Vec::new(), HashMap::new(), Vec::with_capacity(pixels.len()));
    let mut last = None;
    for pixel in pixels {
        let index = match last {
            Some((colour, index)) if colour == pixel => index,
            _ => *index_by_colour.entry(u32::from_le_bytes(pixel)).or_insert_with(|| {
                table.push(pixel);
                table.len() - 1
            }),
        };
        indices.push(u8::try_from(index).ok()?);
        last = Some((pixel, index));
    }
    Some((table, indices))
}
