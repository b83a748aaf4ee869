//! Delta frames: finding the smallest frame that turns one screen into another.
//!
//! The frame is cropped to the pixels that change. An unchanged pixel inside that rectangle may be
//! drawn in its colour or left transparent. Neither always compresses better, so four rules are
//! tried, each with the global and with a local palette.

use std::io;

use super::colours::ColourTable;
use crate::canvas::{Pixel, Rect, TRANSPARENT};
use crate::{Encoder, Frame, Palette, Screen};

/// A frame, and its size in bytes with greedy LZW.
#[derive(Clone, Debug)]
pub struct DeltaFrame {
    pub frame: Frame,
    pub len: usize,
}

/// What the screen must show after a frame, within the `region` that the frame and the disposal
/// before it may change.
pub struct Target<'a> {
    pub original: &'a Frame,
    /// The part of `original` that is on the screen.
    pub clip: Rect,
    pub region: Rect,
    pub pixels: Vec<Pixel>,
}

/// What to do with the pixels that already have the right colour.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Unchanged {
    Draw,
    Skip,
    /// Draw an unchanged pixel only if it continues a run of one colour.
    ContinueRuns,
    /// Follow the original frame, whose own optimiser may have searched harder.
    AsOriginal,
}

/// The rectangle that a delta frame must cover. Each vector has an entry for each of its pixels.
struct ChangedRect<'a> {
    original: &'a Frame,
    rect: Rect,
    wanted: Vec<Pixel>,
    is_unchanged: Vec<bool>,
    original_skips: Vec<bool>,
}

pub struct DeltaSearch {
    global: ColourTable,
    global_len: usize,
    /// Encodes candidate frames only to measure them.
    trial: Encoder<Vec<u8>>,
}

impl DeltaSearch {
    pub fn new(screen: &Screen, global: ColourTable) -> io::Result<Self> {
        let global_len = screen.palette.as_ref().map_or(0, Palette::stored_len);
        Ok(Self { global, global_len, trial: Encoder::new(Vec::new(), screen)? })
    }

    /// The smallest frame that turns `base` into `target`, which cover the same region; `None` if
    /// no frame can. With `covers_original`, disposal to background clears the same pixels as it
    /// does for the original frame.
    pub fn smallest(
        &mut self,
        target: &Target<'_>,
        base: &[Pixel],
        covers_original: bool,
    ) -> io::Result<Option<DeltaFrame>> {
        let Some(changed) = ChangedRect::new(target, base, covers_original) else {
            return Ok(None);
        };
        let (mut best, mut tried) = (None::<DeltaFrame>, Vec::new());
        for unchanged in
            [Unchanged::Draw, Unchanged::Skip, Unchanged::ContinueRuns, Unchanged::AsOriginal]
        {
            let Some(indexed) =
                changed.draw(unchanged).filter(|indexed| !tried.contains(&indexed.pixels))
            else {
                continue;
            };
            for mut frame in [
                self.with_global_palette(&changed, &indexed),
                with_local_palette(&changed, &indexed),
            ]
            .into_iter()
            .flatten()
            {
                for interlaced in
                    [false, true].into_iter().take(1 + usize::from(changed.original.is_interlaced))
                {
                    frame.is_interlaced = interlaced;
                    self.trial.get_mut().clear();
                    self.trial.write_frame(&frame)?;
                    let len = self.trial.get_mut().len();
                    if best.as_ref().is_none_or(|best| len < best.len) {
                        best = Some(DeltaFrame { frame: frame.clone(), len });
                    }
                }
            }
            tried.push(indexed.pixels);
        }
        Ok(best)
    }

    fn with_global_palette(
        &self,
        changed: &ChangedRect<'_>,
        indexed: &IndexedPixels,
    ) -> Option<Frame> {
        let indices: Vec<u8> = indexed
            .table
            .colours()
            .iter()
            .map(|&colour| self.global.find(colour))
            .collect::<Option<_>>()?;
        let unused = (0..=u8::MAX).take(self.global_len).find(|index| !indices.contains(index));
        let transparent = if changed.needs_transparency(indexed) { Some(unused?) } else { None };
        Some(changed.frame(indexed, &indices, transparent))
    }
}

