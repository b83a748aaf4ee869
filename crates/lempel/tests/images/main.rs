//! PNG, JPEG-LS and lossless JPEG.

mod animation;
mod interpretation;
mod jpeg_cases;
mod jpeg_damage;
mod png_cases;
mod png_properties;
mod suites;
#[path = "../support/mod.rs"]
mod support;

use lempel::pixels::{Channels, Image, Shape};
use proptest::prelude::*;
use proptest::sample::select;

use crate::support::Rng;

/// Patches of flat colour, slopes, copies of the row above and noise, with some extreme samples.
fn picture(seed: u64, shape: Shape) -> Image {
    let (mut rng, count, max) = (Rng(seed), shape.channels.count(), usize::from(shape.max_value));
    let (row, mut samples) = (shape.width as usize * count, Vec::<usize>::new());
    while samples.len() < row * shape.height as usize {
        let (kind, spread) = (rng.below(6), 1 + rng.skewed(6));
        for _ in 0..(1 + rng.skewed(8)) * count {
            let back = |distance: usize| {
                samples.len().checked_sub(distance).map_or(0, |index| samples[index])
            };
            samples.push(match kind {
                0 | 1 => back(count),
                2 => back(row),
                3 => (back(count) + rng.below(spread)).saturating_sub(spread / 2).min(max),
                4 => [0, max, max.div_ceil(2)][rng.below(3)],
                _ => rng.below(max + 1),
            });
        }
    }
    let bytes = samples
        .iter()
        .flat_map(|&sample| (sample as u16).to_be_bytes().into_iter().skip(2 - shape.sample_len()));
    Image::new(shape, bytes.take(shape.byte_len().unwrap()).collect()).unwrap()
}

fn shapes(max_values: impl Strategy<Value = u16>) -> impl Strategy<Value = Shape> {
    let channels = select(&[Channels::Grey, Channels::GreyAlpha, Channels::Rgb, Channels::Rgba]);
    (prop_oneof![1..5_u32, 1..300_u32], 1..24_u32, channels, max_values).prop_map(
        |(width, height, channels, max_value)| Shape { width, height, channels, max_value },
    )
}
