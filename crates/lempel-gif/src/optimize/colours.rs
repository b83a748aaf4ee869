//! Choosing palettes.

use std::cmp::Reverse;
use std::collections::HashMap;
use std::io;

use crate::canvas::{Canvas, Pixel, Rect, TRANSPARENT};
use crate::{Decoder, Disposal, Palette, Screen};

/// Distinct opaque colours, each with its index.
#[derive(Clone, Debug, Default)]
pub struct ColourTable {
    colours: Vec<Pixel>,
    indices: HashMap<Pixel, u8>,
    /// Whether the palette should have an entry to spare for transparency.
    spare: bool,
}

impl ColourTable {
    pub fn colours(&self) -> &[Pixel] {
        &self.colours
    }

    pub fn find(&self, colour: Pixel) -> Option<u8> {
        self.indices.get(&colour).copied()
    }

    /// The index of `colour`, which is added if it is new and there is room.
    pub fn find_or_add(&mut self, colour: Pixel) -> Option<u8> {
        self.find(colour).or_else(|| {
            let index = u8::try_from(self.colours.len()).ok()?;
            self.colours.push(colour);
            self.indices.insert(colour, index);
            Some(index)
        })
    }

    /// Like [`find_or_add`](Self::find_or_add), but only into what a file would pad anyway.
    pub fn find_or_pad(&mut self, colour: Pixel) -> Option<u8> {
        let is_free =
            self.to_palette().is_some_and(|palette| self.colours.len() < palette.stored_len());
        // No frame draws it, so it can double as the spare entry.
        self.spare &= !is_free || self.find(colour).is_some();
        if is_free { self.find_or_add(colour) } else { self.find(colour) }
    }

    pub fn to_palette(&self) -> Option<Palette> {
        let mut colours: Vec<_> = self.colours.iter().map(|&[r, g, b, _]| [r, g, b]).collect();
        colours.extend((self.spare && colours.len() < Palette::MAX_LEN).then_some([0; 3]));
        Palette::new(&colours).ok()
    }
}

/// Which colours a file draws.
#[derive(Debug, Default)]
pub struct Census {
    pub frames: usize,
    has_transparency: bool,
    /// Whether a frame without transparency leaves or makes part of the screen bare.
    pub shows_background: bool,
    /// In how many frames each colour occurs: over all frames, until they are too many for one
    /// palette, and over those that share the first frame's palette.
    everywhere: HashMap<Pixel, usize>,
    with_first: HashMap<Pixel, usize>,
}

impl Census {
    pub fn take(mut decoder: Decoder<&[u8]>) -> io::Result<Self> {
        let canvas = Canvas::new(decoder.screen()).map_err(io::Error::other)?;
        let Screen { width, height, .. } = *decoder.screen();
        let whole_screen = Rect { columns: 0..width.into(), rows: 0..height.into() };
        let (mut census, mut first_palette) = (Self::default(), None);
        while let Some(frame) = decoder.next_frame()? {
            let mut used = [false; Palette::MAX_LEN];
            frame.indices.iter().for_each(|&index| used[usize::from(index)] = true);
            let shares_first =
                *first_palette.get_or_insert_with(|| frame.palette.clone()) == frame.palette;
            for (colour, _) in canvas.colours(frame).into_iter().zip(used).filter(|&(_, used)| used)
            {
                if colour == TRANSPARENT {
                    continue;
                }
                if census.everywhere.len() <= Palette::MAX_LEN {
                    *census.everywhere.entry(colour).or_default() += 1;
                }
                if shares_first {
                    *census.with_first.entry(colour).or_default() += 1;
                }
            }
            let bares = matches!(frame.disposal, Disposal::Background | Disposal::Previous)
                || (census.frames == 0 && canvas.clip(frame) != whole_screen);
            census.shows_background |= bares && frame.transparent.is_none();
            census.has_transparency |= frame.transparent.is_some();
            census.frames += 1;
        }
        Ok(census)
    }

    /// The most widely used colours come first, so that more frames get by with narrow codes.
    /// `None` if they leave no room for the `required` one.
    pub fn global_table(&self, required: Option<Pixel>) -> Option<ColourTable> {
        let counts = if self.everywhere.len() <= Palette::MAX_LEN {
            &self.everywhere
        } else {
            &self.with_first
        };
        let mut colours: Vec<_> =
            counts.iter().map(|(&colour, &frames)| (Reverse(frames), colour)).collect();
        colours.sort_unstable();
        let mut table = ColourTable {
            spare: self.has_transparency || self.frames > 1,
            ..ColourTable::default()
        };
        for colour in required.into_iter().chain(colours.into_iter().map(|(_, colour)| colour)) {
            table.find_or_add(colour)?;
        }
        Some(table)
    }
}
