//! Dying by a Unix signal without leaving a temporary file or a child behind.
//!
//! A handler may do next to nothing, so a thread waits for the signal and cleans up. Runs
//! that create neither never start it, and keep the default actions.

use std::ffi::c_int;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, LazyLock, Mutex, MutexGuard, PoisonError};
use std::{fs, io, process, thread};

use rustix::process::{Pid, Signal, kill_process_group};
use signal_hook::consts::{SIGHUP, SIGINT, SIGPIPE, SIGTERM, SIGXCPU, SIGXFSZ};
use signal_hook::iterator::Signals;
use signal_hook::{flag, low_level};

const TERMINATING: [c_int; 4] = [SIGHUP, SIGINT, SIGTERM, SIGXCPU];

struct State {
    watching: bool,
    file: Option<PathBuf>,
    group: Option<Pid>,
}

static STATE: Mutex<State> = Mutex::new(State { watching: false, file: None, group: None });

/// The signal that has arrived, or 0. Set in the handler, so it is known before the thread wakes.
static RECEIVED: LazyLock<Arc<AtomicUsize>> = LazyLock::new(Arc::default);

/// The record of what a signal cleans up. Signals wait while it is locked, so that the thing and
/// its record change together.
pub struct Unfinished(MutexGuard<'static, State>);

impl Unfinished {
    pub fn lock() -> io::Result<Self> {
        // Ctrl-C also ends the program that feeds us, which must not pass for the end of the data.
        die_if_signalled();
        let mut state = lock_state();
        if !state.watching {
            watch()?;
            state.watching = true;
        }
        Ok(Self(state))
    }

    pub fn set_file(&mut self, path: Option<&Path>) {
        self.0.file = path.map(Into::into);
    }

    pub(super) fn set_process_group(&mut self, leader: Option<Pid>) {
        self.0.group = leader;
    }
}

pub fn die_if_signalled() {
    match RECEIVED.load(Ordering::SeqCst) {
        0 => {}
        signal => die_by(signal as c_int),
    }
}

/// Rust ignores SIGPIPE, but shells and tar know it as the harmless way for a filter to end.
pub fn die_of_closed_pipe() -> ! {
    die_by(SIGPIPE)
}

fn die_by(signal: c_int) -> ! {
    // The lock is never released, so no file is created or published from here on.
    let state = lock_state();
    if let Some(path) = &state.file {
        let _ = fs::remove_file(path);
    }
    if let Some(leader) = state.group {
        let _ = kill_process_group(leader, Signal::KILL);
    }
    let _ = low_level::emulate_default_handler(signal);
    process::exit(128 + signal)
}

fn lock_state() -> MutexGuard<'static, State> {
    STATE.lock().unwrap_or_else(PoisonError::into_inner)
}

fn watch() -> io::Result<()> {
    // With any handler in place, passing the file-size limit is a write error like a full disk.
    flag::register(SIGXFSZ, Arc::default())?;

    // Where the system does not tell, assume `nohup`: a stray file is better than a lost job.
    let ignored = ignored_signals().unwrap_or(mask(SIGHUP));
    let caught = TERMINATING.into_iter().filter(|&signal| ignored & mask(signal) == 0);
    let mut signals = Signals::new(caught.clone())?;
    for signal in caught {
        flag::register_usize(signal, Arc::clone(&RECEIVED), signal as usize)?;
    }
    thread::Builder::new().spawn(move || {
        if let Some(signal) = signals.forever().next() {
            die_by(signal);
        }
    })?;
    Ok(())
}

/// The signals that our parent told us to ignore. Asking `sigaction` would take unsafe code.
fn ignored_signals() -> Option<u128> {
    let status = fs::read_to_string("/proc/self/status").ok()?;
    let digits = status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?;
    u128::from_str_radix(digits.trim(), 16).ok()
}

fn mask(signal: c_int) -> u128 {
    1 << (signal - 1)
}
