//! One input of gzip: where its result goes, and what passes from the one to the other.

use std::ffi::CString;
use std::fs;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use lempel::gzip::Header;

use super::args::{Action, GzipArgs};
use super::names;
use super::summary::Sizes;
use crate::escape::Escaped;
use crate::input::Source;
use crate::output::{self, Durability, Existing, Inheritance, Output};
use crate::report::{Problem, Reporter, Result, reason, tell};
use crate::suffix;

pub struct Job<'a> {
    pub args: &'a GzipArgs,
    pub source: Source,
    /// `None` for standard input.
    pub path: Option<PathBuf>,
}

/// The name and time of a job's result.
pub struct Target {
    pub path: PathBuf,
    /// `None` for the input's own.
    pub modified: Option<SystemTime>,
}

impl Job<'_> {
    /// Whether the result is a file beside the input.
    pub fn in_place(&self) -> bool {
        self.path.is_some() && self.args.in_place()
    }

    pub fn modified(&self) -> Option<SystemTime> {
        self.source.regular()?.modified().ok()
    }

    /// The header that describes the input.
    pub fn header(&self, reporter: &mut Reporter) -> Header {
        let mut header = Header::default();
        header.os = Header::UNIX;
        if self.args.no_name {
            return header;
        }
        let name = self.path.as_deref().and_then(Path::file_name);
        header.name = name.and_then(|name| CString::new(name.as_encoded_bytes()).ok());
        if let Some(modified) = self.modified() {
            let seconds = modified.duration_since(UNIX_EPOCH).unwrap_or_default().as_secs();
            header.modified = seconds.try_into().unwrap_or(0);
            if header.modified == 0 {
                let cause = "the modification time is outside the range that gzip can store";
                reporter.report(Problem::warning(&self.source.name, cause));
            }
        }
        header
    }

    pub fn compressed(&self) -> Target {
        Target { path: suffix::append(self.base(), &self.args.suffix), modified: None }
    }

    /// What the input was before it was compressed. Only `-N` takes its `header`'s word for it.
    pub fn restored(&self, header: Option<&Header>) -> Target {
        let header = header.filter(|_| self.args.name);
        let path = header
            .and_then(|header| names::stored(header.name.as_ref()?, self.base(), &self.source))
            .unwrap_or_else(|| names::original(self.base(), self.args));
        let seconds = header.map(|header| u64::from(header.modified)).filter(|&time| time != 0);
        Target { path, modified: seconds.map(|time| UNIX_EPOCH + Duration::from_secs(time)) }
    }

    /// The path that the result is named after.
    fn base(&self) -> &Path {
        self.path.as_deref().unwrap_or(Path::new("stdout"))
    }

    /// Where the result goes; `None` if a file that is in the way is to stay.
    pub fn output(&self, target: &Target, reporter: &mut Reporter) -> Result<Option<Output>> {
        if matches!(self.args.action(), Action::Test | Action::List) {
            return Ok(Some(Output::nowhere()));
        }
        if !self.in_place() {
            return Output::stdout().map(Some);
        }

        let name = Escaped(&target.path);
        let question = format_args!("{name} already exists; overwrite it");
        let existing = if !output::is_taken(&target.path)? {
            Existing::Keep
        } else if self.args.force || (io::stdin().is_terminal() && reporter.confirm(question)) {
            Existing::Replace
        } else {
            reporter.insist(Problem::warning(name, "already exists; not overwritten"));
            return Ok(None);
        };
        let from = self.source.metadata.clone();
        Output::file(&target.path, existing, Some(Inheritance { from, modified: target.modified }))
            .map(Some)
    }

    /// Commits the output, and only then removes the input.
    pub fn conclude(&self, output: Output, sizes: Sizes, reporter: &mut Reporter) -> Result<()> {
        let GzipArgs { keep, synchronous, verbose, .. } = *self.args;
        let line = verbose.then(|| self.verbose_line(&output, sizes));
        let durability = if synchronous { Durability::Synchronous } else { Durability::Cached };
        output.commit(durability, reporter)?;

        if self.in_place()
            && !keep
            && let Err(error) = fs::remove_file(self.base())
        {
            let cause = format!("cannot remove it: {}", reason(&error));
            reporter.report(Problem::warning(&self.source.name, cause));
        }
        if let Some(line) = line {
            tell(&line);
        }
        Ok(())
    }

    fn verbose_line(&self, output: &Output, sizes: Sizes) -> String {
        let (name, saving) = (&self.source.name, sizes.saving());
        let verb = if self.args.keep { "created" } else { "replaced with" };
        match (self.args.action(), &self.path) {
            (Action::Test, Some(_)) => format!("{name}:\t OK\n"),
            (Action::Test, None) => " OK\n".into(),
            (_, Some(_)) => format!("{name}:\t{saving} -- {verb} {}\n", output.name),
            (Action::Compress, None) => format!("{saving}\n"),
            (_, None) => String::new(),
        }
    }
}
