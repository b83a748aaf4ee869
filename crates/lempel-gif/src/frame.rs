//! One image of a GIF, with the graphic control extension that goes before it.

use crate::format::{DISPOSAL_SHIFT, HAS_TRANSPARENCY, WAITS_FOR_INPUT, label, stored_rows};
use crate::{Extension, Palette};

/// What happens to a frame's rectangle before the next frame is drawn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Disposal {
    /// No method is given, which acts as [`Keep`](Self::Keep).
    #[default]
    Unspecified,
    /// The frame stays on the screen.
    Keep,
    /// The rectangle is cleared to transparent.
    Background,
    /// The rectangle is restored to what it showed before this frame.
    Previous,
}

/// A rectangle of palette indices on the screen.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Frame {
    /// Pixels from the screen's left edge.
    pub left: u16,
    /// Pixels from the screen's top edge.
    pub top: u16,
    /// The width in pixels.
    pub width: u16,
    /// The height in pixels.
    pub height: u16,
    /// How long the frame is shown, in hundredths of a second.
    pub delay: u16,
    /// What happens to the frame's rectangle after the delay.
    pub disposal: Disposal,
    /// The transparent index: its pixels leave the screen unchanged.
    pub transparent: Option<u8>,
    /// Whether a viewer should wait for the user.
    pub waits_for_input: bool,
    /// Whether the file stores the rows in four interlaced passes.
    pub is_interlaced: bool,
    /// The local colour table.
    pub palette: Option<Palette>,
    /// The pixels, row by row from the top. A truncated frame has too few, with its rows in their
    /// stored order; [`rows`](Self::rows) handles both cases.
    pub indices: Vec<u8>,
}

impl Frame {
    /// A frame at the top left that uses the screen's palette.
    pub fn new(width: u16, height: u16, indices: Vec<u8>) -> Self {
        Self { width, height, indices, ..Self::default() }
    }

    /// Whether the frame has all its pixels.
    pub fn is_complete(&self) -> bool {
        self.indices.len() == self.area()
    }

    /// The decoded rows, each with its number from the frame's top. The last row may be short.
    pub fn rows(&self) -> impl Iterator<Item = (usize, &[u8])> {
        let rows = self.indices.chunks(usize::from(self.width).max(1));
        stored_rows(self.height, self.is_interlaced && !self.is_complete()).zip(rows)
    }

    pub(crate) fn area(&self) -> usize {
        usize::from(self.width) * usize::from(self.height)
    }

    /// The highest index among the pixels that are not transparent.
    pub(crate) fn highest_opaque_index(&self) -> Option<u8> {
        // Branch-free folds, which vectorise.
        match self.transparent {
            None => self
                .indices
                .first()
                .map(|_| self.indices.iter().fold(0, |highest, &index| index.max(highest))),
            Some(transparent) => {
                let hide = |index: u8| if index == transparent { 0 } else { index };
                let highest =
                    self.indices.iter().fold(0, |highest, &index| hide(index).max(highest));
                self.indices.iter().any(|&index| index != transparent).then_some(highest)
            }
        }
    }

    /// Appends the frame's graphic control extension, if it needs one.
    pub(crate) fn write_control(&self, bytes: &mut Vec<u8>) {
        let flags = (self.disposal as u8) << DISPOSAL_SHIFT
            | if self.waits_for_input { WAITS_FOR_INPUT } else { 0 }
            | if self.transparent.is_some() { HAS_TRANSPARENCY } else { 0 };
        let [low, high] = self.delay.to_le_bytes();
        let body = [flags, low, high, self.transparent.unwrap_or(0)];
        if body != [0; 4] {
            Extension::new(label::GRAPHIC_CONTROL, [&body[..]]).write(bytes);
        }
    }

    pub(crate) fn set_control(&mut self, [flags, low, high, transparent]: [u8; 4]) {
        self.disposal = match flags >> DISPOSAL_SHIFT & 7 {
            1 => Disposal::Keep,
            2 => Disposal::Background,
            // Some old encoders write 4, the third bit, where they mean method 3.
            3 | 4 => Disposal::Previous,
            _ => Disposal::Unspecified,
        };
        self.waits_for_input = flags & WAITS_FOR_INPUT != 0;
        self.transparent = (flags & HAS_TRANSPARENCY != 0).then_some(transparent);
        self.delay = u16::from_le_bytes([low, high]);
    }
}
