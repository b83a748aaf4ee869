//! Opening files, and reading their metadata.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{FileExt, FileTypeExt, MetadataExt};
use std::path::{Path, PathBuf};

use rustix::fs::{FileType, Mode, OFlags, Stat};

use super::access::Permissions;
use crate::os::{FileId, FileKind, FileState, Links, Metadata};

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

impl Metadata {
    pub fn of(file: &File) -> io::Result<Self> {
        file.metadata().map(Self::from_std)
    }

    /// Follows symbolic links.
    pub fn at(path: &Path) -> io::Result<Self> {
        fs::metadata(path).map(Self::from_std)
    }

    fn from_std(file: fs::Metadata) -> Self {
        let kind = match file.file_type() {
            kind if kind.is_file() => FileKind::Regular,
            kind if kind.is_dir() => FileKind::Directory,
            kind if kind.is_fifo() => FileKind::Pipe,
            kind if kind.is_char_device() || kind.is_socket() => FileKind::Device,
            _ => FileKind::Other,
        };
        let state = FileState {
            id: FileId { device: file.dev(), inode: file.ino().into() },
            is_directory: file.is_dir(),
            len: file.len(),
            links: file.nlink(),
            modified: nanoseconds(file.mtime(), file.mtime_nsec()),
            status_changed: nanoseconds(file.ctime(), file.ctime_nsec()),
        };
        let permissions = Permissions { owner: file.uid(), group: file.gid(), mode: file.mode() };
        Self {
            kind,
            state,
            accessed: file.accessed().ok(),
            modified: file.modified().ok(),
            permissions,
        }
    }
}

impl FileState {
    #[allow(clippy::unnecessary_cast, reason = "the types differ between systems")]
    pub(super) fn from_stat(file: &Stat) -> Self {
        Self {
            id: FileId { device: file.st_dev as u64, inode: file.st_ino.into() },
            is_directory: FileType::from_raw_mode(file.st_mode) == FileType::Directory,
            len: file.st_size as u64,
            links: file.st_nlink as u64,
            modified: nanoseconds(file.st_mtime, file.st_mtime_nsec),
            status_changed: nanoseconds(file.st_ctime, file.st_ctime_nsec),
        }
    }
}

fn nanoseconds(seconds: impl Into<i128>, fraction: impl Into<i128>) -> i128 {
    seconds.into() * 1_000_000_000 + fraction.into()
}

pub fn path_from_bytes(bytes: &[u8]) -> PathBuf {
    OsStr::from_bytes(bytes).into()
}
