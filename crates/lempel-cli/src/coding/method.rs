//! The methods of `compress` and `decompress`: their names, suffixes and codecs.

use clap::ValueEnum;
use lempel::deflate::{self, Format};
use lempel::lzw::{self, Dialect};
use lempel::{Error, FormatFault, Limited, Position, Threads, bgzf, generic, gzip, lmp, zlib};

use crate::coding::transfer::Transfer;
use crate::coding::tuning::{Tuning, default_gif};
use crate::files::input::Input;
use crate::report::{Problem, Result};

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

    pub fn compress(self, mut transfer: Transfer, tuning: &Tuning, threads: Threads) -> Result<()> {
        match self.family() {
            Family::Gzip => {
                transfer.run(gzip::ParallelCompressor::with_options(tuning.deflate(), threads))
            }
            Family::Zlib => {
                transfer.run(zlib::ParallelCompressor::with_options(tuning.deflate(), threads))
            }
            Family::Deflate => {
                transfer.run(deflate::ParallelCompressor::with_options(tuning.deflate(), threads))
            }
            Family::Bgzf => transfer.run(bgzf::Compressor::with_options(tuning.deflate(), threads)),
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
        threads: Threads,
    ) -> Result<Vec<Problem>> {
        match self.family() {
            Family::Gzip | Family::Bgzf => inflate::<generic::Gzip>(transfer, max_output, threads),
            Family::Zlib => inflate::<generic::Zlib>(transfer, max_output, threads),
            Family::Deflate => inflate::<generic::Raw>(transfer, max_output, threads),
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
                let mut decoder = lzw::Decompressor::new(dialect);
                transfer.run(Limited::new(&mut decoder, max_output))?;
                remarks(&mut transfer.input, decoder.warnings())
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

fn inflate<C: generic::Writable>(
    mut transfer: Transfer,
    max_output: u64,
    threads: Threads,
) -> Result<Vec<Problem>> {
    let mut decoder = generic::ParallelDecompressor::<C>::with_options(Default::default(), threads);
    transfer.run_ahead(Limited::new(&mut decoder, max_output), Position::default())?;
    transfer.input.unread(&decoder.surplus());
    remarks(&mut transfer.input, decoder.warnings())
}

fn remarks(input: &mut Input, warnings: &[Error<impl FormatFault>]) -> Result<Vec<Problem>> {
    let name = &input.source.name;
    match warnings {
        [] => trailing_garbage(input),
        // Only some formats look past their own end; those have spoken already.
        warnings => Ok(warnings.iter().map(|warning| Problem::warning(name, warning)).collect()),
    }
}

fn trailing_garbage(input: &mut Input) -> Result<Vec<Problem>> {
    let text = format!("trailing garbage ignored at byte {}", input.position());
    let warning = Problem::warning(&input.source.name, text);
    Ok(if input.peek(1)?.is_empty() { Vec::new() } else { vec![warning] })
}
