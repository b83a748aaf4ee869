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
    /// The alpha of each index, or the one colour that is transparent.
    pub const TRNS: Self = Self(*b"tRNS");

    /// Whether the chunk is critical, so that a decoder must understand it.
    pub fn is_critical(self) -> bool {
        self.0[0].is_ascii_uppercase()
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
