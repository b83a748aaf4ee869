//! Open descriptors: waiting for them, closing them, and names such as `/dev/stdout` for them.

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::{IntoRawFd, RawFd};
use std::path::Path;
use std::process;

use rustix::event::{PollFd, PollFlags, Timespec, poll};

use super::process::{Direction, inherited};
use crate::os::parent_of;

/// The longest chain of symbolic links that Linux follows.
const MAX_LINKS: usize = 40;

/// The open descriptor that a name stands for.
pub enum DescriptorName {
    Own(RawFd),
    OfOtherProcess,
}

impl DescriptorName {
    /// Follows `path` through symbolic links, to see whether one is in a descriptor directory.
    pub fn resolve(path: &Path) -> io::Result<Option<Self>> {
        let mut path = path.to_owned();
        for _ in 0..MAX_LINKS {
            let number = path.file_name().and_then(|name| name.to_str()?.parse().ok());
            if let Some(number) = number
                && let Some(name) = Self::in_directory(&fs::canonicalize(parent_of(&path))?, number)
            {
                return Ok(Some(name));
            }
            match fs::read_link(&path) {
                Ok(target) => path = parent_of(&path).join(target),
                Err(error) if error.kind() == ErrorKind::InvalidInput => break,
                Err(error) if error.kind() == ErrorKind::NotFound => break,
                Err(error) => return Err(error),
            }
        }
        Ok(None)
    }

    fn in_directory(directory: &Path, number: RawFd) -> Option<Self> {
        match directory.to_str()?.split('/').collect::<Vec<_>>()[..] {
            ["", "dev", "fd"] => Some(Self::Own(number)),
            ["", "proc", id, "fd"] | ["", "proc", id, "task", _, "fd"] => {
                let is_own = id.parse() == Ok(process::id());
                Some(if is_own { Self::Own(number) } else { Self::OfOtherProcess })
            }
            _ => None,
        }
    }

    /// Opens the descriptor, whose name is `path`, so that nothing written before is overwritten.
    pub fn open_to_write(self, path: &Path) -> io::Result<File> {
        match self {
            Self::Own(number) => inherited(number, Direction::Write),
            Self::OfOtherProcess => File::options().append(true).open(path),
        }
    }
}

pub fn read(mut file: &File, buffer: &mut [u8]) -> io::Result<usize> {
    retry(file, Direction::Read, || file.read(buffer))
}

pub fn write(mut file: &File, bytes: &[u8]) -> io::Result<usize> {
    retry(file, Direction::Write, || file.write(bytes))
}

/// Repeats the read or write `call` on `file` until it neither is interrupted nor would block.
/// Clearing `O_NONBLOCK` instead would affect every process that shares the descriptor.
fn retry(
    file: &File,
    direction: Direction,
    mut call: impl FnMut() -> io::Result<usize>,
) -> io::Result<usize> {
    let events = if direction == Direction::Read { PollFlags::IN } else { PollFlags::OUT };
    loop {
        match call() {
            Err(error) if error.kind() == ErrorKind::Interrupted => {}
            Err(error) if error.kind() == ErrorKind::WouldBlock => {
                rustix::io::retry_on_intr(|| poll(&mut [PollFd::new(file, events)], None))?;
            }
            result => return result,
        }
    }
}

/// Whether `file` has data, or ends, within a time that nobody would notice.
pub fn is_readable_soon(file: &File) -> bool {
    let timeout = Timespec { tv_sec: 0, tv_nsec: 10_000_000 };
    poll(&mut [PollFd::new(file, PollFlags::IN)], Some(&timeout)).is_ok_and(|ready| ready > 0)
}

/// Closes `file` and, unlike dropping it, reports errors. NFS reports a full disk as late as this.
#[allow(unsafe_code)]
pub fn close(file: File) -> io::Result<()> {
    // SAFETY: `file` owned the descriptor and has given it up.
    Ok(unsafe { rustix::io::try_close(file.into_raw_fd()) }?)
}
