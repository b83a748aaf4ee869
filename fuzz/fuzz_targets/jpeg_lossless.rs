//! The lossless JPEG decoder, and the encoder on whatever that makes.

#![no_main]

use lempel::jpeg::lossless::{Coding, EncodeOptions, Predictor, encode};
use lempel_fuzz::jpeg::decode;

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (Some(image), mut options) = (decode(data), EncodeOptions::default()) else { return };
    options.predictor = Some(Predictor::ALL[data.len() % 7]);
    options.coding = [Coding::Huffman, Coding::Arithmetic][data.len() % 2];
    assert!(decode(&encode(&image, options).unwrap()).unwrap().bytes() == image.bytes());
});
