//! The flags of GNU gzip and of pigz. The parser, the help and the completions all read this table.

use std::ffi::{CString, OsStr};
use std::num::NonZeroU64;
use std::str::FromStr;

use lempel::deflate::Level;
use lempel::lz::Parsing;

use super::options::{Action, Container, Options, Program, Request};
use crate::flags::{BadValue, parse_level};
use crate::report::Verbosity;

pub struct Flag {
    /// The flag's spellings, with their dashes and with spaces between them.
    spellings: &'static str,
    /// Empty for a flag that the help leaves out.
    pub help: &'static str,
    pub effect: Effect,
}

pub enum Effect {
    Switch(fn(&mut Options)),
    /// The name of the value in the help, and the function that parses and stores it.
    Value(&'static str, TakeValue),
    Unsupported,
}

type TakeValue = fn(&mut Options, &OsStr) -> Result<(), BadValue>;

impl Flag {
    pub fn all(program: Program) -> impl Iterator<Item = &'static Self> + Clone {
        COMMON.iter().chain(if program == Program::Gzip { GZIP_ONLY } else { PIGZ_ONLY })
    }

    pub fn short_names(&self) -> impl Iterator<Item = char> {
        self.spellings.split(' ').filter_map(|word| word[1..].parse().ok())
    }

    pub fn long_names(&self) -> impl Iterator<Item = &'static str> {
        self.spellings.split(' ').filter_map(|word| word.strip_prefix("--"))
    }

    /// Whether GNU gzip accepts this flag in the `GZIP` variable. It accepts no flag that could
    /// lose a file.
    pub fn is_allowed_in_variable(&self) -> bool {
        ["no-name", "name", "quiet", "verbose", "fast", "best", "rsyncable"]
            .iter()
            .any(|allowed| self.long_names().any(|name| name == *allowed))
    }
}

const fn switch(spellings: &'static str, help: &'static str, set: fn(&mut Options)) -> Flag {
    Flag { spellings, help, effect: Effect::Switch(set) }
}

const fn value(
    spellings: &'static str,
    name: &'static str,
    help: &'static str,
    take: TakeValue,
) -> Flag {
    Flag { spellings, help, effect: Effect::Value(name, take) }
}

const fn unsupported(spellings: &'static str) -> Flag {
    Flag { spellings, help: "", effect: Effect::Unsupported }
}

#[rustfmt::skip]
const COMMON: &[Flag] = &[
    switch("-c --stdout --to-stdout", "Write to standard output and keep the input files",
        |options| options.to_stdout = true),
    switch("-d --decompress --uncompress", "Restore compressed files",
        |options| options.ask_for(Action::Decompress)),
    switch("-f --force",
        "Replace existing files; accept links and terminals; with -dc, copy other data through",
        |options| options.force = true),
    switch("-k --keep", "Keep the input files",
        |options| options.keep = true),
    switch("-l --list", "List the sizes and name of each compressed file",
        |options| options.ask_for(Action::List)),
    switch("-L --license", "Print the licence",
        |options| options.request = Some(Request::License)),
    switch("-n --no-name", "Neither store nor restore name and time (the default when restoring)",
        |options| (options.name, options.time) = (Some(false), Some(false))),
    switch("-N --name", "Store or restore name and time (the default when compressing)",
        |options| (options.name, options.time) = (Some(true), Some(true))),
    switch("-r --recursive", "Work through directories",
        |options| options.recursive = true),
    value("-S --suffix", "SUF", "The ending of compressed files [default: .gz]",
        take_suffix),
    switch("-t --test", "Check compressed files and write nothing",
        |options| options.ask_for(Action::Test)),
    switch("-v --verbose", "Tell what becomes of each file",
        |options| options.verbosity = Verbosity::Verbose),
    switch("-V --version", "Print the version",
        |options| options.request = Some(Request::Version)),
    switch("-1 --fast", "Compress fastest; -2 to -8 lie between",
        |options| options.level = Level::FASTEST),
    switch("-9 --best", "Compress smallest",
        |options| options.level = Level::BEST),
    value("--level", "N", "Any level from 0, which stores, to 13 [default: 6]",
        |options, text| parse_level(&text.to_string_lossy()).map(|level| options.level = level)),
    unsupported("-Z --lzw --LZW"),
];

