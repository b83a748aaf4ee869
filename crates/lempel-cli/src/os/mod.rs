//! Everything that depends on the operating system. `unix` and `windows` have the same public names.

#[cfg(not(any(unix, windows)))]
compile_error!("the lempel program needs Unix or Windows; the lempel library runs anywhere");

mod child;
mod metadata;
mod operations;
#[cfg_attr(unix, path = "unix/mod.rs")]
#[cfg_attr(windows, path = "windows/mod.rs")]
mod system;
mod temporary;

pub use {child::*, metadata::*, operations::*, system::*, temporary::*};
