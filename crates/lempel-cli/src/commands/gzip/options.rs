//! What the flags of gzip and pigz add up to.

use std::ffi::{CString, OsString};
use std::num::NonZeroU64;

use lempel::deflate::{CompressOptions, Level};
use lempel::lz::Parsing;

use crate::flags::ThreadCount;
use crate::report::Verbosity;

/// The program whose flags, messages and exit codes apply.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Program {
    #[default]
    Gzip,
    Pigz,
}

/// What is done to each file. Of several that are asked for, the last in this list wins.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Action {
    #[default]
    Compress,
    Decompress,
    Test,
    List,
}

/// The format to write.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Container {
    #[default]
    Gzip,
    Zlib,
    Zip,
}

/// A text to print in place of any work.
#[derive(Clone, Copy)]
pub enum Request {
    Help,
    Version,
    License,
}

#[derive(Default)]
pub struct Options {
    pub program: Program,
    pub request: Option<Request>,
    pub action: Action,
    pub files: Vec<OsString>,

    pub to_stdout: bool,
    pub force: bool,
    pub keep: bool,
    pub recursive: bool,
    pub synchronous: bool,
    pub verbosity: Verbosity,
    pub threads: ThreadCount,
    pub suffix: OsString,
    /// `--ascii`, which means nothing on Unix.
    pub ascii: bool,
    /// For tests: behave as if standard input were a terminal.
    pub presume_terminal: bool,

    /// Whether to store or restore the file's name; `None` stores but does not restore.
    pub name: Option<bool>,
    /// Whether to store or restore the file's time; `None` stores but does not restore.
    pub time: Option<bool>,
    pub comment: Option<CString>,
    /// The name of a zip entry that comes from standard input.
    pub alias: Option<CString>,

    pub container: Container,
    pub level: Level,
    pub rsyncable: bool,
    /// Takes the place of the level's parsing.
    pub parsing: Option<Parsing>,
    /// Takes the place of the densest level's passes.
    pub passes: Option<u8>,
    pub independent: bool,
    pub block_len: Option<NonZeroU64>,
}

impl Options {
    pub fn ask_for(&mut self, action: Action) {
        self.action = self.action.max(action);
    }

    pub fn compress_options(&self) -> CompressOptions {
        let mut options = CompressOptions::new(self.level);
        options.rsyncable = self.rsyncable;
        options.parsing = self.parsing.unwrap_or(options.parsing);
        options.passes = self.passes.filter(|_| self.level == Level::MAX).unwrap_or(options.passes);
        options
    }

    /// The bytes of input between two points at which decoding can start, if `-i` asks for such
    /// points.
    pub fn restart_interval(&self) -> Option<NonZeroU64> {
        const PIGZ_BLOCK_LEN: Option<NonZeroU64> = NonZeroU64::new(128 << 10);
        self.block_len.or(PIGZ_BLOCK_LEN).filter(|_| self.independent)
    }

    pub fn uses_name(&self) -> bool {
        self.name.unwrap_or(self.action == Action::Compress || self.lists_header())
    }

    pub fn uses_time(&self) -> bool {
        self.time.unwrap_or(self.action == Action::Compress || self.lists_header())
    }

    /// pigz lists the name and time in the header; gzip lists those that it would restore.
    fn lists_header(&self) -> bool {
        self.program == Program::Pigz && self.action == Action::List
    }

    /// Whether each named file's result is a new file beside it.
    pub fn in_place(&self) -> bool {
        !self.to_stdout && self.action <= Action::Decompress
    }

    pub fn is_quiet(&self) -> bool {
        self.verbosity < Verbosity::Normal
    }

    pub fn is_verbose(&self) -> bool {
        self.verbosity == Verbosity::Verbose
    }
}
