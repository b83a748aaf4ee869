//! Seeded properties over palettes, interlace, animation and buffer splits, against the `gif` crate.

use std::io::BufReader;

use lempel::gif::{Decoder, Disposal, Extension, Frame, Palette, Repeat, Screen, optimize};
use proptest::prelude::*;
use proptest::sample::Index;

use crate::support::{Rng, config, mixture};
use crate::{frames, play, write};

const DISPOSALS: [(Disposal, gif::DisposalMethod); 4] = [
    (Disposal::Unspecified, gif::DisposalMethod::Any),
    (Disposal::Keep, gif::DisposalMethod::Keep),
    (Disposal::Background, gif::DisposalMethod::Background),
    (Disposal::Previous, gif::DisposalMethod::Previous),
];

/// Frames that often resemble each other, and now and then reach outside the screen.
fn animation(seed: u64, max_side: usize) -> (Screen, Vec<Frame>) {
    let mut rng = Rng(seed);
    let palette = |rng: &mut Rng| {
        let (len, spread) = (2 << rng.below(8), 2 + rng.skewed(8));
        let colours: Vec<_> = (0..len).map(|_| [0; 3].map(|_| rng.below(spread) as u8)).collect();
        Palette::new(&colours).unwrap()
    };
    let mut screen = Screen::new(1 + rng.below(max_side) as u16, 1 + rng.below(max_side) as u16);
    screen.palette = (rng.below(4) > 0).then(|| palette(&mut rng));
    let frame = |_| {
        let mut frame = Frame::new(screen.width, screen.height, Vec::new());
        if rng.below(2) == 0 {
            [frame.left, frame.top] =
                [screen.width, screen.height].map(|side| rng.below(usize::from(side) + 2) as u16);
            [frame.width, frame.height] =
                [screen.width, screen.height].map(|side| 1 + rng.below(side.into()) as u16);
        }
        frame.palette = (screen.palette.is_none() || rng.below(4) == 0).then(|| palette(&mut rng));
        let colours = frame.palette.as_ref().or(screen.palette.as_ref()).unwrap().colours().len();
        let mut bytes = mixture(
            seed ^ rng.below(2) as u64,
            usize::from(frame.width) * usize::from(frame.height),
        );
        let changed = rng.below(bytes.len());
        bytes[changed] ^= 1;
        frame.indices = bytes.iter().map(|&byte| (usize::from(byte) % colours) as u8).collect();
        frame.transparent = (rng.below(2) == 0).then(|| frame.indices[0]);
        (frame.is_interlaced, frame.waits_for_input) = (rng.below(3) == 0, rng.below(9) == 0);
        (frame.delay, frame.disposal) = (rng.skewed(16) as u16, DISPOSALS[rng.below(4)].0);
        frame
    };
    let frames = (0..1 + seed % 6).map(frame).collect();
    (screen, frames)
}

fn flat(palette: &Option<Palette>) -> Option<Vec<u8>> {
    palette.as_ref().map(|palette| palette.colours().as_flattened().to_vec())
}

fn theirs(frame: &Frame) -> gif::Frame<'static> {
    gif::Frame {
        delay: frame.delay,
        dispose: DISPOSALS.iter().find(|(ours, _)| *ours == frame.disposal).unwrap().1,
        transparent: frame.transparent,
        needs_user_input: frame.waits_for_input,
        top: frame.top,
        left: frame.left,
        width: frame.width,
        height: frame.height,
        interlaced: frame.is_interlaced,
        palette: flat(&frame.palette),
        buffer: frame.indices.clone().into(),
    }
}

/// The frames as the `gif` crate reads them. That crate loses the end of some small interlaced
/// frames, even those that it wrote. So its LZW decoder gives the stored rows, and this function
/// deinterlaces them.
fn their_frames(file: &[u8]) -> Vec<gif::Frame<'static>> {
    let mut options = gif::DecodeOptions::new();
    options.skip_frame_decoding(true);
    let mut lzw = gif::streaming_decoder::FrameDecoder::new(gif::DecodeOptions::new());
    let decode = |frame: Result<gif::Frame<'static>, _>| {
        let mut frame = frame.unwrap();
        let (interlaced, width) = (std::mem::take(&mut frame.interlaced), usize::from(frame.width));
        let mut stored = vec![0; width * usize::from(frame.height)];
        lzw.decode_lzw_encoded_frame_into_buffer(&frame, &mut stored).unwrap();
        let mut rows: Vec<_> =
            stored_order(frame.height, interlaced).into_iter().zip(stored.chunks(width)).collect();
        rows.sort();
        gif::Frame {
            interlaced,
            buffer: rows.iter().flat_map(|(_, row)| *row).copied().collect(),
            ..frame
        }
    };
    options.read_info(file).unwrap().into_iter().map(decode).collect()
}

fn stored_order(height: u16, interlaced: bool) -> Vec<usize> {
    let mut rows: Vec<_> = (0..height.into()).collect();
    rows.sort_by_key(|row| interlaced.then_some([0, 3, 2, 3, 1, 3, 2, 3][row % 8]));
    rows
}

