//! The system calls of Windows.

#![allow(unsafe_code)]

mod access;
mod directory;
mod files;
mod interrupts;
mod process_group;
mod streams;

use std::ffi::{OsString, c_char, c_int};
use std::io;

pub use {access::*, directory::*, files::*, interrupts::*, process_group::*, streams::*};

/// Prepares the process, and returns the words of its command line. C's arguments have lost what the code
/// page lacks, and no shell here expands wildcards, so the words come from the system.
///
/// # Safety
///
/// Unlike its namesake for Unix, it asks nothing of its caller.
pub unsafe fn start(_: c_int, _: *const *const c_char) -> io::Result<Vec<OsString>> {
    catch_interrupts();
    Ok(wild::args_os().collect())
}

/// The result of a call that returns 0 when it fails.
fn check(result: c_int) -> io::Result<()> {
    if result == 0 { Err(io::Error::last_os_error()) } else { Ok(()) }
}
