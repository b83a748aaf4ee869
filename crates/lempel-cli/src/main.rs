//! The `lempel` program: arguments, files, progress and reports around the `lempel` library.
//!
//! Each layer uses only those below it:
//!
//! | Layer | Job |
//! | --- | --- |
//! | [`commands`] | One module for each command, with its flags |
//! | [`coding`] | Running a codec from an input to an output |
//! | [`files`] | Opening inputs, committing outputs, and removing inputs safely |
//! | [`report`], [`flags`] | Messages and exit codes; parsers for flag values |
//! | [`os`] | System calls |

// Rust's own start-up ignores SIGPIPE and opens /dev/null for a closed standard output. After
// that, what the parent process asked for can no longer be told.
#![cfg_attr(not(test), no_main)]
#![allow(missing_debug_implementations, reason = "a program exports no types")]

mod coding;
mod commands;
mod files;
mod flags;
mod os;
mod report;

use std::ffi::{c_char, c_int};
use std::panic;

/// The exit code of a Rust program that panics.
const PANICKED: c_int = 101;

#[allow(unsafe_code)]
#[cfg_attr(not(test), unsafe(no_mangle))]
unsafe extern "C" fn main(argc: c_int, argv: *const *const c_char) -> c_int {
    // SAFETY: the C runtime passes `argc` pointers to strings.
    let Ok(words) = (unsafe { os::start(argc, argv) }) else { return 1 };
    panic::catch_unwind(|| commands::run(words).into()).unwrap_or(PANICKED)
}