fn with_local_palette(changed: &ChangedRect<'_>, indexed: &IndexedPixels) -> Option<Frame> {
    let mut colours: Vec<_> =
        indexed.table.colours().iter().map(|&[r, g, b, _]| [r, g, b]).collect();
    let transparent = if changed.needs_transparency(indexed) {
        Some(u8::try_from(colours.len()).ok()?)
    } else {
        None
    };
    colours.extend(transparent.map(|_| [0; 3]));
    let identity: [u8; Palette::MAX_LEN] = std::array::from_fn(|index| index as u8);
    Some(Frame {
        palette: Palette::new(&colours).ok(),
        ..changed.frame(indexed, &identity, transparent)
    })
}

/// The pixels of a candidate frame: each is an index into `table`, or `None` for transparent.
struct IndexedPixels {
    table: ColourTable,
    pixels: Vec<Option<u8>>,
}

impl<'a> ChangedRect<'a> {
    /// `None` if a pixel would have to become transparent, which drawing cannot do.
    fn new(target: &Target<'a>, base: &[Pixel], covers_original: bool) -> Option<Self> {
        let Target { original, clip, region, pixels } = target;
        let mut rect = Rect::default();
        for (position, (&wanted, &shown)) in region.positions().zip(pixels.iter().zip(base)) {
            let must_cover = wanted != shown
                || (covers_original && wanted != TRANSPARENT && clip.contains(position));
            if must_cover
                && (wanted == TRANSPARENT || (covers_original && !clip.contains(position)))
            {
                return None;
            } else if must_cover && !rect.contains(position) {
                rect = rect.union(Rect::pixel(position.0, position.1));
            }
        }
        // A frame that changes nothing still carries a delay, so it keeps one pixel. That pixel
        // lies in the original frame if possible, because disposal may clear it.
        if rect.is_empty() {
            let (column, row) = clip.positions().chain(region.positions()).next()?;
            rect = Rect::pixel(column, row);
        }

        let index_in = |area: &Rect, width: usize, (column, row): (usize, usize)| {
            (row - area.rows.start) * width + column - area.columns.start
        };
        let indices =
            || rect.positions().map(|position| index_in(region, region.columns.len(), position));
        let skipped = |position| {
            let index = clip
                .contains(position)
                .then(|| original.indices.get(index_in(clip, original.width.into(), position)));
            index.flatten().is_none_or(|&index| Some(index) == original.transparent)
        };
        Some(Self {
            original,
            wanted: indices().map(|index| pixels[index]).collect(),
            is_unchanged: indices().map(|index| pixels[index] == base[index]).collect(),
            original_skips: rect.positions().map(skipped).collect(),
            rect,
        })
    }

    /// Applies the rule for `unchanged` pixels; `None` if the result has more than 256 colours.
    fn draw(&self, unchanged: Unchanged) -> Option<IndexedPixels> {
        let mut indexed = IndexedPixels {
            table: ColourTable::default(),
            pixels: Vec::with_capacity(self.wanted.len()),
        };
        let mut last = (TRANSPARENT, None);
        for (at, &wanted) in self.wanted.iter().enumerate() {
            let skips = self.is_unchanged[at]
                && match unchanged {
                    Unchanged::Draw => false,
                    Unchanged::Skip => true,
                    Unchanged::ContinueRuns => wanted != last.0,
                    Unchanged::AsOriginal => self.original_skips[at],
                };
            if skips || wanted == TRANSPARENT {
                last = (TRANSPARENT, None);
            } else if wanted != last.0 {
                last = (wanted, Some(indexed.table.find_or_add(wanted)?));
            }
            indexed.pixels.push(last.1);
        }
        Some(indexed)
    }

    /// Where the screen is uncovered, viewers other than browsers show the background colour unless
    /// the frame has a transparent index. So a frame that had a transparent index keeps one.
    fn needs_transparency(&self, indexed: &IndexedPixels) -> bool {
        self.original.transparent.is_some() || indexed.pixels.contains(&None)
    }

    fn frame(&self, indexed: &IndexedPixels, indices: &[u8], transparent: Option<u8>) -> Frame {
        let index_of = |pixel: &Option<u8>| {
            pixel.map(|index| indices[usize::from(index)]).or(transparent).unwrap_or(0)
        };
        let Rect { columns, rows } = &self.rect;
        let Frame { delay, disposal, waits_for_input, .. } = *self.original;
        Frame {
            left: columns.start as u16,
            top: rows.start as u16,
            delay,
            disposal,
            waits_for_input,
            transparent,
            ..Frame::new(
                columns.len() as u16,
                rows.len() as u16,
                indexed.pixels.iter().map(index_of).collect(),
            )
        }
    }
}
