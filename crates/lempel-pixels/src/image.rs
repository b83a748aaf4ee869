//! The image buffer.

use std::borrow::Cow;
use std::num::NonZeroU16;

/// The samples of one pixel, in order. Alpha is not premultiplied, and 0 is transparent.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names say it")]
pub enum Channels {
    Grey,
    GreyAlpha,
    Rgb,
    Rgba,
}

impl Channels {
    /// How many samples a pixel has.
    pub const fn count(self) -> usize {
        self.rgba_indices().len()
    }

    /// Whether the last sample is alpha.
    pub const fn has_alpha(self) -> bool {
        matches!(self, Self::GreyAlpha | Self::Rgba)
    }

    /// Whether there are red, green and blue.
    pub const fn has_colour(self) -> bool {
        matches!(self, Self::Rgb | Self::Rgba)
    }

    const fn rgba_indices(self) -> &'static [usize] {
        match self {
            Self::Grey => &[0],
            Self::GreyAlpha => &[0, 3],
            Self::Rgb => &[0, 1, 2],
            Self::Rgba => &[0, 1, 2, 3],
        }
    }
}

/// The size of an image and the format of its samples.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    /// Pixels in a row.
    pub width: u32,
    /// Rows.
    pub height: u32,
    /// The samples of a pixel.
    pub channels: Channels,
    /// The value of a sample at full intensity, at least 1.
    pub max_value: u16,
}

impl Shape {
    /// The bytes of one sample: 1 up to a [`max_value`](Self::max_value) of 255, and otherwise 2.
    pub const fn sample_len(self) -> usize {
        if self.max_value > 255 { 2 } else { 1 }
    }

    /// The bytes of one row.
    pub const fn row_len(self) -> usize {
        self.width as usize * self.channels.count() * self.sample_len()
    }

    /// The bytes of all samples; `None` if that overflows `usize`.
    pub fn byte_len(self) -> Option<usize> {
        let pixel_len = self.channels.count() * self.sample_len();
        (self.width as usize).checked_mul(self.height as usize)?.checked_mul(pixel_len)
    }
}

/// Why a [`Shape`] and some bytes make no [`Image`].
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
#[expect(missing_docs, reason = "each message below describes its variant and fields")]
pub enum InvalidImage {
    #[error("the width, the height and the maximum value must not be 0")]
    Empty,
    #[error("{len} bytes of samples do not fit the image's size")]
    Length { len: usize },
    #[error("sample {index} is {value}, above the maximum value {max_value}")]
    Sample { index: usize, value: u16, max_value: u16 },
}

/// What a conversion would have to drop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Loss {
    /// Some pixel is not opaque.
    #[error("the image has transparency")]
    Alpha,
    /// Some pixel is not grey.
    #[error("the image has colour")]
    Colour,
}

/// An image in memory: rows from top to bottom, with interleaved samples. A sample of two bytes is
/// big-endian.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Image {
    shape: Shape,
    bytes: Vec<u8>,
}

impl Image {
    /// The image with these samples.
    ///
    /// # Errors
    ///
    /// If `bytes` do not fit `shape`, or the width, height or maximum value is 0.
    pub fn new(shape: Shape, bytes: Vec<u8>) -> Result<Self, InvalidImage> {
        let max_value = shape.max_value;
        if shape.width == 0 || shape.height == 0 || max_value == 0 {
            return Err(InvalidImage::Empty);
        } else if shape.byte_len() != Some(bytes.len()) {
            return Err(InvalidImage::Length { len: bytes.len() });
        }
        let greatest = match max_value {
            0xFF | 0xFFFF => max_value,
            ..0xFF => bytes.iter().copied().fold(0, u8::max).into(),
            _ => bytes.as_chunks().0.iter().map(|&pair| u16::from_be_bytes(pair)).fold(0, u16::max),
        };
        let mut samples = bytes.chunks_exact(shape.sample_len()).map(sample).enumerate();
        if greatest > max_value
            && let Some((index, value)) = samples.find(|&(_, value)| value > max_value)
        {
            return Err(InvalidImage::Sample { index, value, max_value });
        }
        Ok(Self { shape, bytes })
    }

