//! Which files gzip works on, and which it leaves alone.

use std::fs::{self, Metadata};
use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use super::args::{Action, GzipArgs};
use super::job::Job;
use super::names;
use crate::escape::Escaped;
use crate::input::Source;
use crate::os::{self, Opening};
use crate::report::{Problem, Result, Severity, reason};

/// What an argument turned out to be.
pub enum Selected<'a> {
    File(Box<Job<'a>>),
    /// The paths to look at in its place.
    Directory(Vec<PathBuf>),
    Nothing,
}

pub fn stdin(args: &GzipArgs) -> Result<Selected<'_>> {
    let source = Source::stdin()?;
    match args.action() {
        Action::Compress if !args.force && io::stdout().is_terminal() => {
            Err(Problem::fatal("stdout", "is a terminal; -f writes compressed data to it"))
        }
        Action::Decompress | Action::Test if !args.force && source.is_terminal() => {
            Err(Problem::fatal("stdin", "is a terminal; -f reads compressed data from it"))
        }
        _ => Ok(Selected::File(Box::new(Job { args, source, path: None }))),
    }
}

pub fn path(path: PathBuf, args: &GzipArgs) -> Result<Selected<'_>> {
    let path = if args.action() == Action::Compress { path } else { names::complete(path, args) };
    let source = open(&path, args)?;
    let ignored = |why: &str| Problem::warning(&source.name, format!("{why} -- ignored"));

    if source.metadata.is_dir() {
        if !args.recursive {
            return Err(ignored("is a directory"));
        }
        let entries = entries(&path).map_err(|error| Problem::error(&source.name, reason(&error)));
        return entries.map(Selected::Directory);
    }
    if args.in_place()
        && let Some(why) = irreplaceable(&source.metadata, args.force)
    {
        return Err(ignored(&why));
    }
    match misnamed(&path, &source, args) {
        // Files of both kinds are to be expected in a tree, so only -v mentions them.
        Some(_) if args.quiet || (args.recursive && !args.verbose) => Ok(Selected::Nothing),
        Some(problem) => Err(problem),
        None => Ok(Selected::File(Box::new(Job { args, source, path: Some(path) }))),
    }
}

fn open(path: &Path, args: &GzipArgs) -> Result<Source> {
    let opening = Opening {
        follow_links: args.force || !args.in_place(),
        wait_for_writer: !args.in_place() && !args.recursive,
    };
    let opened = os::open(path, opening);
    if opened.is_err() && !opening.follow_links && path.is_symlink() {
        return Err(Problem::error(Escaped(path), "is a symbolic link; -f follows it"));
    }
    Source::new(path, opened)
}

/// Read in full before any work starts, so that our own outputs are not among them.
fn entries(directory: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths =
        fs::read_dir(directory)?.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.sort_unstable();
    Ok(paths)
}

/// Why another file could not stand in for this one.
fn irreplaceable(file: &Metadata, force: bool) -> Option<String> {
    if !file.is_file() {
        return Some("is not a directory or a regular file".into());
    }
    if let Some(privilege) = os::privilege(file) {
        return Some(privilege.into());
    }
    match os::other_links(file) {
        _ if force => None,
        _ if os::is_sticky(file) => Some("has the sticky bit set".into()),
        0 => None,
        1 => Some("has 1 other link".into()),
        links => Some(format!("has {links} other links")),
    }
}

/// Why the file's name says that it is not meant for this action.
fn misnamed(path: &Path, source: &Source, args: &GzipArgs) -> Option<Problem> {
    let needs_suffix = match args.action() {
        Action::Compress => false,
        Action::Decompress => args.in_place(),
        Action::Test | Action::List => args.recursive,
    };
    let refuses_suffix = args.action() == Action::Compress && args.in_place() && !args.force;
    match names::find_suffix(path, args) {
        None if needs_suffix => {
            Some(Problem::warning(Escaped(path), source.explain("unknown suffix -- ignored")))
        }
        Some(found) if refuses_suffix => {
            let cause = format!("already has {} suffix -- unchanged", Escaped(&found.suffix()));
            Some(Problem::new(Severity::Notice, Escaped(path), cause))
        }
        _ => None,
    }
}
