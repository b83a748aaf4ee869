//! What the JPEG decoders pass over, and JPEG-LS whose samples are not the pixels.

use lempel::jpeg::{self, DecodeOptions, Fault, lossless, ls};
use lempel::pixels::{Channels, Image, Shape};

use crate::picture;

const SHAPE: Shape = Shape { width: 40, height: 30, channels: Channels::Rgb, max_value: 255 };

fn with_inserted(file: &[u8], at: usize, bytes: &[u8]) -> Vec<u8> {
    [&file[..at], bytes, &file[at..]].concat()
}

#[test]
fn padding_stray_bytes_and_a_spoilt_ending_are_warnings() {
    let (image, mut strict) = (picture(3, SHAPE), DecodeOptions::default());
    strict.strict = true;
    for file in [
        ls::encode(&image, Default::default()).unwrap(),
        lossless::encode(&image, Default::default()).unwrap(),
    ] {
        let (scan, end) =
            (file.windows(2).position(|pair| pair == b"\xFF\xDA").unwrap(), file.len() - 2);
        for damaged in [
            with_inserted(&file, end, &[0]),
            with_inserted(&file, end, b"surplus"),
            with_inserted(&file, scan, b"stray"),
            with_inserted(&file, end, b"\xFF\xD8"),
            [&file[..end], b"\xFF\xFE\x7F"].concat(),
        ] {
            let decoded = jpeg::decode(&damaged).unwrap();
            assert!(decoded.image == image && !decoded.warnings.is_empty());
            assert!(jpeg::decode_with(&damaged, strict).is_err());
        }
    }
}

#[test]
fn each_colour_transform_is_undone() {
    for (number, max_value) in
        [1, 2, 3].into_iter().flat_map(|number| [(number, 255), (number, 65535)])
    {
        let (shape, range) = (Shape { max_value, ..SHAPE }, i32::from(max_value) + 1);
        let image = picture(number.into(), shape);
        let transformed = image.pixels().flat_map(|pixel| {
            let [red, green, blue, _] = pixel.map(i32::from);
            let [less_red, less_blue] =
                [red, blue].map(|sample| (sample - green + range / 2).rem_euclid(range));
            match number {
                1 => [less_red, green, less_blue],
                2 => [less_red, green, blue - (red + green) / 2 - range / 2],
                _ => [green + (less_red + less_blue) / 4 - range / 4, less_blue, less_red],
            }
        });
        let bytes = transformed
            .flat_map(|sample| sample.to_be_bytes().into_iter().skip(4 - shape.sample_len()))
            .collect();
        let file = ls::encode(&Image::new(shape, bytes).unwrap(), Default::default()).unwrap();
        let marked = with_inserted(&file, 2, &[0xFF, 0xE8, 0, 7, b'm', b'r', b'f', b'x', number]);
        assert!(jpeg::decode(&marked).unwrap().image == image, "HP{number} up to {max_value}");
    }
}

#[test]
fn a_mapping_table_gives_the_pixels() {
    let indices = Image::new(
        Shape { width: 4, height: 1, channels: Channels::Grey, max_value: 3 },
        vec![0, 3, 1, 2],
    )
    .unwrap();
    let mut file = ls::encode(&indices, Default::default()).unwrap();
    let scan = file.windows(2).position(|pair| pair == b"\xFF\xDA").unwrap();
    file[scan + 6] = 5;
    let (table, rest) = (b"\xFF\xF8\0\x0B\x02\x05\x03abcdef", b"\xFF\xF8\0\x0B\x03\x05\x03ghijkl");
    let decode = |tables: &[u8]| {
        jpeg::decode(&with_inserted(&file, scan, tables)).map(|decoded| decoded.image)
    };
    let image = decode(&[*table, *rest].concat()).unwrap();
    assert_eq!((image.shape().channels, image.bytes()), (Channels::Rgb, &b"abcjkldefghi"[..]));
    assert!(matches!(decode(table).unwrap_err().fault(), Some(Fault::Field { value: 3, .. })));
    assert_eq!(decode(b"").unwrap_err().fault(), Some(&Fault::MissingMapping(5)));
}
