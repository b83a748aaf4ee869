//! Which files gzip works on, and which it leaves alone.

use std::fmt::Display;
use std::fs;
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use super::job::Job;
use super::names;
use super::options::{Action, Options, Program};
use crate::files::input::{InputFile, is_standard_stream};
use crate::os::{self, DescriptorName, Links, Metadata};
use crate::report::{Escaped, Problem, Result, Severity};

/// What an argument turned out to be.
pub enum Selected<'a> {
    File(Box<Job<'a>>),
    /// The directory's entries, which take its place in the work queue.
    Directory(Vec<PathBuf>),
    Nothing,
}

/// Opens what the argument `path` stands for.
pub fn argument<'a>(path: &Path, options: &'a Options) -> Result<Selected<'a>> {
    match options.action {
        _ if is_standard_stream(path) => stdin(options),
        Action::Compress => named(path.into(), options),
        _ => named(names::complete(path, options), options),
    }
}

/// The problem of a file that is left alone: a warning to gzip, an error to pigz.
pub fn skipped(file: impl Display, cause: impl Display, options: &Options) -> Problem {
    let is_pigz = options.program == Program::Pigz;
    Problem::new(if is_pigz { Severity::Error } else { Severity::Warning }, file, cause)
}

fn stdin(options: &Options) -> Result<Selected<'_>> {
    let file = InputFile::stdin()?;
    let is_refused = |is_terminal| !options.force && (is_terminal || options.presume_terminal);
    match options.action {
        Action::Compress if is_refused(io::stdout().is_terminal()) => {
            Err(Problem::fatal("stdout", "is a terminal; -f writes compressed data to it"))
        }
        Action::Decompress | Action::Test if is_refused(file.is_terminal()) => {
            Err(Problem::fatal("stdin", "is a terminal; -f reads compressed data from it"))
        }
        _ => Ok(Selected::File(Box::new(Job { options, file, path: None }))),
    }
}

fn named(path: PathBuf, options: &Options) -> Result<Selected<'_>> {
    let file = open(&path, options)?;
    let ignored = |why: &str| skipped(&file.name, format!("{why} -- ignored"), options);

    if file.metadata.is_dir() {
        if !options.recursive {
            return Err(ignored("is a directory"));
        }
        return entries(&path).map(Selected::Directory).map_err(Problem::of_file(&file.name));
    }
    if options.in_place()
        && let Some(why) = irreplaceable(&path, &file.metadata, options)
    {
        return Err(ignored(&why));
    }
    // A tree is expected to hold both compressed and plain files, so gzip mentions the skipped ones
    // only with -v.
    let is_expected = options.program == Program::Gzip
        && (options.is_quiet() || (options.recursive && !options.is_verbose()));
    match misnamed(&path, &file, options) {
        Some(_) if is_expected => Ok(Selected::Nothing),
        Some(problem) => Err(problem),
        None => Ok(Selected::File(Box::new(Job { options, file, path: Some(path) }))),
    }
}

fn open(path: &Path, options: &Options) -> Result<InputFile> {
    let links = if options.force || !options.in_place() { Links::Follow } else { Links::NoFollow };
    let opened = os::open(path, links, !options.in_place() && !options.recursive);
    if opened.is_err() && links == Links::NoFollow && path.is_symlink() {
        return Err(Problem::error(Escaped(path), "is a symbolic link; -f follows it"));
    }
    InputFile::new(path, opened)
}

/// The sorted paths in `directory`. They are read before any work starts, so that our own outputs
/// are not among them.
fn entries(directory: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths =
        fs::read_dir(directory)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort_unstable();
    Ok(paths)
}

/// Why the file at `path` must not be replaced by its result, if there is a reason.
fn irreplaceable(path: &Path, file: &Metadata, options: &Options) -> Option<String> {
    if !file.is_file() {
        return Some("is not a directory or a regular file".into());
    }
    if options.force && matches!(DescriptorName::resolve(path), Ok(Some(_))) {
        return Some("stands for an open descriptor".into());
    }
    if let Some(set_id_bit) = file.permissions.set_id_bit() {
        return Some(set_id_bit.into());
    }
    match file.other_links() {
        _ if options.force || options.program == Program::Pigz => None,
        _ if file.permissions.is_sticky() => Some("has the sticky bit set".into()),
        0 => None,
        1 => Some("has 1 other link".into()),
        links => Some(format!("has {links} other links")),
    }
}

/// Why the file's name says that it is not meant for this action.
fn misnamed(path: &Path, file: &InputFile, options: &Options) -> Option<Problem> {
    let needs_suffix = match options.action {
        Action::Compress => false,
        Action::Decompress => options.in_place(),
        Action::Test | Action::List => options.recursive,
    };
    let refuses_suffix = options.action == Action::Compress && options.in_place() && !options.force;
    match names::find_suffix(path, options) {
        None if needs_suffix => {
            Some(skipped(&file.name, file.explain("unknown suffix -- ignored"), options))
        }
        Some(found) if refuses_suffix => {
            let cause = format!("already has {} suffix -- unchanged", Escaped(&found.suffix()));
            let is_pigz = options.program == Program::Pigz;
            let severity = if is_pigz { Severity::Error } else { Severity::Notice };
            Some(Problem::new(severity, &file.name, cause))
        }
        _ => None,
    }
}
