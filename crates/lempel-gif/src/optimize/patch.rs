//! The smallest frame that turns one screen into another.
//!
//! A pixel that is right already may be drawn in its colour or left transparent. Neither always
//! compresses better, so several ways of choosing are tried, each with both kinds of palette.

use std::io;

use super::colours::ColourTable;
use crate::canvas::{Pixel, Rect, TRANSPARENT};
use crate::{Encoder, Frame, Palette, Screen};

/// A frame, and the bytes that it takes with ordinary LZW.
#[derive(Clone, Debug)]
pub struct Patch {
    pub frame: Frame,
    pub len: usize,
}

/// What the screen must show after a frame, within the `region` where it may differ from before.
pub struct Target<'a> {
    pub original: &'a Frame,
    /// The part of `original` that is on the screen.
    pub clip: Rect,
    pub region: Rect,
    pub pixels: Vec<Pixel>,
}

/// What to do with the pixels that are right already.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Unchanged {
    Draw,
    Skip,
    /// Draw them as long as that continues a run of one colour.
    ContinueRuns,
    /// As the original frame did, which may have been optimised with more effort.
    AsOriginal,
}

/// What a patch must do, pixel by pixel, within its rectangle.
struct Task<'a> {
    original: &'a Frame,
    rect: Rect,
    wanted: Vec<Pixel>,
    is_right: Vec<bool>,
    original_skips: Vec<bool>,
}

pub struct Planner {
    global: ColourTable,
    global_len: usize,
    /// Writes frames only to see how long they are.
    trial: Encoder<Vec<u8>>,
}

impl Planner {
    pub fn new(screen: &Screen, global: ColourTable) -> io::Result<Self> {
        let global_len = screen.palette.as_ref().map_or(0, Palette::stored_len);
        Ok(Self { global, global_len, trial: Encoder::new(Vec::new(), screen)? })
    }

    /// The best frame that turns `base`, which covers the same region, into `target`, if any can.
    /// With `covers_original`, clearing its rectangle has the same effect as for the original.
    pub fn plan(
        &mut self,
        target: &Target<'_>,
        base: &[Pixel],
        covers_original: bool,
    ) -> io::Result<Option<Patch>> {
        let Some(task) = Task::new(target, base, covers_original) else { return Ok(None) };
        let (mut best, mut tried) = (None::<Patch>, Vec::new());
        for unchanged in
            [Unchanged::Draw, Unchanged::Skip, Unchanged::ContinueRuns, Unchanged::AsOriginal]
        {
            let Some(drawing) =
                task.draw(unchanged).filter(|drawing| !tried.contains(&drawing.places))
            else {
                continue;
            };
            for mut frame in
                [self.with_global_palette(&task, &drawing), with_local_palette(&task, &drawing)]
                    .into_iter()
                    .flatten()
            {
                for interlaced in
                    [false, true].into_iter().take(1 + usize::from(task.original.is_interlaced))
                {
                    frame.is_interlaced = interlaced;
                    self.trial.get_mut().clear();
                    self.trial.write_frame(&frame)?;
                    let len = self.trial.get_mut().len();
                    if best.as_ref().is_none_or(|best| len < best.len) {
                        best = Some(Patch { frame: frame.clone(), len });
                    }
                }
            }
            tried.push(drawing.places);
        }
        Ok(best)
    }

    fn with_global_palette(&self, task: &Task<'_>, drawing: &Drawing) -> Option<Frame> {
        let indices: Vec<u8> = drawing
            .table
            .colours()
            .iter()
            .map(|&colour| self.global.find(colour))
            .collect::<Option<_>>()?;
        let unused = (0..=u8::MAX).take(self.global_len).find(|index| !indices.contains(index));
        let transparent = if task.needs_transparency(drawing) { Some(unused?) } else { None };
        Some(task.frame(drawing, &indices, transparent))
    }
}

