//! From pictures to frames: exactly, quantised, and with another timing.

use std::collections::HashSet;

use lempel::gif::{
    self, AnimationEncoder, AnimationOptions, ColourCount, Colours, Repeat, RetimeOptions,
};
use lempel::pixels::{Channels, Image, Shape};
use proptest::prelude::*;

use crate::support::{Rng, config};
use crate::{frames, play};

const SIDE: usize = 64;

fn picture(pixel: impl FnMut((usize, usize)) -> [u8; 4]) -> Image {
    let shape =
        Shape { width: SIDE as u32, height: SIDE as u32, channels: Channels::Rgba, max_value: 255 };
    Image::new(
        shape,
        (0..SIDE * SIDE).map(|index| (index % SIDE, index / SIDE)).flat_map(pixel).collect(),
    )
    .unwrap()
}

fn encode(pictures: &[Image], change: impl FnOnce(&mut AnimationOptions)) -> Vec<u8> {
    let mut options = AnimationOptions::default();
    change(&mut options);
    let mut encoder = AnimationEncoder::new(Vec::new(), options);
    (1..).zip(pictures).for_each(|(delay, picture)| encoder.add(picture, delay).unwrap());
    encoder.finish().unwrap()
}

/// A gradient of 4,096 colours, with a square of `colour` at this `step` of its way.
fn scene(step: usize, colour: [u8; 4]) -> Image {
    picture(|(x, y)| {
        if x / 8 == step && y < 8 { colour } else { [4 * x as u8, 4 * y as u8, 200 - x as u8, 255] }
    })
}

/// The greatest error of any channel's mean over a square of four by four pixels.
fn worst_local_error(original: &Image, shown: &[u8]) -> i32 {
    let error = |square: usize, channel: usize| {
        let first = square / (SIDE / 4) * 4 * SIDE + square % (SIDE / 4) * 4;
        let samples = (0..16).map(|pixel| 4 * (first + pixel / 4 * SIDE + pixel % 4) + channel);
        samples.map(|at| i32::from(original.bytes()[at]) - i32::from(shown[at])).sum::<i32>().abs()
            / 16
    };
    let inner = (0..SIDE * SIDE / 16)
        .filter(|square| [square % 16, square / 16].iter().all(|at| (3..13).contains(at)));
    inner.flat_map(|square| (0..3).map(move |channel| error(square, channel))).max().unwrap()
}

#[test]
fn pixels_that_stand_still_keep_their_colours() {
    // A transparent square makes every frame start on a clear screen.
    for colour in [[255, 0, 255, 255], [0; 4]] {
        let pictures = Vec::from_iter((0..6).map(|step| scene(step, colour)));
        let (shown, _) =
            play(&encode(&pictures, |options| options.colours = Colours::Quantize)[..]).unwrap();
        for (step, (pixels, delay)) in shown.iter().enumerate() {
            assert!(pixels[4 * 8 * SIDE..] == shown[0].0[4 * 8 * SIDE..]);
            assert_eq!(
                (&pixels[4 * 8 * step..][..4], usize::from(*delay)),
                (&colour[..], step + 1)
            );
            assert!(worst_local_error(&pictures[step], pixels) <= 4);
        }
    }
}

#[test]
fn few_colours_are_kept_to_and_dithering_makes_up_for_them() {
    let pictures = [scene(0, [9, 9, 9, 255]), scene(3, [9, 9, 9, 255])];
    let errors = [true, false].map(|dither| {
        let file = encode(&pictures, |options| {
            (options.colours, options.max_colours, options.dither) =
                (Colours::Quantize, ColourCount::new(16).ok(), dither);
        });
        let (shown, _) = play(&file[..]).unwrap();
        assert_eq!(
            shown.iter().flat_map(|(pixels, _)| pixels.chunks(4)).collect::<HashSet<_>>().len(),
            16
        );
        worst_local_error(&pictures[1], &shown[1].0)
    });
    assert!(2 * errors[0] < errors[1], "{errors:?}");
}

#[test]
fn another_timing_keeps_every_frame() {
    let pictures = [0, 1].map(|half| {
        picture(|(x, y)| if y < 3 * half + 3 { [x as u8, y as u8, 0, 255] } else { [0; 4] })
    });
    let (file, mut options) = (encode(&pictures, |_| ()), RetimeOptions::default());
    (options.delay, options.repeat) = (Some(7), Some(Some(Repeat::Forever)));
    let retimed = gif::retime(&file, options).unwrap().bytes;
    let mut expected = frames(&file[..]);
    expected.iter_mut().for_each(|frame| frame.delay = 7);
    assert_eq!(frames(&retimed[..]), expected);
    assert_eq!(play(&retimed[..]).unwrap().1.decoder().repeat(), Some(Repeat::Forever));

    (options.delay, options.repeat) = (None, Some(None));
    let once = gif::retime(&retimed[..retimed.len() - 30], options).unwrap();
    let (shown, player) = play(&once.bytes[..]).unwrap();
    assert_eq!((shown.len(), once.warnings.len(), player.decoder().repeat()), (2, 1, None));
}

proptest! {
    #![proptest_config(config(100))]

    #[test]
    fn pictures_of_few_new_colours_play_back_exactly(seed: u64, may_quantize: bool) {
        let (mut rng, mut pixels) = (Rng(seed), vec![[0; 4]; SIDE * SIDE]);
        let pictures = Vec::from_iter((0..=rng.below(5)).map(|_| {
            let (start, colours) = (rng.below(SIDE * SIDE), 1 + rng.below(50));
            let base = rng.below(256) as u8;
            for pixel in pixels[start..].iter_mut().take(rng.skewed(12)) {
                *pixel = if base < 64 { [0; 4] } else { [base, rng.below(colours) as u8, 0, 255] };
            }
            picture(|(x, y)| pixels[y * SIDE + x])
        }));
        let file = encode(&pictures, |options| if may_quantize { options.colours = Colours::Quantize });
        let (shown, player) = play(&file[..]).unwrap();
        prop_assert!(shown.iter().map(|(pixels, _)| &pixels[..]).eq(pictures.iter().map(Image::bytes)));
        prop_assert!(player.decoder().warnings().is_empty());
    }
}