/// The pictures of an animation, pixel by pixel as the specification puts it.
fn plainly_drawn(screen: &Screen, frames: &[Frame]) -> Vec<(Vec<u8>, u16)> {
    let (width, height) = (usize::from(screen.width), usize::from(screen.height));
    let mut base = vec![[0; 4]; width * height];
    let draw = |frame: &Frame| {
        let mut shown = base.clone();
        for (at, &index) in frame.indices.iter().enumerate() {
            let (x, y) = (
                usize::from(frame.left) + at % usize::from(frame.width),
                usize::from(frame.top) + at / usize::from(frame.width),
            );
            if x < width && y < height {
                let [r, g, b] =
                    frame.palette.as_ref().or(screen.palette.as_ref()).unwrap().colours()
                        [usize::from(index)];
                let at = y * width + x;
                shown[at] =
                    if frame.transparent == Some(index) { shown[at] } else { [r, g, b, 255] };
                base[at] = match frame.disposal {
                    Disposal::Background => [0; 4],
                    Disposal::Previous => base[at],
                    _ => shown[at],
                };
            }
        }
        (shown.concat(), frame.delay)
    };
    frames.iter().map(draw).collect()
}

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn the_gif_crate_reads_all_that_we_write(seed: u64) {
        let (screen, frames) = animation(seed, 200);
        let file = write(&screen, &[Extension::looping(Repeat::Forever), Extension::comment(&[b'x'; 300])], &frames);
        let decoder = gif::Decoder::new(&file[..]).unwrap();
        prop_assert_eq!(decoder.global_palette().map(<[u8]>::to_vec), flat(&screen.palette));
        prop_assert_eq!(decoder.repeat(), gif::Repeat::Infinite);
        let read = their_frames(&file);
        prop_assert_eq!(read.len(), frames.len());
        for (read, frame) in read.iter().zip(&frames) {
            let mut expected = theirs(frame);
            // The `gif` crate takes a missing control extension for "keep".
            if frame.disposal == Disposal::Unspecified {
                expected.dispose = read.dispose;
            }
            prop_assert_eq!(format!("{read:?}"), format!("{expected:?}"));
        }
    }

    #[test]
    fn we_read_and_draw_all_that_the_gif_crate_writes(seed: u64, buffer_len in 1..600_usize, times in 1..=u16::MAX) {
        let (screen, expected) = animation(seed, 200);
        let mut file = Vec::new();
        let mut encoder = gif::Encoder::new(&mut file, screen.width, screen.height, &flat(&screen.palette).unwrap_or_default()).unwrap();
        encoder.set_repeat(gif::Repeat::Finite(times)).unwrap();
        for frame in &expected {
            let mut stored = theirs(frame);
            // The `gif` crate's encoder expects the rows in their stored order.
            let rows: Vec<_> = frame.indices.chunks(frame.width.into()).collect();
            stored.buffer = stored_order(frame.height, frame.is_interlaced).iter().flat_map(|&row| rows[row]).copied().collect();
            encoder.write_frame(&stored).unwrap();
        }
        drop(encoder);

        prop_assert!(frames(BufReader::with_capacity(buffer_len, &file[..])) == expected);
        let (pictures, player) = play(&file[..]).unwrap();
        prop_assert!(pictures == plainly_drawn(&screen, &expected));
        prop_assert_eq!(player.decoder().repeat(), Some(Repeat::Times(times.try_into().unwrap())));
        prop_assert_eq!(player.decoder().warnings(), []);
    }
}

proptest! {
    #![proptest_config(config(600))]

    #[test]
    fn optimizing_keeps_every_picture_and_never_grows(seed: u64) {
        let (screen, original) = animation(seed, 24);
        let file = write(&screen, &[Extension::looping(Repeat::Forever)], &original);
        let optimized = optimize(&file, Default::default()).unwrap().bytes;
        prop_assert!(optimized.len() <= file.len());
        let decoder = Decoder::new(&optimized[..]).unwrap();
        prop_assert!(plainly_drawn(decoder.screen(), &frames(&optimized[..])) == plainly_drawn(&screen, &original));
        let indices = frames(&optimized[..]).into_iter().map(|frame| frame.indices);
        prop_assert!(indices.eq(their_frames(&optimized).into_iter().map(|frame| frame.buffer.into_owned())));
    }

    #[test]
    fn damage_has_the_same_result_however_the_input_is_cut(seed: u64, damage in proptest::collection::vec((any::<Index>(), any::<u8>()), 1..4)) {
        let (screen, original) = animation(seed, 24);
        let mut file = write(&screen, &[], &original);
        // The screen's size stays, or the test would spend its time on huge canvases.
        damage.iter().for_each(|(at, byte)| *at.get_mut(&mut file[10..]) = *byte);
        let [whole, bytewise] = [file.len(), 1].map(|len| {
            let played = play(BufReader::with_capacity(len, &file[..]));
            played.map(|(pictures, player)| (pictures, player.decoder().warnings().to_vec())).map_err(|error| error.to_string())
        });
        prop_assert!(whole == bytewise);
        let optimized = optimize(&file, Default::default()).map(|optimized| play(&optimized.bytes[..]).unwrap().0);
        prop_assert!(optimized.ok() == whole.ok().map(|(pictures, _)| pictures));
    }
}
