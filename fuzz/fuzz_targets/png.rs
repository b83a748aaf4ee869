//! The PNG decoder against the `png` crate, and reducing whatever it makes.

#![no_main]

use std::io::{BufReader, Cursor};

use lempel::Cpu;
use lempel::png::{DecodeOptions, Decoder, EncodeOptions, Level};

fn theirs(file: &[u8]) -> Option<Vec<u8>> {
    let mut reader = png::Decoder::new(Cursor::new(file)).read_info().ok()?;
    let mut pixels = vec![0; reader.output_buffer_size()?];
    reader.next_frame(&mut pixels).ok().map(|_| pixels)
}

fn check(file: &[u8]) -> Option<()> {
    let [first, second] =
        [(Cpu::detect(), 1 << 16), (Cpu::PORTABLE, 1 + file.len() % 9)].map(|(cpu, buffer)| {
            let mut options = DecodeOptions::default();
            (options.cpu, options.limits.max_pixels) = (cpu, 1 << 14);
            Decoder::with_options(BufReader::with_capacity(buffer, file), options)
                .and_then(|mut decoder| decoder.read_png())
                .map_err(|error| error.to_string())
        });
    assert_eq!(first, second);
    let png = first.ok()?;
    // It reads some frames of an animation in place of the default image, and its own padding bits.
    let has_frames = png.before.iter().any(|chunk| chunk.kind.0[1..] == *b"cTL");
    if !has_frames
        && png.header.depth >= 8
        && let Some(pixels) = theirs(file)
    {
        assert!(pixels == png.pixels);
    }

    let (mut smaller, mut options) = (Vec::new(), EncodeOptions::default());
    options.level = Level::STORE;
    png.clone().reduced().unwrap().write(&mut smaller, options).unwrap();
    let [before, after] = [png.into_image(), lempel::png::decode(&smaller[..])].map(|image| {
        Vec::from_iter(image.unwrap().rescaled(u16::MAX.try_into().unwrap()).pixels())
    });
    assert!(before == after);
    Some(())
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    check(data).or_else(|| check(&lempel_fuzz::mended_png(data)));
});
