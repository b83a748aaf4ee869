//! One input of gzip, and the name and time that pass between it and a header.

use std::ffi::CString;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use super::names;
use super::options::{Action, Options, Program};
use crate::files::input::InputFile;
use crate::files::output::Output;
use crate::files::suffix;
use crate::report::{Problem, Severity};

pub struct Job<'a> {
    pub options: &'a Options,
    pub file: InputFile,
    /// `None` for standard input.
    pub path: Option<PathBuf>,
}

/// What a header says about the file that was compressed.
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Original {
    pub name: Option<CString>,
    /// Seconds since 1970; never 0, which in a header means that there is no time.
    pub modified: Option<u32>,
}

pub fn time_of(seconds: u32) -> SystemTime {
    UNIX_EPOCH + Duration::from_secs(seconds.into())
}

impl Job<'_> {
    /// Whether the result is a file beside the input.
    pub fn in_place(&self) -> bool {
        self.path.is_some() && self.options.in_place()
    }

    pub fn name(&self) -> Option<CString> {
        CString::new(self.path.as_ref()?.file_name()?.as_encoded_bytes()).ok()
    }

    /// A pipe's or a device's time says nothing about the data.
    pub fn modified(&self) -> Option<SystemTime> {
        self.file.regular()?.modified
    }

    /// The time that `-l` shows in place of one from a header.
    pub fn default_listed_time(&self) -> Option<SystemTime> {
        (self.options.program == Program::Gzip).then(|| self.modified().unwrap_or(UNIX_EPOCH))
    }

    /// What the header of the compressed input is to say.
    pub fn original(&self) -> Original {
        let seconds =
            |time: SystemTime| time.duration_since(UNIX_EPOCH).ok()?.as_secs().try_into().ok();
        Original {
            name: self.name().filter(|_| self.options.uses_name()),
            modified: self
                .modified()
                .and_then(seconds)
                .filter(|&time| time != 0 && self.options.uses_time()),
        }
    }

    /// The path of the result if it were written beside the input.
    pub fn result_path(&self, original: &Original) -> PathBuf {
        let path = self.path.as_deref().unwrap_or(Path::new("stdout"));
        if self.options.action == Action::Compress {
            return suffix::append(path, &self.options.suffix);
        }
        let stored = original.name.as_ref().filter(|_| self.options.uses_name());
        stored
            .and_then(|name| names::stored(name, path, &self.file))
            .unwrap_or_else(|| names::original(path, self.options))
    }

    /// Makes `problem` fatal if it cut a member short on standard output: no reader could reach the
    /// members of later files behind the cut.
    pub fn escalate(&self, problem: Problem, output: &Output) -> Problem {
        let is_stream_corrupt = self.options.action == Action::Compress && output.is_stream();
        if is_stream_corrupt { problem.with_severity(Severity::Fatal) } else { problem }
    }
}
