//! GIF, tested through the public API against the `gif` crate and the public suites.

mod animation;
mod cases;
mod conformance;
mod properties;
#[path = "../support/mod.rs"]
mod support;

use std::io::{self, BufRead};

use lempel::gif::{Decoder, Encoder, Extension, Frame, Player, Screen};

/// The pictures of a file with their delays.
type Pictures = Vec<(Vec<u8>, u16)>;

fn play(file: impl BufRead) -> io::Result<(Pictures, Player<impl BufRead>)> {
    let (mut player, mut pictures) = (Player::new(Decoder::new(file)?)?, Vec::new());
    while let Some(picture) = player.next_picture()? {
        pictures.push((picture.image.bytes().to_vec(), picture.delay));
    }
    Ok((pictures, player))
}

fn frames(file: impl BufRead) -> Vec<Frame> {
    let mut decoder = Decoder::new(file).unwrap();
    std::iter::from_fn(|| decoder.next_frame().unwrap().cloned()).collect()
}

fn write(screen: &Screen, extensions: &[Extension], frames: &[Frame]) -> Vec<u8> {
    let mut encoder = Encoder::new(Vec::new(), screen).unwrap();
    extensions.iter().for_each(|extension| encoder.write_extension(extension).unwrap());
    frames.iter().for_each(|frame| encoder.write_frame(frame).unwrap());
    encoder.finish().unwrap()
}
