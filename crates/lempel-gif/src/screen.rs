//! The header and the logical screen descriptor.

use crate::{Frame, Palette};

/// The version in a file's signature. The decoder treats both versions alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Version {
    /// GIF87a, which has no delays, transparency or other extensions.
    Gif87a,
    /// GIF89a.
    Gif89a,
}

/// The logical screen: the area that frames are drawn on.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Screen {
    /// The version in the signature.
    pub version: Version,
    /// The width in pixels.
    pub width: u16,
    /// The height in pixels.
    pub height: u16,
    /// The global colour table, for the frames that have none of their own.
    pub palette: Option<Palette>,
    /// The index of the background colour. Browsers show transparency in its place.
    pub background: u8,
    /// A pixel's width over its height is `(aspect + 15) / 64`; 0 means unspecified.
    pub aspect: u8,
}

impl Screen {
    /// A GIF89a screen without a palette.
    pub fn new(width: u16, height: u16) -> Self {
        Self { version: Version::Gif89a, width, height, palette: None, background: 0, aspect: 0 }
    }

    pub(crate) fn is_too_small_for(&self, frame: &Frame) -> bool {
        frame.width > self.width || frame.height > self.height
    }

    /// The screen that is shown, given the `first` frame.
    pub(crate) fn shown_with(&self, first: &Frame) -> Self {
        let mut shown = self.clone();
        if self.is_too_small_for(first) {
            shown.width = self.width.max(first.left.saturating_add(first.width));
            shown.height = self.height.max(first.top.saturating_add(first.height));
        }
        shown
    }
}
