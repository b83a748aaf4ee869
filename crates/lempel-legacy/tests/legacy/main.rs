//! pack, LZH and zip: built streams, the samples in `corpus/legacy`, and the programs of others.

mod encode;
mod lzh;
mod pack;
mod support;
mod zip_read;
mod zip_write;
