//! What changes from one picture to the next.

use crate::Frame;
use crate::canvas::{Pixel, Rect, TRANSPARENT};
use crate::quantize::{Histogram, Task};

/// What one frame has to draw.
#[derive(Debug)]
pub struct Change {
    pub rect: Rect,
    /// For each pixel of the rectangle.
    pub tasks: Vec<Task>,
    /// Whether the screen must be clear before it. Drawing cannot make a pixel transparent.
    pub needs_clear_screen: bool,
    pub delay: u16,
}

impl Change {
    /// The change from the picture `before`, if there is one, to `after`.
    pub fn between(before: Option<&[Pixel]>, after: &[Pixel], width: usize, delay: u16) -> Self {
        let stays_drawn = |before: &&[Pixel]| {
            !before
                .iter()
                .zip(after)
                .fold(false, |any, (&old, &new)| any | (old != TRANSPARENT) & (new == TRANSPARENT))
        };
        let kept = before.filter(stays_drawn);
        let whole = Rect { columns: 0..width, rows: 0..after.len() / width };
        // A frame that changes nothing keeps one pixel, to carry its delay.
        let rect = kept.map_or(whole, |before| {
            bounds_of_changes(before, after, width).unwrap_or(Rect::pixel(0, 0))
        });
        let task = |index: usize| {
            Task::new(after[index], before.map_or(TRANSPARENT, |before| before[index]))
        };
        Self {
            tasks: rect.spans(width).flatten().map(task).collect(),
            rect,
            needs_clear_screen: kept.is_none(),
            delay,
        }
    }

    /// The frame with the very colours of the change, if they are few enough.
    pub fn exact_frame(&self) -> Option<Frame> {
        let pixel = |task: &Task| match *task {
            Task::Keep(_) if !self.needs_clear_screen => TRANSPARENT,
            Task::Keep([red, green, blue]) | Task::Draw([red, green, blue]) => {
                [red, green, blue, u8::MAX]
            }
            Task::LeaveClear => TRANSPARENT,
        };
        let frame = Frame::exact(
            self.rect.columns.len() as u16,
            self.rect.rows.len() as u16,
            self.tasks.iter().map(pixel),
        )?;
        Some(self.place(frame))
    }

    pub fn place(&self, frame: Frame) -> Frame {
        Frame {
            left: self.rect.columns.start as u16,
            top: self.rect.rows.start as u16,
            delay: self.delay,
            ..frame
        }
    }
}

/// The colours that `changes` draw on a screen of so many `pixels`. Each counts for as many frames as it stays.
pub fn histogram_of(changes: &[Change], width: usize, pixels: usize) -> Histogram {
    let (mut histogram, mut ends) = (Histogram::new(), vec![changes.len() as u32; pixels]);
    for (start, change) in (0..changes.len() as u32).zip(changes).rev() {
        for (span, tasks) in
            change.rect.spans(width).zip(change.tasks.chunks(change.rect.columns.len()))
        {
            for (end, task) in ends[span].iter_mut().zip(tasks) {
                match *task {
                    Task::Keep(_) => continue,
                    Task::Draw(colour) => histogram.add(colour, (*end - start).into()),
                    Task::LeaveClear => {}
                }
                *end = start;
            }
        }
    }
    histogram
}

fn bounds_of_changes(before: &[Pixel], after: &[Pixel], width: usize) -> Option<Rect> {
    let rows = before
        .chunks(width)
        .zip(after.chunks(width))
        .enumerate()
        .filter(|(_, (old, new))| old != new);
    let changes = rows.filter_map(|(row, (old, new))| {
        let differs = || old.iter().zip(new).map(|(old, new)| old != new);
        Some(Rect {
            columns: differs().position(|it| it)?..differs().rposition(|it| it)? + 1,
            rows: row..row + 1,
        })
    });
    changes.reduce(Rect::union)
}
