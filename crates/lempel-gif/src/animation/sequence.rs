//! Writing frames in turn, each with the disposal that the next one needs.

use std::io::{self, Write};

use crate::{Disposal, Encoder, Extension, Frame, Palette, Repeat, Screen};

#[derive(Debug)]
pub struct Sequence {
    /// Its sink holds the bytes that are not passed on yet.
    encoder: Option<Encoder<Vec<u8>>>,
    screen: Screen,
    /// The latest frame, whose disposal is not known yet.
    pending: Option<Frame>,
    /// The loop count, until it is written.
    pub repeat: Option<Repeat>,
    is_animation: bool,
    /// Whether the screen shows through the first frame.
    begins_clear: bool,
}

impl Sequence {
    pub fn new() -> Self {
        Self {
            encoder: None,
            screen: Screen::new(0, 0),
            pending: None,
            repeat: None,
            is_animation: false,
            begins_clear: false,
        }
    }

    /// The first frame covers the screen, and its palette becomes the global one.
    pub fn push(
        &mut self,
        frame: Frame,
        needs_clear_screen: bool,
        sink: &mut impl Write,
    ) -> io::Result<()> {
        if self.pending.is_some() {
            self.is_animation = true;
            self.write_pending(needs_clear_screen, sink)?;
        } else {
            self.screen =
                Screen { palette: frame.palette.clone(), ..Screen::new(frame.width, frame.height) };
            self.begins_clear =
                frame.transparent.is_some_and(|index| frame.indices.contains(&index));
        }
        self.pending = Some(frame);
        Ok(())
    }

    pub fn finish(mut self, sink: &mut impl Write) -> io::Result<()> {
        // Browsers clear the screen before a repeat, but other viewers rely on the last disposal.
        self.write_pending(self.is_animation && self.begins_clear, sink)?;
        let encoder = self
            .encoder
            .ok_or_else(|| io::Error::new(io::ErrorKind::InvalidInput, "a GIF needs a picture"))?;
        sink.write_all(&encoder.finish()?)
    }

    fn write_pending(&mut self, clears: bool, sink: &mut impl Write) -> io::Result<()> {
        let Some(mut frame) = self.pending.take() else { return Ok(()) };
        if clears {
            frame = Frame { disposal: Disposal::Background, ..enlarged(frame, &self.screen) };
        } else if self.is_animation {
            frame.disposal = Disposal::Keep;
        }
        frame.palette.take_if(|palette| Some(&*palette) == self.screen.palette.as_ref());
        let encoder = match &mut self.encoder {
            Some(encoder) => encoder,
            None => self.encoder.insert(Encoder::new(Vec::new(), &self.screen)?),
        };
        if let Some(repeat) = self.repeat.take() {
            encoder.write_extension(&Extension::looping(repeat))?;
        }
        encoder.write_frame(&frame)?;
        sink.write_all(&std::mem::take(encoder.get_mut()))
    }
}

/// `frame` with a transparent index, if its palette has room. Without one, viewers other than browsers clear
/// a frame to the background colour.
pub fn with_transparent_index(mut frame: Frame) -> Frame {
    let colours = frame.palette.as_ref().map_or(&[][..], Palette::colours);
    if let (None, Ok(longer)) = (frame.transparent, Palette::new(&[colours, &[[0; 3]]].concat())) {
        (frame.transparent, frame.palette) = (Some(colours.len() as u8), Some(longer));
    }
    frame
}

/// `frame` on the whole screen. A smaller frame has a transparent index.
fn enlarged(frame: Frame, &Screen { width, height, .. }: &Screen) -> Frame {
    let Some(transparent) = frame.transparent else { return frame };
    let mut indices = vec![transparent; usize::from(width) * usize::from(height)];
    for (row, own) in frame.rows() {
        let start = (usize::from(frame.top) + row) * usize::from(width) + usize::from(frame.left);
        indices[start..][..own.len()].copy_from_slice(own);
    }
    Frame { left: 0, top: 0, width, height, indices, ..frame }
}
