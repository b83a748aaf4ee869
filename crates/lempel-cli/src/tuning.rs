//! The flags that set a method up.

use clap::{Args, ValueEnum};
use lempel::deflate::{Level, SearchDepth};
use lempel::lzw::{Dialect, WhenFull};

use crate::args::{BadValue, parse_level};
use crate::method::Method;
use crate::report::{Problem, Result};

/// What is not given is left to the method.
#[derive(Args, Default)]
pub struct Tuning {
    /// 0 stores, 1 is fastest, higher levels are smaller and slower; for LZW only 9 differs [default: 6]
    #[arg(long, value_name = "N", value_parser = parse_level)]
    pub level: Option<Level>,

    /// Try at most N earlier places for each match [default: set by the level]
    #[arg(long, value_name = "N", value_parser = parse_depth)]
    pub depth: Option<SearchDepth>,

    /// For z: the widest code, from 9 to 16 bits [default: 16]
    #[arg(long, value_name = "N", value_parser = parse_max_bits)]
    pub max_bits: Option<Dialect>,

    /// For lzw-gif: the minimum code size; every byte must be below 2^N [default: 8]
    #[arg(long, value_name = "N", value_parser = parse_code_size)]
    pub code_size: Option<Dialect>,

    /// For z and lzw-gif: what to do with a full table [default: adaptive for z, or else clear]
    #[arg(long, value_name = "POLICY")]
    pub when_full: Option<Policy>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
pub enum Policy {
    Clear,
    Freeze,
    Adaptive,
}

impl From<Policy> for WhenFull {
    fn from(policy: Policy) -> Self {
        match policy {
            Policy::Clear => Self::Clear,
            Policy::Freeze => Self::Freeze,
            Policy::Adaptive => Self::Adaptive,
        }
    }
}

impl Tuning {
    /// Refuses a flag that `method` would ignore.
    pub fn check(&self, method: Method) -> Result<()> {
        use Method::{Deflate, Gzip, LzwGif, Z, Zlib};
        if self.when_full.is_some()
            && self.level >= Some(Level::BEST)
            && matches!(method, Z | LzwGif)
        {
            return Err(Problem::error(
                "--when-full",
                "does not apply at level 9, which chooses for itself",
            ));
        }
        let flags: [(&str, bool, &[Method]); _] = [
            ("--depth", self.depth.is_some(), &[Gzip, Zlib, Deflate]),
            ("--max-bits", self.max_bits.is_some(), &[Z]),
            ("--code-size", self.code_size.is_some(), &[LzwGif]),
            ("--when-full", self.when_full.is_some(), &[Z, LzwGif]),
        ];
        match flags.iter().find(|(_, is_given, methods)| *is_given && !methods.contains(&method)) {
            Some((flag, ..)) => Err(Problem::error(flag, "does not apply to this method")),
            None => Ok(()),
        }
    }
}

fn parse_depth(text: &str) -> std::result::Result<SearchDepth, BadValue> {
    Ok(SearchDepth::new(text.parse()?)?)
}

fn parse_max_bits(text: &str) -> std::result::Result<Dialect, BadValue> {
    Ok(Dialect::unix(text.parse()?)?)
}

pub fn parse_code_size(text: &str) -> std::result::Result<Dialect, BadValue> {
    Ok(Dialect::gif(text.parse()?)?)
}
