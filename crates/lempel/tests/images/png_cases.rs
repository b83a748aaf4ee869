//! Damaged and unusual PNG files, built chunk by chunk.

use std::io::Cursor;

use lempel::png::{self, ColourType, DecodeOptions, Decoder, Fault, Kind, OptimizeOptions, Png};
use lempel::{ErrorKind, zlib};

type Chunk<'a> = (&'a [u8; 4], &'a [u8]);

/// Two rows of two pixels, each behind filter 0.
const ROWS: &[u8] = &[0, 0, 1, 0, 2, 3];

fn file(size: [u32; 2], depth: u8, colour_type: ColourType, chunks: &[Chunk<'_>]) -> Vec<u8> {
    let header =
        [size.map(u32::to_be_bytes).as_flattened(), &[depth, colour_type as u8, 0, 0, 0]].concat();
    let mut file = b"\x89PNG\r\n\x1A\n".to_vec();
    for (kind, data) in [&[(b"IHDR", &header[..])], chunks, &[(b"IEND", &[][..])]].concat() {
        let (body, mut crc) = ([kind, data].concat(), flate2::Crc::new());
        crc.update(&body);
        file.extend(
            [&(data.len() as u32).to_be_bytes()[..], &body, &crc.sum().to_be_bytes()].concat(),
        );
    }
    file
}

fn grey(chunks: &[Chunk<'_>]) -> Vec<u8> {
    file([2, 2], 8, ColourType::Grey, chunks)
}

fn packed(rows: &[u8]) -> Vec<u8> {
    zlib::Compressor::default().compress(rows)
}

/// Decodes a file that has exactly one warning, and checks that a strict decoder fails with it.
fn decode_with_warning(file: &[u8]) -> (Png, png::Error) {
    let (mut decoder, mut strict) = (Decoder::new(file).unwrap(), DecodeOptions::default());
    let (png, [warning]) = (decoder.read_png().unwrap(), decoder.warnings()) else {
        panic!("{:?}", decoder.warnings())
    };
    strict.strict = true;
    let error =
        Decoder::with_options(file, strict).and_then(|mut decoder| decoder.read_png()).unwrap_err();
    assert_eq!(&error.downcast::<png::Error>().unwrap(), warning);
    (png, warning.clone())
}

fn refusal(file: &[u8]) -> png::Error {
    png::decode(file).unwrap_err().downcast().unwrap()
}

#[test]
fn an_ancillary_chunk_with_a_bad_crc_is_dropped() {
    let mut file = grey(&[(b"tEXt", b"a\0b"), (b"IDAT", &packed(ROWS))]);
    file[33 + 8] ^= 1;
    let (png, warning) = decode_with_warning(&file);
    assert!(png.before.is_empty() && png.pixels == [0, 1, 2, 3]);
    assert!(
        matches!(warning.fault(), Some(Fault::Checksum { kind: Kind([b't', ..]), .. }))
            && warning.position().input == 33
    );
}

#[test]
fn surplus_data_is_ignored_and_missing_pixels_are_not() {
    let whole = packed(ROWS);
    for (file, fault) in [
        (grey(&[(b"IDAT", &packed(&[ROWS, &[0; 99]].concat()))]), Fault::Unfinished),
        (grey(&[(b"IDAT", &whole), (b"IDAT", b"more")]), Fault::Unfinished),
        (grey(&[(b"IDAT", &whole[..whole.len() - 4])]), Fault::Unfinished),
        (
            grey(&[(b"IDAT", &whole), (b"tEXt", b"a\0b"), (b"IDAT", b"more")]),
            Fault::Misplaced(Kind(*b"IDAT")),
        ),
        ([&grey(&[(b"IDAT", &whole)])[..], b"junk"].concat(), Fault::TrailingData),
    ] {
        let (png, warning) = decode_with_warning(&file);
        assert_eq!((&png.pixels[..], warning.fault()), (&[0, 1, 2, 3][..], Some(&fault)));
    }
    assert_eq!(
        refusal(&grey(&[(b"IDAT", &packed(&ROWS[..5]))])).fault(),
        Some(&Fault::MissingPixels { row: 1 })
    );
}

#[test]
fn an_index_outside_the_palette_is_opaque_black() {
    let (png, warning) = decode_with_warning(&file(
        [2, 2],
        8,
        ColourType::Indexed,
        &[(b"PLTE", &[9; 6]), (b"tRNS", &[7]), (b"IDAT", &packed(ROWS))],
    ));
    assert_eq!(warning.fault(), Some(&Fault::IndexOutsidePalette { index: 3, colours: 2 }));
    assert_eq!(
        png.into_image().unwrap().bytes(),
        [9, 9, 9, 7, 9, 9, 9, 255, 0, 0, 0, 255, 0, 0, 0, 255]
    );
}

#[test]
fn image_data_may_be_cut_into_chunks_anywhere() {
    let data = packed(ROWS);
    let chunks: Vec<Chunk<'_>> =
        data.chunks(1).flat_map(|byte| [(b"IDAT", byte), (b"IDAT", &[][..])]).collect();
    let file = grey(&chunks);
    let mut decoder = Decoder::new(&file[..]).unwrap();
    assert!(decoder.read_png().unwrap().pixels == [0, 1, 2, 3] && decoder.warnings().is_empty());
}

#[test]
fn a_cut_file_fails_until_its_pixels_are_there() {
    let file = grey(&[(b"IDAT", &packed(ROWS))]);
    let first_whole = (0..file.len()).find(|&len| png::decode(&file[..len]).is_ok()).unwrap();
    assert!(first_whole >= file.len() - 12 - 4 - 4 - 2);
    (0..first_whole).for_each(|len| assert_eq!(refusal(&file[..len]).kind(), ErrorKind::Truncated));
    (first_whole..file.len()).for_each(|len| {
        assert_eq!(decode_with_warning(&file[..len]).1.kind(), ErrorKind::Truncated)
    });
}

#[test]
fn a_huge_header_is_refused_and_a_large_one_takes_no_memory_on_trust() {
    let with_size =
        |size| refusal(&file(size, 16, ColourType::Rgba, &[(b"IDAT", &packed(ROWS))])).kind();
    assert_eq!(
        [[1 << 30, 1 << 30], [1 << 28, 1], [1 << 14, 1 << 14]].map(with_size),
        [ErrorKind::LimitExceeded, ErrorKind::Truncated, ErrorKind::Truncated]
    );
}

#[test]
fn optimising_reduces_and_translates_the_background_and_strips_on_request() {
    let rows: Vec<u8> = (0..64)
        .flat_map(|y| {
            [0].into_iter().chain(
                (0..64).flat_map(move |x: u32| [if (x * x + y) % 7 < 3 { 0xFF } else { 0 }; 6]),
            )
        })
        .collect();
    let file = file(
        [64, 64],
        16,
        ColourType::Rgb,
        &[
            (b"gAMA", &[0, 1, 0, 0]),
            (b"bKGD", &[0xFF; 6]),
            (b"IDAT", &packed(&rows)),
            (b"tEXt", b"a\0b"),
        ],
    );
    let mut options = OptimizeOptions::default();
    let kept = Decoder::new(&png::optimize(&file, options).unwrap().bytes[..])
        .unwrap()
        .read_png()
        .unwrap();
    assert_eq!(
        (kept.header.colour_type, kept.header.depth, &kept.before[1].data[..], kept.after.len()),
        (ColourType::Grey, 1, &[0, 1][..], 1)
    );
    options.strip = true;
    let stripped = png::optimize(&file, options).unwrap().bytes;
    assert_eq!(
        Vec::from_iter(png::chunks(&stripped).map(|chunk| chunk.unwrap().kind.to_string())),
        ["IHDR", "gAMA", "IDAT", "IEND"]
    );
}

#[test]
fn optimising_keeps_every_frame_of_an_animation() {
    let frames: Vec<Vec<u8>> = (0..3)
        .map(|frame| (0..3 * 40 * 40).map(|index| (index / 99 * frame) as u8).collect())
        .collect();
    let mut file = Vec::new();
    let mut encoder = ::png::Encoder::new(&mut file, 40, 40);
    encoder.set_color(::png::ColorType::Rgb);
    encoder.set_compression(::png::Compression::NoCompression);
    encoder.set_animated(3, 0).unwrap();
    let mut writer = encoder.write_header().unwrap();
    frames.iter().for_each(|frame| writer.write_image_data(frame).unwrap());
    writer.finish().unwrap();

    let mut options = OptimizeOptions::default();
    options.strip = true;
    let optimized = png::optimize(&file, options).unwrap().bytes;
    assert!(optimized.len() < file.len());
    let (mut reader, mut pixels) =
        (::png::Decoder::new(Cursor::new(optimized)).read_info().unwrap(), frames[0].clone());
    for frame in frames {
        reader.next_frame(&mut pixels).unwrap();
        assert!(pixels == frame);
    }
}

#[test]
fn stripping_keeps_exif_orientation_and_non_square_pixels() {
    let mut options = OptimizeOptions::default();
    options.strip = true;
    let cases: [(Chunk<'_>, bool); _] = [
        ((b"eXIf", b"MM\0*\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0"), true),
        ((b"eXIf", b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0\x03\0\0\0"), true),
        ((b"eXIf", b"II*\0\x08\0\0\0\x01\0\x12\x01\x03\0\x01\0\0\0\x01\0\0\0"), false),
        ((b"eXIf", b"II*\0\xFF\xFF\xFF\xFF"), false),
        ((b"pHYs", &[0, 0, 0, 1, 0, 0, 0, 2, 0]), true),
        ((b"pHYs", &[0, 0, 0, 2, 0, 0, 0, 2, 0]), false),
    ];
    for (chunk, stays) in cases {
        let file = png::optimize(&grey(&[chunk, (b"IDAT", &packed(ROWS))]), options).unwrap().bytes;
        assert_eq!(file.windows(4).any(|kind| kind == chunk.0), stays, "{chunk:?}");
    }
}

#[test]
fn a_background_behind_the_pixels_keeps_their_format() {
    let rows = packed(&[0; 64 * (1 + 3 * 64)]);
    let file = file([64, 64], 8, ColourType::Rgb, &[(b"IDAT", &rows), (b"bKGD", &[0; 6])]);
    let optimized = png::optimize(&file, OptimizeOptions::default()).unwrap().bytes;
    assert_eq!(Decoder::new(&optimized[..]).unwrap().header().colour_type, ColourType::Rgb);
}

#[test]
fn stray_bytes_and_a_garbled_ending_are_warnings() {
    let file = grey(&[(b"IDAT", &packed(ROWS))]);
    let (good, end) = (png::Decoder::new(&file[..]).unwrap().read_png().unwrap(), file.len() - 12);
    for damaged in [
        [&file[..33], &[0; 5], &file[33..]].concat(),
        [&file[..end], &[0; 20]].concat(),
        [&file[..end], b"\0\0\0\0IENE", &file[end + 8..]].concat(),
    ] {
        assert_eq!(decode_with_warning(&damaged).0, good);
    }
}
