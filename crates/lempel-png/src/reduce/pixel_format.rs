//! Converting pixels, and the chunks that depend on them, to another pixel format.

use std::collections::HashMap;

use lempel_pixels::Image;

use super::{BACKGROUND, Colour, colours};
use crate::chunk::{self, Chunk};
use crate::header::{ColourType, Header, set_sample};
use crate::kind::Kind;
use crate::stored::{Png, SIGNIFICANT_BITS};

/// A colour type and depth, with the palette or the tRNS colour key.
pub struct PixelFormat {
    pub colour_type: ColourType,
    pub depth: u8,
    pub key: Option<Colour>,
    pub palette: Vec<Colour>,
}

impl PixelFormat {
    pub fn indexed(palette: Vec<Colour>) -> Self {
        let depth = [1, 2, 4].into_iter().find(|depth| palette.len() <= 1 << depth).unwrap_or(8);
        Self { colour_type: ColourType::Indexed, depth, key: None, palette }
    }

    /// Which of red, green, blue and alpha the format stores.
    fn channels(&self) -> &'static [usize] {
        match self.colour_type {
            ColourType::Grey | ColourType::Indexed => &[0],
            ColourType::GreyAlpha => &[0, 3],
            ColourType::Rgb => &[0, 1, 2],
            ColourType::Rgba => &[0, 1, 2, 3],
        }
    }

    /// `colour` as tRNS and bKGD store it: a palette index, or 16-bit samples without alpha.
    fn bytes_of(&self, colour: Colour) -> Vec<u8> {
        if let Some(index) = self.palette.iter().position(|&entry| entry == colour) {
            return vec![index as u8];
        }
        self.channels()
            .iter()
            .filter(|&&channel| channel < 3)
            .flat_map(|&channel| (colour[channel] >> (16 - self.depth)).to_be_bytes())
            .collect()
    }

    pub fn apply(&self, png: &Png, image: &Image, background: Option<Colour>) -> Png {
        let header = Header { colour_type: self.colour_type, depth: self.depth, ..png.header };
        let indices: HashMap<Colour, u16> = self.palette.iter().copied().zip(0..).collect();
        let (mut pixels, mut colours, mut last) =
            (vec![0; header.byte_len()], colours(image), None);
        for row in pixels.chunks_mut(header.row_len()) {
            for (x, colour) in colours.by_ref().take(header.width as usize).enumerate() {
                let (_, samples) =
                    *last.insert(last.filter(|&(known, _)| known == colour).unwrap_or_else(|| {
                        (
                            colour,
                            indices.get(&colour).map_or(
                                colour.map(|sample| sample >> (16 - self.depth)),
                                |&index| [index; 4],
                            ),
                        )
                    }));
                for (index, &channel) in self.channels().iter().enumerate() {
                    set_sample(
                        row,
                        self.depth,
                        x * self.colour_type.count() + index,
                        samples[channel],
                    );
                }
            }
        }
        Png {
            header,
            before: self.convert_chunks(png, background),
            pixels,
            after: png.after.clone(),
        }
    }

    /// The chunks before IDAT in this format. sBIT, PLTE, tRNS and bKGD go last, after every chunk
    /// that must precede PLTE.
    fn convert_chunks(&self, png: &Png, background: Option<Colour>) -> Vec<Chunk> {
        let kept = png.before.iter().filter(|chunk| {
            ![Kind::PLTE, Kind::TRNS, BACKGROUND, SIGNIFICANT_BITS].contains(&chunk.kind)
        });
        let alphas = self
            .palette
            .iter()
            .map(|colour| (colour[3] >> 8) as u8)
            .take_while(|&alpha| alpha < 0xFF);
        let own = [
            (
                SIGNIFICANT_BITS,
                chunk::find(&png.before, SIGNIFICANT_BITS)
                    .map(|bits| self.significant_bits(bits, png.header.colour_type)),
            ),
            (
                Kind::PLTE,
                Some(
                    self.palette
                        .iter()
                        .flat_map(|colour| &colour[..3])
                        .map(|&sample| (sample >> 8) as u8)
                        .collect(),
                ),
            ),
            (Kind::TRNS, Some(self.key.map_or_else(|| alphas.collect(), |key| self.bytes_of(key)))),
            (BACKGROUND, background.map(|colour| self.bytes_of(colour))),
        ];
        let own = own.into_iter().filter_map(|(kind, data): (_, Option<Vec<u8>>)| {
            Some(Chunk { kind, data: data.filter(|data| !data.is_empty())? })
        });
        kept.cloned().chain(own).collect()
    }

    fn significant_bits(&self, old: &[u8], old_type: ColourType) -> Vec<u8> {
        let depth = if self.colour_type == ColourType::Indexed { 8 } else { self.depth };
        let (colour, alpha) = old.split_at(old.len().min(if old_type.is_grey() { 1 } else { 3 }));
        let most = colour.iter().copied().max().unwrap_or(depth);
        let mut bits = match (self.colour_type.is_grey(), colour) {
            (true, _) => vec![most],
            (false, [_, _, _]) => colour.to_vec(),
            (false, _) => vec![most; 3],
        };
        bits.extend(self.colour_type.has_alpha().then(|| alpha.first().copied().unwrap_or(depth)));
        bits.into_iter().map(|bits| bits.clamp(1, depth)).collect()
    }
}
