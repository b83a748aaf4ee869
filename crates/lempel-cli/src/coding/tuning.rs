//! The flags that set a method up.

use clap::{Args, ValueEnum};
use lempel::InvalidOption;
use lempel::deflate::{CompressOptions, Level};
use lempel::entropy::arithmetic::ByteModel;
use lempel::entropy::golomb::Residual;
use lempel::lmp::{self, PrefixMethod};
use lempel::lz::{LengthBits, SearchDepth, WindowSize, lz77, lz78, lzss};
use lempel::lzw::{self, Dialect, WhenFull};

use crate::coding::method::Method;
use crate::flags::{BadValue, parse_level, parse_size};
use crate::report::{Problem, Result};

/// What is not given is left to the method.
#[derive(Args, Default)]
pub struct Tuning {
    /// 0 stores (in Deflate), 1 is fastest, 13 is smallest [default: 6]
    #[arg(long, value_name = "N", value_parser = parse_level)]
    level: Option<Level>,

    /// Try at most N earlier places for each match [default: set by the level]
    #[arg(long, value_name = "N", value_parser = parse_depth)]
    depth: Option<SearchDepth>,

    /// How far back matches reach: a power of two from 256 to 32K, or its bits [default: 32K]
    #[arg(long, value_name = "SIZE", value_parser = parse_window)]
    window: Option<WindowSize>,

    /// For lz77 and lzss: the bits of a length, which set the look-ahead [default: 5]
    #[arg(long, value_name = "N", value_parser = parse_length_bits)]
    length_bits: Option<LengthBits>,

    /// For lzss: how tokens are chosen [default: lazy, or optimal at level 9]
    #[arg(long)]
    parse: Option<Parse>,

    /// For lzss: how tokens are written [default: growing]
    #[arg(long)]
    coding: Option<Coding>,

    /// The widest code of z, lzw and lz78 [default: 16], or of huffman [default: 11]
    #[arg(long, value_name = "N")]
    max_bits: Option<u8>,

    /// For lzw-gif: the minimum code size; every byte must be below 2^N [default: 8]
    #[arg(long, value_name = "N", value_parser = parse_code_size)]
    code_size: Option<Dialect>,

    /// What to do with a full dictionary [default: adaptive, or clear for lzw-gif]
    #[arg(long, value_name = "POLICY")]
    when_full: Option<Policy>,

    /// For arithmetic: the bytes of context, from 0 to 3, or "static" [default: 1]
    #[arg(long, value_name = "N", value_parser = parse_order)]
    order: Option<ByteModel>,

