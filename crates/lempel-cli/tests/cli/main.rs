//! The built program, run as users run it.

mod access;
mod against_gnu;
mod changing;
mod conform;
mod descriptors;
mod failures;
mod gzip;
mod images;
mod inspect;
mod large;
mod limits;
mod lzw;
mod methods;
mod names;
mod old_formats;
mod optimize;
mod pigz;
mod sandbox;
mod scenarios;
mod seek;
mod single_file;
mod stills;
mod system_calls;
mod terminal;
mod threads;
