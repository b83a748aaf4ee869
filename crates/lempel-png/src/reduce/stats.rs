//! Finding the pixel formats that can hold the colours of an image.

use std::collections::HashMap;

use lempel_pixels::Image;

use super::pixel_format::PixelFormat;
use super::{Colour, OPAQUE, colours};
use crate::header::ColourType;

/// What the colours of an image require of a pixel format.
pub struct ColourStats {
    is_grey: bool,
    depth: u8,
    /// The tRNS colour key: the one colour of all pixels that are not opaque. `Ok(None)` if all are
    /// opaque, and `Err` if a key cannot express the transparency.
    key: Result<Option<Colour>, ()>,
    /// How often each colour occurs, in order of first occurrence. Colours after the 257th are not
    /// counted.
    counts: Vec<(Colour, u64)>,
}

/// The least bit depth that represents this 16-bit `sample` exactly.
fn depth_of(sample: u16) -> u8 {
    [1, 2, 4, 8]
        .into_iter()
        .find(|depth| sample.is_multiple_of(u16::MAX / ((1 << depth) - 1)))
        .unwrap_or(16)
}

impl ColourStats {
    pub fn of(image: &Image) -> Self {
        let mut stats = Self { is_grey: true, depth: 1, key: Ok(None), counts: Vec::new() };
        let (mut indices, mut last) = (HashMap::new(), None);
        for colour in colours(image) {
            let index = match last {
                Some((known, index)) if known == colour => index,
                _ => {
                    stats.add_colour(colour);
                    let next = indices.len();
                    if next > 256 { next } else { *indices.entry(colour).or_insert(next) }
                }
            };
            if index == stats.counts.len() && index <= 256 {
                stats.counts.push((colour, 0));
            }
            stats.counts.get_mut(index).into_iter().for_each(|(_, count)| *count += 1);
            last = Some((colour, index));
        }
        stats
    }

    fn add_colour(&mut self, colour @ [red, green, blue, alpha]: Colour) {
        self.is_grey &= red == green && green == blue;
        self.depth = colour.into_iter().map(depth_of).fold(self.depth, u8::max);
        if alpha != OPAQUE {
            self.key =
                if alpha == 0 && self.key.is_ok_and(|key| key.is_none_or(|key| key == colour)) {
                    Ok(Some(colour))
                } else {
                    Err(())
                };
        }
    }

    /// The smallest pixel format without a palette that holds the image and its `background`.
    pub fn direct_format(
        &self,
        image: &Image,
        background: Option<Colour>,
        must_be_grey: Option<bool>,
    ) -> PixelFormat {
        let mut needs = Self { counts: Vec::new(), ..*self };
        background.into_iter().for_each(|colour| needs.add_colour(colour));
        let is_taken = |&[red, green, blue, _]: &Colour| {
            colours(image).any(|colour| colour == [red, green, blue, OPAQUE])
        };
        let has_alpha = !needs.key.is_ok_and(|key| !key.as_ref().is_some_and(is_taken));
        let colour_type = match (needs.is_grey && must_be_grey != Some(false), has_alpha) {
            (true, false) => ColourType::Grey,
            (true, true) => ColourType::GreyAlpha,
            (false, false) => ColourType::Rgb,
            (false, true) => ColourType::Rgba,
        };
        let depth = if colour_type == ColourType::Grey { needs.depth } else { needs.depth.max(8) };
        PixelFormat {
            colour_type,
            depth,
            key: needs.key.ok().flatten().filter(|_| !has_alpha),
            palette: Vec::new(),
        }
    }

    /// The palette in three orders: by luma, by frequency and by first occurrence. Transparent
    /// colours go first, so that tRNS is short. Empty if no palette holds the image.
    pub fn palettes(&self, background: Option<Colour>) -> Vec<Vec<Colour>> {
        let mut counts = self.counts.clone();
        counts.extend(
            background
                .filter(|colour| !self.counts.iter().any(|(known, _)| known == colour))
                .map(|colour| (colour, 0)),
        );
        if counts.len() > 256
            || counts.iter().flat_map(|(colour, _)| colour).any(|&sample| depth_of(sample) > 8)
        {
            return Vec::new();
        }
        let orders: [fn(Colour, u64) -> u64; 3] = [
            |[red, green, blue, _], _| {
                299 * u64::from(red) + 587 * u64::from(green) + 114 * u64::from(blue)
            },
            |_, count| u64::MAX - count,
            |_, _| 0,
        ];
        let palette = |order: fn(Colour, u64) -> u64| {
            let mut sorted = counts.clone();
            sorted.sort_by_key(|&(colour, count)| (colour[3] == OPAQUE, order(colour, count)));
            sorted.into_iter().map(|(colour, _)| colour).collect()
        };
        let mut palettes = Vec::from(orders.map(palette));
        palettes.dedup();
        palettes
    }
}
