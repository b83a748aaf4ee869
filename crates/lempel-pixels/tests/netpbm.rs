//! Netpbm files in every form.

use std::io::{self, BufReader};

use lempel_core::ErrorKind;
use lempel_pixels::netpbm::{self, Decoder, Format};
use lempel_pixels::{Channels, Image, Loss, Shape};

fn read(file: &[u8]) -> io::Result<Vec<Image>> {
    let mut decoder = Decoder::new(BufReader::with_capacity(3, file));
    std::iter::from_fn(|| decoder.next_image().transpose()).collect()
}

fn image(width: u32, height: u32, channels: Channels, max_value: u16, bytes: &[u8]) -> Image {
    Image::new(Shape { width, height, channels, max_value }, bytes.to_vec()).unwrap()
}

#[test]
fn every_spelling_gives_the_same_image() {
    let bits =
        image(9, 2, Channels::Grey, 1, &[0, 1, 1, 1, 1, 1, 1, 1, 0, 1, 1, 1, 1, 1, 1, 1, 0, 1]);
    // The first sample is a line feed, which must not be taken for part of the header.
    let grey = image(2, 1, Channels::Grey, 255, &[10, 35]);
    let deep = image(1, 1, Channels::Rgb, 1000, &[3, 232, 0, 0, 1, 0]);
    for (expected, file) in [
        (&bits, &b"P1 9 2\n100000001\n0 0 0 0 0 0 0#c\n1 0"[..]),
        (&bits, b"P4\n9 2\n\x80\xFF\x01\x00"),
        (&grey, b"P2\r\n# made on Windows\r\n2 1\r\n255\r\n010\t35\r\n"),
        (&grey, b"P5#a\n2#b\n1 255\n\n#"),
        (&grey, b"P5 2 1 255#c\n\n#\n\n"),
        (&grey, b"P7\n#c\nHEIGHT 1\nWIDTH 2\nMAXVAL 255\nDEPTH 1\nTUPLTYPE\nENDHDR\n\n#"),
        (&deep, b"P3 1 1 1000 1000 0 256"),
        (&deep, b"P6 1 1 1000\n\x03\xE8\0\0\x01\0"),
        (&deep, b"P7\nWIDTH 1\nHEIGHT 1\nDEPTH 3\nMAXVAL 1000\nTUPLTYPE RGB\nENDHDR\n\x03\xE8\0\0\x01\0"),
    ] {
        assert_eq!(read(file).unwrap(), std::slice::from_ref(expected), "{}", file.escape_ascii());
    }
}

#[test]
fn images_in_a_row_are_written_and_read_back() {
    let images = [Channels::Grey, Channels::GreyAlpha, Channels::Rgb, Channels::Rgba]
        .map(|channels| image(1, 1, channels, 300, &[1; 8][..2 * channels.count()]));
    let mut file = Vec::new();
    images.iter().for_each(|image| netpbm::write(&mut file, image, Format::Pam).unwrap());
    assert!(file.starts_with(
        b"P7\nWIDTH 1\nHEIGHT 1\nDEPTH 1\nMAXVAL 300\nTUPLTYPE GRAYSCALE\nENDHDR\n\x01\x01P7"
    ));
    assert_eq!(read(&file).unwrap(), images);
}

#[test]
fn channels_are_dropped_only_when_they_say_nothing() {
    let written = |pixel: [u8; 4], format| {
        let mut file = Vec::new();
        netpbm::write(&mut file, &image(1, 1, Channels::Rgba, 255, &pixel), format)
            .map(|()| file)
            .map_err(|error| error.downcast::<Loss>().unwrap())
    };
    assert_eq!(written([7, 7, 7, 255], Format::Pgm), Ok(b"P5\n1 1\n255\n\x07".to_vec()));
    assert_eq!(written([7, 8, 9, 255], Format::Ppm), Ok(b"P6\n1 1\n255\n\x07\x08\x09".to_vec()));
    assert_eq!(written([7, 7, 8, 255], Format::Pgm), Err(Loss::Colour));
    assert_eq!(written([7, 7, 7, 254], Format::Ppm), Err(Loss::Alpha));
    assert_eq!(
        image(1, 1, Channels::Rgb, 255, &[255, 0, 0]).to_channels(Channels::Grey).bytes(),
        [76]
    );
}

#[test]
fn bad_files_name_their_cause_and_place() {
    for (file, kind, message) in [
        (&b""[..], ErrorKind::Truncated, "unexpected end of input at byte 0"),
        (b"P8", ErrorKind::Corrupt, "not a Netpbm image: it begins with [50, 38] at byte 0"),
        (b"P5 0 1 9\n", ErrorKind::Corrupt, "\"0\" in place of a size of at least 1 at byte 3"),
        (
            b"P5 1 1 65536\n",
            ErrorKind::Corrupt,
            "\"65536\" in place of a maximum value from 1 to 65535 at byte 7",
        ),
        (
            b"P2 1 1 9 \x1B",
            ErrorKind::Corrupt,
            "\"\\x1b\" in place of a sample within the maximum value at byte 9",
        ),
        (
            b"P5 2 1 9\n\x01\x0A",
            ErrorKind::Corrupt,
            "sample 1 is 10, above the maximum value 9 at byte 10",
        ),
        (b"P6 16384 16384 65535\n..", ErrorKind::Truncated, "unexpected end of input at byte 23"),
        (
            b"P5 65535 65535 9\n",
            ErrorKind::LimitExceeded,
            "65535x65535 pixels are more than the limit of 268435456 at byte 17",
        ),
        (b"P7\nDEPTH 1\nENDHDR\n", ErrorKind::Corrupt, "the PAM header has no WIDTH at byte 18"),
        (
            b"P7\nDEPTH 4\nTUPLTYPE CMYK\nENDHDR\n",
            ErrorKind::Unsupported,
            "the tuple type \"CMYK\" is neither grey nor RGB at byte 32",
        ),
    ] {
        let error = read(file).unwrap_err().downcast::<netpbm::Error>().unwrap();
        assert_eq!((error.kind(), error.to_string().as_str()), (kind, message));
    }
}

#[test]
fn damage_between_images_and_cr_lf_are_warnings() {
    for (file, expected) in [
        (&b"P5\r\n2 1\r\n255\r\nab"[..], &["ab"][..]),
        (b"P5 2 1 255\r\na", &["\na"]),
        (b"P5 2 1 255 ab\0\0junk", &["ab"]),
        (b"P5 2 1 255 abP5 2 1 255 c", &["ab"]),
        (b"P5 2 x 255 abP5 2 1 255 cd", &["cd"]),
        (b"P5 2 1 255 abP5 2 1 9 zzP5 2 1 255 cd", &["ab", "cd"]),
    ] {
        let mut decoder = netpbm::Decoder::new(file);
        let images = std::iter::from_fn(|| decoder.next_image().unwrap());
        assert!(
            images.map(Image::into_bytes).eq(expected.iter().map(|text| text.as_bytes())),
            "{}",
            file.escape_ascii()
        );
        assert_eq!(decoder.warnings().len(), 1);

        let mut options = lempel_pixels::DecodeOptions::default();
        options.strict = true;
        let mut decoder = netpbm::Decoder::with_options(file, options);
        assert!(decoder.next_image().and_then(|_| decoder.next_image()).is_err());
    }
}
