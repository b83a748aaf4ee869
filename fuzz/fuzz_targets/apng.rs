//! The player of animated PNG, and the encoder on the pictures that it shows.

#![no_main]

use lempel::pixels::Image;
use lempel::png::{
    AnimationEncoder, DecodeOptions, Decoder, Delay, EncodeOptions, Level, Player, Plays,
};

type Pictures = Vec<(Image, Delay)>;

/// The pictures, the number of runs, and whether there was a warning.
fn play(file: &[u8], strict: bool) -> Option<(Pictures, Plays, bool)> {
    let mut options = DecodeOptions::default();
    (options.strict, options.limits.max_pixels, options.limits.max_total_pixels) =
        (strict, 1 << 12, 1 << 16);
    let (mut player, mut pictures) = (Player::with_options(file, options).ok()?, Vec::new());
    while let Some(picture) = player.next_picture().ok()? {
        pictures.push((picture.image.clone(), picture.delay));
    }
    Some((pictures, player.plays(), !player.warnings().is_empty()))
}

fn check(file: &[u8]) -> Option<()> {
    let (pictures, plays, has_warning) = play(file, false)?;
    assert_eq!(play(file, true).is_none(), has_warning);

    let mut options = EncodeOptions::default();
    options.level = Level::FASTEST;
    let mut encoder = AnimationEncoder::new(options);
    pictures.iter().for_each(|(image, delay)| encoder.add(image, *delay).unwrap());
    let interpretation = Decoder::new(file).unwrap().interpretation().unwrap();
    assert!(
        play(&encoder.finish(plays, &interpretation).unwrap(), true)
            == Some((pictures, plays, false))
    );
    Some(())
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    check(data);
    check(&lempel_fuzz::mended_png(data));
});
