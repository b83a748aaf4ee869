//! The arguments and results of operations on files.

use std::ffi::{OsStr, OsString};
use std::path::{self, Path};

/// Whether a symbolic link stands for its target.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Links {
    Follow,
    NoFollow,
}

/// What a rename does about a file that already has the new name.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Existing {
    Keep,
    Replace,
}

/// What became of a file that was to be removed unless it had changed.
pub enum Removal {
    Removed,
    Changed,
    /// It was moved to this name, and cannot get its own back.
    #[cfg_attr(
        windows,
        expect(dead_code, reason = "Windows removes an open file, and need not move it")
    )]
    KeptAs(OsString),
}

/// Whether `path` ends in a file's name, and not in a slash, `.` or `..`.
pub fn ends_in_name(path: &Path) -> bool {
    let mut components =
        path.as_os_str().as_encoded_bytes().rsplit(|&byte| path::is_separator(byte.into()));
    // On Windows, a drive may come before the name with no slash.
    path.file_name()
        .map(OsStr::as_encoded_bytes)
        .zip(components.next())
        .is_some_and(|(name, last)| last != b"." && last.ends_with(name))
}

pub(super) fn parent_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
