//! The outer syntax of both formats: markers, the fields that follow them, and coded data.

use std::fmt;

use crate::fault::{Error, Fault, Stop};

/// The second byte of a marker, whose first is `FF`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Marker(pub u8);

impl Marker {
    pub(crate) const SOF3: Self = Self(0xC3);
    pub(crate) const DHT: Self = Self(0xC4);
    pub(crate) const SOF11: Self = Self(0xCB);
    pub(crate) const DAC: Self = Self(0xCC);
    pub(crate) const SOI: Self = Self(0xD8);
    pub(crate) const EOI: Self = Self(0xD9);
    pub(crate) const SOS: Self = Self(0xDA);
    pub(crate) const DNL: Self = Self(0xDC);
    pub(crate) const DRI: Self = Self(0xDD);
    pub(crate) const DHP: Self = Self(0xDE);
    pub(crate) const APP0: Self = Self(0xE0);
    pub(crate) const APP8: Self = Self(0xE8);
    pub(crate) const APP14: Self = Self(0xEE);
    pub(crate) const SOF55: Self = Self(0xF7);
    pub(crate) const LSE: Self = Self(0xF8);

    /// The marker after restart interval `index`.
    pub(crate) fn restart(index: usize) -> Self {
        Self(0xD0 + (index % 8) as u8)
    }

    pub(crate) fn is_restart(self) -> bool {
        (0xD0..=0xD7).contains(&self.0)
    }

    /// Whether it begins a frame, so that its fields are a precision, a height and a width.
    pub fn is_frame(self) -> bool {
        matches!(self.0, 0xC0..=0xC3 | 0xC5..=0xC7 | 0xC9..=0xCB | 0xCD..=0xCF | 0xF7 | 0xF9)
    }

    fn stands_alone(self) -> bool {
        matches!(self.0, 0x01 | 0xD0..=0xD9)
    }

    /// Appends it, with its length and `fields` if it has any.
    pub(crate) fn write(self, fields: &[u8], file: &mut Vec<u8>) {
        file.extend([0xFF, self.0]);
        if !self.stands_alone() {
            file.extend((2 + fields.len() as u16).to_be_bytes());
            file.extend(fields);
        }
    }
}

impl fmt::Display for Marker {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        const FROM_SOI: [&str; 8] = ["SOI", "EOI", "SOS", "DQT", "DNL", "DRI", "DHP", "EXP"];
        match self.0 {
            code if self.is_frame() => write!(f, "SOF{}", code - 0xC0),
            0xC4 => f.write_str("DHT"),
            0xCC => f.write_str("DAC"),
            code @ 0xD0..=0xD7 => write!(f, "RST{}", code - 0xD0),
            code @ 0xD8..=0xDF => f.write_str(FROM_SOI[usize::from(code - 0xD8)]),
            code @ 0xE0..=0xEF => write!(f, "APP{}", code - 0xE0),
            0xF8 => f.write_str("LSE"),
            0xFE => f.write_str("COM"),
            code => write!(f, "FF{code:02X}"),
        }
    }
}

/// A marker and all up to the next.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Segment<'a> {
    /// Where in the file the marker lies.
    pub offset: usize,
    /// What it is.
    pub marker: Marker,
    /// What follows its length.
    pub fields: &'a [u8],
    /// The coded data after the start of a scan or a restart, still stuffed.
    pub coded: &'a [u8],
}

impl Segment<'_> {
    /// Where in the file it ends.
    pub fn end(&self) -> usize {
        self.offset
            + if self.marker.stands_alone() { 2 } else { 4 }
            + self.fields.len()
            + self.coded.len()
    }
}

/// Whether a file that begins with `prefix`, of which three bytes are enough, is some kind of JPEG.
pub fn is_jpeg(prefix: &[u8]) -> bool {
    prefix.starts_with(&[0xFF, Marker::SOI.0, 0xFF])
}

