//! Everything that depends on the operating system.

#[cfg(not(unix))]
compile_error!("the lempel program needs a Unix system; the lempel library runs anywhere");

mod access;
mod child;
mod descriptors;
mod directory;
mod files;
mod process;
mod signals;
mod temporary;

pub use {access::*, child::*, descriptors::*, directory::*, files::*, process::*};
pub use {signals::*, temporary::*};
