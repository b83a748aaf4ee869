//! The outer syntax of both formats: markers, the fields that follow them, and coded data.

use crate::fault::{Error, Fault, Stop};
use crate::marker::Marker;

/// A marker and everything up to the next marker.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Segment<'a> {
    /// Where in the file the marker lies.
    pub offset: usize,
    /// The marker that begins the segment.
    pub marker: Marker,
    /// The bytes that follow the length field.
    pub fields: &'a [u8],
    /// The coded data after the start of a scan or a restart, still stuffed.
    pub coded: &'a [u8],
}

impl Segment<'_> {
    /// The file offset just past the segment and its coded data.
    pub fn end(&self) -> usize {
        self.offset
            + if self.marker.stands_alone() { 2 } else { 4 }
            + self.fields.len()
            + self.coded.len()
    }
}

/// A function that turns a fault into an error at the offset of `segment`.
pub(crate) fn error_at(segment: &Segment<'_>) -> impl Fn(Fault) -> Error + use<> {
    let offset = segment.offset;
    move |fault| fault.at(offset)
}

/// Whether a file that begins with `prefix`, of which three bytes are enough, is some kind of JPEG.
pub fn is_jpeg(prefix: &[u8]) -> bool {
    prefix.starts_with(&[0xFF, Marker::SOI.0, 0xFF])
}

/// The segments of any JPEG file, lossy ones too, up to its EOI, its end or the first error.
pub fn segments(file: &[u8]) -> impl Iterator<Item = Result<Segment<'_>, Error>> + Clone {
    segments_despite_stray_bytes(file).scan(false, |has_failed, segment| {
        (!std::mem::replace(has_failed, segment.is_err())).then_some(segment)
    })
}

/// Like [`segments`], but after the error for stray bytes it goes on at the next marker.
pub(crate) fn segments_despite_stray_bytes(
    file: &[u8],
) -> impl Iterator<Item = Result<Segment<'_>, Error>> + Clone {
    let mut next = Some(0);
    std::iter::from_fn(move || {
        let mut offset = next.take().filter(|&offset| offset == 0 || offset < file.len())?;
        // Any number of fill bytes may come before a marker.
        while file[offset..].starts_with(&[0xFF, 0xFF]) {
            offset += 1;
        }
        let segment = segment_at(file, offset);
        next = match &segment {
            Ok(segment) if segment.marker != Marker::EOI => Some(segment.end()),
            Err(Stop::Fault(Fault::StrayByte(_))) => {
                Some(offset + 1 + next_marker(&file[offset + 1..]))
            }
            _ => None,
        };
        Some(segment.map_err(|stop| {
            let position = if stop == Stop::Truncated { file.len() } else { offset };
            stop.at(position, 0)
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

/// The offset of the first marker in coded data, or the data's length. Stuffing makes the byte
/// after any other `FF` less than 128, in both formats.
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

    pub fn rest(self) -> &'a [u8] {
        self.rest
    }

    pub fn take(&mut self, len: usize) -> Result<&'a [u8], Fault> {
        self.rest.split_off(..len).ok_or(Fault::SegmentLength(self.marker))
    }

    pub fn array<const N: usize>(&mut self) -> Result<[u8; N], Fault> {
        Ok(self.take(N)?.try_into().expect("so many were taken"))
    }

    /// Takes a big-endian number of `len` bytes, at most four.
    pub fn number(&mut self, len: usize) -> Result<u32, Fault> {
        Ok(self.take(len)?.iter().fold(0, |number, &byte| number << 8 | u32::from(byte)))
    }

    /// All the fields as one number, which in JPEG-LS may have two to four bytes.
    pub fn only_number(mut self) -> Result<u32, Fault> {
        let number = self.number(self.rest.len().clamp(2, 4))?;
        self.finish().map(|()| number)
    }

    pub fn finish(self) -> Result<(), Fault> {
        if self.is_empty() { Ok(()) } else { Err(Fault::SegmentLength(self.marker)) }
    }
}

/// The high and the low four bits of `byte`.
pub(crate) fn nibbles(byte: u8) -> [u8; 2] {
    [byte >> 4, byte & 15]
}
