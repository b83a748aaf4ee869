//! Colour space and orientation, in PNG and in JPEG.

use std::io::Cursor;

use lempel::jpeg::{self, ColourSpace, ls};
use lempel::pixels::{Channels, Interpretation, Orientation, Shape};
use lempel::png::{self, Chunk, Fault, Kind, OptimizeOptions, Png};

use crate::picture;
use crate::support::noise;

const SHAPE: Shape = Shape { width: 9, height: 5, channels: Channels::Rgba, max_value: 255 };
/// The orientation 6, and then a secret.
const EXIF: &[u8] =
    b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0\x06\0\0\0\0\0\0\0a secret place";

fn png_with(kind: &[u8; 4], data: &[u8]) -> Vec<u8> {
    let (mut png, mut file) = (Png::from_image(&picture(1, SHAPE)), Vec::new());
    png.before.push(Chunk { kind: Kind(*kind), data: data.into() });
    png.write(&mut file, Default::default()).unwrap();
    file
}

#[test]
fn a_long_profile_and_the_orientation_go_through_both_formats() {
    let mut given = Interpretation::default();
    (given.profile, given.orientation) = (Some(noise(1, 140_000)), Orientation::from_exif(EXIF));
    let mut file = ls::encode(&picture(1, SHAPE), Default::default()).unwrap();
    jpeg::add_interpretation(&mut file, &given).unwrap();
    assert!(jpeg::decode(&file).unwrap().interpretation == given);

    given.png_chunks.push((*b"gAMA", 100_000_u32.to_be_bytes().into()));
    let (mut png, mut file) = (Png::from_image(&picture(1, SHAPE)), Vec::new());
    png.set_interpretation(&given);
    png.write(&mut file, Default::default()).unwrap();
    assert!(png::Decoder::new(&file[..]).unwrap().interpretation().unwrap() == given);
    let theirs = ::png::Decoder::new(Cursor::new(file)).read_info().unwrap();
    assert!(theirs.info().icc_profile.as_deref() == given.profile.as_deref());
    assert_eq!(given.orientation.map(Orientation::get), Some(6));
}

#[test]
fn ink_is_told_from_alpha_by_either_marker() {
    let plain = ls::encode(&picture(1, SHAPE), Default::default()).unwrap();
    let spiff = |space: u8| {
        [&b"\xFF\xE8\0\x20SPIFF\0\x02\0\0\x04\0\0\0\x05\0\0\0\x09"[..], &[space, 8, 6], &[0; 9]]
            .concat()
    };
    for (segment, expected) in [
        (b"\xFF\xEE\0\x0EAdobe\0\x64\0\0\0\0\0".to_vec(), ColourSpace::Cmyk),
        (spiff(12), ColourSpace::Cmyk),
        (spiff(13), ColourSpace::Ycck),
        (spiff(2), ColourSpace::Plain),
    ] {
        let found =
            jpeg::decode(&[&plain[..2], &segment, &plain[2..]].concat()).unwrap().interpretation;
        assert_eq!(found.colour_space, expected);
        let mut again = plain.clone();
        jpeg::add_interpretation(&mut again, &found).unwrap();
        assert_eq!(jpeg::decode(&again).unwrap().interpretation, found);
    }
}

#[test]
fn stripping_leaves_of_exif_only_the_orientation() {
    let mut options = OptimizeOptions::default();
    (options.strip, options.level) = (true, png::Level::FASTEST);
    let stripped = png::optimize(&png_with(b"eXIf", EXIF), options).unwrap().bytes;
    assert!(!stripped.windows(6).any(|bytes| bytes == b"secret"));
    assert_eq!(
        png::Decoder::new(&stripped[..]).unwrap().interpretation().unwrap().orientation,
        Orientation::from_exif(EXIF)
    );
}

#[test]
fn a_chunk_that_is_unsafe_to_copy_never_comes_with_new_image_data() {
    let (file, mut options) = (png_with(b"caBX", b"a signature"), OptimizeOptions::default());
    let kept = png::optimize(&file, options).unwrap();
    assert_eq!(
        (&kept.bytes, kept.warnings[0].fault()),
        (&file, Some(&Fault::UnsafeToCopy(Kind(*b"caBX"))))
    );
    (options.strip, options.level) = (true, png::Level::FASTEST);
    assert!(
        png::chunks(&png::optimize(&file, options).unwrap().bytes)
            .flatten()
            .all(|chunk| chunk.kind.0 != *b"caBX")
    );
}
