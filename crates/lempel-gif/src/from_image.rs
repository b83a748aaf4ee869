//! From an image of any depth to a frame with a palette.

use std::collections::HashMap;

use color_quant::NeuQuant;
use lempel_pixels::{Image, Shape};

use crate::canvas::{Pixel, TRANSPARENT};
use crate::{Frame, Palette};

/// What to do about an image that a GIF cannot hold exactly.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Colours {
    /// Fail.
    Exact,
    /// Round to eight bits, make each pixel opaque or transparent, and choose 256 colours.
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
        let Shape { width, height, max_value, .. } = image.shape();
        let (Ok(columns), Ok(rows)) = (width.try_into(), height.try_into()) else {
            return Err(Unfit::Size { width, height });
        };
        if colours == Colours::Exact {
            image.pixels().try_for_each(|pixel| check_exact(pixel, max_value))?;
        }
        let pixels = image.pixels().map(|pixel| to_rgba8(pixel, max_value));
        let (table, indices) = match (index_exactly(pixels.clone()), colours) {
            (Some(indexed), _) => indexed,
            (None, Colours::Quantize) => quantize(&pixels.collect::<Vec<_>>()),
            (None, Colours::Exact) => return Err(Unfit::Colours),
        };
        let rgb: Vec<_> = table.iter().map(|&[r, g, b, _]| [r, g, b]).collect();
        Ok(Self {
            palette: Palette::new(&rgb).ok(),
            transparent: table
                .iter()
                .position(|&colour| colour == TRANSPARENT)
                .map(|index| index as u8),
            ..Self::new(columns, rows, indices)
        })
    }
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

fn quantize(pixels: &[Pixel]) -> (Vec<Pixel>, Vec<u8>) {
    /// NeuQuant trains on about this many pixels: a small image is repeated, a large one sampled.
    const SAMPLES: usize = 200_000;
    let opaque: Vec<u8> =
        pixels.iter().filter(|&&pixel| pixel != TRANSPARENT).flatten().copied().collect();
    let count = opaque.len() / 4;
    let colours = Palette::MAX_LEN - usize::from(count < pixels.len());
    let training = opaque.repeat((SAMPLES / count).max(1));
    let network = NeuQuant::new((count / SAMPLES).clamp(1, 30) as i32, colours, &training);

    let mut table: Vec<_> =
        network.color_map_rgb().as_chunks().0.iter().map(|&[r, g, b]| [r, g, b, 255]).collect();
    table.resize(Palette::MAX_LEN, TRANSPARENT);
    let index_of =
        |pixel: &Pixel| if *pixel == TRANSPARENT { u8::MAX } else { network.index_of(pixel) as u8 };
    (table, pixels.iter().map(index_of).collect())
}
