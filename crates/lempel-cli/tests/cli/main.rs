//! The built program, run as users run it.

mod against_gnu;
mod failures;
mod gzip;
mod images;
mod large;
mod lzw;
mod methods;
mod sandbox;
mod scenarios;
mod single_file;
mod terminal;
