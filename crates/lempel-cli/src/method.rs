//! The methods of `compress` and `decompress`: their names, suffixes and codecs.

use clap::ValueEnum;
use lempel::deflate::{self, CompressOptions, Format, Level};
use lempel::lzw::{self, Dialect};
use lempel::{Codec, Error, Limited, gzip, zlib};

use crate::input::Input;
use crate::report::{Problem, Result};
use crate::transfer::Transfer;
use crate::tuning::Tuning;

const DEFAULT_CODE_SIZE: u8 = 8;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Method {
    /// Deflate with a CRC-32 (RFC 1952), in .gz
    Gzip,
    /// Deflate with an Adler-32 (RFC 1950), in .zz
    Zlib,
    /// Deflate with no header or checksum (RFC 1951), in .deflate
    Deflate,
    /// LZW as Unix compress writes it, in .Z
    Z,
    /// The bare LZW codes of a GIF image, in .lzw-gif
    LzwGif,
    /// The LZW codes of a TIFF strip or a PDF stream, in .lzw-tiff
    LzwTiff,
}

impl Method {
    /// The method that the first bytes of `input` announce, if they do.
    pub fn detect(input: &mut Input) -> Result<Option<Self>> {
        let prefix = input.peek(2)?;
        Ok(match Format::detect(prefix) {
            Format::Gzip => Some(Self::Gzip),
            Format::Zlib => Some(Self::Zlib),
            _ => prefix.starts_with(&lzw::UNIX_MAGIC).then_some(Self::Z),
        })
    }

    pub fn suffix(self) -> &'static str {
        match self {
            Self::Gzip => ".gz",
            Self::Zlib => ".zz",
            Self::Deflate => ".deflate",
            Self::Z => ".Z",
            Self::LzwGif => ".lzw-gif",
            Self::LzwTiff => ".lzw-tiff",
        }
    }

    pub fn compress(self, mut transfer: Transfer, tuning: &Tuning) -> Result<()> {
        let mut options = CompressOptions::new(tuning.level.unwrap_or_default());
        options.search.depth = tuning.depth.unwrap_or(options.search.depth);
        match self {
            Self::Gzip => transfer.run(gzip::Compressor::with_options(options)).map(drop),
            Self::Zlib => transfer.run(zlib::Compressor::with_options(options)).map(drop),
            Self::Deflate => transfer.run(deflate::Compressor::with_options(options)).map(drop),
            Self::Z => compress_lzw(transfer, tuning.max_bits.unwrap_or(Dialect::UNIX), tuning),
            Self::LzwGif => {
                compress_lzw(transfer, tuning.code_size.unwrap_or_else(default_gif), tuning)
            }
            Self::LzwTiff => compress_lzw(transfer, Dialect::TIFF, tuning),
        }
    }

    /// Returns warnings about damage that did not stop it.
    pub fn decompress(
        self,
        mut transfer: Transfer,
        code_size: Option<Dialect>,
        max_output: u64,
    ) -> Result<Vec<Problem>> {
        let dialect = match self {
            Self::Gzip => {
                return decode(transfer, max_output, gzip::Decompressor::new(), |d| d.warnings());
            }
            Self::Zlib => {
                return decode(transfer, max_output, zlib::Decompressor::new(), |d| d.warnings());
            }
            Self::Deflate => {
                return decode(transfer, max_output, deflate::Decompressor::new(), |d| {
                    d.warnings()
                });
            }
            Self::Z => Dialect::UNIX,
            Self::LzwTiff => Dialect::TIFF,
            Self::LzwGif => code_size.map_or_else(|| leading_code_size(&mut transfer.input), Ok)?,
        };
        decode(transfer, max_output, lzw::Decompressor::new(dialect), |d| d.warnings())
    }
}

fn default_gif() -> Dialect {
    Dialect::gif(DEFAULT_CODE_SIZE).expect("it is within the range")
}

/// Codes cut out of a GIF often keep the byte before them that gives their size. Bare codes of the
/// default size begin with a zero byte, the low part of their ClearCode.
fn leading_code_size(input: &mut Input) -> Result<Dialect> {
    let name = &input.source.name;
    let (size, dialect) = match *input.peek(1)? {
        [] | [0, ..] => return Ok(default_gif()),
        [size, ..] => (size, Dialect::gif(size)),
    };
    let dialect = dialect.map_err(|_| {
        Problem::error(name, format!("its first byte, {size}, is no code size; give --code-size"))
    })?;
    input.consume(1);
    Ok(dialect)
}

fn compress_lzw(mut transfer: Transfer, dialect: Dialect, tuning: &Tuning) -> Result<()> {
    if tuning.level >= Some(Level::BEST) {
        return transfer.convert_whole(|plain| lzw::encode_smallest(plain, dialect));
    }
    let mut options = lzw::CompressOptions::new(dialect);
    options.when_full = tuning.when_full.map(Into::into);
    transfer.run(lzw::Compressor::with_options(options)).map(drop)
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
