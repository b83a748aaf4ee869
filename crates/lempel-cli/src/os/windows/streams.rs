//! Standard streams, pipes and devices. All are binary: no line end is translated.

use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Read, Write};
use std::os::windows::io::{AsHandle, AsRawHandle, IntoRawHandle};
use std::path::{self, Component, Path, Prefix};
use std::ptr::null_mut;
use std::thread;
use std::time::{Duration, Instant};

use windows_sys::Win32::Foundation::{CloseHandle, ERROR_INVALID_HANDLE};
use windows_sys::Win32::System::Pipes::PeekNamedPipe;

use super::check;
use super::interrupts::end_on_closed_pipe;

/// A name for a device or a pipe, such as `NUL`, `CON` or `\\.\pipe\log`.
pub struct DescriptorName;

impl DescriptorName {
    pub fn resolve(path: &Path) -> io::Result<Option<Self>> {
        Ok(match path::absolute(path)?.components().next() {
            // After a drive, as in `\\.\C:\log`, a file follows.
            Some(Component::Prefix(prefix)) => {
                matches!(prefix.kind(), Prefix::DeviceNS(name) if !name.as_encoded_bytes().ends_with(b":"))
                    .then_some(Self)
            }
            _ => None,
        })
    }

    pub fn open_to_write(self, path: &Path) -> io::Result<File> {
        File::options().write(true).open(path)
    }
}

pub fn stdin() -> io::Result<File> {
    inherited(io::stdin())
}

pub fn stdout() -> io::Result<File> {
    inherited(io::stdout())
}

/// A duplicate of a standard handle, if the parent process gave us one.
fn inherited(stream: impl AsHandle) -> io::Result<File> {
    if stream.as_handle().as_raw_handle().is_null() {
        return Err(io::Error::from_raw_os_error(ERROR_INVALID_HANDLE.cast_signed()));
    }
    Ok(stream.as_handle().try_clone_to_owned()?.into())
}

pub fn read(mut file: &File, buffer: &mut [u8]) -> io::Result<usize> {
    file.read(buffer)
}

pub fn write(mut file: &File, bytes: &[u8]) -> io::Result<usize> {
    // A console would show UTF-8 in its code page. The standard library converts it.
    if file.is_terminal() && io::stdout().is_terminal() && str::from_utf8(bytes).is_ok() {
        return io::stdout()
            .write_all(bytes)
            .and_then(|()| io::stdout().flush())
            .map(|()| bytes.len());
    }
    match file.write(bytes) {
        Err(error) if error.kind() == ErrorKind::BrokenPipe => end_on_closed_pipe(),
        result => result,
    }
}

/// The bytes that wait in `pipe`. It fails at the pipe's end, and for any other kind of file.
pub(super) fn available(pipe: &impl AsRawHandle) -> io::Result<u32> {
    let mut count = 0;
    // SAFETY: the handle is open, and the call writes only to `count`.
    check(unsafe {
        PeekNamedPipe(pipe.as_raw_handle(), null_mut(), 0, null_mut(), &mut count, null_mut())
    })?;
    Ok(count)
}

/// Whether `file` has data, or ends, within a time that nobody would notice.
pub fn is_readable_soon(file: &File) -> bool {
    // A pipe cannot be waited for, and the shortest sleep takes longer than this.
    let deadline = Instant::now() + Duration::from_millis(10);
    while matches!(available(file), Ok(0)) {
        if Instant::now() > deadline {
            return false;
        }
        thread::yield_now();
    }
    true
}

/// Closes `file` and, unlike dropping it, reports errors.
pub fn close(file: File) -> io::Result<()> {
    // SAFETY: `file` owned the handle and has given it up.
    check(unsafe { CloseHandle(file.into_raw_handle()) })
}
