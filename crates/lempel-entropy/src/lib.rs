//! Entropy coders, and the measures that say how well they can do.
//!
//! | Module | For |
//! | --- | --- |
//! | [`measure`] | Entropy, Kraft sums, tests on codes, Markov sources |
//! | [`prefix`] | Shannon, Shannon-Fano and Huffman codes to look at, and coding bytes with them |
//! | [`huffman`] | The fast parts: optimal lengths, canonical codewords, decoding tables |
//! | [`golomb`] | Codes for numbers that tend to be small |
//! | [`runs`] | Run-length coding |
//! | [`arithmetic`] | Arithmetic and range coding, and their models |
//!
//! The coders here write bare blocks: the format around them keeps the length and the options.

#![no_std]
#![forbid(unsafe_code)]

extern crate alloc;

pub mod arithmetic;
mod code_error;
mod distribution;
mod fault;
pub mod golomb;
mod histogram;
pub mod huffman;
pub mod measure;
pub mod prefix;
pub mod runs;

pub use distribution::{Distribution, InvalidDistribution};
pub use fault::{Error, Fault};
pub use histogram::byte_counts;
