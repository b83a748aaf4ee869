//! The methods of `compress` and `decompress`: their names, suffixes and magic numbers.

use clap::ValueEnum;
use lempel::deflate::Format;
use lempel::{lmp, lzw};

use crate::files::input::Input;
use crate::report::Result;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Method {
    /// Deflate with a CRC-32 (RFC 1952), in .gz
    Gzip,
    /// Deflate with an Adler-32 (RFC 1950), in .zz
    Zlib,
    /// Deflate with no header or checksum (RFC 1951), in .deflate
    Deflate,
    /// gzip in blocks that can be split and sought, as bgzip writes it, in .gz
    Bgzf,
    /// LZW as Unix compress writes it, in .Z
    Z,
    /// The bare LZW codes of a GIF image, in .lzw-gif
    LzwGif,
    /// The LZW codes of a TIFF strip or a PDF stream, in .lzw-tiff
    LzwTiff,
    /// Triples of offset, length and next byte, in .lmp
    Lz77,
    /// Literals and matches with a flag bit, in .lmp
    Lzss,
    /// Pairs of phrase and next byte, in .lmp
    Lz78,
    /// LZW with checksums, in .lmp
    Lzw,
    /// Huffman codes, in .lmp
    Huffman,
    /// Shannon's codes, in .lmp
    Shannon,
    /// Fano's codes, in .lmp
    ShannonFano,
    /// Golomb codes, in .lmp
    Golomb,
    /// Run lengths, in .lmp
    Rle,
    /// A range coder with a model of the bytes, in .lmp
    Arithmetic,
}

/// The methods that share a compressor.
pub enum Family {
    Gzip,
    Zlib,
    Deflate,
    Bgzf,
    Lzw,
    Lmp,
}

impl Method {
    /// A method that reads `input`, if its first bytes announce one. All `.lmp` methods share a
    /// decoder, so `Lzss` stands for any of them.
    pub fn detect(input: &mut Input) -> Result<Option<Self>> {
        Ok(match Format::detect(input.peek(2)?) {
            Format::Gzip => Some(Self::Gzip),
            Format::Zlib => Some(Self::Zlib),
            _ if input.peek(2)?.starts_with(&lzw::UNIX_MAGIC) => Some(Self::Z),
            _ => input.peek(lmp::MAGIC.len())?.starts_with(&lmp::MAGIC).then_some(Self::Lzss),
        })
    }

    pub fn name(self) -> String {
        self.to_possible_value().map(|value| value.get_name().into()).unwrap_or_default()
    }

    pub fn family(self) -> Family {
        match self {
            Self::Gzip => Family::Gzip,
            Self::Zlib => Family::Zlib,
            Self::Deflate => Family::Deflate,
            Self::Bgzf => Family::Bgzf,
            Self::Z | Self::LzwGif | Self::LzwTiff => Family::Lzw,
            _ => Family::Lmp,
        }
    }

    pub fn suffix(self) -> &'static str {
        match self {
            Self::Gzip | Self::Bgzf => ".gz",
            Self::Zlib => ".zz",
            Self::Deflate => ".deflate",
            Self::Z => ".Z",
            Self::LzwGif => ".lzw-gif",
            Self::LzwTiff => ".lzw-tiff",
            _ => ".lmp",
        }
    }
}
