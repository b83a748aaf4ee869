//! Opening files, and telling what kind they are and whether they changed.

use std::ffi::OsStr;
use std::fs::{File, Metadata};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileExt, FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};

use rustix::fs::{FileType, Mode, OFlags, Stat};

/// Whether a symbolic link stands for its target.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Links {
    Follow,
    NoFollow,
}

/// Opens `path` to read. Unless `wait_for_writer`, a named pipe opens although nobody writes to it.
pub fn open(path: &Path, links: Links, wait_for_writer: bool) -> io::Result<File> {
    let mut flags = OFlags::RDONLY | OFlags::CLOEXEC | OFlags::NOCTTY;
    flags.set(OFlags::NOFOLLOW, links == Links::NoFollow);
    flags.set(OFlags::NONBLOCK, !wait_for_writer);
    Ok(rustix::fs::open(path, flags, Mode::empty())?.into())
}

/// Up to `len` bytes from the start of `file`, without moving its position. A pipe gives no bytes.
pub fn prefix(file: &File, len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    let read = file.read_at(&mut bytes, 0).unwrap_or(0);
    bytes.truncate(read);
    bytes
}

/// What tells a file from all others, whichever name it has.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct FileId {
    device: u64,
    inode: u64,
}

impl FileId {
    pub fn of(file: &Metadata) -> Self {
        Self { device: file.dev(), inode: file.ino() }
    }
}

/// The state of a file at one moment.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct FileState {
    pub id: FileId,
    pub is_directory: bool,
    len: u64,
    links: u64,
    /// Seconds and nanoseconds, as is `status_changed`.
    modified: (i64, i64),
    status_changed: (i64, i64),
}

impl FileState {
    pub fn of(file: &Metadata) -> Self {
        Self {
            id: FileId::of(file),
            is_directory: file.is_dir(),
            len: file.len(),
            links: file.nlink(),
            modified: (file.mtime(), file.mtime_nsec()),
            status_changed: (file.ctime(), file.ctime_nsec()),
        }
    }

    #[allow(clippy::unnecessary_cast, reason = "the types differ between systems")]
    pub(super) fn from_stat(file: &Stat) -> Self {
        Self {
            id: FileId { device: file.st_dev as u64, inode: file.st_ino as u64 },
            is_directory: FileType::from_raw_mode(file.st_mode) == FileType::Directory,
            len: file.st_size as u64,
            links: file.st_nlink as u64,
            modified: (file.st_mtime as i64, file.st_mtime_nsec as i64),
            status_changed: (file.st_ctime as i64, file.st_ctime_nsec as i64),
        }
    }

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

/// A description of the file's set-user-ID or set-group-ID bit, if it has one. Such a file is not
/// replaced even with `-f`.
pub fn set_id_bit(file: &Metadata) -> Option<&'static str> {
    [(0o4000, "is set-user-ID"), (0o2000, "is set-group-ID")]
        .into_iter()
        .find_map(|(bit, description)| (file.mode() & bit != 0).then_some(description))
}

pub fn is_sticky(file: &Metadata) -> bool {
    file.mode() & 0o1000 != 0
}

/// How many more names the file has.
pub fn other_links(file: &Metadata) -> u64 {
    file.nlink().saturating_sub(1)
}

pub fn is_pipe(file: &File) -> bool {
    file.metadata().is_ok_and(|file| file.file_type().is_fifo())
}

/// Whether the file is a pipe, a character device or a socket, where a write overwrites nothing.
pub fn is_stream(file: &Metadata) -> bool {
    let kind = file.file_type();
    kind.is_fifo() || kind.is_char_device() || kind.is_socket()
}

/// What follows the last slash. Unlike [`Path::file_name`], it may be empty, `.` or `..`.
pub fn last_component(path: &Path) -> &OsStr {
    let mut components = path.as_os_str().as_bytes().rsplit(|&byte| byte == b'/');
    OsStr::from_bytes(components.next().unwrap_or_default())
}

pub fn path_from_bytes(bytes: &[u8]) -> PathBuf {
    OsStr::from_bytes(bytes).into()
}
