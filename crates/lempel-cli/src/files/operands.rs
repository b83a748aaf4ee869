//! The `IN` and `OUT` of every command but `gzip`: inputs are kept, and there is one output.

use std::fs::{self, File};
use std::path::{Path, PathBuf};

use super::input::{InputFile, is_standard_stream};
use super::output::Output;
use super::pending::Entry;
use crate::flags::Files;
use crate::os::{self, DescriptorName, Existing, Links, Metadata};
use crate::report::{Escaped, Problem, Result};

pub fn open(path: &Path) -> Result<InputFile> {
    let input = if is_standard_stream(path) {
        InputFile::stdin()
    } else {
        InputFile::new(path, os::open(path, Links::Follow, true))
    }?;
    if input.metadata.is_dir() {
        return Err(Problem::error(input.name, "is a directory"));
    }
    Ok(input)
}

/// `OUT` if it is given, or else the path that `derive` makes of `IN`.
pub fn output_path(files: &Files, derive: impl Fn(&Path) -> Result<PathBuf>) -> Result<PathBuf> {
    match &files.output {
        Some(path) => Ok(path.clone()),
        None if is_standard_stream(&files.input) => Ok(files.input.clone()),
        // The directory makes sure that `-.gz` gives a file, not standard output.
        None if files.input.file_stem().is_some_and(|stem| stem == "-") => {
            derive(&Path::new(".").join(&files.input))
        }
        None => derive(&files.input),
    }
}

/// An output for bytes that would garble a terminal.
pub fn create_binary(path: &Path, input: &InputFile, force: bool) -> Result<Output> {
    let output = create(path, input, force)?;
    if output.is_terminal() && !force {
        return Err(Problem::error(output.name, "is a terminal; -f writes compressed data to it"));
    }
    Ok(output)
}

/// The output at `path` for the data of `input`. A descriptor, pipe or device is written to, and a
/// symbolic link is followed; only a regular file is ever replaced.
pub fn create(path: &Path, input: &InputFile, force: bool) -> Result<Output> {
    let output = if is_standard_stream(path) {
        Output::stdout()?
    } else {
        match DescriptorName::resolve(path).map_err(Problem::of_file(Escaped(path)))? {
            Some(descriptor) => Output::stream(path, descriptor.open_to_write(path))?,
            None => create_named(path, input, force)?,
        }
    };
    output.refuse_to_overwrite(input)?;
    Ok(output)
}

fn create_named(path: &Path, input: &InputFile, force: bool) -> Result<Output> {
    let failed = Problem::of_file(Escaped(path));
    let refuse = |cause| Err(Problem::error(Escaped(path), cause));
    if path.is_dir() {
        return refuse("is not a regular file");
    }
    let entry = Entry::new(path).map_err(&failed)?;
    if entry.state(Links::NoFollow).map_err(&failed)?.is_none() {
        return Output::file(entry, Existing::Keep, input.attributes()?);
    }

    let found = Metadata::at(path).map_err(&failed)?;
    if found.is_stream() {
        Output::stream(path, File::options().write(true).open(path))
    } else if !found.is_file() {
        refuse("is not a regular file")
    } else if found.id() == input.metadata.id() {
        refuse("is the input too")
    } else if !force {
        refuse("already exists; -f replaces it")
    } else {
        let target = fs::canonicalize(path).and_then(|path| Entry::new(&path)).map_err(&failed)?;
        Output::file(target, Existing::Replace, input.attributes()?)
    }
}

/// Makes `output`, which is at `path`, take the data of one more `input`.
pub fn add_input(output: &mut Output, path: &Path, input: &InputFile) -> Result<()> {
    let is_input = |found: Metadata| found.id() == input.metadata.id();
    if !output.is_stream() && Metadata::at(path).is_ok_and(is_input) {
        return Err(Problem::error(Escaped(path), "is the input too"));
    }
    output.refuse_to_overwrite(input)?;
    output.restrict_to(input)
}
