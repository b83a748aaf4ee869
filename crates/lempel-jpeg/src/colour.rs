//! The colour space. T.81 and T.87 leave it to JFIF's APP0 segment and Adobe's APP14 segment.

use crate::marker::Marker;
use crate::segment::Segment;

/// The meaning of a file's components.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColourSpace {
    /// Grey or RGB, perhaps with alpha; or the file does not say.
    Plain,
    /// Luma and two chroma components.
    YCbCr,
    /// Cyan, magenta, yellow and black.
    Cmyk,
    /// Cyan, magenta and yellow transformed to YCbCr, and black.
    Ycck,
}

#[derive(Default)]
pub struct ColourHints {
    is_jfif: bool,
    adobe_transform: Option<u8>,
}

impl ColourHints {
    pub fn note(&mut self, Segment { marker, fields, .. }: &Segment<'_>) {
        if *marker == Marker::APP0 && fields.starts_with(b"JFIF\0") {
            self.is_jfif = true;
        } else if *marker == Marker::APP14 && fields.starts_with(b"Adobe") {
            self.adobe_transform = fields.get(11).copied();
        }
    }

    pub fn colour_space(&self, components: usize) -> ColourSpace {
        match (components, self.adobe_transform) {
            (3, Some(1)) => ColourSpace::YCbCr,
            (3, None) if self.is_jfif => ColourSpace::YCbCr,
            (4, Some(0)) => ColourSpace::Cmyk,
            (4, Some(_)) => ColourSpace::Ycck,
            _ => ColourSpace::Plain,
        }
    }
}
