//! Whole GIF files by Lempel and the `gif` crate. Decoders write the indices of all frames in a row.

use std::io::Write;

use lempel::gif::{Decoder, Encoder, Frame, Palette, Screen};

use crate::Contender;

/// A decoded file, for the encoders to write again.
#[derive(Clone)]
pub struct Animation {
    screen: Screen,
    frames: Vec<Frame>,
}

impl Animation {
    pub fn read(file: &[u8]) -> Self {
        let mut decoder = Decoder::new(file).expect("a GIF");
        let frames = std::iter::from_fn(|| decoder.next_frame().expect("a valid GIF").cloned());
        // The `gif` crate's encoder does not reorder rows for interlace.
        let frames = frames.map(|mut frame| {
            frame.is_interlaced = false;
            frame
        });
        Self { frames: frames.collect(), screen: decoder.screen().clone() }
    }

    pub fn indices(&self) -> Vec<u8> {
        self.frames.iter().flat_map(|frame| &frame.indices).copied().collect()
    }
}

/// The input that makes an encoder write its animation of this `number`.
pub fn input_for(number: usize) -> Vec<u8> {
    number.to_le_bytes().into()
}

fn number_in(input: &[u8]) -> usize {
    usize::from_le_bytes(input.try_into().expect("made by `input_for`"))
}

/// A contender that writes to a sink.
fn writing(name: &str, mut write: impl FnMut(&[u8], &mut &mut [u8]) + 'static) -> Contender {
    Contender::new(name, move |input, mut output| {
        let capacity = output.len();
        write(input, &mut output);
        capacity - output.len()
    })
}

pub fn lempel_encoder(animations: &[Animation]) -> Contender {
    let animations = animations.to_vec();
    writing("lempel", move |input, sink| {
        let Animation { screen, frames } = &animations[number_in(input)];
        let mut encoder = Encoder::new(sink, screen).expect("enough room");
        frames.iter().for_each(|frame| encoder.write_frame(frame).expect("enough room"));
        encoder.finish().expect("enough room");
    })
}

pub fn crate_encoder(animations: &[Animation]) -> Contender {
    let flat = |palette: &Palette| palette.colours().as_flattened().to_vec();
    let convert = |frame: &Frame| ::gif::Frame {
        left: frame.left,
        top: frame.top,
        width: frame.width,
        height: frame.height,
        delay: frame.delay,
        transparent: frame.transparent,
        palette: frame.palette.as_ref().map(flat),
        buffer: frame.indices.clone().into(),
        ..Default::default()
    };
    let animations: Vec<(_, _, Vec<_>)> = (animations.iter())
        .map(|Animation { screen, frames }| {
            (
                screen.clone(),
                screen.palette.as_ref().map(flat).unwrap_or_default(),
                frames.iter().map(convert).collect(),
            )
        })
        .collect();
    writing("gif", move |input, sink| {
        let (screen, palette, frames) = &animations[number_in(input)];
        let mut encoder =
            ::gif::Encoder::new(sink, screen.width, screen.height, palette).expect("enough room");
        frames.iter().for_each(|frame| encoder.write_frame(frame).expect("enough room"));
    })
}

pub fn lempel_decoder() -> Contender {
    writing("lempel", |input, sink| {
        let mut decoder = Decoder::new(input).expect("a GIF");
        while let Some(frame) = decoder.next_frame().expect("a valid GIF") {
            sink.write_all(&frame.indices).expect("enough room");
        }
    })
}

pub fn crate_decoder() -> Contender {
    writing("gif", |input, sink| {
        let mut decoder = ::gif::Decoder::new(input).expect("a GIF");
        while let Some(frame) = decoder.read_next_frame().expect("a valid GIF") {
            sink.write_all(&frame.buffer).expect("enough room");
        }
    })
}
