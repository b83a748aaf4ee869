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
/// The screen starts transparent, frames are clipped to it, and the background colour is not used.
#[derive(Debug)]
pub struct Player<R> {
    decoder: Decoder<R>,
    canvas: Canvas,
    total_pixels: u64,
}

impl<R: BufRead> Player<R> {
    /// Plays the frames that `decoder` has not given yet.
    ///
    /// # Errors
    ///
    /// If the screen has no pixels, or there is no memory for them.
    pub fn new(decoder: Decoder<R>) -> io::Result<Self> {
        const SCREEN_SIZE_AT: Position = Position { input: 6, output: 0 };
        let canvas =
            Canvas::new(decoder.screen()).map_err(|fault| Error::new(fault, SCREEN_SIZE_AT))?;
        Ok(Self { decoder, canvas, total_pixels: 0 })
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
        let Some(frame) = self.decoder.next_frame()? else { return Ok(None) };
        let admitted = limits.admit(shape.width, shape.height, &mut self.total_pixels);
        admitted
            .map_err(|over| Error::new(Fault::OverLimit(over), Position { input, output: 0 }))?;
        self.canvas.draw(frame);
        Ok(Some(Picture { image: self.canvas.image(), delay: frame.delay }))
    }
}
