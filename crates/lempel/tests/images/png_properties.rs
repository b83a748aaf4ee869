//! PNG both ways against the `png` crate.

use std::io::{BufReader, Cursor};

use lempel::pixels::Image;
use lempel::png::{
    Chunk, ColourType, Decoder, EncodeOptions, Filter, Filtering, Header, Kind, Level,
    OptimizeOptions, Png, decode, encode, optimize,
};
use proptest::prelude::*;
use proptest::sample::select;

use crate::support::{Rng, config, mixture, noise};
use crate::{picture, shapes};

pub fn their_pixels(file: &[u8], transformations: png::Transformations) -> Vec<u8> {
    let mut decoder = png::Decoder::new(Cursor::new(file));
    decoder.set_transformations(transformations);
    decoder.ignore_checksums(false);
    let mut reader = decoder.read_info().unwrap();
    let mut pixels = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut pixels).unwrap();
    reader.finish().unwrap();
    pixels
}

fn colours(image: &Image) -> Vec<[u16; 4]> {
    image.rescaled(u16::MAX.try_into().unwrap()).pixels().collect()
}

prop_compose! {
    fn pngs()(
        seed: u64, width in prop_oneof![1..10_u32, 1..200_u32], height in 1..30_u32, is_interlaced: bool, has_transparency: bool,
        (colour_type, depth) in select(vec![
            (ColourType::Grey, &[1, 2, 4, 8, 16][..]), (ColourType::Indexed, &[1, 2, 4, 8]),
            (ColourType::Rgb, &[8, 16]), (ColourType::GreyAlpha, &[8, 16]), (ColourType::Rgba, &[8, 16]),
        ]).prop_flat_map(|(colour_type, depths)| (Just(colour_type), select(depths))),
    ) -> Png {
        let (header, mut before) = (Header { width, height, colour_type, depth, is_interlaced }, Vec::new());
        let mut pixels = mixture(seed, header.byte_len());
        if seed % 3 == 0 {
            // Few values, so that the image can be reduced.
            pixels.iter_mut().for_each(|byte| *byte = [0, 0xFF, 0xFF, 0x55][usize::from(*byte) % (2 + seed as usize % 3)]);
        }
        let spare_bits = header.row_len() * 8 - width as usize * colour_type.count() * usize::from(depth);
        pixels.chunks_mut(header.row_len()).for_each(|row| row[row.len() - 1] &= 0xFF << spare_bits);
        let transparency = match colour_type {
            ColourType::Indexed => {
                before.push(Chunk { kind: Kind::PLTE, data: noise(seed, 3 << depth) });
                noise(seed, 1 + Rng(seed).below(1 << depth))
            }
            ColourType::Grey | ColourType::Rgb => vec![0; 2 * colour_type.count()],
            _ => Vec::new(),
        };
        before.extend((has_transparency && !transparency.is_empty()).then_some(Chunk { kind: Kind::TRNS, data: transparency }));
        Png { header, before, pixels, after: vec![Chunk { kind: Kind(*b"tEXt"), data: b"Title\0seeded".into() }] }
    }
}

fn written(png: &Png, options: EncodeOptions) -> Vec<u8> {
    let mut file = Vec::new();
    png.write(&mut file, options).unwrap();
    file
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn the_png_crate_reads_what_we_write_and_we_read_it_alike(png in pngs(), filtering in 0..9_usize, level in 0..=10_u8, buffer in 1..500_usize) {
        let mut options = EncodeOptions::default();
        options.filtering = Filter::ALL.map(Filtering::Fixed).into_iter().chain([Filtering::Smallest, Filtering::Entropy, Filtering::Pairs, Filtering::Trial]).nth(filtering);
        options.level = Level::new(level).unwrap();
        let file = written(&png, options);
        prop_assert!(their_pixels(&file, png::Transformations::IDENTITY) == png.pixels);
        prop_assert!(their_pixels(&file, png::Transformations::EXPAND) == decode(&file[..]).unwrap().bytes());

        let mut decoder = Decoder::new(BufReader::with_capacity(buffer, &file[..])).unwrap();
        prop_assert!(decoder.read_png().unwrap() == png && decoder.warnings().is_empty());
        let mut pixels = vec![0xEE; png.pixels.len()];
        Decoder::new(&file[..]).unwrap().read_into(&mut pixels).unwrap();
        prop_assert!(pixels == png.pixels);

        // Row by row, a decoder feeds an encoder.
        let (mut decoder, mut encoder) = (Decoder::new(&file[..]).unwrap(), lempel::png::Encoder::new(Vec::new(), png.header, &png.before, options).unwrap());
        while let Some(row) = decoder.next_row().unwrap() {
            encoder.write_row(row.bytes).unwrap();
        }
        prop_assert!(encoder.finish(decoder.chunks_after()).unwrap() == file);
    }

    #[test]
    fn we_read_what_the_png_crate_writes(seed: u64, shape in shapes(select(&[0xFF, 0xFFFF])), filter in 0..6_usize) {
        use png::ColorType::*;
        let (image, mut file) = (picture(seed, shape), Vec::new());
        let mut encoder = png::Encoder::new(&mut file, shape.width, shape.height);
        encoder.set_color([Grayscale, GrayscaleAlpha, Rgb, Rgba][shape.channels.count() - 1]);
        encoder.set_depth(png::BitDepth::from_u8(8 * shape.sample_len() as u8).unwrap());
        encoder.set_filter([png::Filter::NoFilter, png::Filter::Sub, png::Filter::Up, png::Filter::Avg, png::Filter::Paeth, png::Filter::Adaptive][filter]);
        encoder.write_header().unwrap().write_image_data(image.bytes()).unwrap();
        prop_assert!(decode(&file[..]).unwrap() == image);
    }

    #[test]
    fn an_image_of_any_depth_scales_back_to_itself(seed: u64, shape in shapes(prop_oneof![1..300_u16, 1..=u16::MAX])) {
        let image = picture(seed, shape);
        let decoded = decode(&encode(&image, EncodeOptions::default()).unwrap()[..]).unwrap();
        prop_assert!(*decoded.rescaled(shape.max_value.try_into().unwrap()) == image);
    }

    #[test]
    fn reducing_and_optimising_keep_every_colour_and_chunk(png in pngs()) {
        let (file, mut options) = (written(&png, EncodeOptions::default()), OptimizeOptions::default());
        options.level = Level::DEFAULT;
        let optimized = optimize(&file, options).unwrap().bytes;
        prop_assert!(optimized.len() <= file.len());
        for smaller in [written(&png.clone().reduced().unwrap(), EncodeOptions::default()), optimized] {
            let reread = Decoder::new(&smaller[..]).unwrap().read_png().unwrap();
            prop_assert!(reread.after == png.after);
            let image = reread.into_image().unwrap();
            prop_assert!(their_pixels(&smaller, png::Transformations::EXPAND) == image.bytes());
            prop_assert!(colours(&image) == colours(&png.clone().into_image().unwrap()));
        }
    }
}
