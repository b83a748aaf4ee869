//! Everything that depends on the operating system. A port needs a twin of these two modules.

#[cfg(not(unix))]
compile_error!("the lempel program needs a Unix system; the lempel library runs anywhere");

#[cfg(unix)]
mod files;
#[cfg(unix)]
mod signals;

#[cfg(unix)]
pub use {files::*, signals::*};
