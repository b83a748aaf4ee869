//! GIF files: decoded beside the `gif` crate, played, written again and optimised.

#![no_main]

use std::io::{self, BufRead, BufReader};

use lempel::gif::{self as ours, DecodeOptions, Decoder, Encoder, Frame, Player};

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let (frames, result) = frames_of(data);
    let (split_frames, split_result) =
        frames_of(BufReader::with_capacity(1 + data.len() % 7, data));
    assert!(split_frames == frames && split_result.is_ok() == result.is_ok());
    compare_with_crate(data);

    let Ok(pictures) = pictures_of(data) else { return };
    rewrite(data, &frames);
    let mut limited = ours::OptimizeOptions::default();
    limited.decode = options();
    if let Ok(optimized) = ours::optimize(data, limited) {
        assert!(optimized.bytes.len() <= data.len());
        assert!(pictures_of(&optimized.bytes).unwrap() == pictures);
    }
});

fn options() -> DecodeOptions {
    let mut options = DecodeOptions::default();
    (options.limits.max_pixels, options.limits.max_total_pixels) = (1 << 12, 1 << 15);
    options
}

fn frames_of(source: impl BufRead) -> (Vec<Frame>, io::Result<()>) {
    let mut frames = Vec::new();
    let result = Decoder::with_options(source, options()).and_then(|mut decoder| {
        while let Some(frame) = decoder.next_frame()? {
            frames.push(frame.clone());
        }
        Ok(())
    });
    (frames, result)
}

fn pictures_of(data: &[u8]) -> io::Result<Vec<(Vec<u8>, u16)>> {
    let (mut player, mut pictures) =
        (Player::new(Decoder::with_options(data, options())?)?, Vec::new());
    while let Some(picture) = player.next_picture()? {
        pictures.push((picture.image.bytes().to_vec(), picture.delay));
    }
    Ok(pictures)
}

/// The frames that both decode whole must be the same.
fn compare_with_crate(data: &[u8]) {
    let Ok(mut decoder) = gif::DecodeOptions::new().read_info(data) else { return };
    let Ok(mut ours) = Decoder::with_options(data, options()) else { return };
    while let Ok(Some(frame)) = ours.next_frame().map(Option::<&Frame>::cloned) {
        // The crate widens codes of size 1 later, and can lose pixels between interlaced rows.
        if !frame.is_complete()
            || frame.is_interlaced
            || frame.indices.is_empty()
            || data[ours.frame_data_offset() as usize] == 1
        {
            return;
        }
        let Ok(Some(theirs)) = decoder.read_next_frame() else { return };
        assert_eq!(
            [theirs.left, theirs.top, theirs.width, theirs.height],
            [frame.left, frame.top, frame.width, frame.height]
        );
        assert!(*theirs.buffer == frame.indices);
    }
}

fn rewrite(data: &[u8], frames: &[Frame]) {
    let decoder = Decoder::with_options(data, options()).unwrap();
    let Ok(mut encoder) = Encoder::new(Vec::new(), decoder.screen()) else { return };
    let written: Vec<_> =
        frames.iter().filter(|frame| encoder.write_frame(frame).is_ok()).cloned().collect();
    let file = encoder.finish().unwrap();
    let (read, result) = frames_of(&file[..]);
    assert!(result.is_ok() && read == written);
    compare_with_crate(&file);
}
