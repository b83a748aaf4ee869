//! The built program, run as users run it.

#[cfg(unix)]
mod access;
#[cfg(unix)]
mod against_gnu;
mod animated_png;
mod changing;
mod conform;
#[cfg(unix)]
mod descriptors;
mod failures;
mod gzip;
mod images;
mod inspect;
mod large;
#[cfg(unix)]
mod limits;
mod lzw;
mod methods;
mod names;
mod old_formats;
mod optimize;
mod pigz;
mod sandbox;
#[cfg(unix)]
mod scenarios;
mod seek;
#[cfg(unix)]
mod signals;
mod single_file;
mod stills;
#[cfg(unix)]
mod system_calls;
#[cfg(unix)]
mod terminal;
mod threads;
#[cfg(windows)]
mod windows;
