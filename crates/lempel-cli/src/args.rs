//! The command line. `lempel gzip` keeps its many flags in [`crate::gzip`].

use std::env;
use std::error::Error;
use std::num::NonZeroUsize;
use std::path::PathBuf;

use clap::{Args, CommandFactory, FromArgMatches, Parser};
use lempel::Threads;
use lempel::deflate::Level;
use lempel::lzw::Dialect;

use crate::analyze::AnalyzeArgs;
use crate::conform::ConformArgs;
use crate::convert::ConvertArgs;
use crate::gzip::GzipArgs;
use crate::help::{self, CompletionsArgs, ManualArgs};
use crate::inspect::InspectArgs;
use crate::method::Method;
use crate::optimize::OptimizeArgs;
use crate::seek::{ExtractArgs, IndexArgs};
use crate::tuning::{Tuning, parse_code_size};

/// What the user asked for, and under which name.
pub struct Invocation {
    /// The name that messages begin with.
    pub program: &'static str,
    pub command: Command,
}

/// The names that make the program `lempel gzip`, and the flags that each implies.
const GZIP_ALIASES: [(&str, &[&str]); 3] = [("gzip", &[]), ("gunzip", &["-d"]), ("zcat", &["-dc"])];

impl Invocation {
    pub fn from_env() -> Result<Self, clap::Error> {
        let mut words = env::args_os();
        let path = PathBuf::from(words.next().unwrap_or_default());
        let name = path.file_stem().unwrap_or_default();
        let Some((program, implied)) = GZIP_ALIASES.into_iter().find(|(alias, _)| name == *alias)
        else {
            let matches = Command::described().try_get_matches()?;
            return Ok(Self { program: "lempel", command: Command::from_arg_matches(&matches)? });
        };

        let words = implied.iter().map(Into::into).chain(words);
        let matches = help::with_examples(GzipArgs::command(), "gzip", "gzip")
            .bin_name(program)
            .no_binary_name(true)
            .try_get_matches_from(words)?;
        Ok(Self { program, command: Command::Gzip(GzipArgs::from_arg_matches(&matches)?) })
    }
}

/// Fast lossless compression: gzip, zlib, LZW, GIF, PNG, JPEG-LS and more
#[derive(Parser)]
#[command(name = "lempel", version)]
pub enum Command {
    Gzip(GzipArgs),
    Compress(CompressArgs),
    Decompress(DecompressArgs),
    Convert(ConvertArgs),
    Optimize(OptimizeArgs),
    Index(IndexArgs),
    Extract(ExtractArgs),
    Inspect(InspectArgs),
    Analyze(AnalyzeArgs),
    Conform(ConformArgs),
    Completions(CompletionsArgs),
    Manual(ManualArgs),
}

impl Command {
    /// The definitions, with their examples.
    pub fn described() -> clap::Command {
        let command = Self::command()
            .after_help("`lempel COMMAND --help` shows a command's flags, with examples.");
        command.mut_subcommands(|command| {
            let name = command.get_name().to_owned();
            help::with_examples(command, &name, &format!("lempel {name}"))
        })
    }
}

/// Compress one file with any method, and keep it
#[derive(Args)]
pub struct CompressArgs {
    /// The format to write
    #[arg(short, long, default_value = "gzip")]
    pub method: Method,

    #[command(flatten)]
    pub tuning: Tuning,

    #[command(flatten)]
    pub threads: ThreadCount,

    #[command(flatten)]
    pub files: Files,
}

/// Restore one file, finding its format from its content, and keep it
#[derive(Args)]
pub struct DecompressArgs {
    /// The format to read; needed for streams without a header
    #[arg(short, long)]
    pub method: Option<Method>,

    /// For lzw-gif: the minimum code size [default: the first byte, or 8 if that is 0]
    #[arg(long, value_name = "N", value_parser = parse_code_size)]
    pub code_size: Option<Dialect>,

    /// Fail rather than write more than SIZE bytes; K, M, G and T are powers of 1024
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub max_output: Option<u64>,

    #[command(flatten)]
    pub threads: ThreadCount,

    #[command(flatten)]
    pub files: Files,
}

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

#[derive(Args)]
pub struct ThreadCount {
    /// Use THREADS threads for gzip, zlib, Deflate and BGZF [default: one for each core]
    #[arg(short = 'p', long = "threads", value_name = "THREADS")]
    count: Option<NonZeroUsize>,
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
    fn the_definitions_agree_with_each_other() {
        Command::command().debug_assert();
    }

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
