//! JPEG-LS and lossless JPEG on generated pictures. The tests of `lempel-cli` check our files
//! against other decoders.

use std::num::NonZeroU16;

use lempel::jpeg::lossless::{self, Coding, Predictor};
use lempel::jpeg::ls::{self, Interleave};
use lempel::jpeg::{self, DecodeOptions, Fault};
use lempel::pixels::{Channels, Image, Shape};
use lempel::{Cpu, ErrorKind};
use proptest::prelude::*;
use proptest::sample::select;

use crate::support::config;
use crate::{picture, shapes};

const SMALL: Shape = Shape { width: 19, height: 11, channels: Channels::Rgb, max_value: 255 };

fn encode_all_three(image: &Image, restart_lines: u16) -> [Vec<u8>; 3] {
    let (mut jpeg_ls, mut t81) = (ls::EncodeOptions::default(), lossless::EncodeOptions::default());
    [jpeg_ls.restart_lines, t81.restart_lines] = [NonZeroU16::new(restart_lines); 2];
    let huffman = lossless::encode(image, t81).unwrap();
    t81.coding = Coding::Arithmetic;
    [ls::encode(image, jpeg_ls).unwrap(), huffman, lossless::encode(image, t81).unwrap()]
}

fn decode_on_every_path(file: &[u8]) -> Image {
    let mut images = Cpu::all().map(|cpu| {
        let mut options = DecodeOptions::default();
        (options.cpu, options.strict) = (cpu, true);
        jpeg::decode_with(file, options).unwrap().image
    });
    let first = images.next().unwrap();
    assert!(images.all(|image| image == first));
    first
}

#[test]
fn the_worked_example_of_t87_has_its_bytes() {
    let samples = vec![0, 0, 90, 74, 68, 50, 43, 205, 64, 145, 145, 145, 100, 145, 145, 145];
    let image = Image::new(
        Shape { width: 4, height: 4, channels: Channels::Grey, max_value: 255 },
        samples,
    )
    .unwrap();
    let scan = b"\xC0\x00\x00\x6C\x80\x20\x8E\x01\xC0\x00\x00\x57\x40\x00\x00\x6E\xE6\x00\x00\x01\xBC\x18\x00\x00\x05\xD8\x00\x00\x91\x60\xFF\xD9";
    assert!(ls::encode(&image, ls::EncodeOptions::default()).unwrap().ends_with(scan));
}

#[test]
fn padding_before_the_end_and_restart_markers_are_read() {
    let image = picture(1, SMALL);
    for mut file in [0, 3].into_iter().flat_map(|lines| encode_all_three(&image, lines)) {
        // A fill byte is legal, and a zero byte is a warning.
        file.insert(file.len() - 2, 0xFF);
        assert_eq!(decode_on_every_path(&file), image);
        file.insert(file.len() - 3, 0);
        assert_eq!(jpeg::decode(&file).unwrap().image, image);
    }
}

#[test]
fn a_file_cut_anywhere_in_its_scan_is_an_error() {
    let image = picture(2, SMALL);
    for file in [0, 4].into_iter().flat_map(|lines| encode_all_three(&image, lines)) {
        for len in 3..file.len() {
            match jpeg::decode(&file[..len]) {
                Ok(decoded) => assert!(
                    len >= file.len() - 3 && decoded.image == image && !decoded.warnings.is_empty(),
                    "{len} of {}",
                    file.len()
                ),
                Err(error) => assert!(
                    error.kind() == ErrorKind::Truncated
                        || error.fault() == Some(&Fault::InvalidCode),
                    "{len}: {error}"
                ),
            }
        }
    }
}

#[test]
fn a_scan_cut_short_before_its_end_marker_is_an_error() {
    let [jpeg_ls, huffman, _] = encode_all_three(&picture(3, SMALL), 0);
    for mut file in [jpeg_ls, huffman] {
        file.drain(file.len() - 30..file.len() - 2);
        assert!(matches!(jpeg::decode(&file).unwrap_err().fault(), Some(Fault::ShortScan { .. })));
    }
}

#[test]
fn a_lost_restart_interval_is_an_error() {
    for mut file in encode_all_three(&picture(3, SMALL), 2) {
        let second = jpeg::segments(&file)
            .map(Result::unwrap)
            .find(|segment| segment.marker.to_string() == "RST1")
            .unwrap();
        file.drain(second.offset..second.end());
        assert_eq!(
            jpeg::decode(&file).unwrap_err().fault(),
            Some(&Fault::Misplaced(jpeg::Marker(0xD2)))
        );
    }
}

#[test]
fn jpeg_ls_holds_a_side_that_lossless_jpeg_cannot() {
    let image = picture(4, Shape { width: 70_000, height: 2, ..SMALL });
    assert!(
        decode_on_every_path(&ls::encode(&image, ls::EncodeOptions::default()).unwrap()) == image
    );
    assert_eq!(
        lossless::encode(&image, lossless::EncodeOptions::default()).unwrap_err().to_string(),
        "the width must be from 0 to 65535, not 70000"
    );
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn jpeg_ls_keeps_every_sample_within_near(
        seed: u64, shape in shapes(prop_oneof![(1..=16).prop_map(|bits| u16::MAX >> (16 - bits)), 1..=u16::MAX, 1..300_u16]),
        near in prop_oneof![Just(0), 0..5_u8, 0..=255_u8], restart_lines in 0..9_u16, reset in prop_oneof![Just(0), 3..=255_u16],
        interleave in select(&[Interleave::None, Interleave::Line, Interleave::Sample]),
    ) {
        let (image, mut options) = (picture(seed, shape), ls::EncodeOptions::default());
        (options.near, options.interleave) = (u16::from(near).min(shape.max_value / 2) as u8, Some(interleave));
        (options.restart_lines, options.presets.reset) = (NonZeroU16::new(restart_lines), reset);
        let file = ls::encode(&image, options).unwrap();
        let decoded = decode_on_every_path(&file);
        prop_assert_eq!(decoded.shape(), shape);
        prop_assert!(decoded.pixels().flatten().zip(image.pixels().flatten()).all(|(a, b)| a.abs_diff(b) <= options.near.into()));
        options.cpu = Cpu::PORTABLE;
        prop_assert!(file == ls::encode(&image, options).unwrap());
    }

    #[test]
    fn lossless_jpeg_keeps_all_above_the_point_transform(
        seed: u64, shape in shapes((2..=16).prop_map(|bits| u16::MAX >> (16 - bits))), predictor in 1..=7_u8,
        shift in prop_oneof![Just(0), 0..16_u32], restart_lines in 0..9_u16, coding in select(&[Coding::Huffman, Coding::Arithmetic]),
    ) {
        let (image, mut options, shift) = (picture(seed, shape), lossless::EncodeOptions::default(), shift.min(shape.max_value.ilog2()));
        (options.predictor, options.coding) = (Predictor::new(predictor).ok(), coding);
        (options.point_transform, options.restart_lines) = (shift as u8, NonZeroU16::new(restart_lines));
        let decoded = decode_on_every_path(&lossless::encode(&image, options).unwrap());
        prop_assert_eq!(decoded.shape(), shape);
        let stored = |image: &Image| Vec::from_iter(image.bytes().chunks(shape.sample_len()).map(|bytes| bytes.iter().fold(0, |sample, &byte| sample << 8 | u32::from(byte))));
        prop_assert!(stored(&decoded).into_iter().eq(stored(&image).into_iter().map(|sample| sample >> shift << shift)));
    }
}