/// The segments of any JPEG file, lossy ones too, up to its EOI, its end or the first error.
pub fn segments(file: &[u8]) -> impl Iterator<Item = Result<Segment<'_>, Error>> + Clone {
    let mut next = Some(0);
    std::iter::from_fn(move || {
        let mut offset = next.take().filter(|&offset| offset == 0 || offset < file.len())?;
        // Any number of fill bytes may come before a marker.
        while file[offset..].starts_with(&[0xFF, 0xFF]) {
            offset += 1;
        }
        let segment = segment_at(file, offset);
        next =
            segment.as_ref().ok().filter(|segment| segment.marker != Marker::EOI).map(Segment::end);
        Some(segment.map_err(|stop| {
            let place = if stop == Stop::Truncated { file.len() } else { offset };
            stop.at(place, 0)
        }))
    })
}

fn segment_at(file: &[u8], offset: usize) -> Result<Segment<'_>, Stop> {
    let (marker, mut rest) = match file[offset..] {
        _ if !is_jpeg(file) => return Err(Fault::NotJpeg.into()),
        [0xFF, code @ 1..=u8::MAX, ref rest @ ..] => (Marker(code), rest),
        [] | [0xFF] => return Err(Stop::Truncated),
        [byte, ..] => return Err(Fault::StrayByte(byte).into()),
    };
    let mut fields = &rest[..0];
    if !marker.stands_alone() {
        let len = u16::from_be_bytes(*rest.first_chunk().ok_or(Stop::Truncated)?);
        fields = rest
            .split_off(..len.into())
            .ok_or(Stop::Truncated)?
            .get(2..)
            .ok_or(Fault::SegmentLength(marker))?;
    }
    let coded_len =
        if marker == Marker::SOS || marker.is_restart() { next_marker(rest) } else { 0 };
    Ok(Segment { offset, marker, fields, coded: &rest[..coded_len] })
}

/// In coded data, both formats follow `FF` with a byte below 128.
fn next_marker(bytes: &[u8]) -> usize {
    const GROUP: usize = 64;
    let is_marker = |first: u8, second: u8| (first == 0xFF) & (second >= 0x80);
    let mut start = 0;
    while let Some(group) = bytes[start..].first_chunk::<{ GROUP + 1 }>()
        && !(0..GROUP).fold(false, |any, index| any | is_marker(group[index], group[index + 1]))
    {
        start += GROUP;
    }
    let found =
        bytes[start..].array_windows().position(|&[first, second]| is_marker(first, second));
    found.map_or(bytes.len(), |found| start + found)
}

/// The fields of a segment, to be taken from the front.
pub(crate) struct Fields<'a> {
    marker: Marker,
    rest: &'a [u8],
}

impl<'a> Fields<'a> {
    pub fn of(segment: &Segment<'a>) -> Self {
        Self { marker: segment.marker, rest: segment.fields }
    }

    pub fn is_empty(&self) -> bool {
        self.rest.is_empty()
    }

    pub fn take(&mut self, len: usize) -> Result<&'a [u8], Fault> {
        self.rest.split_off(..len).ok_or(Fault::SegmentLength(self.marker))
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N], Fault> {
        Ok(self.take(N)?.try_into().expect("so many were taken"))
    }

    /// A number of up to four bytes, the highest first.
    pub fn number(&mut self, len: usize) -> Result<u32, Fault> {
        Ok(self.take(len)?.iter().fold(0, |number, &byte| number << 8 | u32::from(byte)))
    }

    /// All the fields as one number, which JPEG-LS lets have two to four bytes.
    pub fn only_number(mut self) -> Result<u32, Fault> {
        let number = self.number(self.rest.len().clamp(2, 4))?;
        self.finish().map(|()| number)
    }

    pub fn finish(self) -> Result<(), Fault> {
        if self.is_empty() { Ok(()) } else { Err(Fault::SegmentLength(self.marker)) }
    }
}

/// The high and the low half.
pub(crate) fn nibbles(byte: u8) -> [u8; 2] {
    [byte >> 4, byte & 15]
}
