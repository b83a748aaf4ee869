//! An open file, and the error that `gzerror` reports for it.

use std::ffi::{CStr, CString};
use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::os::fd::IntoRawFd;

use crate::abi::Code;

/// A call has failed, and the reason is kept in its [`Descriptor`].
#[derive(Debug)]
pub struct Failed;

pub struct Descriptor {
    file: File,
    /// Messages begin with this.
    name: Vec<u8>,
    error: Option<(Code, CString)>,
}

impl Descriptor {
    pub fn new(file: File, name: Vec<u8>) -> Self {
        Self { file, name, error: None }
    }

    pub fn error(&self) -> (Code, &CStr) {
        self.error.as_ref().map_or((Code::OK, c""), |(code, message)| (*code, message))
    }

    /// Whether there is an error after which nothing can be done. A file that ends too early may yet grow.
    pub fn is_broken(&self) -> bool {
        !matches!(self.error().0, Code::OK | Code::BUF_ERROR)
    }

    pub fn clear_error(&mut self) {
        self.error = None;
    }

    pub fn fail(&mut self, code: Code, reason: &CStr) -> Failed {
        let message =
            CString::new([&self.name, &b": "[..], reason.to_bytes()].concat()).unwrap_or_default();
        self.error = Some((
            code,
            if code == Code::MEM_ERROR { c"out of memory".to_owned() } else { message },
        ));
        Failed
    }

    fn fail_with(&mut self, error: &io::Error) -> Failed {
        // SAFETY: `strerror` returns a C string for any number.
        self.fail(Code::ERRNO, unsafe {
            CStr::from_ptr(libc::strerror(error.raw_os_error().unwrap_or(libc::EIO)))
        })
    }

    /// Fills `room` unless the file ends first, and says how far. As in zlib, a signal ends the wait.
    pub fn read(&mut self, room: &mut [u8]) -> Result<usize, Failed> {
        let mut filled = 0;
        while filled < room.len() {
            match self.file.read(&mut room[filled..]).map_err(|error| self.fail_with(&error))? {
                0 => break,
                count => filled += count,
            }
        }
        Ok(filled)
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<(), Failed> {
        self.file.write_all(bytes).map_err(|error| self.fail_with(&error))
    }

    pub fn seek(&mut self, place: SeekFrom) -> Result<u64, Failed> {
        self.file.seek(place).map_err(|_| Failed)
    }

    /// Closes the file, and says whether that succeeded.
    pub fn close(self) -> bool {
        // SAFETY: the descriptor is ours.
        unsafe { libc::close(self.file.into_raw_fd()) == 0 }
    }
}