fn with_local_palette(task: &Task<'_>, drawing: &Drawing) -> Option<Frame> {
    let mut colours: Vec<_> =
        drawing.table.colours().iter().map(|&[r, g, b, _]| [r, g, b]).collect();
    let transparent = if task.needs_transparency(drawing) {
        Some(u8::try_from(colours.len()).ok()?)
    } else {
        None
    };
    colours.extend(transparent.map(|_| [0; 3]));
    let identity: [u8; Palette::MAX_LEN] = std::array::from_fn(|index| index as u8);
    Some(Frame {
        palette: Palette::new(&colours).ok(),
        ..task.frame(drawing, &identity, transparent)
    })
}

/// For each pixel its place in `table`, or `None` to leave it.
struct Drawing {
    table: ColourTable,
    places: Vec<Option<u8>>,
}

impl<'a> Task<'a> {
    /// `None` if a pixel would have to become transparent, which drawing cannot do.
    fn new(target: &Target<'a>, base: &[Pixel], covers_original: bool) -> Option<Self> {
        let Target { original, clip, region, pixels } = target;
        let mut rect = Rect::default();
        for (place, (&wanted, &there)) in region.places().zip(pixels.iter().zip(base)) {
            let must_cover = wanted != there
                || (covers_original && wanted != TRANSPARENT && clip.contains(place));
            if must_cover && (wanted == TRANSPARENT || (covers_original && !clip.contains(place))) {
                return None;
            } else if must_cover && !rect.contains(place) {
                rect = rect.union(Rect::pixel(place.0, place.1));
            }
        }
        // A frame that changes nothing still has a delay. Its one pixel may be cleared afterwards.
        if rect.is_empty() {
            let (column, row) = clip.places().chain(region.places()).next()?;
            rect = Rect::pixel(column, row);
        }

        let index_in = |area: &Rect, width: usize, (column, row): (usize, usize)| {
            (row - area.rows.start) * width + column - area.columns.start
        };
        let indices = || rect.places().map(|place| index_in(region, region.columns.len(), place));
        let skipped = |place| {
            let index = clip
                .contains(place)
                .then(|| original.indices.get(index_in(clip, original.width.into(), place)));
            index.flatten().is_none_or(|&index| Some(index) == original.transparent)
        };
        Some(Self {
            original,
            wanted: indices().map(|index| pixels[index]).collect(),
            is_right: indices().map(|index| pixels[index] == base[index]).collect(),
            original_skips: rect.places().map(skipped).collect(),
            rect,
        })
    }

    /// `None` if it takes too many colours.
    fn draw(&self, unchanged: Unchanged) -> Option<Drawing> {
        let mut drawing = Drawing {
            table: ColourTable::default(),
            places: Vec::with_capacity(self.wanted.len()),
        };
        let mut last = (TRANSPARENT, None);
        for (at, &wanted) in self.wanted.iter().enumerate() {
            let skips = self.is_right[at]
                && match unchanged {
                    Unchanged::Draw => false,
                    Unchanged::Skip => true,
                    Unchanged::ContinueRuns => wanted != last.0,
                    Unchanged::AsOriginal => self.original_skips[at],
                };
            if skips || wanted == TRANSPARENT {
                last = (TRANSPARENT, None);
            } else if wanted != last.0 {
                last = (wanted, Some(drawing.table.find_or_add(wanted)?));
            }
            drawing.places.push(last.1);
        }
        Some(drawing)
    }

    /// Viewers other than browsers show the background colour where the screen is bare, unless the
    /// frame names a transparent index. So one that did goes on doing so.
    fn needs_transparency(&self, drawing: &Drawing) -> bool {
        self.original.transparent.is_some() || drawing.places.contains(&None)
    }

    fn frame(&self, drawing: &Drawing, indices: &[u8], transparent: Option<u8>) -> Frame {
        let index_of = |place: &Option<u8>| {
            place.map(|place| indices[usize::from(place)]).or(transparent).unwrap_or(0)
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
                drawing.places.iter().map(index_of).collect(),
            )
        }
    }
}
