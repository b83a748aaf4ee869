//! The methods of `compress` and `decompress`: their names, suffixes and codecs.

use clap::ValueEnum;
use lempel::deflate::{self, Format};
use lempel::lzw::{self, Dialect};
use lempel::{Codec, Error, Limited, gzip, lmp, zlib};

use crate::input::Input;
use crate::report::{Problem, Result};
use crate::transfer::Transfer;
use crate::tuning::{Tuning, default_gif};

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
    Lzw,
    Lmp,
}

impl Method {
    /// A method that reads `input`, if its first bytes announce one. Any `.lmp` method reads all.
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
            Self::Z | Self::LzwGif | Self::LzwTiff => Family::Lzw,
            _ => Family::Lmp,
        }
    }

    pub fn suffix(self) -> &'static str {
        match self {
            Self::Gzip => ".gz",
            Self::Zlib => ".zz",
            Self::Deflate => ".deflate",
            Self::Z => ".Z",
            Self::LzwGif => ".lzw-gif",
            Self::LzwTiff => ".lzw-tiff",
            _ => ".lmp",
        }
    }

    pub fn compress(self, mut transfer: Transfer, tuning: &Tuning) -> Result<()> {
        match self.family() {
            Family::Gzip => transfer.run(gzip::Compressor::with_options(tuning.deflate())),
            Family::Zlib => transfer.run(zlib::Compressor::with_options(tuning.deflate())),
            Family::Deflate => transfer.run(deflate::Compressor::with_options(tuning.deflate())),
            Family::Lmp => transfer.run(lmp::Compressor::new(tuning.lmp(self)?)),
            Family::Lzw if tuning.wants_smallest() => {
                let dialect = tuning.lzw(self)?.dialect;
                return transfer.convert_whole(|plain| lzw::encode_smallest(plain, dialect));
            }
            Family::Lzw => transfer.run(lzw::Compressor::with_options(tuning.lzw(self)?)),
        }
        .map(drop)
    }

    /// Returns warnings about damage that did not stop it.
    pub fn decompress(
        self,
        mut transfer: Transfer,
        code_size: Option<Dialect>,
        max_output: u64,
    ) -> Result<Vec<Problem>> {
        match self.family() {
            Family::Gzip => {
                decode(transfer, max_output, gzip::Decompressor::new(), |d| d.warnings())
            }
            Family::Zlib => {
                decode(transfer, max_output, zlib::Decompressor::new(), |d| d.warnings())
            }
            Family::Deflate => {
                decode(transfer, max_output, deflate::Decompressor::new(), |d| d.warnings())
            }
            // Files joined end to end stand for all their data, as in gzip.
            Family::Lmp => loop {
                let left = max_output - transfer.position().output;
                transfer.run(Limited::new(lmp::Decompressor::new(), left))?;
                if !transfer.input.peek(lmp::MAGIC.len())?.starts_with(&lmp::MAGIC) {
                    return trailing_garbage(&mut transfer.input);
                }
            },
            Family::Lzw => {
                let dialect = match (self, code_size) {
                    (Self::LzwGif, Some(dialect)) => dialect,
                    (Self::LzwGif, None) => leading_code_size(&mut transfer.input)?,
                    _ => Tuning::default().lzw(self)?.dialect,
                };
                decode(transfer, max_output, lzw::Decompressor::new(dialect), |d| d.warnings())
            }
        }
    }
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

fn decode<D: Codec>(
    mut transfer: Transfer,
    max_output: u64,
    mut decoder: D,
    warnings_of: fn(&D) -> &[Error<D::Fault>],
) -> Result<Vec<Problem>> {
    transfer.run(Limited::new(&mut decoder, max_output))?;

    let name = &transfer.input.source.name;
    match warnings_of(&decoder) {
        [] => trailing_garbage(&mut transfer.input),
        // Only some formats look past their own end; those have spoken already.
        warnings => Ok(warnings.iter().map(|warning| Problem::warning(name, warning)).collect()),
    }
}

fn trailing_garbage(input: &mut Input) -> Result<Vec<Problem>> {
    let text = format!("trailing garbage ignored at byte {}", input.position());
    let warning = Problem::warning(&input.source.name, text);
    Ok(if input.peek(1)?.is_empty() { Vec::new() } else { vec![warning] })
}
