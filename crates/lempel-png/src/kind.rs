//! Chunk types.

use std::fmt;

/// The four letters of a chunk's type.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Kind(pub [u8; 4]);

impl Kind {
    pub(crate) const IHDR: Self = Self(*b"IHDR");
    /// The palette: red, green and blue for each index.
    pub const PLTE: Self = Self(*b"PLTE");
    pub(crate) const IDAT: Self = Self(*b"IDAT");
    pub(crate) const IEND: Self = Self(*b"IEND");
    pub(crate) const EXIF: Self = Self(*b"eXIf");
    pub(crate) const PROFILE: Self = Self(*b"iCCP");
    pub(crate) const ANIMATION_CONTROL: Self = Self(*b"acTL");
    pub(crate) const FRAME_CONTROL: Self = Self(*b"fcTL");
    pub(crate) const FRAME_DATA: Self = Self(*b"fdAT");
    /// The alpha of each index, or the one colour that is transparent.
    pub const TRNS: Self = Self(*b"tRNS");

    /// Whether the chunk is critical, so that a decoder must understand it.
    pub fn is_critical(self) -> bool {
        self.0[0].is_ascii_uppercase()
    }

    /// Whether the chunk says which colours the samples stand for.
    pub(crate) fn is_about_colour(self) -> bool {
        matches!(&self.0, b"gAMA" | b"cHRM" | b"sRGB" | b"iCCP" | b"cICP" | b"mDCV" | b"cLLI")
    }

    pub(crate) fn is_about_frames(self) -> bool {
        [Self::ANIMATION_CONTROL, Self::FRAME_CONTROL, Self::FRAME_DATA].contains(&self)
    }

    /// Whether the chunk still holds when the same pixels are compressed anew: it is marked safe to
    /// copy, or it is known not to depend on the bytes of the image data.
    pub(crate) fn survives_rewriting(self) -> bool {
        self.0[3].is_ascii_lowercase()
            || self.is_about_colour()
            || self.is_about_frames()
            || matches!(
                &self.0,
                b"PLTE" | b"tRNS" | b"bKGD" | b"sBIT" | b"sPLT" | b"tIME" | b"hIST"
            )
            || matches!(&self.0, b"sCAL" | b"pCAL" | b"sTER")
    }

    pub(crate) fn crc(self) -> crc32fast::Hasher {
        let mut crc = crc32fast::Hasher::new();
        crc.update(&self.0);
        crc
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.escape_ascii().fmt(f)
    }
}

impl fmt::Debug for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
