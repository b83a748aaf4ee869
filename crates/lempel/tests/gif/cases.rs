//! Particular files: those that broke other codecs, and those that ask for too much.

use std::io;

use lempel::ErrorKind;
use lempel::gif::{
    self, Block, Colours, DecodeOptions, Decoder, Disposal, Encoder, Extension, Fault, Frame,
    Palette, Player, Screen, Unfit, Version,
};
use lempel::pixels::{Channels, Image, Shape};

use crate::support::noise;
use crate::{frames, play, write};

/// The palette of [`screen`] in RGBA, and then transparent.
const SHOWN: [[u8; 4]; 5] =
    [[9, 9, 9, 255], [255, 0, 0, 255], [0, 255, 0, 255], [0, 0, 255, 255], [0; 4]];
const CLEAR: usize = 4;

fn screen(width: u16, height: u16) -> Screen {
    let mut screen = Screen::new(width, height);
    screen.palette = Some(
        Palette::new(&[0, 1, 2, 3].map(|index| *SHOWN[index].first_chunk().unwrap())).unwrap(),
    );
    screen
}

/// A file of one row whose frame has this `data`: the code size and the sub-blocks.
fn with_data(width: u8, data: &[u8]) -> Vec<u8> {
    let mut file = write(&screen(width.into(), 1), &[], &[]);
    file.pop();
    [&file[..], &[0x2C, 0, 0, 0, 0, width, 0, 1, 0, 0], data, b";"].concat()
}

/// Each picture as indices into [`SHOWN`], and the warnings.
fn shown(file: &[u8]) -> (Vec<Vec<usize>>, Vec<gif::Error>) {
    let (pictures, player) = play(file).unwrap();
    let indices = |pixels: &[u8]| {
        pixels
            .chunks(4)
            .map(|pixel| SHOWN.iter().position(|known| known == pixel).unwrap())
            .collect()
    };
    (
        pictures.iter().map(|(pixels, _)| indices(pixels)).collect(),
        player.decoder().warnings().to_vec(),
    )
}

fn payload(error: io::Error) -> gif::Error {
    error.downcast().unwrap()
}

fn dot(left: u16, index: u8, disposal: Disposal) -> Frame {
    let mut frame = Frame::new(1, 1, vec![index]);
    (frame.left, frame.disposal) = (left, disposal);
    frame
}

#[test]
fn decoding_stops_when_the_frame_is_full() {
    // The codes 1 and 2, then: nothing; an undefined code; more pixels and another sub-block.
    for data in [&[2, 1, 0x11, 0][..], &[2, 2, 0xD1, 0xFF, 0], &[2, 2, 0x51, 0x12, 3, 1, 2, 3, 0]] {
        assert_eq!(shown(&with_data(2, data)), (vec![vec![1, 2]], vec![]));
    }
}

#[test]
fn code_size_1_is_read_and_at_least_2_is_written() {
    let file = with_data(2, &[1, 2, 0b1000_0110, 0b01, 0]);
    assert_eq!(shown(&file), (vec![vec![1, 0]], vec![]));
    let rewritten = write(&screen(2, 1), &[], &frames(&file[..]));
    assert_eq!(rewritten[file.len() - 6], 2);
}

#[test]
fn a_first_frame_that_is_larger_than_the_screen_enlarges_it() {
    for side in [0, 1] {
        let file = write(
            &screen(side, side),
            &[],
            &[Frame::new(2, 1, vec![1, 2]), Frame::new(3, 1, vec![3; 3])],
        );
        let (pictures, warnings) = shown(&file);
        assert_eq!(pictures, [[1, 2], [3, 3]]);
        assert_eq!(
            warnings.last().unwrap().fault(),
            Some(&Fault::LargeFirstFrame { width: 2, height: 1 })
        );
        assert_eq!(gif::optimize(&file, Default::default()).unwrap().bytes, file);
    }
}

#[test]
fn a_bad_frame_or_stray_bytes_cost_no_other_frame() {
    let good = write(&screen(2, 1), &[], &[Frame::new(2, 1, vec![3, 3])]);
    let (start, frame) = good[..good.len() - 1].split_at(25);
    let bad = |data: &[u8]| [&frame[..10], data].concat();
    for (damage, middle) in [
        (bad(&[2, 1, 0x39, 0]), Some(vec![1, 3])),
        (bad(&[99, 1, 0x11, 0]), Some(vec![3, 3])),
        (b"q;q!q,junk that is no frame,,".to_vec(), None),
    ] {
        let (pictures, warnings) = shown(&[start, frame, &damage, frame, b";"].concat());
        assert_eq!(
            pictures,
            Vec::from_iter([Some(vec![3, 3]), middle, Some(vec![3, 3])].into_iter().flatten())
        );
        assert_eq!(warnings.len(), 1);
    }
}

