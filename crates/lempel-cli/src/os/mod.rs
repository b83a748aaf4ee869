//! Everything that depends on the operating system. A port needs a twin of these modules.

#[cfg(not(unix))]
compile_error!("the lempel program needs a Unix system; the lempel library runs anywhere");

#[cfg(unix)]
mod child;
#[cfg(unix)]
mod files;
#[cfg(unix)]
mod signals;

#[cfg(unix)]
pub use {child::*, files::*, signals::*};