    /// For golomb: code the bytes themselves, not their differences
    #[arg(long)]
    no_delta: bool,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Parse {
    Greedy,
    Lazy,
    Optimal,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Coding {
    Fixed,
    Growing,
    Huffman,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Policy {
    Clear,
    Freeze,
    Adaptive,
}

impl Tuning {
    /// Refuses a flag that `method` would ignore.
    pub fn check(&self, method: Method) -> Result<()> {
        use Method::*;
        if self.when_full.is_some() && self.wants_smallest() && matches!(method, Z | LzwGif) {
            return Err(Problem::error(
                "--when-full",
                "does not apply at level 9, which chooses for itself",
            ));
        }
        let flags: [(&str, bool, &[Method]); _] = [
            ("--depth", self.depth.is_some(), &[Gzip, Zlib, Deflate, Bgzf, Lz77, Lzss]),
            ("--window", self.window.is_some(), &[Gzip, Zlib, Deflate, Bgzf, Lz77, Lzss]),
            ("--length-bits", self.length_bits.is_some(), &[Lz77, Lzss]),
            ("--parse", self.parse.is_some(), &[Lzss]),
            ("--coding", self.coding.is_some(), &[Lzss]),
            ("--max-bits", self.max_bits.is_some(), &[Z, Lzw, Lz78, Huffman]),
            ("--code-size", self.code_size.is_some(), &[LzwGif]),
            ("--when-full", self.when_full.is_some(), &[Z, LzwGif, Lzw, Lz78]),
            ("--order", self.order.is_some(), &[Arithmetic]),
            ("--no-delta", self.no_delta, &[Golomb]),
        ];
        match flags.iter().find(|(_, is_given, methods)| *is_given && !methods.contains(&method)) {
            Some((flag, ..)) => Err(Problem::error(flag, "does not apply to this method")),
            None => Ok(()),
        }
    }

    pub fn wants_smallest(&self) -> bool {
        self.level >= Some(Level::BEST)
    }

    pub fn deflate(&self) -> CompressOptions {
        let mut options = CompressOptions::new(self.level.unwrap_or_default());
        if let Some(depth) = self.depth {
            options.search.depth = depth;
            // The flag is the depth of a hash chain, which the middle levels do not have by themselves.
            if options.parsing == lempel::deflate::Parsing::Chainless {
                options.parsing = lempel::deflate::Parsing::Lazy;
            }
        }
        options.window = self.window.unwrap_or_default();
        options
    }

    pub fn lzw(&self, method: Method) -> Result<lzw::CompressOptions> {
        let mut options = lzw::CompressOptions::new(match method {
            Method::Z => {
                self.max_bits.map_or(Ok(Dialect::UNIX), Dialect::unix).map_err(bad_max_bits)?
            }
            Method::LzwGif => self.code_size.unwrap_or_else(default_gif),
            _ => Dialect::TIFF,
        });
        options.when_full = self.policy();
        Ok(options)
    }

    pub fn lmp(&self, method: Method) -> Result<lmp::Method> {
        let (max_bits, when_full) =
            (self.max_bits.unwrap_or(16), self.policy().unwrap_or(WhenFull::Adaptive));
        let CompressOptions { window, search, .. } = self.deflate();
        let length_bits = self.length_bits.unwrap_or_default();
        Ok(match method {
            Method::Lz77 => {
                let mut options = lz77::Options::default();
                (options.window, options.length_bits, options.search) =
                    (window, length_bits, search);
                lmp::Method::Lz77(options)
            }
            Method::Lzss => {
                let mut options = self.lzss();
                (options.window, options.length_bits, options.search) =
                    (window, length_bits, search);
                lmp::Method::Lzss(options)
            }
            Method::Lz78 => {
                lmp::Method::Lz78(lz78::Options::new(max_bits, when_full).map_err(bad_max_bits)?)
            }
            Method::Lzw => lmp::Method::lzw(max_bits, when_full).map_err(bad_max_bits)?,
            Method::Huffman => lmp::Method::Prefix(
                self.max_bits
                    .map_or(Ok(PrefixMethod::HUFFMAN), PrefixMethod::huffman)
                    .map_err(bad_max_bits)?,
            ),
            Method::Shannon => lmp::Method::Prefix(PrefixMethod::SHANNON),
            Method::ShannonFano => lmp::Method::Prefix(PrefixMethod::SHANNON_FANO),
            Method::Golomb => lmp::Method::Golomb(if self.no_delta {
                Residual::Value
            } else {
                Residual::Difference
            }),
            Method::Rle => lmp::Method::RunLength,
            _ => lmp::Method::Arithmetic(self.order.unwrap_or_default()),
        })
    }

    fn lzss(&self) -> lzss::Options {
        let mut options = lzss::Options::default();
        options.parsing = match self.parse.unwrap_or(if self.wants_smallest() {
            Parse::Optimal
        } else {
            Parse::Lazy
        }) {
            Parse::Greedy => lzss::Parsing::Greedy,
            Parse::Lazy => lzss::Parsing::Lazy,
            Parse::Optimal => lzss::Parsing::Optimal,
        };
        options.coding = match self.coding.unwrap_or(Coding::Growing) {
            Coding::Fixed => lzss::Coding::Fixed,
            Coding::Growing => lzss::Coding::Growing,
            Coding::Huffman => lzss::Coding::Huffman,
        };
        options
    }

    fn policy(&self) -> Option<WhenFull> {
        self.when_full.map(|policy| match policy {
            Policy::Clear => WhenFull::Clear,
            Policy::Freeze => WhenFull::Freeze,
            Policy::Adaptive => WhenFull::Adaptive,
        })
    }
}

pub fn default_gif() -> Dialect {
    Dialect::gif(8).expect("it is within the range")
}

fn bad_max_bits(invalid: InvalidOption) -> Problem {
    Problem::error("--max-bits", invalid)
}

type Parsed<T> = std::result::Result<T, BadValue>;

fn parse_depth(text: &str) -> Parsed<SearchDepth> {
    Ok(SearchDepth::new(text.parse()?)?)
}

fn parse_window(text: &str) -> Parsed<WindowSize> {
    let bits = match parse_size(text)? {
        bits @ ..=16 => bits as u8,
        bytes if bytes.is_power_of_two() => bytes.ilog2() as u8,
        _ => return Err("expected a power of two".into()),
    };
    Ok(WindowSize::from_bits(bits)?)
}

fn parse_length_bits(text: &str) -> Parsed<LengthBits> {
    Ok(LengthBits::new(text.parse()?)?)
}

fn parse_order(text: &str) -> Parsed<ByteModel> {
    Ok(if text == "static" { ByteModel::STATIC } else { ByteModel::adaptive(text.parse()?)? })
}

pub fn parse_code_size(text: &str) -> Parsed<Dialect> {
    Ok(Dialect::gif(text.parse()?)?)
}
