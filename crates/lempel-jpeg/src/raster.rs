//! Converting between an image's interleaved bytes and the lines of samples that scans code.

use lempel_pixels::{Channels, Image, OverLimit, Shape, grow};

use crate::fault::Fault;
use crate::frame::Frame;

/// An image that grows as its lines are decoded. A subsampled component is upsampled by repeating
/// its samples.
pub struct ImageBuilder {
    shape: Shape,
    bytes: Vec<u8>,
    subsampling: Vec<[u32; 2]>,
}

impl ImageBuilder {
    pub fn new(frame: &Frame) -> Self {
        let ([width, height], max_value) = (frame.size, u16::MAX >> (16 - frame.precision));
        let channels = [Channels::Grey, Channels::GreyAlpha, Channels::Rgb, Channels::Rgba]
            [frame.components.len() - 1];
        let subsampling = frame.components.iter().map(|component| component.subsampling).collect();
        Self { shape: Shape { width, height, channels, max_value }, bytes: Vec::new(), subsampling }
    }

    /// Sets the maximum sample value. Once a line is stored, a lower value is ignored and a higher
    /// one is an error.
    pub fn set_max_value(&mut self, max_value: u16) -> Result<(), Fault> {
        if self.bytes.is_empty() {
            self.shape.max_value = max_value;
        } else if max_value > self.shape.max_value {
            return Err(Fault::Unsupported("a MAXVAL that grows from scan to scan"));
        }
        Ok(())
    }

    /// Stores line `y` of the frame's `components`, whose `samples` are interleaved. Lines below
    /// the image are dropped.
    #[inline(always)]
    pub fn put_line(
        &mut self,
        components: &[usize],
        y: u32,
        samples: &[u16],
    ) -> Result<(), OverLimit> {
        let Shape { width, height, channels, .. } = self.shape;
        let ([across, down], row_len, sample_len) =
            (self.subsampling[components[0]], self.shape.row_len(), self.shape.sample_len());
        let [top, bottom] =
            [y, y.saturating_add(1)].map(|y| height.min(y.saturating_mul(down)) as usize * row_len);
        grow(&mut self.bytes, bottom, height as usize * row_len)?;

        let is_whole = components.iter().copied().eq(0..channels.count()) && across == 1;
        for row in self.bytes[top..bottom].chunks_exact_mut(row_len) {
            if is_whole && sample_len == 1 {
                row.iter_mut().zip(samples).for_each(|(byte, &sample)| *byte = sample as u8);
            } else if is_whole {
                row.as_chunks_mut()
                    .0
                    .iter_mut()
                    .zip(samples)
                    .for_each(|(bytes, sample)| *bytes = sample.to_be_bytes());
            } else {
                for (index, &component) in components.iter().enumerate() {
                    let own = samples[index..].iter().step_by(components.len());
                    let mut targets = (component * sample_len..)
                        .step_by(channels.count() * sample_len)
                        .take(width as usize);
                    for &sample in own {
                        for at in targets.by_ref().take(across as usize) {
                            (row[at], row[at + sample_len - 1]) =
                                ((sample >> 8) as u8, sample as u8);
                        }
                    }
                }
            }
        }
        Ok(())
    }

    pub fn into_image(self) -> Image {
        Image::new(self.shape, self.bytes).expect("every line is there, and within its range")
    }
}

/// Fills `samples` from row `y` of `image`: with one `component`, or with all interleaved.
#[inline(always)]
pub fn read_line(image: &Image, component: Option<usize>, y: usize, samples: &mut [u16]) {
    let shape = image.shape();
    let row = &image.bytes()[y * shape.row_len()..][..shape.row_len()];
    let (bytes, pairs) = (
        row.iter().map(|&byte| u16::from(byte)),
        row.as_chunks().0.iter().map(|&pair| u16::from_be_bytes(pair)),
    );
    let store = |(slot, sample): (&mut u16, u16)| *slot = sample;
    let (slots, count) = (samples.iter_mut(), shape.channels.count());
    match (component.filter(|_| count > 1), shape.sample_len()) {
        (None, 1) => slots.zip(bytes).for_each(store),
        (None, _) => slots.zip(pairs).for_each(store),
        (Some(component), 1) => slots.zip(bytes.skip(component).step_by(count)).for_each(store),
        (Some(component), _) => slots.zip(pairs.skip(component).step_by(count)).for_each(store),
    }
}
