//! Flags and value parsers that several commands share.

use std::error::Error;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::Args;
use lempel::Threads;
use lempel::deflate::Level;

#[derive(Args)]
pub struct Files {
    /// The file to read, or - for standard input
    #[arg(value_name = "IN")]
    pub input: PathBuf,

    /// The file to write, or - for standard output [default: named after IN]
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,

    /// Replace OUT if it exists; allow compressed data on a terminal
    #[arg(short, long)]
    pub force: bool,
}

#[derive(Args, Default)]
pub struct ThreadCount {
    /// Use THREADS threads for gzip, zlib, Deflate and BGZF [default: one for each core]
    #[arg(short = 'p', long = "threads", value_name = "THREADS")]
    pub count: Option<NonZeroUsize>,
}

impl ThreadCount {
    pub fn get(&self) -> Threads {
        self.count.map_or_else(Threads::all, Threads::new)
    }
}

pub type BadValue = Box<dyn Error + Send + Sync>;

pub fn parse_level(text: &str) -> Result<Level, BadValue> {
    Ok(Level::new(text.parse()?)?)
}

pub fn parse_size(text: &str) -> Result<u64, BadValue> {
    let digits = text.trim_end_matches(char::is_alphabetic);
    let unit: u64 = match text[digits.len()..].to_ascii_uppercase().as_str() {
        "" => 1,
        "K" | "KIB" => 1 << 10,
        "M" | "MIB" => 1 << 20,
        "G" | "GIB" => 1 << 30,
        "T" | "TIB" => 1 << 40,
        _ => return Err("expected a whole number, with K, M, G or T if you like".into()),
    };
    Ok(digits.parse::<u64>()?.checked_mul(unit).ok_or("the size does not fit in 64 bits")?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_take_binary_units() {
        for (text, size) in [("0", 0), ("17", 17), ("2k", 2048), ("3M", 3 << 20), ("5GiB", 5 << 30)]
        {
            assert_eq!(parse_size(text).unwrap(), size);
        }
        for text in ["", "K", "-1", "1.5M", "1X", "1é", "16777216T"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }
}
