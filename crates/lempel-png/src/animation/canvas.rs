//! Drawing frames on the screen.

use std::ops::Range;

use lempel_pixels::{Channels, Image, OverLimit, Shape, grow};

use super::control::{Disposal, FrameControl};
use crate::header::Header;

/// The screen in RGBA of 8 or 16 bits.
#[derive(Debug)]
pub struct Canvas {
    pub image: Image,
    /// The last frame drawn, until it is disposed of.
    drawn: Option<FrameControl>,
    /// What its rectangle held before, if its disposal is `Previous`.
    saved: Vec<u8>,
}

impl Canvas {
    pub fn new(&Header { width, height, depth, .. }: &Header) -> Result<Self, OverLimit> {
        let shape = Shape {
            width,
            height,
            channels: Channels::Rgba,
            max_value: if depth == 16 { 0xFFFF } else { 0xFF },
        };
        let (mut bytes, len) = (Vec::new(), shape.byte_len().unwrap_or(usize::MAX));
        grow(&mut bytes, len, len)?;
        Ok(Self {
            image: Image::new(shape, bytes).expect("the header was checked"),
            drawn: None,
            saved: Vec::new(),
        })
    }

    fn spans(&self, frame: FrameControl) -> impl Iterator<Item = Range<usize>> + use<> {
        frame.spans(self.image.shape().row_len(), 4 * self.image.shape().sample_len())
    }

    fn dispose(&mut self) {
        let Some(frame) = self.drawn.take() else { return };
        for (row, span) in self.spans(frame).enumerate() {
            let (len, target) = (span.len(), &mut self.image.bytes_mut()[span]);
            match frame.disposal {
                Disposal::Keep => return,
                Disposal::Clear => target.fill(0),
                Disposal::Previous => target.copy_from_slice(&self.saved[row * len..][..len]),
            }
        }
    }

    /// Draws `pixels`, which have the size of `frame` and the depth of the screen.
    pub fn draw(&mut self, frame: FrameControl, pixels: &Image) {
        self.dispose();
        self.saved.clear();
        let (pixels, sample_len) =
            (pixels.to_channels(Channels::Rgba), pixels.shape().sample_len());
        for (span, row) in self.spans(frame).zip(pixels.bytes().chunks(pixels.shape().row_len())) {
            let target = &mut self.image.bytes_mut()[span];
            if frame.disposal == Disposal::Previous {
                self.saved.extend_from_slice(target);
            }
            match (frame.blends, sample_len) {
                (false, _) => target.copy_from_slice(row),
                (true, 1) => blend::<1>(row, target),
                (true, _) => blend::<2>(row, target),
            }
        }
        self.drawn = Some(frame);
    }
}

/// Composites a row of samples of `N` bytes over another. Neither is premultiplied.
fn blend<const N: usize>(front: &[u8], back: &mut [u8]) {
    let max = (1_u64 << (8 * N)) - 1;
    let value =
        |sample: [u8; N]| sample.into_iter().fold(0, |value, byte| value << 8 | u64::from(byte));
    let fronts = front.as_chunks::<N>().0.as_chunks::<4>().0;
    for (&front, back) in fronts.iter().zip(back.as_chunks_mut::<N>().0.as_chunks_mut::<4>().0) {
        let (over, under) = (front.map(value), back.map(value));
        if over[3] == max {
            *back = front;
        } else if over[3] > 0 {
            let weights = [over[3] * max, under[3] * (max - over[3])];
            let total = weights[0] + weights[1];
            let mix = |channel: usize| {
                (over[channel] * weights[0] + under[channel] * weights[1] + total / 2) / total
            };
            *back = [mix(0), mix(1), mix(2), (total + max / 2) / max]
                .map(|value| *value.to_be_bytes().last_chunk().expect("a sample is shorter"));
        }
    }
}
