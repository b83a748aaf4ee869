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
    /// Whether the palette needs an extra entry for the transparent index.
    needs_transparent_entry: bool,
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

    /// The index of `colour`. A new colour is added only if it fits in the padding that rounds the
    /// palette up to a power of two.
    pub fn find_or_pad(&mut self, colour: Pixel) -> Option<u8> {
        let is_free =
            self.to_palette().is_some_and(|palette| self.colours.len() < palette.stored_len());
        // No frame draws the new colour, so its entry can also be the transparent index.
        self.needs_transparent_entry &= !is_free || self.find(colour).is_some();
        if is_free { self.find_or_add(colour) } else { self.find(colour) }
    }

    pub fn to_palette(&self) -> Option<Palette> {
        let mut colours: Vec<_> = self.colours.iter().map(|&[r, g, b, _]| [r, g, b]).collect();
        colours.extend(
            (self.needs_transparent_entry && colours.len() < Palette::MAX_LEN).then_some([0; 3]),
        );
        Palette::new(&colours).ok()
    }
}

/// Which colours the frames of a file draw, and how often.
#[derive(Debug, Default)]
pub struct ColourUsage {
    pub frames: usize,
    has_transparency: bool,
    /// Whether a frame without a transparent index leaves part of the screen uncovered, or uncovers
    /// it by its disposal.
    pub shows_background: bool,
    /// The number of frames that use each colour. Counting stops beyond 256 colours.
    in_all_frames: HashMap<Pixel, usize>,
    /// The number of frames that use each colour, among the frames with the first frame's palette.
    with_first_palette: HashMap<Pixel, usize>,
}

impl ColourUsage {
    pub fn count(mut decoder: Decoder<&[u8]>) -> io::Result<Self> {
        let canvas = Canvas::new(decoder.screen()).map_err(io::Error::other)?;
        let Screen { width, height, .. } = *decoder.screen();
        let whole_screen = Rect { columns: 0..width.into(), rows: 0..height.into() };
        let (mut usage, mut first_palette) = (Self::default(), None);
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
                if usage.in_all_frames.len() <= Palette::MAX_LEN {
                    *usage.in_all_frames.entry(colour).or_default() += 1;
                }
                if shares_first {
                    *usage.with_first_palette.entry(colour).or_default() += 1;
                }
            }
            let uncovers = matches!(frame.disposal, Disposal::Background | Disposal::Previous)
                || (usage.frames == 0 && canvas.clip(frame) != whole_screen);
            usage.shows_background |= uncovers && frame.transparent.is_none();
            usage.has_transparency |= frame.transparent.is_some();
            usage.frames += 1;
        }
        Ok(usage)
    }

    /// The global palette, with the most widely used colours first so that more frames get a small
    /// LZW code size. `None` if the colours leave no room for the `required` colour.
    pub fn global_table(&self, required: Option<Pixel>) -> Option<ColourTable> {
        let counts = if self.in_all_frames.len() <= Palette::MAX_LEN {
            &self.in_all_frames
        } else {
            &self.with_first_palette
        };
        let mut colours: Vec<_> =
            counts.iter().map(|(&colour, &frames)| (Reverse(frames), colour)).collect();
        colours.sort_unstable();
        let mut table = ColourTable {
            needs_transparent_entry: self.has_transparency || self.frames > 1,
            ..ColourTable::default()
        };
        for colour in required.into_iter().chain(colours.into_iter().map(|(_, colour)| colour)) {
            table.find_or_add(colour)?;
        }
        Some(table)
    }
}
