//! A whole file in memory.

use std::num::NonZeroU16;

use lempel_pixels::{Channels, Image, Shape};

use crate::chunk::{self, Chunk};
use crate::fault::Fault;
use crate::header::{ColourType, Header, set_sample};
use crate::kind::Kind;
use crate::order::ChunkOrder;

pub const SIGNIFICANT_BITS: Kind = Kind(*b"sBIT");

/// The header, chunks and pixels of a PNG, in the file's own pixel format.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Png {
    /// The size of the image and the format of its pixels.
    pub header: Header,
    /// The chunks between the header and the pixels, the palette among them.
    pub before: Vec<Chunk>,
    /// Whole rows from top to bottom, [packed](Header::row_len), even if the file is interlaced.
    pub pixels: Vec<u8>,
    /// The chunks between the pixels and the end.
    pub after: Vec<Chunk>,
}

impl Png {
    /// The PNG with the channels of `image`. Samples of a depth that PNG lacks are scaled up to the
    /// next depth, and an sBIT chunk records their original bits.
    pub fn from_image(image: &Image) -> Self {
        let (header, before) = Self::header_for(image.shape());
        let scaled =
            image.rescaled(NonZeroU16::new(u16::MAX >> (16 - header.depth)).expect("it has a bit"));
        let pixels = if header.depth < 8 {
            let mut pixels = vec![0; header.byte_len()];
            for (row, samples) in pixels
                .chunks_mut(header.row_len())
                .zip(scaled.bytes().chunks(header.width as usize))
            {
                samples
                    .iter()
                    .enumerate()
                    .for_each(|(x, &value)| set_sample(row, header.depth, x, value.into()));
            }
            pixels
        } else {
            scaled.into_owned().into_bytes()
        };
        Self { header, before, pixels, after: Vec::new() }
    }

    pub(crate) fn header_for(
        Shape { width, height, channels, max_value }: Shape,
    ) -> (Header, Vec<Chunk>) {
        let colour_type = match channels {
            Channels::Grey => ColourType::Grey,
            Channels::GreyAlpha => ColourType::GreyAlpha,
            Channels::Rgb => ColourType::Rgb,
            Channels::Rgba => ColourType::Rgba,
        };
        let bits = max_value.ilog2() as u8 + 1;
        let is_packed = channels == Channels::Grey && matches!(max_value, 1 | 3 | 15);
        let depth = if is_packed { bits } else { bits.next_multiple_of(8) };
        let significant = (bits < depth)
            .then(|| Chunk { kind: SIGNIFICANT_BITS, data: vec![bits; channels.count()] });
        (
            Header { width, height, colour_type, depth, is_interlaced: false },
            significant.into_iter().collect(),
        )
    }

    /// Whether this is an APNG, whose other frames lie in its chunks. A [`Player`](crate::Player) shows them.
    pub fn is_animated(&self) -> bool {
        chunk::find(&self.before, Kind::ANIMATION_CONTROL).is_some()
    }

    pub(crate) fn check(&self) -> Result<(), Fault> {
        check_start(&self.header, &self.before)?;
        let (len, expected) = (self.pixels.len(), self.header.byte_len());
        if len == expected { Ok(()) } else { Err(Fault::PixelsLength { len, expected }) }
    }
}

/// Checks the header and the chunks that come `before` IDAT.
pub fn check_start(header: &Header, before: &[Chunk]) -> Result<(), Fault> {
    header.check()?;
    let mut order = ChunkOrder::default();
    before.iter().try_for_each(|chunk| order.check(chunk, header))?;
    let lacks_palette =
        header.colour_type == ColourType::Indexed && chunk::find(before, Kind::PLTE).is_none();
    if lacks_palette { Err(Fault::Missing(Kind::PLTE)) } else { Ok(()) }
}
