//! The system calls of Unix.

mod access;
mod descriptors;
mod directory;
mod files;
mod process;
mod process_group;
mod signals;

pub use {
    access::*, descriptors::*, directory::*, files::*, process::*, process_group::*, signals::*,
};
