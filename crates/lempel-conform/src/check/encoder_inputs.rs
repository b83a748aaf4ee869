//! Test inputs for encoders, around the limits of the formats.

use crate::generate::noise;
use crate::spec::WINDOW;

pub fn all() -> Vec<(String, Vec<u8>)> {
    let mut samples = vec![("all-bytes".into(), (0..=255).collect())];
    let mut add =
        |name: &str, number: usize, bytes| samples.push((format!("{name}-{number}"), bytes));

    // Lengths around the longest match, LZW's first change of width, a full LZW table and the
    // longest stored block.
    for len in [0, 1, 2, 3, 4, 258, 259, 260, 261, 262, 65_536, 3_000_000] {
        add("run", len, vec![b'a'; len]);
    }
    for len in (253..=258).chain(3836..=3842).chain([65_535, 65_536, 131_071, 600_000]) {
        add("noise", len, noise(1, len));
    }
    for period in [2, 3, 255, 256, 257, WINDOW - 1, WINDOW, WINDOW + 1] {
        add(
            "period",
            period,
            noise(2, period).into_iter().cycle().take(3 * period + 1000).collect(),
        );
    }
    for symbols in [2, 3, 16] {
        add(
            "alphabet",
            symbols,
            noise(3, 200_000).iter().map(|byte| byte % symbols as u8).collect(),
        );
    }
    // Each value is half as common as the last, so an unlimited Huffman code would pass 15 bits.
    let halving = noise(4, 1_200_000)
        .as_chunks()
        .0
        .iter()
        .map(|&word| u32::from_le_bytes(word).trailing_zeros() as u8)
        .collect();
    add("halving", 300_000, halving);
    add(
        "changing",
        300_000,
        [noise(5, 100_000), vec![0; 100_000], b"0123456789".repeat(10_000)].concat(),
    );
    samples
}