    /// The image's size and sample format.
    pub fn shape(&self) -> Shape {
        self.shape
    }

    /// The samples.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Returns the buffer of samples.
    pub fn into_bytes(self) -> Vec<u8> {
        self.bytes
    }

    /// The image with each sample rounded to a scale from 0 to `max_value`. Scaling up loses
    /// nothing.
    pub fn rescaled(&self, max_value: NonZeroU16) -> Cow<'_, Self> {
        let shape = Shape { max_value: max_value.get(), ..self.shape };
        if shape == self.shape {
            return Cow::Borrowed(self);
        }
        let [old, new] = [self.shape.max_value, shape.max_value].map(u32::from);
        let scale = |bytes| ((u32::from(sample(bytes)).min(old) * new + old / 2) / old) as u16;
        let samples = self.bytes.chunks_exact(self.shape.sample_len()).map(scale);
        let bytes = samples
            .flat_map(|value| value.to_be_bytes().into_iter().skip(2 - shape.sample_len()))
            .collect();
        Cow::Owned(Self { shape, bytes })
    }

    /// The samples, mutably. Keep each sample within the [`max_value`](Shape::max_value).
    #[doc(hidden)]
    pub fn bytes_mut(&mut self) -> &mut [u8] {
        &mut self.bytes
    }

    /// Each pixel as red, green, blue and alpha, from 0 to the [`max_value`](Shape::max_value).
    pub fn pixels(&self) -> impl ExactSizeIterator<Item = [u16; 4]> + Clone {
        let (Shape { channels, max_value, .. }, len) = (self.shape, self.shape.sample_len());
        self.bytes.chunks_exact(channels.count() * len).map(move |pixel| {
            let at = |index: usize| sample(&pixel[index * len..][..len]);
            match channels {
                Channels::Grey => [at(0), at(0), at(0), max_value],
                Channels::GreyAlpha => [at(0), at(0), at(0), at(1)],
                Channels::Rgb => [at(0), at(1), at(2), max_value],
                Channels::Rgba => [at(0), at(1), at(2), at(3)],
            }
        })
    }

    /// The kinds of information that [`to_channels`](Self::to_channels) would drop.
    pub fn losses(&self, channels: Channels) -> impl Iterator<Item = Loss> + use<> {
        let own = self.shape.channels;
        let alpha = own.has_alpha()
            && !channels.has_alpha()
            && self.pixels().any(|[.., alpha]| alpha < self.shape.max_value);
        let colour = own.has_colour()
            && !channels.has_colour()
            && self.pixels().any(|[r, g, b, _]| r != g || g != b);
        [alpha.then_some(Loss::Alpha), colour.then_some(Loss::Colour)].into_iter().flatten()
    }

    /// The image with other channels. Alpha is simply left out, and colour becomes its luma.
    pub fn to_channels(&self, channels: Channels) -> Cow<'_, Self> {
        if channels == self.shape.channels {
            return Cow::Borrowed(self);
        }
        let shape = Shape { channels, ..self.shape };
        let mut bytes = Vec::with_capacity(shape.byte_len().unwrap_or(0));
        for mut pixel in self.pixels() {
            if !channels.has_colour() {
                // The weights of ITU-R BT.601.
                let [r, g, b, _] = pixel.map(u32::from);
                pixel[0] = ((299 * r + 587 * g + 114 * b + 500) / 1000) as u16;
            }
            for &index in channels.rgba_indices() {
                bytes.extend_from_slice(&pixel[index].to_be_bytes()[2 - shape.sample_len()..]);
            }
        }
        Cow::Owned(Self { shape, bytes })
    }
}

fn sample(bytes: &[u8]) -> u16 {
    bytes.iter().fold(0, |value, &byte| value << 8 | u16::from(byte))
}
