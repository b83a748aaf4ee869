//! The built program, run as users run it.

mod against_gnu;
mod conform;
mod failures;
mod gzip;
mod images;
mod inspect;
mod large;
mod lzw;
mod methods;
mod names;
mod optimize;
mod sandbox;
mod scenarios;
mod seek;
mod single_file;
mod stills;
mod terminal;
mod threads;
