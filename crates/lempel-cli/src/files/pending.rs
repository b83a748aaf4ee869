//! A new file appears whole or not at all. It grows under a temporary name beside its destination,
//! and is renamed once it is complete and closed.

use std::ffi::OsStr;
use std::fs::{File, FileTimes};
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use crate::os::{
    self, Access, Directory, Existing, FileId, FileState, Links, Metadata, TemporaryFile,
};

/// A name in an open directory.
#[derive(Clone)]
pub struct Entry {
    pub directory: Directory,
    /// For messages; only its last component is used on the directory.
    pub path: PathBuf,
}

impl Entry {
    pub fn new(path: &Path) -> io::Result<Self> {
        // With a final slash or dot, the name can only be a directory's.
        if !os::ends_in_name(path) {
            return Err(ErrorKind::NotFound.into());
        }
        Ok(Self { directory: Directory::of(path)?, path: path.into() })
    }

    /// The entry for `path`, which differs from this entry's path only in its last component.
    pub fn sibling(&self, path: PathBuf) -> Self {
        Self { directory: self.directory.clone(), path }
    }

    pub fn name(&self) -> &OsStr {
        self.path.file_name().unwrap_or_default()
    }

    /// The state of the file that has this name, if one has.
    pub fn state(&self, links: Links) -> io::Result<Option<FileState>> {
        self.directory.state(self.name(), links)
    }
}

/// What a new file takes over from its input.
#[derive(Default)]
pub struct Attributes {
    /// `None` leaves the access to the system and the directory.
    pub access: Option<Access>,
    pub accessed: Option<SystemTime>,
    pub modified: Option<SystemTime>,
}

/// Whether a commit waits for the disk.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Durability {
    Cached,
    Synchronous,
}

/// A new file under its temporary name. Dropping it leaves nothing behind.
pub struct PendingFile {
    pub file: File,
    pub attributes: Attributes,
    temporary: TemporaryFile,
    destination: Entry,
    existing: Existing,
}

impl PendingFile {
    pub fn create(
        destination: Entry,
        existing: Existing,
        attributes: Attributes,
    ) -> io::Result<Self> {
        // The input may be secret, so the file is private until it gets the input's mode.
        let (temporary, file) =
            TemporaryFile::create(&destination.directory, attributes.access.is_some())?;
        Ok(Self { file, attributes, temporary, destination, existing })
    }

    /// Gives no more access than `limit` does.
    pub fn restrict_to(&mut self, limit: &Access) -> io::Result<()> {
        if self.attributes.access.is_none() {
            os::make_private(&self.file)?;
        }
        self.attributes.access.get_or_insert_with(Access::by_default).restrict_to(limit);
        Ok(())
    }

    pub fn apply_attributes(&self) -> io::Result<()> {
        let Attributes { ref access, accessed, modified } = self.attributes;
        let timed = accessed.zip(modified).map_or(Ok(()), |(accessed, modified)| {
            self.file.set_times(FileTimes::new().set_accessed(accessed).set_modified(modified))
        });
        access.as_ref().map_or(Ok(()), |access| access.grant(&self.file)).and(timed)
    }

    pub fn id(&self) -> io::Result<FileId> {
        Ok(Metadata::of(&self.file)?.id())
    }

    pub fn publish(self, durability: Durability) -> io::Result<()> {
        let is_synchronous = durability == Durability::Synchronous;
        if is_synchronous {
            os::sync(&self.file)?;
        }
        os::close(self.file)?;
        self.temporary.rename(self.destination.name(), self.existing)?;
        if is_synchronous { self.destination.directory.sync() } else { Ok(()) }
    }
}
