//! What the result of compressing or restoring a file is called.

use std::ffi::{CStr, OsStr};
use std::path::{Path, PathBuf};
use std::{fs, iter};

use super::GzipArgs;
use crate::input::Source;
use crate::os;
use crate::suffix::{self, Suffixed};

/// Besides the one given with `-S`, and those of tarballs.
const KNOWN_SUFFIXES: [&str; 5] = [".gz", ".z", "-gz", "-z", "_z"];

/// Tried in this order, after the one given with `-S`, when a file to restore does not exist.
const GUESSED_SUFFIXES: [&str; 4] = [".gz", ".z", "-z", ".Z"];

pub fn find_suffix<'a>(path: &'a Path, args: &GzipArgs) -> Option<Suffixed<'a>> {
    Suffixed::find(path, iter::once(&*args.suffix).chain(KNOWN_SUFFIXES.map(OsStr::new)))
}

/// The compressed file that the user means by `path`, which may lack its suffix.
pub fn complete(path: PathBuf, args: &GzipArgs) -> PathBuf {
    let exists = |path: &PathBuf| fs::symlink_metadata(path).is_ok();
    if find_suffix(&path, args).is_some() || exists(&path) {
        return path;
    }
    let usual = suffix::append(&path, &args.suffix);
    let guesses = GUESSED_SUFFIXES.map(|guess| suffix::append(&path, guess));
    iter::once(usual.clone()).chain(guesses).find(exists).unwrap_or(usual)
}

/// `path` without its suffix, if it has one.
pub fn original(path: &Path, args: &GzipArgs) -> PathBuf {
    find_suffix(path, args).map_or_else(|| path.into(), |found| found.original())
}

/// The path beside `compressed` with the name from its header, if that name is safe to use.
///
/// Whoever made the file chose the name, so only its last component counts, and it may not lead
/// back to `source`.
pub fn stored(name: &CStr, compressed: &Path, source: &Source) -> Option<PathBuf> {
    let path = compressed.with_file_name(os::path_from_bytes(name.to_bytes()).file_name()?);
    let is_input =
        fs::metadata(&path).is_ok_and(|found| os::is_same_file(&found, &source.metadata));
    (!is_input).then_some(path)
}
