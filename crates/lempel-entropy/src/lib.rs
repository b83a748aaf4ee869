//! Entropy coders for the Lempel codecs.

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

pub mod huffman;
