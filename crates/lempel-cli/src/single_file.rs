//! `lempel compress` and `lempel decompress`, and how every command but `gzip` treats its files:
//! inputs are kept, and there is one output.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use clap::ValueEnum;

use crate::args::{CompressArgs, DecompressArgs, Files};
use crate::escape::Escaped;
use crate::input::{Input, Source, is_standard_stream};
use crate::method::Method;
use crate::os;
use crate::output::{self, Durability, Existing, Inheritance, Output};
use crate::report::{Problem, Reporter, Result, reason};
use crate::suffix::{self, Suffixed};
use crate::transfer::{Buffers, Transfer};

pub fn compress(args: &CompressArgs, reporter: &mut Reporter) -> Result<()> {
    let CompressArgs { method, ref tuning, ref files, .. } = *args;
    tuning.check(method)?;
    let source = open(&files.input)?;
    let path = output_path(files, |input| Ok(suffix::append(input, method.suffix())))?;
    let mut output = create_binary(&path, &source, files.force)?;

    let mut buffers = Buffers::new();
    let input = Input::new(&source, &mut buffers.input);
    let transfer = Transfer::new(input, &mut output, &mut buffers.output);
    method.compress(transfer, tuning, args.threads.get())?;
    output.commit(Durability::Cached, reporter)
}

pub fn decompress(args: &DecompressArgs, reporter: &mut Reporter) -> Result<()> {
    let DecompressArgs { method, code_size, max_output, ref files, .. } = *args;
    let source = open(&files.input)?;
    if source.is_terminal() && !files.force {
        return Err(Problem::error(source.name, "is a terminal; -f reads compressed data from it"));
    }

    let mut buffers = Buffers::new();
    let mut input = Input::new(&source, &mut buffers.input);
    let method = match method {
        Some(method) => method,
        None => Method::detect(&mut input)?.ok_or_else(|| {
            input.refusal("unknown format, or a stream without a header, which needs -m")
        })?,
    };
    if code_size.is_some() && method != Method::LzwGif {
        return Err(Problem::error("--code-size", "does not apply to this method"));
    }
    let mut output = create(&output_path(files, without_suffix)?, &source, files.force)?;

    let transfer = Transfer::new(input, &mut output, &mut buffers.output);
    for warning in method.decompress(
        transfer,
        code_size,
        max_output.unwrap_or(u64::MAX),
        args.threads.get(),
    )? {
        reporter.report(warning);
    }
    output.commit(Durability::Cached, reporter)
}

pub fn open(path: &Path) -> Result<Source> {
    let source = if is_standard_stream(path) {
        Source::stdin()
    } else {
        Source::new(path, File::open(path))
    }?;
    if source.metadata.is_dir() {
        return Err(Problem::error(source.name, "is a directory"));
    }
    Ok(source)
}

fn output_path(files: &Files, derive: impl Fn(&Path) -> Result<PathBuf>) -> Result<PathBuf> {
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

fn without_suffix(path: &Path) -> Result<PathBuf> {
    let known = Method::value_variants()
        .iter()
        .map(|method| method.suffix())
        .chain([".bgz"])
        .map(OsStr::new);
    Suffixed::find(path, known)
        .map(|found| found.original())
        .ok_or_else(|| Problem::error(Escaped(path), "unknown suffix; name the output with -o"))
}

/// An output for bytes that would garble a terminal.
pub fn create_binary(path: &Path, source: &Source, force: bool) -> Result<Output> {
    let output = create(path, source, force)?;
    if output.is_terminal() && !force {
        return Err(Problem::error(output.name, "is a terminal; -f writes compressed data to it"));
    }
    Ok(output)
}

pub fn refuse_same_file(path: &Path, source: &Source) -> Result<()> {
    match fs::metadata(path) {
        Ok(found)
            if found.is_file()
                && !is_standard_stream(path)
                && os::is_same_file(&found, &source.metadata) =>
        {
            Err(Problem::error(Escaped(path), "is the input too"))
        }
        _ => Ok(()),
    }
}

pub fn create(path: &Path, source: &Source, force: bool) -> Result<Output> {
    if is_standard_stream(path) {
        return Output::stdout();
    }
    refuse_same_file(path, source)?;
    let refuse = |cause: &str| Problem::error(Escaped(path), cause);
    let inheritance =
        source.regular().map(|from| Inheritance { from: from.clone(), modified: None });
    if !output::is_taken(path)? {
        return Output::file(path, Existing::Keep, inheritance);
    }

    // Links are followed and devices written to, so that `-o /dev/stdout` and `-o /dev/null`
    // do what they say and are never themselves replaced.
    let found = fs::metadata(path).map_err(|error| refuse(&reason(&error)))?;
    if os::is_stream(&found) {
        Output::stream(path)
    } else if !found.is_file() {
        Err(refuse("is not a regular file"))
    } else if !force {
        Err(refuse("already exists; -f replaces it"))
    } else {
        let target = fs::canonicalize(path).map_err(|error| refuse(&reason(&error)))?;
        Output::file(&target, Existing::Replace, inheritance)
    }
}
