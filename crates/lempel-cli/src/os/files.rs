//! Files on Unix.

use std::ffi::OsStr;
use std::fs::{File, Metadata, Permissions};
use std::io;
use std::os::fd::AsFd;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::{
    FileExt, FileTypeExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown,
};
use std::path::{Path, PathBuf};

use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::fs::{Mode, OFlags};

/// How [`open`] treats what is not a plain file.
#[derive(Clone, Copy)]
pub struct Opening {
    /// If not, a symbolic link is an error.
    pub follow_links: bool,
    /// If not, a named pipe opens at once, although nobody writes to it yet.
    pub wait_for_writer: bool,
}

/// A standard stream as a plain file, free of Rust's buffering by lines.
pub fn unbuffered(stream: impl AsFd) -> io::Result<File> {
    Ok(stream.as_fd().try_clone_to_owned()?.into())
}

pub fn open(path: &Path, opening: Opening) -> io::Result<File> {
    let mut flags = OFlags::RDONLY | OFlags::CLOEXEC | OFlags::NOCTTY;
    flags.set(OFlags::NOFOLLOW, !opening.follow_links);
    flags.set(OFlags::NONBLOCK, !opening.wait_for_writer);
    Ok(rustix::fs::open(path, flags, Mode::empty())?.into())
}

/// Makes reads of `file` wait for data.
pub fn make_blocking(file: &File) -> io::Result<()> {
    Ok(rustix::io::ioctl_fionbio(file, false)?)
}

/// Whether `file` has data, or ends, within a time that nobody would notice.
pub fn is_readable_soon(file: &File) -> bool {
    let patience = Timespec { tv_sec: 0, tv_nsec: 10_000_000 };
    poll(&mut [PollFd::new(file, PollFlags::IN)], Some(&patience)).is_ok_and(|ready| ready > 0)
}

/// Up to `len` bytes from the start of `file`, whose position stays; none of a pipe.
pub fn prefix(file: &File, len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    let read = file.read_at(&mut bytes, 0).unwrap_or(0);
    bytes.truncate(read);
    bytes
}

/// Creates a file that must not exist yet. Only its owner can read a `private` one.
pub fn create(path: &Path, private: bool) -> io::Result<File> {
    let mode = if private { 0o600 } else { 0o666 };
    File::options().write(true).create_new(true).mode(mode).open(path)
}

pub fn copy_owner_and_mode(from: &Metadata, to: &File) -> io::Result<()> {
    // Most users may not give files away, which is no reason to complain. The group goes first so
    // that its permissions never apply to another; the owner last, while we may still set the mode.
    let _ = fchown(to, None, Some(from.gid()));
    let result = to.set_permissions(Permissions::from_mode(from.mode() & 0o777));
    let _ = fchown(to, Some(from.uid()), None);
    result
}

/// Unlike dropping, this tells of errors. NFS reports a full disk as late as this.
pub fn close(file: File) -> io::Result<()> {
    Ok(nix::unistd::close(file)?)
}

/// Makes the names in `directory` survive a crash.
pub fn sync_directory(directory: &Path) -> io::Result<()> {
    File::open(directory)?.sync_all()
}

/// Why replacing this file by another would lose something, even when forced.
pub fn privilege(file: &Metadata) -> Option<&'static str> {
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

pub fn is_same_file(one: &Metadata, other: &Metadata) -> bool {
    (one.dev(), one.ino()) == (other.dev(), other.ino())
}

/// Whether they describe one file, which did not change in between.
pub fn is_unchanged(one: &Metadata, other: &Metadata) -> bool {
    let stamp = |file: &Metadata| {
        (file.len(), file.ctime(), file.ctime_nsec(), file.mtime(), file.mtime_nsec())
    };
    is_same_file(one, other) && stamp(one) == stamp(other)
}

/// Whether `one` changed later than `other`, by the time that no program can set.
pub fn is_written_after(one: &Metadata, other: &Metadata) -> bool {
    (one.ctime(), one.ctime_nsec()) > (other.ctime(), other.ctime_nsec())
}

pub fn is_pipe(file: &File) -> bool {
    file.metadata().is_ok_and(|file| file.file_type().is_fifo())
}

/// Whether writing to the file overwrites nothing.
pub fn is_stream(file: &Metadata) -> bool {
    file.file_type().is_fifo() || file.file_type().is_char_device()
}

pub fn path_from_bytes(bytes: &[u8]) -> PathBuf {
    OsStr::from_bytes(bytes).into()
}
