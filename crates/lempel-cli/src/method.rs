//! The methods of `compress` and `decompress`: their names, suffixes and codecs.

use clap::ValueEnum;
use lempel::deflate::{self, CompressOptions, Format, Level, SearchDepth};
use lempel::{Codec, Error, Limited, Position, gzip, zlib};

use crate::input::Input;
use crate::report::{Problem, Result};
use crate::transfer::Transfer;

#[derive(Clone, Copy, ValueEnum)]
pub enum Method {
    /// Deflate with a CRC-32 (RFC 1952), in .gz
    Gzip,
    /// Deflate with an Adler-32 (RFC 1950), in .zz
    Zlib,
    /// Deflate with no header or checksum (RFC 1951), in .deflate
    Deflate,
}

/// How hard to compress. What is not given is left to the method.
pub struct Effort {
    pub level: Option<Level>,
    pub depth: Option<SearchDepth>,
}

impl Method {
    /// The method that the first bytes of `input` announce, if they do.
    pub fn detect(input: &mut Input) -> Result<Option<Self>> {
        Ok(match Format::detect(input.peek(2)?) {
            Format::Gzip => Some(Self::Gzip),
            Format::Zlib => Some(Self::Zlib),
            _ => None,
        })
    }

    pub fn suffix(self) -> &'static str {
        match self {
            Self::Gzip => ".gz",
            Self::Zlib => ".zz",
            Self::Deflate => ".deflate",
        }
    }

    pub fn compress(self, mut transfer: Transfer, effort: &Effort) -> Result<Position> {
        let options = effort.deflate_options();
        match self {
            Self::Gzip => transfer.run(gzip::Compressor::with_options(options)),
            Self::Zlib => transfer.run(zlib::Compressor::with_options(options)),
            Self::Deflate => transfer.run(deflate::Compressor::with_options(options)),
        }
    }

    /// Returns warnings about damage that did not stop it.
    pub fn decompress(self, transfer: Transfer, max_output: u64) -> Result<Vec<Problem>> {
        match self {
            Self::Gzip => decode(transfer, max_output, gzip::Decompressor::new(), |d| d.warnings()),
            Self::Zlib => decode(transfer, max_output, zlib::Decompressor::new(), |d| d.warnings()),
            Self::Deflate => {
                decode(transfer, max_output, deflate::Decompressor::new(), |d| d.warnings())
            }
        }
    }
}

impl Effort {
    fn deflate_options(&self) -> CompressOptions {
        let mut options = CompressOptions::new(self.level.unwrap_or_default());
        options.search.depth = self.depth.unwrap_or(options.search.depth);
        options
    }
}

fn decode<D: Codec>(
    mut transfer: Transfer,
    max_output: u64,
    mut decoder: D,
    warnings_of: fn(&D) -> &[Error<D::Fault>],
) -> Result<Vec<Problem>> {
    transfer.run(Limited::new(&mut decoder, max_output))?;

    let name = &transfer.input.source.name;
    let mut warnings: Vec<_> =
        warnings_of(&decoder).iter().map(|warning| Problem::warning(name, warning)).collect();
    // Only some formats look past their own end; those have spoken already.
    if warnings.is_empty() && !transfer.input.peek(1)?.is_empty() {
        let end = transfer.input.position();
        warnings.push(Problem::warning(name, format!("trailing garbage ignored at byte {end}")));
    }
    Ok(warnings)
}
