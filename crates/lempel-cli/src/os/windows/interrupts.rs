//! Ending on Ctrl-C, or with the console, without leaving a temporary file behind.

use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::{fs, process};

use windows_sys::Win32::Foundation::STATUS_CONTROL_C_EXIT;
use windows_sys::Win32::System::Console::SetConsoleCtrlHandler;

use super::directory::Directory;
use crate::os::TemporaryName;

/// What a Unix shell reports for a program that ends on a closed pipe.
const CLOSED_PIPE: i32 = 141;

static TEMPORARY_FILE: Mutex<Option<PathBuf>> = Mutex::new(None);
static EXITS_ON_CLOSED_PIPE: AtomicBool = AtomicBool::new(false);

pub(super) fn catch_interrupts() {
    /// Windows calls it on a new thread.
    extern "system" fn on_interrupt(_: u32) -> i32 {
        exit(STATUS_CONTROL_C_EXIT)
    }
    // SAFETY: the handler is a function, and so outlives the process.
    unsafe { SetConsoleCtrlHandler(Some(on_interrupt), 1) };
}

/// Makes a closed pipe end the program with exit code 2, as it does `gzip -q`.
pub fn exit_on_closed_pipe() {
    EXITS_ON_CLOSED_PIPE.store(true, SeqCst);
}

/// Windows has no such jobs.
pub fn is_in_background() -> bool {
    false
}

/// While this guard lives, an interrupt waits. So a temporary file changes together with the record of it.
pub struct SignalsDeferred(MutexGuard<'static, Option<PathBuf>>);

impl SignalsDeferred {
    pub fn new() -> Self {
        Self(TEMPORARY_FILE.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// Records the file that an interrupt removes.
    pub fn set_file(&mut self, file: Option<(&Directory, TemporaryName)>) {
        *self.0 = file.and_then(|(directory, name)| directory.path_of(&name.to_os_string()).ok());
    }
}

/// Ends the program in silence, as SIGPIPE would.
pub(super) fn end_on_closed_pipe() -> ! {
    exit(if EXITS_ON_CLOSED_PIPE.load(SeqCst) { 2 } else { CLOSED_PIPE })
}

fn exit(code: i32) -> ! {
    let signals = SignalsDeferred::new();
    if let Some(path) = &*signals.0 {
        let _ = fs::remove_file(path);
    }
    process::exit(code)
}
