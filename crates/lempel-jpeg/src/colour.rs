//! Colour space and orientation. T.81 and T.87 leave them to application segments: those of JFIF, Exif,
//! ICC, SPIFF and Adobe.

use lempel_core::InvalidOption;
use lempel_pixels::{ColourSpace, Interpretation, Orientation};

use crate::frame::{Frame, Process};
use crate::marker::Marker;
use crate::segment::{Segment, segments};

const EXIF: &[u8] = b"Exif\0\0";
const ICC: &[u8] = b"ICC_PROFILE\0";
const SPIFF: &[u8] = b"SPIFF\0";
/// The segment's length field, the name, the part's number and the number of parts take the rest.
const PROFILE_PART_LEN: usize = u16::MAX as usize - 2 - ICC.len() - 2;

#[derive(Default)]
pub struct ColourHints {
    is_jfif: bool,
    adobe_transform: Option<u8>,
    /// Each with its number.
    profile_parts: Vec<(u8, Vec<u8>)>,
    found: Interpretation,
}

impl ColourHints {
    pub fn note(&mut self, &Segment { marker, fields, .. }: &Segment<'_>) {
        match marker {
            Marker::APP0 if fields.starts_with(b"JFIF\0") => self.is_jfif = true,
            Marker::APP1 if fields.starts_with(EXIF) => {
                self.found.orientation = self.found.orientation.or(Orientation::from_exif(fields))
            }
            Marker::APP2 if let Some([number, _, part @ ..]) = fields.strip_prefix(ICC) => {
                self.profile_parts.push((*number, part.to_vec()))
            }
            Marker::APP8 if fields.starts_with(SPIFF) => {
                self.found.spiff_colour_space = fields.get(18).copied()
            }
            Marker::APP14 if fields.starts_with(b"Adobe") => {
                self.adobe_transform = fields.get(11).copied()
            }
            _ => {}
        }
    }

    pub fn into_interpretation(mut self, frame: &Frame) -> Interpretation {
        self.profile_parts.sort_by_key(|&(number, _)| number);
        let mut found = self.found;
        found.profile =
            self.profile_parts.into_iter().map(|(_, part)| part).reduce(|mut profile, part| {
                profile.extend(part);
                profile
            });
        // SPIFF's "none", "grey" and "RGB".
        found.spiff_colour_space.take_if(|number| matches!(number, 2 | 8 | 10));
        let ids = Vec::from_iter(frame.components.iter().map(|component| component.id));
        found.colour_space = match (ids.len(), found.spiff_colour_space, self.adobe_transform) {
            (_, Some(1 | 3 | 4), _) | (3, None, Some(1)) => ColourSpace::YCbCr,
            (_, Some(12), _) | (4, None, Some(0)) => ColourSpace::Cmyk,
            (_, Some(13), _) | (4, None, Some(_)) => ColourSpace::Ycck,
            (_, Some(_), _) => ColourSpace::Other,
            (3, None, None) if self.is_jfif => ColourSpace::YCbCr,
            (4, None, None) if ids == b"CMYK" || found.profile_space() == Some(b"CMYK") => {
                ColourSpace::Cmyk
            }
            _ => ColourSpace::Plain,
        };
        found
    }
}

/// Adds the colour space, the ICC profile and the orientation of `interpretation` to a `file` that one of
/// this module's encoders wrote. JPEG has no place for PNG's chunks.
///
/// # Errors
///
/// If the profile is longer than 255 segments hold, which is nearly 16 MiB.
///
/// # Panics
///
/// If `file` has no frame header.
pub fn add_interpretation(
    file: &mut Vec<u8>,
    interpretation: &Interpretation,
) -> Result<(), InvalidOption> {
    let mut added = Vec::new();
    let adobe = |transform: u8| [&b"Adobe\0\x64\0\0\0\0"[..], &[transform]].concat();
    match (interpretation.spiff_colour_space, interpretation.colour_space) {
        (Some(number), _) => write_spiff(file, number, &mut added),
        (None, ColourSpace::Cmyk) => Marker::APP14.write(&adobe(0), &mut added),
        (None, ColourSpace::YCbCr) => Marker::APP14.write(&adobe(1), &mut added),
        (None, ColourSpace::Ycck) => Marker::APP14.write(&adobe(2), &mut added),
        _ => {}
    }
    if let Some(orientation) = interpretation.orientation {
        Marker::APP1.write(&[EXIF, &orientation.to_exif()].concat(), &mut added);
    }
    let profile = interpretation.profile.as_deref().unwrap_or_default();
    InvalidOption::check(
        "the length of an ICC profile",
        profile.len() as u64,
        0..=255 * PROFILE_PART_LEN as u64,
    )?;
    let count = profile.len().div_ceil(PROFILE_PART_LEN) as u8;
    for (number, part) in (1..=count).zip(profile.chunks(PROFILE_PART_LEN)) {
        Marker::APP2.write(&[ICC, &[number, count], part].concat(), &mut added);
    }
    file.splice(2..2, added);
    Ok(())
}

/// A SPIFF header (T.84, Annex F) repeats the frame's, and its directory ends with a second SOI marker.
fn write_spiff(file: &[u8], colour_space: u8, output: &mut Vec<u8>) {
    let frame = segments(file)
        .flatten()
        .find_map(|segment| Frame::parse(&segment).ok())
        .expect("it has a frame");
    let compression = if frame.process == Process::Ls { 6 } else { 5 };
    let [width, height, one] = [frame.size[0], frame.size[1], 1].map(u32::to_be_bytes);
    let (start, format) =
        ([2, 0, 0, frame.components.len() as u8], [colour_space, frame.precision, compression, 0]);
    Marker::APP8
        .write(&[SPIFF, [start, height, width, format, one, one].as_flattened()].concat(), output);
    Marker::APP8.write(&[0, 0, 0, 1, 0xFF, Marker::SOI.0], output);
}
