//! What the result of compressing or restoring a file is called.

use std::ffi::{CStr, OsStr};
use std::path::{Path, PathBuf};
use std::{fs, iter};

use super::options::{Action, Options, Program};
use crate::files::input::InputFile;
use crate::files::suffix::{self, Suffixed};
use crate::os::{self, Metadata};

/// The suffixes of compressed files, besides the one given with `-S` and those of tarballs.
const KNOWN_SUFFIXES: [&str; 5] = [".gz", ".z", "-gz", "-z", "_z"];
const PIGZ_SUFFIXES: [&str; 3] = [".zz", "-zz", ".zip"];

/// Tried in this order, after the one given with `-S`, when a file to restore does not exist.
const GUESSED_SUFFIXES: [&str; 4] = [".gz", ".z", "-z", ".Z"];

/// The suffix that marks `path` as compressed.
pub fn find_suffix<'a>(path: &'a Path, options: &Options) -> Option<Suffixed<'a>> {
    let is_pigz = options.program == Program::Pigz;
    let others = KNOWN_SUFFIXES.into_iter().chain(PIGZ_SUFFIXES.into_iter().filter(|_| is_pigz));
    if is_pigz && options.action == Action::Compress {
        // pigz compresses whatever does not end in the very suffix that it would add.
        return Suffixed::find(path, [&*options.suffix])
            .filter(|found| found.suffix() == options.suffix);
    }
    Suffixed::find(path, iter::once(&*options.suffix).chain(others.map(OsStr::new)))
}

/// The compressed file that the user means by `path`, which may lack its suffix.
pub fn complete(path: &Path, options: &Options) -> PathBuf {
    let exists = |path: &Path| fs::symlink_metadata(path).is_ok();
    if find_suffix(path, options).is_some() || exists(path) {
        return path.into();
    }
    let usual = suffix::append(path, &options.suffix);
    let guesses = GUESSED_SUFFIXES.map(|guess| suffix::append(path, guess));
    iter::once(usual.clone()).chain(guesses).find(|path| exists(path)).unwrap_or(usual)
}

/// `path` without its suffix, if it has one.
pub fn original(path: &Path, options: &Options) -> PathBuf {
    find_suffix(path, options).map_or_else(|| path.into(), |found| found.original())
}

/// The path beside `compressed` with the name from its header, if that name is safe to use.
///
/// Whoever made the file chose the name, so only its last component counts, and it may not lead
/// back to `input`.
pub fn stored(name: &CStr, compressed: &Path, input: &InputFile) -> Option<PathBuf> {
    let path = compressed.with_file_name(os::path_from_bytes(name.to_bytes()).file_name()?);
    let is_input = Metadata::at(&path).is_ok_and(|found| found.id() == input.state().id);
    (!is_input).then_some(path)
}

/// Ever shorter forms of the result's `path`, in the order in which GNU gzip tries them.
pub fn shortenings(path: &Path, options: &Options) -> impl Iterator<Item = PathBuf> {
    /// No file system takes a longer name, and a header may hold a megabyte.
    const MAX_NAME_LEN: usize = 1024;
    let is_compressing = options.action == Action::Compress;
    let suffix = if is_compressing { options.suffix.as_encoded_bytes() } else { b"" };
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    let stem = name[..name.len().saturating_sub(suffix.len()).min(MAX_NAME_LEN)].to_vec();

    let tarball = stem.strip_suffix(b".tar").filter(|_| is_compressing && suffix == b".gz");
    let tarball = tarball.map(|base| [base, b".tgz"].concat());
    let stems = iter::successors(Some(stem), move |stem| {
        let end = if is_compressing { end_of_last_long_part(stem) } else { stem.len() };
        // All bytes of a UTF-8 character go together.
        let start = stem[..end].iter().rposition(|byte| byte & 0xC0 != 0x80).unwrap_or(end - 1);
        Some([&stem[..start], &stem[end..]].concat()).filter(|stem| !stem.is_empty())
    });
    let names = tarball.into_iter().chain(stems.skip(1).map(move |stem| [&stem, suffix].concat()));
    names.map(|name| path.with_file_name(os::path_from_bytes(&name)))
}

/// Short parts between dots are taken for extensions, and stay whole for as long as they can.
fn end_of_last_long_part(stem: &[u8]) -> usize {
    let mut end = stem.len();
    for part in stem.rsplit(|&byte| byte == b'.') {
        if part.len() > 3 {
            return end;
        }
        end = end.saturating_sub(part.len() + 1);
    }
    stem.len()
}
