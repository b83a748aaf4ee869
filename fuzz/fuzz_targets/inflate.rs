//! Raw Deflate: both paths and any splits, against the reference decoder and flate2.

#![no_main]

use lempel_conform::Format;
use lempel_fuzz::deflate::compare_decoders;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    compare_decoders(Format::Deflate, data);
    // With a window behind it every distance is valid, and the loop without that test runs.
    if data.len().is_multiple_of(4) {
        let window: Vec<u8> = (0..=250).cycle().take(0x8000).collect();
        compare_decoders(
            Format::Deflate,
            &[&[0, 0x00, 0x80, 0xFF, 0x7F], &window[..], data].concat(),
        );
    }
});
