//! Drawing frames on the screen as browsers do.

use std::ops::Range;

use lempel_pixels::{Channels, Image, Shape};

use crate::{Disposal, Fault, Frame, Palette, Screen};

pub type Pixel = [u8; 4];
pub const TRANSPARENT: Pixel = [0; 4];

/// A part of the screen.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Rect {
    pub columns: Range<usize>,
    pub rows: Range<usize>,
}

impl Rect {
    pub fn is_empty(&self) -> bool {
        self.columns.is_empty() || self.rows.is_empty()
    }

    pub fn pixel(column: usize, row: usize) -> Self {
        Self { columns: column..column + 1, rows: row..row + 1 }
    }

    pub fn contains(&self, (column, row): (usize, usize)) -> bool {
        self.columns.contains(&column) && self.rows.contains(&row)
    }

    /// The smallest rectangle that contains `self` and `other`.
    pub fn union(self, other: Self) -> Self {
        let join = |a: Range<usize>, b: Range<usize>| a.start.min(b.start)..a.end.max(b.end);
        match (self.is_empty(), other.is_empty()) {
            (false, false) => Self {
                columns: join(self.columns, other.columns),
                rows: join(self.rows, other.rows),
            },
            (true, _) => other,
            (_, true) => self,
        }
    }

    /// Each pixel's column and row, row by row.
    pub fn positions(&self) -> impl Iterator<Item = (usize, usize)> {
        self.rows.clone().flat_map(|row| self.columns.clone().map(move |column| (column, row)))
    }

    /// The range of pixel indices of each row, on a screen that is `width` pixels wide.
    pub fn spans(&self, width: usize) -> impl Iterator<Item = Range<usize>> + use<> {
        let Range { start, end } = self.columns;
        self.rows.clone().map(move |row| row * width + start..row * width + end)
    }
}

/// The logical screen in RGBA, on which frames are composited one after another.
#[derive(Clone, Debug)]
pub struct Canvas {
    image: Image,
    palette: Option<Palette>,
    /// The disposal method of the last frame drawn.
    disposal: Disposal,
    /// The rectangle of the last frame drawn.
    drawn: Rect,
    /// The pixels that `drawn` held before that frame, if its disposal method is `Previous`.
    saved: Vec<Pixel>,
}

impl Canvas {
    pub fn new(screen: &Screen) -> Result<Self, Fault> {
        let Screen { width, height, .. } = *screen;
        let shape = Shape {
            width: width.into(),
            height: height.into(),
            channels: Channels::Rgba,
            max_value: 255,
        };
        let len = shape.byte_len().unwrap_or(usize::MAX);
        // `vec!` aborts if memory is refused, so a trial reservation comes first. Zeroed pages then
        // cost nothing until they are drawn on.
        Vec::<u8>::new().try_reserve_exact(len).map_err(|_| Fault::OutOfMemory(len))?;
        let image =
            Image::new(shape, vec![0; len]).map_err(|_| Fault::EmptyScreen { width, height })?;
        Ok(Self {
            image,
            palette: screen.palette.clone(),
            disposal: Disposal::Keep,
            drawn: Rect::default(),
            saved: Vec::new(),
        })
    }

    pub fn image(&self) -> &Image {
        &self.image
    }

    fn width(&self) -> usize {
        self.image.shape().width as usize
    }

    pub fn crop(&self, rect: &Rect) -> Vec<Pixel> {
        let pixels: &[Pixel] = self.image.bytes().as_chunks().0;
        rect.spans(self.width()).map(|span| &pixels[span]).collect::<Vec<_>>().concat()
    }

    /// The rectangle that [`dispose`](Self::dispose) may change.
    pub fn disposal_rect(&self) -> Rect {
        match self.disposal {
            Disposal::Background | Disposal::Previous => self.drawn.clone(),
            Disposal::Unspecified | Disposal::Keep => Rect::default(),
        }
    }

    /// The part of `frame` that lies on the screen.
    pub fn clip(&self, frame: &Frame) -> Rect {
        let clip = |start: u16, len: u16, limit: u32| {
            u32::from(start).min(limit) as usize
                ..(u32::from(start) + u32::from(len)).min(limit) as usize
        };
        let Shape { width, height, .. } = self.image.shape();
        Rect {
            columns: clip(frame.left, frame.width, width),
            rows: clip(frame.top, frame.height, height),
        }
    }

    /// The colour that each index of `frame` draws; [`TRANSPARENT`] draws nothing.
    pub fn colours(&self, frame: &Frame) -> [Pixel; Palette::MAX_LEN] {
        let mut colours = [[0, 0, 0, 255]; Palette::MAX_LEN];
        let palette = frame.palette.as_ref().or(self.palette.as_ref());
        for (colour, &[r, g, b]) in
            colours.iter_mut().zip(palette.map_or(&[][..], Palette::colours))
        {
            *colour = [r, g, b, 255];
        }
        if let Some(index) = frame.transparent {
            colours[usize::from(index)] = TRANSPARENT;
        }
        colours
    }

    /// Applies the last frame's disposal method. [`draw`](Self::draw) calls this first.
    pub fn dispose(&mut self) {
        let spans = self.drawn.spans(self.width());
        let pixels = self.image.bytes_mut().as_chunks_mut().0;
        match std::mem::take(&mut self.disposal) {
            Disposal::Unspecified | Disposal::Keep => {}
            Disposal::Background => spans.for_each(|span| pixels[span].fill(TRANSPARENT)),
            Disposal::Previous => {
                let saved = self.saved.chunks(self.drawn.columns.len().max(1));
                spans.zip(saved).for_each(|(span, saved)| pixels[span].copy_from_slice(saved));
            }
        }
    }

    pub fn draw(&mut self, frame: &Frame) {
        self.dispose();
        let (rect, colours, width) = (self.clip(frame), self.colours(frame), self.width());
        if frame.disposal == Disposal::Previous {
            self.saved = self.crop(&rect);
        }
        let pixels = self.image.bytes_mut().as_chunks_mut().0;
        for (row, indices) in frame.rows().filter(|&(row, _)| row < rect.rows.len()) {
            let targets = &mut pixels[(rect.rows.start + row) * width..][rect.columns.clone()];
            for (target, &index) in targets.iter_mut().zip(indices) {
                let colour = colours[usize::from(index)];
                *target = std::hint::select_unpredictable(colour == TRANSPARENT, *target, colour);
            }
        }
        (self.disposal, self.drawn) = (frame.disposal, rect);
    }
}
