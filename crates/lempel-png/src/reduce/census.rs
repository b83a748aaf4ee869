//! Finding the forms that the colours of an image fit.

use std::collections::HashMap;

use lempel_pixels::Image;

use super::form::Form;
use super::{Colour, OPAQUE, colours};
use crate::header::ColourType;

/// What the colours of an image need.
pub struct Census {
    is_grey: bool,
    depth: u8,
    /// The colour of all pixels that are not opaque, `None` if there are none, and an error if they differ or show.
    key: Result<Option<Colour>, ()>,
    /// How often each occurs, in the order in which they first do; more than 256 are not followed.
    counts: Vec<(Colour, u64)>,
}

/// The least depth that has exactly this intensity.
fn depth_of(sample: u16) -> u8 {
    [1, 2, 4, 8]
        .into_iter()
        .find(|depth| sample.is_multiple_of(u16::MAX / ((1 << depth) - 1)))
        .unwrap_or(16)
}

impl Census {
    pub fn of(image: &Image) -> Self {
        let mut census = Self { is_grey: true, depth: 1, key: Ok(None), counts: Vec::new() };
        let (mut places, mut last) = (HashMap::new(), None);
        for colour in colours(image) {
            let place = match last {
                Some((known, place)) if known == colour => place,
                _ => {
                    census.admit(colour);
                    let next = places.len();
                    if next > 256 { next } else { *places.entry(colour).or_insert(next) }
                }
            };
            if place == census.counts.len() && place <= 256 {
                census.counts.push((colour, 0));
            }
            census.counts.get_mut(place).into_iter().for_each(|(_, count)| *count += 1);
            last = Some((colour, place));
        }
        census
    }

    fn admit(&mut self, colour @ [red, green, blue, alpha]: Colour) {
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

    pub fn direct_form(
        &self,
        image: &Image,
        background: Option<Colour>,
        must_be_grey: Option<bool>,
    ) -> Form {
        let mut needs = Self { counts: Vec::new(), ..*self };
        background.into_iter().for_each(|colour| needs.admit(colour));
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
        Form {
            colour_type,
            depth,
            key: needs.key.ok().flatten().filter(|_| !has_alpha),
            palette: Vec::new(),
        }
    }

    /// By luma, by frequency and as they come. Transparent colours go first, so that tRNS is short.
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