#[test]
fn a_frame_that_reaches_outside_the_screen_is_clipped() {
    let mut frame = Frame::new(2, 2, vec![1, 2, 3, 0]);
    (frame.left, frame.top, frame.disposal) = (1, 1, Disposal::Previous);
    let file = write(
        &screen(2, 2),
        &[],
        &[frame, dot(u16::MAX, 1, Disposal::Background), dot(0, 2, Disposal::Keep)],
    );
    assert_eq!(shown(&file).0, [[CLEAR, CLEAR, CLEAR, 1], [CLEAR; 4], [2, CLEAR, CLEAR, CLEAR]]);
}

#[test]
fn disposal_clears_to_transparent_and_method_4_means_previous() {
    for first in [Disposal::Background, Disposal::Previous] {
        let file = write(&screen(2, 1), &[], &[dot(0, 1, first), dot(1, 2, Disposal::Keep)]);
        assert_eq!(shown(&file).0, [[1, CLEAR], [CLEAR, 2]]);
    }
    let mut file = write(
        &screen(2, 1),
        &[],
        &[dot(0, 1, Disposal::Keep), dot(0, 2, Disposal::Previous), dot(1, 3, Disposal::Keep)],
    );
    let control = file.windows(4).position(|bytes| bytes == [0x21, 0xF9, 4, 3 << 2]).unwrap();
    file[control + 3] = 4 << 2;
    assert_eq!(shown(&file).0, [[1, CLEAR], [2, CLEAR], [1, 3]]);
}

#[test]
fn a_file_cut_anywhere_gives_its_frames_so_far_and_a_warning() {
    let mut second = Frame::new(16, 16, noise(1, 256).iter().map(|byte| byte % 4).collect());
    second.is_interlaced = true;
    let file = write(&screen(16, 16), &[], &[dot(0, 1, Disposal::Background), second]);
    let (whole, header_len, mut most_drawn) = (shown(&file).0, 25, 0);
    for len in 0..header_len {
        assert_eq!(payload(Decoder::new(&file[..len]).unwrap_err()).kind(), ErrorKind::Truncated);
    }
    for len in header_len..file.len() {
        let (pictures, warnings) = shown(&file[..len]);
        assert_eq!(
            warnings
                .iter()
                .map(|warning| (warning.kind(), warning.position().input))
                .collect::<Vec<_>>(),
            [(ErrorKind::Truncated, len as u64)]
        );
        let drawn: Vec<_> = pictures
            .iter()
            .flatten()
            .zip(whole.iter().flatten())
            .filter(|(ours, _)| **ours != CLEAR)
            .collect();
        assert!(drawn.iter().all(|(ours, right)| ours == right) && drawn.len() >= most_drawn);
        assert!(drawn.len() < most_drawn + 20, "the partial frame is missing");
        most_drawn = drawn.len();

        let mut strict = DecodeOptions::default();
        strict.strict = true;
        let mut options = gif::OptimizeOptions::default();
        options.decode = strict;
        assert!(gif::optimize(&file[..len], options).is_err());
    }
    assert_eq!(most_drawn, 257);
}

#[test]
fn stray_zeros_between_blocks_are_passed_over_with_one_warning() {
    let frame = &write(&screen(1, 1), &[], &[dot(0, 1, Disposal::Keep)])[..];
    let (header, blocks) = frame[..frame.len() - 1].split_at(25);
    let (pictures, warnings) =
        shown(&[header, &[0; 3], blocks, &[0; 999], blocks, b"\0;"].concat());
    assert_eq!(pictures, [[1], [1]]);
    assert_eq!(
        warnings.iter().map(ToString::to_string).collect::<Vec<_>>(),
        ["byte 0x00 opens no block at byte 25"]
    );
}

#[test]
fn a_corrupt_frame_is_delivered_in_part_and_if_strict_then_fails_at_its_byte() {
    // The codes 4 (clear), 1 and, in a second sub-block, 7.
    let file = with_data(3, &[2, 1, 0b1100_1100, 1, 0b01, 0]);
    let mut options = DecodeOptions::default();
    options.strict = true;
    let mut decoder = Decoder::with_options(&file[..], options).unwrap();
    assert_eq!(decoder.next_frame().unwrap().unwrap().indices, [1]);
    let message = decoder.next_frame().unwrap_err().to_string();
    assert_eq!(
        message,
        "in a frame's data: code 7 is not defined yet; the highest that could come is 6 at byte 37"
    );
    assert!(decoder.next_frame().unwrap().is_none());
}

