//! zlib and gzip, named and detected, against the reference decoders and flate2.

#![no_main]

use lempel::deflate;
use lempel_conform::Format;
use lempel_fuzz::deflate::{compare_decoders, decode_every_way};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let [zlib, gzip] = [Format::Zlib, Format::Gzip].map(|format| compare_decoders(format, data));
    let detected = decode_every_way::<lempel::generic::Detect>(data);
    match deflate::Format::detect(data) {
        deflate::Format::Zlib => assert!(detected == zlib),
        deflate::Format::Gzip => assert!(detected == gzip),
        _ => {}
    }
});
