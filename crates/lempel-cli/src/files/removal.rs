//! Removing an input, but only if its name still leads to the very file that was read, unchanged.

use std::io;

use super::pending::Entry;
use crate::os::{FileState, Links, Removal};
use crate::report::{Escaped, Problem, Result, reason};

const CHANGED: &str = "changed while it was being read, so it is kept";

/// Removes `entry` if it is still in the state `as_read`. Otherwise fails with a warning.
pub fn remove_if_unchanged(entry: &Entry, as_read: FileState) -> Result<()> {
    let cause = match try_to_remove(entry, as_read) {
        Ok(None) => return Ok(()),
        Ok(Some(cause)) => cause,
        Err(error) => format!("cannot remove it: {}", reason(&error)),
    };
    Err(Problem::warning(Escaped(&entry.path), cause))
}

/// The warning for an input that is known to have changed.
pub fn kept(name: &str) -> Problem {
    Problem::warning(name, CHANGED)
}

/// Returns why the file stays, if it does.
fn try_to_remove(entry: &Entry, as_read: FileState) -> io::Result<Option<String>> {
    match entry.state(Links::Follow)? {
        Some(now) if as_read.is_unchanged(now) => {}
        Some(now) if now.id == as_read.id => return Ok(Some(CHANGED.into())),
        Some(_) => return Ok(Some("is no longer the file that was read, so it is kept".into())),
        None => return Ok(Some("was moved or removed while it was being read".into())),
    }

    Ok(match entry.directory.remove_unless_changed(entry.name(), as_read)? {
        Removal::Removed => None,
        Removal::Changed => Some(CHANGED.into()),
        Removal::KeptAs(name) => {
            Some(format!("is kept as {}", Escaped(&entry.path.with_file_name(name))))
        }
    })
}
