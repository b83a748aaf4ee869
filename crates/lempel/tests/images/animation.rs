//! Animated PNG, with the `png` crate as the other party.

use std::io::Cursor;

use ::png::{BlendOp, DisposeOp};
use lempel::pixels::{Channels, Image, Shape};
use lempel::png::{self, AnimationEncoder, DecodeOptions, Delay, Player, Plays};
use proptest::prelude::*;

use crate::support::config;
use crate::{picture, shapes};

const RED: [u8; 4] = [255, 0, 0, 255];
const GREEN: [u8; 4] = [0, 255, 0, 255];
const CLEAR: [u8; 4] = [0; 4];

/// The pictures, and how many warnings there were.
fn play(file: &[u8]) -> (Vec<Vec<u8>>, usize) {
    let (mut player, mut pictures) = (Player::new(file).unwrap(), Vec::new());
    while let Some(picture) = player.next_picture().unwrap() {
        pictures.push(picture.image.bytes().to_vec());
    }
    (pictures, player.warnings().len())
}

/// Their file of two red pixels, and then of frames of one pixel at the right.
fn theirs(hides_default: bool, later: &[([u8; 4], BlendOp, DisposeOp)]) -> Vec<u8> {
    let mut file = Vec::new();
    let mut encoder = ::png::Encoder::new(&mut file, 2, 1);
    encoder.set_color(::png::ColorType::Rgba);
    encoder.set_animated(later.len() as u32 + 1, 3).unwrap();
    encoder.set_sep_def_img(hides_default).unwrap();
    let mut writer = encoder.write_header().unwrap();
    if hides_default {
        writer.write_image_data(&[GREEN; 2].concat()).unwrap();
    }
    writer.write_image_data(&[RED; 2].concat()).unwrap();
    writer.set_frame_dimension(1, 1).and_then(|()| writer.set_frame_position(1, 0)).unwrap();
    for (pixel, blending, disposal) in later {
        writer.set_blend_op(*blending).and_then(|()| writer.set_dispose_op(*disposal)).unwrap();
        writer.write_image_data(pixel).unwrap();
    }
    writer.finish().unwrap();
    file
}

#[test]
fn frames_are_blended_and_disposed_of() {
    let later = [
        ([0, 0, 255, 51], BlendOp::Over, DisposeOp::Previous),
        (CLEAR, BlendOp::Over, DisposeOp::Background),
        ([0, 0, 255, 51], BlendOp::Over, DisposeOp::None),
        ([255, 0, 0, 51], BlendOp::Over, DisposeOp::None),
        (CLEAR, BlendOp::Source, DisposeOp::None),
    ];
    let right = [RED, [204, 0, 51, 255], RED, [0, 0, 255, 51], [142, 0, 113, 92], CLEAR];
    for hides_default in [false, true] {
        let file = theirs(hides_default, &later);
        assert_eq!(play(&file), (right.map(|pixel| [RED, pixel].concat()).to_vec(), 0));
        assert_eq!(Player::new(&file).unwrap().plays(), Plays::Times(3.try_into().unwrap()));
        assert_eq!(
            png::decode(&file[..]).unwrap().bytes()[..4],
            if hides_default { GREEN } else { RED }
        );
    }
}

#[test]
fn damage_anywhere_in_one_frame_is_a_warning_and_spares_the_last() {
    let file =
        theirs(false, &[GREEN, [1; 4]].map(|pixel| (pixel, BlendOp::Source, DisposeOp::None)));
    let starts = Vec::from_iter(
        png::chunks(&file)
            .flatten()
            .filter(|chunk| chunk.kind.0 == *b"fcTL")
            .map(|chunk| chunk.offset),
    );
    let mut strict = DecodeOptions::default();
    strict.strict = true;
    // A wrong length that leads to another chunk would pass over those between.
    for at in starts[1]..starts[2] {
        let mut damaged = file.clone();
        damaged[at] ^= 0x80;
        let (pictures, warnings) = play(&damaged);
        assert!(
            warnings > 0
                && pictures[0] == [RED; 2].concat()
                && pictures.last().unwrap()[4..] == [1; 4],
            "{at}"
        );
        let mut player = Player::with_options(&damaged, strict).unwrap();
        assert!((0..3).any(|_| player.next_picture().is_err()));
    }
    let (pictures, warnings) = play(&file[..starts[2] + 5]);
    assert!(pictures.len() == 2 && warnings > 0);
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn the_png_crate_reads_each_frame_and_we_play_each_picture(seed: u64, shape in shapes(prop::sample::select(vec![1, 255, 65535]))) {
        let pictures = [0, 1, 1, 2].map(|step| picture(seed.wrapping_add(step), shape));
        let mut encoder = AnimationEncoder::new(Default::default());
        pictures.iter().for_each(|picture| encoder.add(picture, Delay::centiseconds(3)).unwrap());
        let file = encoder.finish(Plays::Forever, &Default::default()).unwrap();
        let full = shape.max_value.max(255).try_into().unwrap();
        let rgba = |picture: &Image| picture.rescaled(full).to_channels(Channels::Rgba).bytes().to_vec();
        prop_assert!(play(&file) == (pictures.iter().map(rgba).collect(), 0));

        let mut decoder = ::png::Decoder::new(Cursor::new(&file));
        decoder.set_transformations(::png::Transformations::EXPAND);
        let mut reader = decoder.read_info().unwrap();
        for picture in &pictures {
            let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
            let frame = reader.next_frame(&mut bytes).unwrap();
            let place = reader.info().frame_control.unwrap();
            prop_assert_eq!((place.delay_num, place.delay_den), (3, 100));
            let channels = [Channels::Grey, Channels::GreyAlpha, Channels::Rgb, Channels::Rgba][frame.color_type.samples() - 1];
            let own = Shape { width: frame.width, height: frame.height, channels, max_value: full.get() };
            let read = Image::new(own, bytes[..frame.buffer_size()].to_vec()).unwrap();
            let expected = Vec::from_iter(picture.rescaled(full).pixels());
            let at = |index: u32| (place.y_offset + index / own.width) * shape.width + place.x_offset + index % own.width;
            prop_assert!((0..).zip(read.pixels()).all(|(index, pixel)| pixel == expected[at(index) as usize]));
        }
    }
}
