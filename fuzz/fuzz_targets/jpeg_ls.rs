//! The JPEG-LS decoder, and the encoder on whatever that makes.

#![no_main]

use lempel::jpeg::ls::{EncodeOptions, Interleave, encode};
use lempel_fuzz::jpeg::decode;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (Some(image), mut options) = (decode(data), EncodeOptions::default()) else { return };
    options.interleave =
        Some([Interleave::None, Interleave::Line, Interleave::Sample][data.len() % 3]);
    options.near = (data.len() as u16 % 4).min(image.shape().max_value / 2) as u8;
    let again = decode(&encode(&image, options).unwrap()).unwrap();
    assert!(
        again
            .pixels()
            .flatten()
            .zip(image.pixels().flatten())
            .all(|(a, b)| a.abs_diff(b) <= options.near.into())
    );
});
