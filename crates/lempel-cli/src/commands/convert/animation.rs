//! Writing pictures as the frames of a GIF.

use std::{io, mem};

use lempel::gif::{Colours, Disposal, Encoder, Extension, Frame, Palette, Repeat, Screen, Unfit};
use lempel::pixels::Image;

use super::ConvertArgs;
use crate::coding::pictures::{Looping, Picture};

/// Ten frames a second, which is also what browsers make of no delay.
const DEFAULT_DELAY: u16 = 10;

pub struct Animation<'a> {
    args: &'a ConvertArgs,
    /// The latest frame waits here, as a lone one is no animation and needs no timing.
    held: Option<Held>,
    encoder: Option<Encoder<Vec<u8>>>,
    is_looping: bool,
}

struct Held {
    frame: Frame,
    has_alpha: bool,
    delay: Option<u16>,
    looping: Option<Looping>,
}

impl<'a> Animation<'a> {
    pub fn new(args: &'a ConvertArgs) -> Self {
        Self { args, held: None, encoder: None, is_looping: false }
    }

    /// Takes `image` in place of the picture's own, and returns the bytes that are ready.
    pub fn add(&mut self, image: &Image, picture: &Picture) -> io::Result<Vec<u8>> {
        let frame = self.frame_of(image).map_err(io::Error::other)?;
        let (delay, looping) =
            (self.args.delay.or(picture.delay), self.args.looping.or(picture.looping));
        let before = self.held.replace(Held {
            frame,
            has_alpha: image.shape().channels.has_alpha(),
            delay,
            looping,
        });
        before.map_or(Ok(Vec::new()), |held| self.encode(held, true))
    }

    /// The rest of the file; nothing if there was no picture.
    pub fn finish(mut self) -> io::Result<Vec<u8>> {
        let Some(held) = self.held.take() else { return Ok(Vec::new()) };
        let last = self.encode(held, self.encoder.is_some())?;
        Ok([last, self.encoder.expect("it wrote a frame").finish()?].concat())
    }

    fn frame_of(&self, image: &Image) -> Result<Frame, String> {
        let colours = if self.args.quantize { Colours::Quantize } else { Colours::Exact };
        let frame = Frame::from_image(image, colours).map_err(|unfit| match unfit {
            Unfit::Size { .. } => unfit.to_string(),
            _ => format!("{unfit}, which a GIF cannot hold; --quantize allows an approximation"),
        })?;
        match self.held.as_ref().map(|held| (held.frame.width, held.frame.height)) {
            Some((width, height)) if (width, height) != (frame.width, frame.height) => {
                Err(format!(
                    "an image of {}x{} does not fit an animation of {width}x{height}",
                    frame.width, frame.height
                ))
            }
            _ => Ok(frame),
        }
    }

    fn encode(
        &mut self,
        Held { mut frame, has_alpha, delay, looping }: Held,
        is_animation: bool,
    ) -> io::Result<Vec<u8>> {
        if is_animation && has_alpha {
            name_transparency(&mut frame);
        }
        let encoder = match &mut self.encoder {
            Some(encoder) => encoder,
            None => {
                let mut screen = Screen::new(frame.width, frame.height);
                screen.palette = frame.palette.take();
                self.encoder.insert(Encoder::new(Vec::new(), &screen)?)
            }
        };
        // An input may tell its loop count after its first frame.
        let repeat = looping.map_or(is_animation.then_some(Repeat::Forever), |looping| looping.0);
        if let Some(repeat) = repeat.filter(|_| !self.is_looping) {
            encoder.write_extension(&Extension::looping(repeat))?;
            self.is_looping = true;
        }
        frame.delay = delay.unwrap_or(if is_animation { DEFAULT_DELAY } else { 0 });
        if is_animation {
            // The next picture may be transparent where this one is not.
            frame.disposal = Disposal::Background;
        }
        encoder.write_frame(&frame)?;
        Ok(mem::take(encoder.get_mut()))
    }
}

/// Viewers other than browsers clear a frame to the background colour unless it names a
/// transparent index, so it gets one if its palette has room.
fn name_transparency(frame: &mut Frame) {
    let colours = frame.palette.as_ref().map_or(&[][..], Palette::colours);
    if let (None, Ok(longer)) = (frame.transparent, Palette::new(&[colours, &[[0; 3]]].concat())) {
        frame.transparent = Some(colours.len() as u8);
        frame.palette = Some(longer);
    }
}
