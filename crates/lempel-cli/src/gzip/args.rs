//! GNU gzip's flags, and what they add up to.

use std::ffi::OsString;

use clap::builder::{OsStringValueParser, TypedValueParser};
use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches, Parser};
use lempel::deflate::{CompressOptions, Level};

use crate::args::{ThreadCount, parse_level};

/// Compress or restore files in place, as GNU gzip does
#[derive(Parser)]
#[command(display_name = "lempel gzip", version, args_override_self = true, infer_long_args = true)]
pub struct GzipArgs {
    /// Write to standard output and keep the input files
    #[arg(short = 'c', long, alias = "to-stdout")]
    stdout: bool,

    /// Restore compressed files
    #[arg(short, long, alias = "uncompress")]
    decompress: bool,

    /// Replace existing files; accept links and terminals; with -dc, copy other data through
    #[arg(short, long)]
    pub force: bool,

    /// Keep the input files
    #[arg(short, long)]
    pub keep: bool,

    /// List the sizes and name of each compressed file
    #[arg(short, long)]
    list: bool,

    /// Print the licence
    #[arg(short = 'L', long)]
    pub license: bool,

    /// Neither store nor restore name and time (the default when restoring)
    #[arg(short, long, overrides_with = "name")]
    pub no_name: bool,

    /// Store or restore name and time (the default when compressing)
    #[arg(short = 'N', long)]
    pub name: bool,

    /// Show no warnings and no progress
    #[arg(short, long, alias = "silent", overrides_with = "verbose")]
    pub quiet: bool,

    /// Work through directories
    #[arg(short, long)]
    pub recursive: bool,

    /// Keep a change in the input from changing all later output, for rsync
    #[arg(long)]
    pub rsyncable: bool,

    /// The ending of compressed files
    #[arg(
        short = 'S',
        long,
        value_name = "SUF",
        default_value = ".gz",
        allow_hyphen_values = true
    )]
    #[arg(value_parser = OsStringValueParser::new().try_map(check_suffix))]
    pub suffix: OsString,

    /// Wait until each output is on disk before removing its input
    #[arg(long)]
    pub synchronous: bool,

    /// Check compressed files and write nothing
    #[arg(short, long)]
    test: bool,

    /// Tell the name and the saving of each file
    #[arg(short, long)]
    pub verbose: bool,

    #[command(flatten)]
    pub level: LevelFlags,

    #[command(flatten)]
    pub threads: ThreadCount,

    /// The files to work on; with none, or for -, standard input goes to standard output
    #[arg(value_name = "FILE", default_value = "-", hide_default_value = true)]
    pub files: Vec<OsString>,
}

/// What is done to each file.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Compress,
    Decompress,
    Test,
    List,
}

impl GzipArgs {
    pub fn action(&self) -> Action {
        match self {
            Self { list: true, .. } => Action::List,
            Self { test: true, .. } => Action::Test,
            Self { decompress: true, .. } => Action::Decompress,
            _ => Action::Compress,
        }
    }

    pub fn options(&self) -> CompressOptions {
        let mut options = CompressOptions::new(self.level.0);
        options.rsyncable = self.rsyncable;
        options
    }

    /// Whether each named file gives rise to another beside it.
    pub fn in_place(&self) -> bool {
        !(self.stdout || self.test || self.list)
    }
}

fn check_suffix(suffix: OsString) -> Result<OsString, &'static str> {
    if suffix.is_empty() || suffix.as_encoded_bytes().contains(&b'/') {
        return Err("a suffix cannot be empty or hold a slash");
    }
    Ok(suffix)
}

/// The last of `-1` to `-9` and `--level`.
pub struct LevelFlags(pub Level);

const DIGITS: [&str; 9] = ["1", "2", "3", "4", "5", "6", "7", "8", "9"];

impl Args for LevelFlags {
    fn augment_args(command: Command) -> Command {
        let digits = DIGITS.into_iter().zip('1'..).map(|(digit, short)| {
            let flag = Arg::new(digit).short(short).action(ArgAction::Set).num_args(0);
            let flag = flag.default_missing_value(digit).value_parser(parse_level);
            match short {
                '1' => flag.long("fast").help("Compress fastest; -2 to -8 lie between"),
                '9' => flag.long("best").help("Compress smallest"),
                _ => flag.hide(true),
            }
        });
        let level = Arg::new("level").long("level").value_name("N").value_parser(parse_level);
        command.args(digits).arg(level.help("Any level from 0, which stores, to 13 [default: 6]"))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for LevelFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let last = DIGITS.into_iter().chain(["level"]).max_by_key(|id| matches.index_of(id));
        Ok(Self(last.and_then(|id| matches.get_one(id)).copied().unwrap_or_default()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        *self = Self::from_arg_matches(matches)?;
        Ok(())
    }
}
