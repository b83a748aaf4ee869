//! What a file says about the meaning of its samples: their colour space, and which way is up.

/// The meaning of an image's channels.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColourSpace {
    /// Grey or RGB, perhaps with alpha; or the file does not say.
    #[default]
    Plain,
    /// Luma and two chroma components.
    YCbCr,
    /// Cyan, magenta, yellow and black.
    Cmyk,
    /// Cyan, magenta and yellow transformed to YCbCr, and black.
    Ycck,
    /// Any other, such as CMY or CIELab.
    Other,
}

/// Exif's orientation, from 2 to 8: how a viewer turns and mirrors an image that is not upright.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Orientation(u8);

impl Orientation {
    const TAG: usize = 0x0112;

    /// The number that Exif stores.
    pub fn get(self) -> u8 {
        self.0
    }

    /// Exif is a TIFF file, whose first directory is a count followed by entries of 12 bytes.
    #[doc(hidden)]
    pub fn from_exif(exif: &[u8]) -> Option<Self> {
        let exif = exif.strip_prefix(b"Exif\0\0").unwrap_or(exif);
        let number = |at: usize, len: usize| {
            let (bytes, push) =
                (exif.get(at..)?.get(..len)?.iter(), |n, &b| n << 8 | usize::from(b));
            Some(if exif.starts_with(b"II") { bytes.rfold(0, push) } else { bytes.fold(0, push) })
        };
        let directory = number(4, 4)?;
        let mut entries = (0..number(directory, 2)?).map(|index| directory + 2 + 12 * index);
        let entry = entries.find(|&entry| number(entry, 2) == Some(Self::TAG))?;
        // The type should be 3, of two bytes, but some writers use 4, of four.
        let value = number(entry + 8, if number(entry + 2, 2)? == 4 { 4 } else { 2 })?;
        (2..=8).contains(&value).then_some(Self(value as u8))
    }

    /// Exif with nothing else in it.
    #[doc(hidden)]
    pub fn to_exif(self) -> Vec<u8> {
        let entry = [Self::TAG as u16, 3, 0, 1, self.0.into(), 0].map(u16::to_be_bytes);
        [b"MM\0*\0\0\0\x08\0\x01", entry.as_flattened(), &[0; 4]].concat()
    }
}

/// How a file wants its samples to be shown. The default stands for upright sRGB.
///
/// No decoder applies any of it. It is there to be passed on to the next file, or to a viewer.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Interpretation {
    /// What the channels are.
    pub colour_space: ColourSpace,
    /// An ICC profile.
    pub profile: Option<Vec<u8>>,
    /// `None` is upright.
    pub orientation: Option<Orientation>,
    /// The type and the data of PNG's other chunks about colour, such as gAMA and cICP.
    pub png_chunks: Vec<([u8; 4], Vec<u8>)>,
    /// The number of the colour space in a JPEG file's SPIFF header, which tells more kinds apart.
    pub spiff_colour_space: Option<u8>,
}

impl Interpretation {
    /// The colour space that the ICC profile describes, such as `GRAY`, `RGB ` or `CMYK`.
    #[doc(hidden)]
    pub fn profile_space(&self) -> Option<&[u8]> {
        self.profile.as_ref()?.get(16..20)
    }

    /// The types of those `png_chunks` without which a viewer would show other colours.
    #[doc(hidden)]
    pub fn chunks_unlike_srgb(&self) -> impl Iterator<Item = [u8; 4]> {
        let is_near = |data: &[u8], srgb: &[u32]| {
            let numbers = data.as_chunks().0.iter().map(|&bytes| u32::from_be_bytes(bytes));
            numbers.zip(srgb).all(|(number, &srgb)| number.abs_diff(srgb) <= 500)
        };
        let is_overridden = self.profile.is_some()
            || self.png_chunks.iter().any(|(kind, _)| kind == b"sRGB" || kind == b"cICP");
        let is_unlike = move |(kind, data): &&([u8; 4], Vec<u8>)| match kind {
            b"gAMA" => !is_overridden && !is_near(data, &[45455]),
            b"cHRM" => {
                !is_overridden
                    && !is_near(data, &[31270, 32900, 64000, 33000, 30000, 60000, 15000, 6000])
            }
            b"cICP" => data != &[1, 13, 0, 1],
            _ => kind != b"sRGB",
        };
        self.png_chunks.iter().filter(is_unlike).map(|&(kind, _)| kind)
    }
}
