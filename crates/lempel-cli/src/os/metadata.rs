//! Telling what kind a file is, which file it is, and whether it changed.

use std::time::SystemTime;

use super::system::Permissions;

/// Unlike the standard library's, it knows a file's identity, and pipes, on Windows too.
#[derive(Clone)]
pub struct Metadata {
    pub kind: FileKind,
    pub state: FileState,
    pub accessed: Option<SystemTime>,
    pub modified: Option<SystemTime>,
    pub permissions: Permissions,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FileKind {
    Regular,
    Directory,
    Pipe,
    /// A character device or a socket.
    Device,
    Other,
}

impl Metadata {
    pub fn is_file(&self) -> bool {
        self.kind == FileKind::Regular
    }

    pub fn is_dir(&self) -> bool {
        self.kind == FileKind::Directory
    }

    /// Whether a write to the file overwrites nothing.
    pub fn is_stream(&self) -> bool {
        matches!(self.kind, FileKind::Pipe | FileKind::Device)
    }

    pub fn id(&self) -> FileId {
        self.state.id
    }

    pub fn len(&self) -> u64 {
        self.state.len
    }

    /// How many more names the file has.
    pub fn other_links(&self) -> u64 {
        self.state.links.saturating_sub(1)
    }
}

/// What tells a file from all others, whichever name it has.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct FileId {
    pub(super) device: u64,
    pub(super) inode: u128,
}

/// The state of a file at one moment.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct FileState {
    pub id: FileId,
    pub is_directory: bool,
    pub(super) len: u64,
    pub(super) links: u64,
    /// In the system's finest unit, as is `status_changed`.
    pub(super) modified: i128,
    pub(super) status_changed: i128,
}

impl FileState {
    /// Whether `later` shows the same file, with no sign of a write. A rename does not count as a
    /// change.
    pub fn has_same_data(self, later: Self) -> bool {
        (self.id, self.len, self.modified) == (later.id, later.len, later.modified)
    }

    /// Stricter than [`has_same_data`](Self::has_same_data): this also notices a write whose time
    /// was set back. Only the coming or going of another hard link is allowed.
    pub fn is_unchanged(self, later: Self) -> bool {
        self.has_same_data(later)
            && (self.status_changed == later.status_changed || self.links != later.links)
    }

    /// Whether this file changed later than `other`, by its ctime, which no program can set.
    pub fn is_newer_than(self, other: Self) -> bool {
        self.status_changed > other.status_changed
    }
}
