//! Netpbm files: read whole and in pieces, written again, and given a GIF palette.

#![no_main]

use std::io::{BufRead, BufReader};

use lempel::gif::{Colours, Frame};
use lempel::pixels::netpbm::{self, Decoder, Format};
use lempel::pixels::{DecodeOptions, Image};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (images, error) = images_of(data);
    assert!(
        images_of(BufReader::with_capacity(1 + data.len() % 7, data)) == (images.clone(), error)
    );
    for image in images.iter().take(2) {
        let mut file = Vec::new();
        netpbm::write(&mut file, image, Format::Pam).unwrap();
        assert!(images_of(&file[..]) == (vec![image.clone()], None));
        assert!(Frame::from_image(image, Colours::Quantize).unwrap().is_complete());
    }
});

fn images_of(source: impl BufRead) -> (Vec<Image>, Option<String>) {
    let mut options = DecodeOptions::default();
    options.limits.max_pixels = u16::MAX.into();
    let (mut decoder, mut images) = (Decoder::with_options(source, options), Vec::new());
    loop {
        match decoder.next_image() {
            Ok(Some(image)) => images.push(image),
            other => return (images, other.err().map(|error| error.to_string())),
        }
    }
}
