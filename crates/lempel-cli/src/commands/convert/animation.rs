//! Writing pictures as the frames of a GIF.

use std::{io, mem};

use lempel::gif::{Colours, Disposal, Encoder, Extension, Frame, Palette, Repeat, Screen, Unfit};
use lempel::pixels::Image;

use super::args::ConvertArgs;
use crate::coding::pictures::{Looping, Picture};

/// Ten frames a second, which is also what browsers make of no delay.
const DEFAULT_DELAY: u16 = 10;

pub struct Animation<'a> {
    args: &'a ConvertArgs,
    /// The latest frame, held back until it is known whether another follows: a single frame is no
    /// animation and needs no timing.
    pending: Option<PendingFrame>,
    encoder: Option<Encoder<Vec<u8>>>,
    is_looping: bool,
}

struct PendingFrame {
    frame: Frame,
    has_alpha: bool,
    delay: Option<u16>,
    looping: Option<Looping>,
}

impl<'a> Animation<'a> {
    pub fn new(args: &'a ConvertArgs) -> Self {
        Self { args, pending: None, encoder: None, is_looping: false }
    }

    /// Adds `image` as a frame with the timing of `picture`, and returns the bytes of the file that
    /// are ready.
    pub fn add(&mut self, image: &Image, picture: &Picture) -> io::Result<Vec<u8>> {
        let frame = self.frame_of(image).map_err(io::Error::other)?;
        let (delay, looping) =
            (self.args.delay.or(picture.delay), self.args.looping.or(picture.looping));
        let before = self.pending.replace(PendingFrame {
            frame,
            has_alpha: image.shape().channels.has_alpha(),
            delay,
            looping,
        });
        before.map_or(Ok(Vec::new()), |pending| self.encode(pending, true))
    }

    /// The rest of the file; nothing if there was no picture.
    pub fn finish(mut self) -> io::Result<Vec<u8>> {
        let Some(pending) = self.pending.take() else { return Ok(Vec::new()) };
        let last = self.encode(pending, self.encoder.is_some())?;
        Ok([last, self.encoder.expect("it wrote a frame").finish()?].concat())
    }

    fn frame_of(&self, image: &Image) -> Result<Frame, String> {
        let colours = if self.args.quantize { Colours::Quantize } else { Colours::Exact };
        let frame = Frame::from_image(image, colours).map_err(|unfit| match unfit {
            Unfit::Size { .. } => unfit.to_string(),
            _ => format!("{unfit}, which a GIF cannot hold; --quantize allows an approximation"),
        })?;
        match self.pending.as_ref().map(|pending| (pending.frame.width, pending.frame.height)) {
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
        PendingFrame { mut frame, has_alpha, delay, looping }: PendingFrame,
        is_animation: bool,
    ) -> io::Result<Vec<u8>> {
        if is_animation && has_alpha {
            add_transparent_index(&mut frame);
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

/// Gives `frame` a transparent index if its palette has room. Without one, viewers other than
/// browsers clear the frame to the background colour.
fn add_transparent_index(frame: &mut Frame) {
    let colours = frame.palette.as_ref().map_or(&[][..], Palette::colours);
    if let (None, Ok(longer)) = (frame.transparent, Palette::new(&[colours, &[[0; 3]]].concat())) {
        frame.transparent = Some(colours.len() as u8);
        frame.palette = Some(longer);
    }
}
