//! Dying by a signal without leaving a temporary file or a child process behind.
//!
//! The handler does the cleaning itself, because a thread may be impossible to start. It uses only
//! atomics and async-signal-safe calls. A signal that the parent process ignores stays ignored.

#![allow(unsafe_code)]

use std::ffi::c_int;
use std::os::fd::AsRawFd;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicU32};
use std::{io, mem, ptr, thread};

use libc::{SIGABRT, SIGALRM, SIGHUP, SIGINT, SIGPIPE, SIGQUIT, SIGTERM, SIGXCPU, SIGXFSZ};
use libc::{SIGUSR1, SIGUSR2};
use rustix::process::Pid;

use super::directory::Directory;
use crate::os::TemporaryName;

const TERMINATING: [c_int; 9] =
    [SIGHUP, SIGINT, SIGQUIT, SIGPIPE, SIGALRM, SIGTERM, SIGUSR1, SIGUSR2, SIGXCPU];

/// One of the three values below, or else the signal that arrived during a [`SignalsDeferred`].
static STATE: AtomicI32 = AtomicI32::new(RUNNING);
const RUNNING: c_int = 0;
const DEFERRING: c_int = -1;
const DYING: c_int = -2;

/// The directory of the temporary file, or -1 if there is none.
static DIRECTORY: AtomicI32 = AtomicI32::new(-1);
static FILE_NAME: AtomicU32 = AtomicU32::new(0);
/// The process group of the child, or 0 if there is none.
static PROCESS_GROUP: AtomicI32 = AtomicI32::new(0);
static EXITS_ON_CLOSED_PIPE: AtomicBool = AtomicBool::new(false);

pub(super) fn catch_signals() {
    for signal in TERMINATING {
        catch(signal, on_terminating);
    }
    catch(SIGABRT, on_abort);
    catch(SIGXFSZ, on_file_too_large);
}

/// Makes SIGPIPE end the program with exit code 2, as it does `gzip -q`.
pub fn exit_on_closed_pipe() {
    EXITS_ON_CLOSED_PIPE.store(true, SeqCst);
}

/// Whether a shell without job control started us with `&`, which it marks by ignoring SIGINT.
pub fn is_in_background() -> bool {
    is_ignored(SIGINT)
}

/// While this guard lives, a terminating signal waits. So a temporary file or a child process
/// changes together with the handler's record of it. Only the main thread makes a guard, and never
/// two at once.
pub struct SignalsDeferred(());

impl SignalsDeferred {
    pub fn new() -> Self {
        // If a handler runs on another thread, the process is about to end.
        while STATE.compare_exchange(RUNNING, DEFERRING, SeqCst, SeqCst) == Err(DYING) {
            thread::park();
        }
        Self(())
    }

    /// Records the file that a signal removes. Its directory must stay open until the next call.
    pub fn set_file(&mut self, file: Option<(&Directory, TemporaryName)>) {
        FILE_NAME.store(file.map_or(0, |(_, name)| name.0), SeqCst);
        DIRECTORY.store(file.map_or(-1, |(directory, _)| directory.0.as_raw_fd()), SeqCst);
    }

    /// Records the process group that a signal kills.
    pub(super) fn set_process_group(&self, leader: Option<Pid>) {
        PROCESS_GROUP.store(Pid::as_raw(leader), SeqCst);
    }
}

impl Drop for SignalsDeferred {
    fn drop(&mut self) {
        if let Err(signal @ 1..) = STATE.compare_exchange(DEFERRING, RUNNING, SeqCst, SeqCst) {
            die_by(signal);
        }
    }
}

extern "C" fn on_terminating(signal: c_int) {
    let next = |state| match state {
        RUNNING => Some(DYING),
        DEFERRING => Some(signal),
        _ => None,
    };
    if STATE.fetch_update(SeqCst, SeqCst, next) == Ok(RUNNING) {
        die_by(signal);
    }
}

/// Rust aborts, after a message, when an allocation fails. To the user that is a plain failure.
extern "C" fn on_abort(signal: c_int) {
    if io::Error::last_os_error().raw_os_error() != Some(libc::ENOMEM) {
        die_by(signal);
    }
    clean_up();
    exit(1);
}

/// With any handler in place, passing the file-size limit is a write error like a full disk.
extern "C" fn on_file_too_large(_: c_int) {}

fn die_by(signal: c_int) -> ! {
    clean_up();
    if signal == SIGPIPE && EXITS_ON_CLOSED_PIPE.load(SeqCst) {
        exit(2);
    }
    // SAFETY: neither call touches memory. The default action ends the process.
    unsafe {
        libc::signal(signal, libc::SIG_DFL);
        libc::raise(signal);
    }
    // Default actions do not apply to process 1.
    exit(128 + signal)
}

fn clean_up() {
    if let directory @ 0.. = DIRECTORY.load(SeqCst) {
        let name = TemporaryName(FILE_NAME.load(SeqCst)).with_nul();
        // SAFETY: `name` ends with a zero byte.
        unsafe { libc::unlinkat(directory, name.as_ptr().cast(), 0) };
    }
    if let group @ 1.. = PROCESS_GROUP.load(SeqCst) {
        // SAFETY: the call touches no memory.
        unsafe { libc::kill(-group, libc::SIGKILL) };
    }
}

fn exit(code: c_int) -> ! {
    // SAFETY: unlike `exit`, this runs no handlers and takes no locks.
    unsafe { libc::_exit(code) }
}

fn is_ignored(signal: c_int) -> bool {
    // SAFETY: zeros are a valid `sigaction`, and with a null action the call only fills it in.
    unsafe {
        let mut current: libc::sigaction = mem::zeroed();
        libc::sigaction(signal, ptr::null(), &mut current) != 0
            || current.sa_sigaction == libc::SIG_IGN
    }
}

fn catch(signal: c_int, handler: extern "C" fn(c_int)) {
    if is_ignored(signal) {
        return;
    }
    // SAFETY: zeros are a valid `sigaction`, and the handlers above are async-signal-safe.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        action.sa_sigaction = handler as libc::sighandler_t;
        // Without SA_NODEFER, the signal that `die_by` raises would wait for the handler to return.
        action.sa_flags = libc::SA_RESTART | libc::SA_NODEFER;
        libc::sigaction(signal, &action, ptr::null_mut());
    }
}