#[test]
fn claims_are_checked_against_the_limits_and_cost_no_memory() {
    let huge_screen = write(&screen(u16::MAX, u16::MAX), &[], &[]);
    assert_eq!(
        payload(Decoder::new(&huge_screen[..]).unwrap_err()).kind(),
        ErrorKind::LimitExceeded
    );

    let claiming = |side: u16| {
        let mut file = with_data(1, &[2, 1, 0x29, 0]);
        file[30..34].copy_from_slice([side; 2].map(u16::to_le_bytes).as_flattened());
        file
    };
    assert_eq!(
        payload(play(&claiming(u16::MAX)[..]).err().unwrap()).kind(),
        ErrorKind::LimitExceeded
    );
    let file = claiming(16_384);
    assert!(
        Decoder::new(&file[..]).unwrap().next_frame().unwrap().unwrap().indices.capacity()
            < 1 << 20
    );

    let mut options = DecodeOptions::default();
    (options.limits.max_total_pixels, options.limits.max_metadata) = (250, 100);
    let file = write(&screen(10, 10), &[], &vec![dot(0, 1, Disposal::Keep); 3]);
    let mut player = Player::new(Decoder::with_options(&file[..], options).unwrap()).unwrap();
    assert_eq!([(); 3].map(|()| player.next_picture().is_ok()), [true, true, false]);
    let file = write(&screen(1, 1), &[Extension::comment(&[0; 101])], &[]);
    assert!(Decoder::with_options(&file[..], options).unwrap().next_block().is_err());
}

#[test]
fn the_screen_and_extensions_survive_writing_and_optimizing() {
    let mut screen = screen(40, 1);
    (screen.version, screen.aspect) = (Version::Gif87a, 49);
    let extensions = [
        Extension::comment(&noise(1, 700)),
        Extension::new(0xFF, [&b"XMP DataXMP"[..], b"<x/>"]),
        Extension::new(0xF9, [&[0, 9, 0, 0][..]]),
        Extension::new(0x01, [&[0; 12][..], b"plain text, to which the control belongs"]),
    ];
    let mut frame = Frame::new(40, 1, vec![1; 40]);
    frame.palette = Some(Palette::new(&[[1, 2, 3]; 256]).unwrap());
    let with_text = write(&screen, &extensions, std::slice::from_ref(&frame));
    let file = write(&screen, &extensions[..2], &[frame]);
    assert_eq!(Decoder::new(&file[..]).unwrap().screen(), &screen);

    let optimized = gif::optimize(&[&file[..], b"junk"].concat(), Default::default()).unwrap();
    assert!(optimized.bytes.len() < file.len() - 700 && optimized.trailing_bytes == 4);
    // Plain text refers to the palette, so such a file stays as it is.
    let untouched = gif::optimize(&with_text, Default::default()).unwrap();
    assert!(
        untouched.bytes == with_text && untouched.warnings[0].fault() == Some(&Fault::PlainText)
    );
    for (file, extensions) in [(with_text, &extensions[..]), (optimized.bytes, &extensions[..2])] {
        let mut decoder = Decoder::new(&file[..]).unwrap();
        assert_eq!((decoder.screen().version, decoder.screen().aspect), (Version::Gif87a, 49));
        for expected in extensions {
            assert!(
                matches!(decoder.next_block().unwrap(), Some(Block::Extension(found)) if found == expected)
            );
        }
        assert_eq!(decoder.next_frame().unwrap().unwrap().delay, 0);
    }
}

#[test]
fn optimizing_crops_frames_and_leaves_out_what_is_unchanged() {
    let backdrop: Vec<u8> = noise(1, 100 * 100).iter().map(|byte| byte % 3).collect();
    let moves = [&[][..], &[5050], &[1010, 9090], &[1010, 9090]].map(|dots| {
        let mut frame = Frame::new(100, 100, backdrop.clone());
        dots.iter().for_each(|&at| frame.indices[at] = 3);
        frame.disposal = Disposal::Background;
        frame
    });
    let file = write(&screen(100, 100), &[], &[&moves[..], &moves[3..]].concat());
    let optimized = gif::optimize(&file, Default::default()).unwrap().bytes;
    assert_eq!(shown(&optimized), shown(&file));
    let frames = frames(&optimized[..]);
    assert_eq!(
        frames[..4].iter().map(|frame| (frame.left, frame.width)).collect::<Vec<_>>(),
        [(0, 100), (50, 1), (10, 81), (0, 1)]
    );
    assert!(frames[2].transparent.is_some() && optimized.len() < file.len() / 3);
}