#[rustfmt::skip]
const GZIP_ONLY: &[Flag] = &[
    switch("-h -H --help", "Print help",
        |options| options.request = Some(Request::Help)),
    switch("-m", "Neither store nor restore the time",
        |options| options.time = Some(false)),
    switch("-M", "Store or restore the time",
        |options| options.time = Some(true)),
    value("-p --threads", "THREADS", "Use THREADS threads [default: one for each core]",
        take_threads),
    switch("-q --quiet --silent", "Show no warnings and no progress",
        |options| options.verbosity = Verbosity::ErrorsOnly),
    switch("--rsyncable", "Keep a change in the input from changing all later output, for rsync",
        |options| options.rsyncable = true),
    switch("--synchronous", "Wait until each output is on disk before removing its input",
        |options| options.synchronous = true),
    switch("-a --ascii", "",
        |options| options.ascii = true),
    value("-b --bits", "N", "",
        ignore_digits),
    switch("---presume-input-tty", "",
        |options| options.presume_terminal = true),
];

#[rustfmt::skip]
const PIGZ_ONLY: &[Flag] = &[
    value("-A --alias", "NAME", "With -K: the name of an entry from standard input",
        |options, text| c_string(text).map(|name| options.alias = Some(name))),
    value("-b --blocksize", "KIB", "With -i: the size of a block in KiB [default: 128]",
        take_block_len),
    value("-C --comment", "TEXT", "Store a comment in a gzip or zip file",
        |options, text| c_string(text).map(|comment| options.comment = Some(comment))),
    switch("-h --help", "Print help",
        |options| options.request = Some(Request::Help)),
    switch("-H --huffman", "Use Huffman codes only, and no matches",
        |options| options.parsing = Some(Parsing::Literals)),
    switch("-i --independent", "Let decoding start at each block, to recover from damage",
        |options| options.independent = true),
    value("-I --iterations", "N", "With -11, the densest level: the passes over each block",
        |options, text| number(text).map(|n: u32| options.passes = Some(n.clamp(1, 255) as u8))),
    switch("-K --zip", "Write a zip file of one entry, ending in .zip",
        |options| (options.container, options.suffix) = (Container::Zip, ".zip".into())),
    switch("-m -T --no-time", "Neither store nor restore the time",
        |options| options.time = Some(false)),
    switch("-M --time", "Store or restore the time",
        |options| options.time = Some(true)),
    value("-p --processes --threads", "THREADS", "Use THREADS threads [default: one for each core]",
        take_threads),
    switch("-q --quiet --silent", "Show no messages, not even errors",
        |options| options.verbosity = Verbosity::Silent),
    switch("-R --rsyncable", "Keep a change in the input from changing all later output, for rsync",
        |options| options.rsyncable = true),
    switch("-U --rle", "Use only matches that repeat the previous byte",
        |options| options.parsing = Some(Parsing::Runs)),
    switch("-Y --synchronous", "Wait until each output is on disk before removing its input",
        |options| options.synchronous = true),
    switch("-z --zlib", "Write zlib data, ending in .zz",
        |options| (options.container, options.suffix) = (Container::Zlib, ".zz".into())),
    // These steer zopfli's block splitting. Lempel's has no such settings.
    switch("-F -O --first --oneblock", "", |_| {}),
    value("-J --maxsplits", "N", "", ignore_digits),
    unsupported("-a --ascii --bits"),
];

/// The level that `-N` stands for.
pub fn level_of(number: u32, program: Program) -> Option<Level> {
    match (number, program) {
        (1..=9, _) | (0, Program::Pigz) => Level::new(number as u8).ok(),
        (11, Program::Pigz) => Some(Level::MAX),
        _ => None,
    }
}

fn take_suffix(options: &mut Options, suffix: &OsStr) -> Result<(), BadValue> {
    if suffix.as_encoded_bytes().contains(&b'/') {
        return Err("a suffix cannot hold a slash".into());
    }
    options.suffix = suffix.into();
    Ok(())
}

fn take_threads(options: &mut Options, text: &OsStr) -> Result<(), BadValue> {
    options.threads.count = Some(number(text)?);
    Ok(())
}

fn take_block_len(options: &mut Options, text: &OsStr) -> Result<(), BadValue> {
    let kib = Some(number::<u32>(text)?).filter(|&kib| kib >= 32).ok_or("expected at least 32")?;
    options.block_len = NonZeroU64::new(u64::from(kib) << 10);
    Ok(())
}

fn ignore_digits(_: &mut Options, text: &OsStr) -> Result<(), BadValue> {
    let is_number = text.as_encoded_bytes().iter().all(u8::is_ascii_digit);
    if is_number { Ok(()) } else { Err("expected a whole number".into()) }
}

fn number<T: FromStr<Err: Into<BadValue>>>(text: &OsStr) -> Result<T, BadValue> {
    text.to_string_lossy().parse().map_err(Into::into)
}

fn c_string(text: &OsStr) -> Result<CString, BadValue> {
    Ok(CString::new(text.as_encoded_bytes())?)
}
