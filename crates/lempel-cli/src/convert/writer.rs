//! Writing pictures, and refusing to lose anything that no flag has given up.

use std::{io, mem};

use lempel::gif::{Colours, Disposal, Encoder, Extension, Frame, Palette, Repeat, Screen, Unfit};
use lempel::pixels::{Image, Loss, netpbm};

use super::reader::Picture;
use super::{ConvertArgs, Format, Looping};
use crate::output::{Durability, Output};
use crate::report::{Problem, Reporter, Result, reason};

/// Ten frames a second, which is also what browsers make of no delay.
const DEFAULT_DELAY: u16 = 10;

pub struct PictureWriter<'a> {
    args: &'a ConvertArgs,
    format: Format,
    output: Output,
    /// A GIF's latest frame waits here, as a lone one is no animation and needs no timing.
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

impl<'a> PictureWriter<'a> {
    pub fn new(args: &'a ConvertArgs, format: Format, output: Output) -> Self {
        Self { args, format, output, held: None, encoder: None, is_looping: false }
    }

    pub fn write(&mut self, source_name: &str, picture: &Picture) -> Result<()> {
        let refuse = |cause: String| Problem::error(source_name, cause);
        let format = match self.format {
            Format::Pam => netpbm::Format::Pam,
            Format::Ppm => netpbm::Format::Ppm,
            Format::Pgm => netpbm::Format::Pgm,
            Format::Gif => {
                let frame = self.frame_of(picture.image).map_err(refuse)?;
                self.release_frame(true)?;
                let (delay, looping) =
                    (self.args.delay.or(picture.delay), self.args.looping.or(picture.looping));
                self.held = Some(Held {
                    frame,
                    has_alpha: picture.image.shape().channels.has_alpha(),
                    delay,
                    looping,
                });
                return Ok(());
            }
        };
        let channels = format.channels(picture.image.shape().channels);
        for loss in picture.image.losses(channels) {
            match loss {
                Loss::Alpha if self.args.drop_alpha => {}
                Loss::Alpha => {
                    return Err(refuse(format!("{loss}; write .pam, or give --drop-alpha")));
                }
                _ if self.args.grey => {}
                _ => return Err(refuse(format!("{loss}; write .ppm, or give --grey"))),
            }
        }
        netpbm::write(&mut self.output, &picture.image.to_channels(channels), format)
            .map_err(|error| Problem::unwritable(&self.output.name, &error))
    }

    pub fn finish(mut self, reporter: &mut Reporter) -> Result<()> {
        self.release_frame(self.encoder.is_some())?;
        if let Some(encoder) = self.encoder.take() {
            let trailer = encoder.finish().map_err(|error| self.failure(&error))?;
            self.output.write(&trailer)?;
        }
        self.output.commit(Durability::Cached, reporter)
    }

    fn frame_of(&self, image: &Image) -> std::result::Result<Frame, String> {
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

    fn release_frame(&mut self, is_animation: bool) -> Result<()> {
        let Some(held) = self.held.take() else { return Ok(()) };
        let bytes = self.encode(held, is_animation).map_err(|error| self.failure(&error))?;
        self.output.write(&bytes)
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

    fn failure(&self, error: &io::Error) -> Problem {
        Problem::error(&self.output.name, reason(error))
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
