//! The IHDR chunk, and how pixels are packed into rows.

use crate::fault::Fault;

/// What the samples of a pixel are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ColourType {
    /// Grey, of 1, 2, 4, 8 or 16 bits.
    Grey = 0,
    /// Red, green and blue, of 8 or 16 bits each.
    Rgb = 2,
    /// An index into the palette, of 1, 2, 4 or 8 bits.
    Indexed = 3,
    /// Grey and alpha, of 8 or 16 bits each.
    GreyAlpha = 4,
    /// Red, green, blue and alpha, of 8 or 16 bits each.
    Rgba = 6,
}

impl ColourType {
    /// How many samples a pixel has.
    pub const fn count(self) -> usize {
        match self {
            Self::Grey | Self::Indexed => 1,
            Self::GreyAlpha => 2,
            Self::Rgb => 3,
            Self::Rgba => 4,
        }
    }

    pub(crate) fn is_grey(self) -> bool {
        matches!(self, Self::Grey | Self::GreyAlpha)
    }

    pub(crate) fn has_alpha(self) -> bool {
        matches!(self, Self::GreyAlpha | Self::Rgba)
    }
}

/// The size of an image and the format of its pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Header {
    /// Pixels in a row, from 1 to 2^31 − 1.
    pub width: u32,
    /// Rows, from 1 to 2^31 − 1.
    pub height: u32,
    /// What the samples of a pixel are.
    pub colour_type: ColourType,
    /// The bits of a sample.
    pub depth: u8,
    /// Whether the pixels come in the seven [passes](crate::Pass) of Adam7.
    pub is_interlaced: bool,
}

impl Header {
    pub(crate) const LEN: usize = 13;

    /// The bytes of one whole row. Samples of fewer than 8 bits are packed from the high bits down,
    /// and samples of 16 bits are big-endian.
    pub fn row_len(&self) -> usize {
        self.len_of(self.width)
    }

    /// The bytes of all rows.
    pub fn byte_len(&self) -> usize {
        self.row_len().saturating_mul(self.height as usize)
    }

    pub(crate) fn len_of(&self, pixels: u32) -> usize {
        (u64::from(pixels) * self.pixel_bits() as u64).div_ceil(8).try_into().unwrap_or(usize::MAX)
    }

    pub(crate) fn pixel_bits(&self) -> usize {
        self.colour_type.count() * usize::from(self.depth)
    }

    /// The bytes from one pixel to the next, at least 1: how far to the left the filters look.
    pub(crate) fn stride(&self) -> usize {
        self.pixel_bits().div_ceil(8)
    }

    pub(crate) fn check(&self) -> Result<(), Fault> {
        let depths: &[u8] = match self.colour_type {
            ColourType::Grey => &[1, 2, 4, 8, 16],
            ColourType::Indexed => &[1, 2, 4, 8],
            _ => &[8, 16],
        };
        let fits = |side: u32| (1..=i32::MAX as u32).contains(&side);
        require("the width", self.width, fits(self.width))?;
        require("the height", self.height, fits(self.height))?;
        require("the depth of this colour type", self.depth.into(), depths.contains(&self.depth))
    }

    pub(crate) fn parse(
        [size @ .., depth, colour, method, filtering, interlace]: [u8; Self::LEN],
    ) -> Result<Self, Fault> {
        use ColourType::*;
        let colour_type =
            [Grey, Rgb, Indexed, GreyAlpha, Rgba].into_iter().find(|&known| known as u8 == colour);
        let colour_type =
            colour_type.ok_or(Fault::Field { name: "the colour type", value: colour.into() })?;
        require("the compression method", method.into(), method == 0)?;
        require("the filter method", filtering.into(), filtering == 0)?;
        require("the interlace method", interlace.into(), interlace <= 1)?;
        let size = u64::from_be_bytes(size);
        let header = Self {
            width: (size >> 32) as u32,
            height: size as u32,
            colour_type,
            depth,
            is_interlaced: interlace == 1,
        };
        header.check().map(|()| header)
    }

    pub(crate) fn to_bytes(self) -> Vec<u8> {
        let rest = [self.depth, self.colour_type as u8, 0, 0, self.is_interlaced.into()];
        [&self.width.to_be_bytes()[..], &self.height.to_be_bytes(), &rest].concat()
    }
}

fn require(name: &'static str, value: u32, is_valid: bool) -> Result<(), Fault> {
    if is_valid { Ok(()) } else { Err(Fault::Field { name, value }) }
}

/// Sample `index` of a row whose samples have `depth` bits.
#[inline(always)]
pub fn sample(row: &[u8], depth: u8, index: usize) -> u16 {
    let bit = index * usize::from(depth);
    match depth {
        16 => u16::from_be_bytes([row[2 * index], row[2 * index + 1]]),
        _ => (row[bit / 8] << (bit % 8) >> (8 - depth)).into(),
    }
}

/// Sets sample `index` of a row whose samples have `depth` bits. The sample must still be 0.
#[inline(always)]
pub fn set_sample(row: &mut [u8], depth: u8, index: usize, value: u16) {
    let bit = index * usize::from(depth);
    match depth {
        16 => [row[2 * index], row[2 * index + 1]] = value.to_be_bytes(),
        _ => row[bit / 8] |= (value as u8) << (8 - depth) >> (bit % 8),
    }
}
