//! Creating, renaming and removing files within one open directory.
//!
//! Through a descriptor, every step happens in the same directory even if that is moved meanwhile,
//! and a temporary name cannot make a path too long.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::fd::OwnedFd;
use std::path::Path;
use std::rc::Rc;

use rustix::fs::{self as sys, AtFlags, Mode, OFlags};
use rustix::io::Errno;

use super::signals::SignalsDeferred;
use crate::os::{Existing, FileState, Links, Removal, TemporaryName, parent_of};

#[derive(Clone)]
pub struct Directory(pub(super) Rc<OwnedFd>);

impl Directory {
    /// The directory that holds `path`.
    pub fn of(path: &Path) -> io::Result<Self> {
        // O_PATH needs no permission to list the directory.
        #[cfg(target_os = "linux")]
        let access = OFlags::PATH;
        #[cfg(not(target_os = "linux"))]
        let access = OFlags::RDONLY;
        let flags = access | OFlags::DIRECTORY | OFlags::CLOEXEC;
        Ok(Self(sys::open(parent_of(path), flags, Mode::empty())?.into()))
    }

    /// The state of the file called `name`, if there is one.
    pub fn state(&self, name: &OsStr, links: Links) -> io::Result<Option<FileState>> {
        let flags =
            if links == Links::Follow { AtFlags::empty() } else { AtFlags::SYMLINK_NOFOLLOW };
        match sys::statat(&self.0, name, flags) {
            Err(Errno::NOENT) => Ok(None),
            result => Ok(Some(FileState::from_stat(&result?))),
        }
    }

    /// Creates a file that does not exist yet. Only its owner can open one that `is_private`.
    pub fn create(&self, name: &OsStr, is_private: bool) -> io::Result<File> {
        let flags = OFlags::WRONLY | OFlags::CREATE | OFlags::EXCL | OFlags::CLOEXEC;
        let mode = Mode::from_raw_mode(if is_private { 0o600 } else { 0o666 });
        Ok(sys::openat(&self.0, name, flags, mode)?.into())
    }

    pub fn rename(&self, from: &OsStr, to: &OsStr, existing: Existing) -> io::Result<()> {
        match existing {
            Existing::Keep => self.rename_to_free_name(from, to),
            Existing::Replace => Ok(sys::renameat(&self.0, from, &self.0, to)?),
        }
    }

    /// Renames without replacing, in the safest way that the file system supports:
    /// `RENAME_NOREPLACE`, a hard link, or a check before the rename.
    fn rename_to_free_name(&self, from: &OsStr, to: &OsStr) -> io::Result<()> {
        #[cfg(any(target_os = "linux", target_vendor = "apple"))]
        match sys::renameat_with(&self.0, from, &self.0, to, sys::RenameFlags::NOREPLACE) {
            Err(Errno::INVAL | Errno::NOSYS | Errno::NOTSUP) => {}
            result => return Ok(result?),
        }
        if sys::linkat(&self.0, from, &self.0, to, AtFlags::empty()).is_ok() {
            return self.remove(from).inspect_err(|_| drop(self.remove(to)));
        }
        match self.state(to, Links::NoFollow)? {
            Some(_) => Err(Errno::EXIST.into()),
            None => self.rename(from, to, Existing::Replace),
        }
    }

    pub fn remove(&self, name: &OsStr) -> io::Result<()> {
        Ok(sys::unlinkat(&self.0, name, AtFlags::empty())?)
    }

    /// Removes `name` if it leads to a file with the data of `as_read`.
    ///
    /// No system call does that, and another process may replace the file or write to it right after a
    /// check. So the file moves to a name that nobody else knows, and is checked there.
    pub fn remove_unless_changed(&self, name: &OsStr, as_read: FileState) -> io::Result<Removal> {
        let _signals = SignalsDeferred::new();
        let (aside, ()) = TemporaryName::find(|to| self.rename(name, to, Existing::Keep))?;
        let aside = aside.to_os_string();
        let outcome = self.state(&aside, Links::Follow).and_then(|now| match now {
            Some(now) if as_read.has_same_data(now) => {
                self.remove(&aside).map(|()| Removal::Removed)
            }
            _ => Ok(Removal::Changed),
        });
        if !matches!(outcome, Ok(Removal::Removed))
            && self.rename(&aside, name, Existing::Keep).is_err()
        {
            return Ok(Removal::KeptAs(aside));
        }
        outcome
    }

    /// Makes the names in the directory survive a crash.
    pub fn sync(&self) -> io::Result<()> {
        match sys::openat(&self.0, ".", OFlags::RDONLY | OFlags::CLOEXEC, Mode::empty()) {
            // A directory that may be written but not read cannot be synchronised by itself.
            Err(Errno::ACCESS) => sys::sync(),
            opened => sync(&opened?.into())?,
        }
        Ok(())
    }
}

/// Waits until `file` is on disk. Pipes and terminals have no disk to wait for.
pub fn sync(file: &File) -> io::Result<()> {
    match file.sync_all() {
        Err(error) if matches!(error.kind(), ErrorKind::InvalidInput | ErrorKind::Unsupported) => {
            Ok(())
        }
        result => result,
    }
}
