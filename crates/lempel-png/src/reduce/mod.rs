//! Lossless reductions: the same pixels in fewer channels, in fewer bits or with a palette.

mod pixel_format;
mod stats;

use std::io;

use lempel_pixels::Image;

use self::pixel_format::PixelFormat;
use self::stats::ColourStats;
use crate::chunk::{self, Chunk};
use crate::header::ColourType;
use crate::kind::Kind;
use crate::stored::{Png, SIGNIFICANT_BITS};

const BACKGROUND: Kind = Kind(*b"bKGD");

/// Red, green, blue and alpha, of 16 bits each.
type Colour = [u16; 4];
const OPAQUE: u16 = u16::MAX;

pub fn colours(image: &Image) -> impl Iterator<Item = Colour> + Clone {
    let scale = u16::MAX / image.shape().max_value;
    image.pixels().map(move |pixel| pixel.map(|sample| sample * scale))
}

impl Png {
    /// This PNG, losslessly, in the fewest bits a pixel: with a palette, or with fewer
    /// channels or a smaller depth. The PNG stays unchanged if some chunk might depend on its pixel
    /// format, as an animation's chunks do.
    ///
    /// # Errors
    ///
    /// If [`into_image`](Self::into_image) fails.
    pub fn reduced(self) -> io::Result<Self> {
        let smallest = reductions(&self)?.into_iter().min_by_key(|png| png.header.pixel_bits());
        Ok(smallest.unwrap_or(self))
    }
}

/// `png` in each pixel format worth trying: the smallest without a palette, and palettes in a few
/// orders.
pub fn reductions(png: &Png) -> io::Result<Vec<Png>> {
    // Frames, histograms and calibrations are in terms of the old pixel format.
    let is_understood = |&Chunk { kind, .. }: &Chunk| {
        kind.survives_rewriting()
            && !kind.is_about_frames()
            && !matches!(&kind.0, b"hIST" | b"pCAL")
    };
    let suggests_palette = png.header.colour_type != ColourType::Indexed
        && chunk::find(&png.before, Kind::PLTE).is_some();
    // After IDAT, bKGD and sBIT are misplaced and would not be converted.
    let is_after_pixels =
        [BACKGROUND, SIGNIFICANT_BITS].map(|kind| chunk::find(&png.after, kind).is_some());
    if suggests_palette
        || is_after_pixels.contains(&true)
        || !png.before.iter().chain(&png.after).all(is_understood)
    {
        return Ok(Vec::new());
    }
    let image = png.clone().into_image()?;
    let (background, stats) = (background(png), ColourStats::of(&image));
    // An ICC profile is either for grey or for colour.
    let must_be_grey =
        chunk::find(&png.before, Kind::PROFILE).map(|_| png.header.colour_type.is_grey());

    let mut formats = vec![stats.direct_format(&image, background, must_be_grey)];
    if must_be_grey != Some(true) {
        formats.extend(stats.palettes(background).into_iter().map(PixelFormat::indexed));
    }
    Ok(formats.iter().map(|format| format.apply(png, &image, background)).collect())
}

fn background(png: &Png) -> Option<Colour> {
    let data = chunk::find(&png.before, BACKGROUND)?;
    if png.header.colour_type == ColourType::Indexed {
        let &[red, green, blue] =
            chunk::find(&png.before, Kind::PLTE)?.as_chunks().0.get(usize::from(*data.first()?))?;
        return Some([red, green, blue, 0xFF].map(|sample| u16::from(sample) * 0x101));
    }
    let most = u16::MAX >> (16 - png.header.depth);
    let samples: Vec<u16> = data
        .as_chunks()
        .0
        .iter()
        .map(|&sample| (u16::from_be_bytes(sample) & most) * (u16::MAX / most))
        .collect();
    match samples[..] {
        [grey] => Some([grey, grey, grey, OPAQUE]),
        [red, green, blue] => Some([red, green, blue, OPAQUE]),
        _ => None,
    }
}
