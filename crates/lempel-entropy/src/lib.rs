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
mod distribution;
mod fault;
pub mod golomb;
pub mod huffman;
pub mod measure;
pub mod prefix;
pub mod runs;

pub use distribution::{Distribution, InvalidDistribution};
pub use fault::{Error, Fault};

/// How often each byte occurs in `bytes`.
///
/// # Panics
///
/// If there are 2^32 or more.
pub fn byte_counts(bytes: &[u8]) -> [u32; 256] {
    assert!(u32::try_from(bytes.len()).is_ok(), "too many bytes to count");
    // An increment waits for the last one of the same counter.
    const WAYS: usize = 4;
    let mut counts = [[0; 256]; WAYS];
    let (groups, rest) = bytes.as_chunks::<WAYS>();
    for group in groups {
        counts.iter_mut().zip(group).for_each(|(way, &byte)| way[usize::from(byte)] += 1);
    }
    rest.iter().for_each(|&byte| counts[0][usize::from(byte)] += 1);
    core::array::from_fn(|byte| counts.iter().map(|way| way[byte]).sum())
}
