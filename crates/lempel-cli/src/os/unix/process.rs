//! What the parent process hands over: arguments and standard descriptors.

#![allow(unsafe_code)]

use std::ffi::{CStr, OsStr, OsString, c_char, c_int};
use std::fs::File;
use std::os::fd::{FromRawFd, RawFd};
use std::os::unix::ffi::OsStrExt;
use std::{io, mem};

use super::signals::catch_signals;

/// Which way data flows through a descriptor.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Direction {
    Read,
    Write,
}

/// Prepares the process, and returns the words of its command line.
///
/// # Safety
///
/// `argv` must point to `argc` pointers to C strings.
pub unsafe fn start(argc: c_int, argv: *const *const c_char) -> io::Result<Vec<OsString>> {
    reserve_standard_descriptors()?;
    catch_signals();
    // SAFETY: by the caller's promise.
    let word = |index| unsafe { CStr::from_ptr(*argv.add(index as usize)) };
    Ok((0..argc).map(|index| OsStr::from_bytes(word(index).to_bytes()).into()).collect())
}

/// Fills each closed standard descriptor, so that no file of ours takes its number and receives
/// our messages. The filler cannot be written to, and [`inherited`] refuses it.
fn reserve_standard_descriptors() -> io::Result<()> {
    for number in 0..=libc::STDERR_FILENO {
        if fcntl(number, libc::F_GETFD).is_err() {
            mem::forget(File::open("/")?);
        }
    }
    Ok(())
}

pub fn stdin() -> io::Result<File> {
    inherited(libc::STDIN_FILENO, Direction::Read)
}

pub fn stdout() -> io::Result<File> {
    inherited(libc::STDOUT_FILENO, Direction::Write)
}

/// A duplicate of the descriptor `number`, if the parent process left that open for `direction`.
pub(super) fn inherited(number: RawFd, direction: Direction) -> io::Result<File> {
    // Every descriptor that we open is close-on-exec, and none that survived exec can be.
    let is_our_own = fcntl(number, libc::F_GETFD)? & libc::FD_CLOEXEC != 0;
    let opposite = if direction == Direction::Read { libc::O_WRONLY } else { libc::O_RDONLY };
    if is_our_own || fcntl(number, libc::F_GETFL)? & libc::O_ACCMODE == opposite {
        return Err(io::Error::from_raw_os_error(libc::EBADF));
    }
    let duplicate = fcntl(number, libc::F_DUPFD_CLOEXEC)?;
    // SAFETY: the descriptor is new, so nothing else owns it.
    Ok(unsafe { File::from_raw_fd(duplicate) })
}

/// Calls `fcntl`. Unlike rustix's wrappers, this takes a descriptor that may be closed.
fn fcntl(number: RawFd, command: c_int) -> io::Result<c_int> {
    // SAFETY: the commands that this module uses take an integer or nothing, and close nothing.
    match unsafe { libc::fcntl(number, command, 0) } {
        -1 => Err(io::Error::last_os_error()),
        result => Ok(result),
    }
}
