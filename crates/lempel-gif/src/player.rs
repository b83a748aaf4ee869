//! Compositing an animation's frames into the pictures that a viewer shows.

use std::io::{self, BufRead};

use lempel_core::Position;
use lempel_pixels::Image;

use crate::canvas::Canvas;
use crate::{Decoder, Error, Fault};

/// The screen after one frame.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Picture<'a> {
    /// The whole screen in 8-bit RGBA. A transparent pixel is all zeros.
    pub image: &'a Image,
    /// How long the picture is shown, in hundredths of a second. Browsers treat 0 and 1 as 10.
    pub delay: u16,
}

/// Draws a [`Decoder`]'s frames as a browser does, holding the screen and one frame.
///
/// The screen starts transparent, and the background colour is not used. A first frame that is larger than
/// the screen enlarges it, and other frames are clipped to it.
#[derive(Debug)]
pub struct Player<R> {
    decoder: Decoder<R>,
    /// Whether there is a first frame, until it is drawn. It was read for its size.
    first: Option<io::Result<bool>>,
    canvas: Canvas,
    total_pixels: u64,
}

impl<R: BufRead> Player<R> {
    /// Plays the frames that `decoder` has not given yet.
    ///
    /// # Errors
    ///
    /// If the screen has no pixels, exceeds the limits, or there is no memory for it.
    pub fn new(mut decoder: Decoder<R>) -> io::Result<Self> {
        let at_screen_size = |fault| Error::new(fault, Position { input: 6, output: 0 });
        let is_fresh = decoder.frame_data_offset() == 0;
        let first = decoder.next_frame().map(|frame| frame.is_some());
        let screen = match first {
            Ok(true) if is_fresh => decoder.screen().shown_with(decoder.frame()),
            _ => decoder.screen().clone(),
        };
        let admitted = decoder.limits().admit(screen.width.into(), screen.height.into(), &mut 0);
        admitted.map_err(Fault::OverLimit).map_err(at_screen_size)?;
        let canvas = Canvas::new(&screen).map_err(at_screen_size)?;
        Ok(Self { decoder, first: Some(first), canvas, total_pixels: 0 })
    }

    /// The decoder, for the screen, the loop count and the warnings.
    pub fn decoder(&self) -> &Decoder<R> {
        &self.decoder
    }

    /// The screen as it is now: transparent before the first frame.
    pub fn image(&self) -> &Image {
        self.canvas.image()
    }

    /// Draws the next frame, or returns `None` after the last.
    ///
    /// # Errors
    ///
    /// If the decoder fails, or the pictures exceed the limit on total pixels. Each picture counts
    /// as a whole screen.
    pub fn next_picture(&mut self) -> io::Result<Option<Picture<'_>>> {
        let (limits, input, shape) =
            (self.decoder.limits(), self.decoder.offset(), self.canvas.image().shape());
        if !self
            .first
            .take()
            .unwrap_or_else(|| self.decoder.next_frame().map(|frame| frame.is_some()))?
        {
            return Ok(None);
        }
        let frame = self.decoder.frame();
        let admitted = limits.admit(shape.width, shape.height, &mut self.total_pixels);
        admitted
            .map_err(|over| Error::new(Fault::OverLimit(over), Position { input, output: 0 }))?;
        self.canvas.draw(frame);
        Ok(Some(Picture { image: self.canvas.image(), delay: frame.delay }))
    }
}
