//! Compression levels.

use lempel_deflate::deflate::Level;

/// A level of compression, from 0 for none to 9 for the smallest output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Compression(u32);

impl Compression {
    /// The level with this number. From 10 on it is Lempel's level 10, which is far slower.
    pub const fn new(level: u32) -> Self {
        Self(level)
    }

    /// Level 0, which only stores.
    pub const fn none() -> Self {
        Self(0)
    }

    /// Level 1.
    pub const fn fast() -> Self {
        Self(1)
    }

    /// Level 9.
    pub const fn best() -> Self {
        Self(9)
    }

    /// The number of this level.
    pub fn level(&self) -> u32 {
        self.0
    }

    pub(crate) fn to_level(self) -> Level {
        match self.0 {
            // zlib's -1.
            u32::MAX => Level::DEFAULT,
            number => Level::new(number.min(10) as u8).expect("there is a level 10"),
        }
    }
}

impl Default for Compression {
    /// Level 6.
    fn default() -> Self {
        Self(6)
    }
}
