//! The tables of the fixed code, made at compile time. Short messages often have no other.

use lempel_entropy::huffman::TableEntry;

use super::entry::Entry;
use super::tables::DISTANCE_ROOT_BITS;
use crate::format::{FIXED_DISTANCE_LENGTHS, FIXED_LITLEN_LENGTHS, codewords};

/// The root of `2^$bits` entries for the canonical code with these lengths, none of which is longer.
macro_rules! root {
    ($lengths:expr, $bits:expr, $entry:path) => {{
        let (mut root, codewords, mut symbol) =
            ([Entry::UNASSIGNED; 1 << $bits], codewords($lengths), 0);
        while symbol < codewords.len() {
            let mut index = codewords[symbol] as usize;
            while index < root.len() {
                root[index] = $entry(symbol as u32, $lengths[symbol]);
                index += 1 << $lengths[symbol];
            }
            symbol += 1;
        }
        root
    }};
}

pub static FIXED_LITLEN: [Entry; 1 << 9] = root!(FIXED_LITLEN_LENGTHS, 9, Entry::litlen);
pub static FIXED_DISTANCES: [Entry; 1 << DISTANCE_ROOT_BITS] =
    root!(FIXED_DISTANCE_LENGTHS, DISTANCE_ROOT_BITS, Entry::distance);
