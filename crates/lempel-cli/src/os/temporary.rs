//! The names that files have before they are complete, and just before they are removed.

use std::ffi::{OsStr, OsString};
use std::fs::File;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, ErrorKind};

use super::{Directory, Existing, SignalsDeferred};

const PREFIX: &[u8] = b".lempel-";
const DIGITS: usize = 8;

/// `.lempel-` and eight hexadecimal digits. As a number it fits the signal handler's atomics.
#[derive(Clone, Copy)]
pub struct TemporaryName(pub(super) u32);

impl TemporaryName {
    /// Calls `take` with random names until one does not exist yet.
    pub fn find<T>(mut take: impl FnMut(&OsStr) -> io::Result<T>) -> io::Result<(Self, T)> {
        for attempt in 0..100 {
            let name = Self(RandomState::new().hash_one(attempt) as u32);
            match take(&name.to_os_string()) {
                Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
                result => return Ok((name, result?)),
            }
        }
        Err(ErrorKind::AlreadyExists.into())
    }

    pub fn to_os_string(self) -> OsString {
        String::from_utf8_lossy(&self.with_nul()[..PREFIX.len() + DIGITS]).as_ref().into()
    }

    /// The name as a C string, made without allocating.
    pub(super) fn with_nul(self) -> [u8; PREFIX.len() + DIGITS + 1] {
        let mut name = [0; _];
        name[..PREFIX.len()].copy_from_slice(PREFIX);
        for (index, digit) in name[PREFIX.len()..][..DIGITS].iter_mut().enumerate() {
            *digit = b"0123456789abcdef"[(self.0 >> (4 * index)) as usize % 16];
        }
        name
    }
}

/// The name of a new file. A drop or a terminating signal removes the file, until it is renamed.
pub struct TemporaryFile {
    directory: Directory,
    name: Option<TemporaryName>,
}

impl TemporaryFile {
    /// Only its owner can open a file that `is_private`.
    pub fn create(directory: &Directory, is_private: bool) -> io::Result<(Self, File)> {
        let mut signals = SignalsDeferred::new();
        let (name, file) = TemporaryName::find(|name| directory.create(name, is_private))?;
        signals.set_file(Some((directory, name)));
        Ok((Self { directory: directory.clone(), name: Some(name) }, file))
    }

    pub fn rename(mut self, to: &OsStr, existing: Existing) -> io::Result<()> {
        let (name, mut signals) = (self.name.expect("it is set until now"), SignalsDeferred::new());
        self.directory.rename(&name.to_os_string(), to, existing)?;
        signals.set_file(None);
        self.name = None;
        Ok(())
    }
}

impl Drop for TemporaryFile {
    fn drop(&mut self) {
        if let Some(name) = self.name {
            let mut signals = SignalsDeferred::new();
            let _ = self.directory.remove(&name.to_os_string());
            signals.set_file(None);
        }
    }
}
