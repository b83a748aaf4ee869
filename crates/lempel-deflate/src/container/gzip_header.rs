//! The header of a gzip member (RFC 1952, 2.3): ten fixed bytes, then the optional fields that
//! its flags announce.

use alloc::ffi::CString;
use alloc::vec::Vec;

use lempel_core::InvalidOption;

use super::Format;
use super::checksum::Checksum;
use super::zlib_header::METHOD_DEFLATE;
use crate::options::Level;

pub const MAGIC: [u8; 2] = [0x1F, 0x8B];

pub mod flag {
    pub const TEXT: u8 = 1;
    pub const HEADER_CRC: u8 = 2;
    pub const EXTRA: u8 = 4;
    pub const NAME: u8 = 8;
    pub const COMMENT: u8 = 16;
    pub const RESERVED: u8 = 0xE0;
}

/// The metadata of a gzip member.
///
/// Names and comments are bytes in no certain encoding, chosen by whoever wrote the file: escape
/// them before showing them, and do not use a name as a path.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Header {
    /// The name of the original file.
    pub name: Option<CString>,
    /// A comment for people.
    pub comment: Option<CString>,
    /// The extra field, of at most 65,535 bytes.
    pub extra: Option<Vec<u8>>,
    /// When the original was last changed, in seconds since 1970; 0 if unknown.
    pub modified: u32,
    /// The kind of system that wrote it, such as [`UNIX`](Self::UNIX).
    pub os: u8,
    /// A hint at the effort: 2 for the most, 4 for the least. With `None`, the level decides.
    pub extra_flags: Option<u8>,
    /// Whether the data is probably text.
    pub text: bool,
    /// Whether the header carries a checksum of its own.
    pub header_crc: bool,
}

impl Header {
    /// The [`os`](Self::os) of Unix systems.
    pub const UNIX: u8 = 3;
    /// The default [`os`](Self::os), which keeps the output the same on every system.
    pub const UNKNOWN_OS: u8 = 255;

    /// The identifier and data of each subfield of the extra field, as far as it is well formed.
    pub fn subfields(&self) -> impl Iterator<Item = ([u8; 2], &[u8])> {
        subfields(self.extra.as_deref().unwrap_or_default())
    }

    pub(crate) fn check(&self) -> Result<(), InvalidOption> {
        let extra_len = self.extra.as_ref().map_or(0, Vec::len) as u64;
        InvalidOption::check("the extra field's length", extra_len, 0..=u16::MAX.into()).map(drop)
    }

    pub(crate) fn write(&self, level: Level, mut write: impl FnMut(&[u8])) {
        let flags = [
            (self.text, flag::TEXT),
            (self.header_crc, flag::HEADER_CRC),
            (self.extra.is_some(), flag::EXTRA),
            (self.name.is_some(), flag::NAME),
            (self.comment.is_some(), flag::COMMENT),
        ];
        let flags = flags.iter().filter(|(set, _)| *set).map(|(_, bit)| bit).sum();
        let extra_flags = self.extra_flags.unwrap_or(match level {
            Level::FASTEST => 4,
            level if level >= Level::BEST => 2,
            _ => 0,
        });

        let mut crc = Checksum::new(Format::Gzip);
        let mut write_checked = |bytes: &[u8]| {
            if self.header_crc {
                crc.update(bytes);
            }
            write(bytes);
        };
        let [a, b, c, d] = self.modified.to_le_bytes();
        write_checked(&[
            MAGIC[0],
            MAGIC[1],
            METHOD_DEFLATE,
            flags,
            a,
            b,
            c,
            d,
            extra_flags,
            self.os,
        ]);
        if let Some(extra) = &self.extra {
            write_checked(&(extra.len() as u16).to_le_bytes());
            write_checked(extra);
        }
        for text in [&self.name, &self.comment].into_iter().flatten() {
            write_checked(text.as_bytes_with_nul());
        }
        if self.header_crc {
            write(&(crc.value() as u16).to_le_bytes());
        }
    }
}

/// The identifier and data of each subfield in `extra`, up to the first that is cut short.
pub fn subfields(mut extra: &[u8]) -> impl Iterator<Item = ([u8; 2], &[u8])> {
    core::iter::from_fn(move || {
        let &[first, second, low, high] = extra.split_off(..4)?.first_chunk()?;
        Some(([first, second], extra.split_off(..u16::from_le_bytes([low, high]).into())?))
    })
    .fuse()
}

impl Default for Header {
    fn default() -> Self {
        Self {
            name: None,
            comment: None,
            extra: None,
            modified: 0,
            os: Self::UNKNOWN_OS,
            extra_flags: None,
            text: false,
            header_crc: false,
        }
    }
}
