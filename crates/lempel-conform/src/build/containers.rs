//! The zlib and gzip containers around a raw Deflate stream. To damage one, change its bytes
//! afterwards.

use crate::Stream;
use crate::spec::{FCOMMENT, FEXTRA, FHCRC, FNAME, adler32, crc32};

/// `raw` as a zlib stream. The header is `cmf` and the high three bits of `flg`; FCHECK is
/// computed.
pub fn zlib(cmf: u8, flg: u8, raw: &Stream) -> Stream {
    let header = u16::from_be_bytes([cmf, flg & 0xE0]).next_multiple_of(31).to_be_bytes();
    let bytes = [&header[..], &raw.bytes, &adler32(1, &raw.plain).to_be_bytes()].concat();
    Stream { bytes, plain: raw.plain.clone() }
}

/// The fields of a gzip header.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct GzipHeader {
    /// FLG, which decides which of the optional fields are written.
    pub flags: u8,
    /// MTIME.
    pub modified: u32,
    /// XFL.
    pub extra_flags: u8,
    /// OS.
    pub os: u8,
    /// The extra field, without its length.
    pub extra: Vec<u8>,
    /// The file name, without its terminating zero.
    pub name: Vec<u8>,
    /// The comment, without its terminating zero.
    pub comment: Vec<u8>,
}

/// `raw` as a gzip member.
pub fn gzip(header: &GzipHeader, raw: &Stream) -> Stream {
    let mut bytes = vec![0x1F, 0x8B, 8, header.flags];
    bytes.extend(header.modified.to_le_bytes());
    bytes.extend([header.extra_flags, header.os]);
    if header.flags & FEXTRA != 0 {
        bytes.extend((header.extra.len() as u16).to_le_bytes());
        bytes.extend(&header.extra);
    }
    for (flag, text) in [(FNAME, &header.name), (FCOMMENT, &header.comment)] {
        if header.flags & flag != 0 {
            bytes.extend(text.iter().chain(&[0]));
        }
    }
    if header.flags & FHCRC != 0 {
        bytes.extend((crc32(0, &bytes) as u16).to_le_bytes());
    }
    bytes.extend(&raw.bytes);
    bytes.extend(
        [crc32(0, &raw.plain), raw.plain.len() as u32].map(u32::to_le_bytes).as_flattened(),
    );
    Stream { bytes, plain: raw.plain.clone() }
}

/// Joins streams end to end, as gzip members are.
impl FromIterator<Stream> for Stream {
    fn from_iter<I: IntoIterator<Item = Self>>(streams: I) -> Self {
        let mut joined = Self::default();
        for Self { bytes, plain } in streams {
            joined.bytes.extend(bytes);
            joined.plain.extend(plain);
        }
        joined
    }
}