#[test]
fn the_encoder_refuses_a_frame_that_it_cannot_write_faithfully() {
    let mut encoder = Encoder::new(Vec::new(), &screen(2, 1)).unwrap();
    for (indices, message) in [
        (vec![0], "1 indices do not fill a frame of 2x1"),
        (vec![0, 4], "index 4 lies outside a palette of 4 colours"),
    ] {
        assert_eq!(
            encoder.write_frame(&Frame::new(2, 1, indices)).unwrap_err().to_string(),
            message
        );
    }
    assert_eq!(encoder.finish().unwrap(), write(&screen(2, 1), &[], &[]));
}

#[test]
fn an_image_becomes_a_frame_exactly_or_only_on_request() {
    let row = |channels: Channels, max_value, bytes: Vec<u8>| {
        let mut shape = Shape { width: 1, height: 1, channels, max_value };
        shape.width = (bytes.len() / shape.byte_len().unwrap()) as u32;
        Image::new(shape, bytes).unwrap()
    };
    let seen = |image: &Image, colours| {
        let frame = Frame::from_image(image, colours)?;
        Ok(play(&write(&Screen::new(frame.width, 1), &[], &[frame])[..]).unwrap().0.remove(0).0)
    };
    let ramp = |len: usize| {
        row(
            Channels::Rgba,
            255,
            (0..len)
                .flat_map(|at| if at == 0 { [0; 4] } else { [at as u8, (at >> 8) as u8, 77, 255] })
                .collect(),
        )
    };

    assert_eq!(seen(&ramp(256), Colours::Exact), Ok(ramp(256).bytes().to_vec()));
    assert_eq!(seen(&row(Channels::Grey, 3, vec![1]), Colours::Exact), Ok(vec![85, 85, 85, 255]));
    assert_eq!(
        seen(&row(Channels::Grey, 65_535, vec![7, 7]), Colours::Exact),
        Ok(vec![7, 7, 7, 255])
    );
    for (image, unfit) in [
        (ramp(257), Unfit::Colours),
        (row(Channels::Grey, 65_535, vec![7, 8]), Unfit::Depth),
        (row(Channels::GreyAlpha, 255, vec![7, 254]), Unfit::Translucency),
    ] {
        assert_eq!(seen(&image, Colours::Exact), Err(unfit));
        let scale = image.shape().max_value / 255;
        let rounded = seen(&image, Colours::Quantize).unwrap();
        assert!(
            image
                .pixels()
                .flatten()
                .zip(rounded)
                .all(|(exact, near)| (exact / scale).abs_diff(near.into()) < 16)
        );
    }
}

#[test]
fn optimizing_keeps_what_other_viewers_show() {
    let mut screen = screen(4, 4);
    screen.palette =
        Some(Palette::new(&(0..=255).map(|red| [red, 0, 0]).collect::<Vec<_>>()).unwrap());
    screen.background = 77;
    let file = write(&screen, &[], &[Frame::new(2, 1, vec![1, 2])]);
    let optimized = gif::optimize(&file, Default::default()).unwrap().bytes;
    let new = Decoder::new(&optimized[..]).unwrap().screen().clone();
    assert!(
        optimized.len() < 100
            && new.palette.unwrap().colours()[usize::from(new.background)] == [77, 0, 0]
    );

    let (header, blocks) = file.split_at(13 + 768);
    let with_stray_byte = [header, b"x", blocks].concat();
    assert_eq!(gif::optimize(&with_stray_byte, Default::default()).unwrap().bytes, with_stray_byte);
}

#[test]
fn a_phrase_may_run_across_interlaced_rows() {
    let header = b"GIF89a\x04\0\x06\0\x81\0\0aaabbbcccddd,\0\0\0\0\x04\0\x06\0\x40";
    let codes = b"\x02\x0C\x00\x04\x08\x0A\x00\x00\x10\x2C\0\0\0\0\0;";
    let file = [&header[..], codes].concat();
    let mut decoder = lempel::gif::Decoder::new(&file[..]).unwrap();
    // As Pillow reads it.
    let rows = [[0, 0, 0, 2], [0; 4], [0; 4], [2, 0, 0, 0], [0, 0, 2, 1], [0; 4]];
    assert_eq!(decoder.next_frame().unwrap().unwrap().indices, rows.as_flattened());
}
