//! Where the result of a job goes, and what happens to a file that is in the way.

use std::collections::HashSet;
use std::io::{self, BufReader, ErrorKind, IsTerminal, Read};
use std::path::Path;

use lempel::gzip::Decompressor;
use lempel::io::Reader;

use super::job::{Job, Original};
use super::names;
use super::options::Action;
use super::select::skipped;
use crate::files::output::Output;
use crate::files::pending::Entry;
use crate::os::{self, Existing, FileId, FileState, Links};
use crate::report::{Escaped, Problem, Reporter, Result, Severity};

pub struct Destination {
    pub output: Output,
    /// The input's directory entry, if the input is to be removed afterwards.
    pub removable: Option<Entry>,
}

#[derive(Default)]
pub struct Destinations {
    /// The outputs of this run whose inputs are gone. Two inputs can lead to one name, as `a.gz`
    /// and `a.z` do, and then not even `-f` replaces the first result.
    only_copies: HashSet<FileId>,
}

impl Destinations {
    /// Opens the output for `job`, whose result is called `path`. `None` means that a file is in
    /// the way and stays. If the name has to be shortened, the input's full name is stored in
    /// `original`.
    pub fn open(
        &self,
        job: &Job,
        path: &Path,
        original: &mut Original,
        reporter: &mut Reporter,
    ) -> Result<Option<Destination>> {
        let options = job.options;
        let Some(input_path) = job.path.as_ref().filter(|_| job.in_place()) else {
            let is_written = options.action <= Action::Decompress;
            let output = if is_written { Output::stdout()? } else { Output::nowhere() };
            output.refuse_to_overwrite(&job.file)?;
            return Ok(Some(Destination { output, removable: None }));
        };

        let input = Entry::new(input_path).map_err(Problem::of_file(&job.file.name))?;
        let (entry, found) =
            fit_name(&input, path, job).map_err(Problem::of_file(Escaped(path)))?;
        let is_shortened = entry.path != path;
        let name = Escaped(&entry.path);
        let existing = match found {
            None => Existing::Keep,
            Some(file) if file.is_directory && options.force => {
                return Err(Problem::error(name, "is a directory"));
            }
            Some(file) => match self.reason_to_keep(job, &entry, file, is_shortened, reporter) {
                None => Existing::Replace,
                Some(why) => {
                    reporter.report_even_if_quiet(skipped(
                        name,
                        format!("{why}; not overwritten"),
                        options,
                    ));
                    return Ok(None);
                }
            },
        };

        if is_shortened && options.action == Action::Compress {
            original.name = job.name();
            let cause = format!("compressed to {name}");
            reporter.report(Problem::new(Severity::Notice, &job.file.name, cause));
        } else if is_shortened {
            reporter.report(Problem::warning(name, "name truncated"));
        }
        let output = Output::file(entry, existing, job.file.attributes()?)?;
        Ok(Some(Destination { output, removable: (!options.keep).then_some(input) }))
    }

    /// Keeps `output` from being replaced by a later output of this run.
    pub fn protect(&mut self, output: &Output) -> Result<()> {
        self.only_copies.extend(output.file_id()?);
        Ok(())
    }

    /// Why the `file` at `entry` must stay, if it must. This may ask the user.
    fn reason_to_keep(
        &self,
        job: &Job,
        entry: &Entry,
        file: FileState,
        is_shortened: bool,
        reporter: &Reporter,
    ) -> Option<&'static str> {
        let options = job.options;
        if self.only_copies.contains(&file.id) {
            return Some("already holds the only copy of an earlier input");
        }
        if is_shortened && !is_compressed_from(&entry.path, job) {
            return Some("already exists, and may belong to another long name");
        }
        let can_ask =
            || (options.presume_terminal || io::stdin().is_terminal()) && !os::is_in_background();
        let question = format_args!("{} already exists; overwrite it", Escaped(&entry.path));
        let is_allowed = options.force || (can_ask() && reporter.confirm(question));
        (!is_allowed).then_some("already exists")
    }
}

/// The entry for `path` beside `input`, shortened until the file system takes it, and the file
/// that is there already.
fn fit_name(input: &Entry, path: &Path, job: &Job) -> io::Result<(Entry, Option<FileState>)> {
    let mut entry = input.sibling(path.into());
    let mut shorter = names::shortenings(path, job.options);
    loop {
        match entry.state(Links::NoFollow) {
            Err(error) if error.kind() == ErrorKind::InvalidFilename => {
                entry.path = shorter.find(|path| *path != input.path).ok_or(error)?;
            }
            found => return Ok((entry, found?)),
        }
    }
}

/// Whether `path` is a gzip file whose header names the input of `job`.
fn is_compressed_from(path: &Path, job: &Job) -> bool {
    let Ok(file) = os::open(path, Links::NoFollow, false) else { return false };
    let mut decompressor = Decompressor::new();
    let _ = Reader::new(BufReader::new(file), &mut decompressor).read(&mut [0]);
    job.options.action == Action::Compress
        && decompressor.header().is_some_and(|header| header.name == job.name())
}
