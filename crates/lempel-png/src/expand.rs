//! Expanding stored pixels to samples of 8 or 16 bits: the palette, small depths and tRNS.

use std::io;

use lempel_pixels::{Channels, Image, Shape, grow};

use crate::chunk;
use crate::fault::Fault;
use crate::header::{ColourType, Header, sample};
use crate::kind::Kind;
use crate::stored::Png;

impl Png {
    /// The pixels as samples of 8 or 16 bits. Indices become their colours, smaller depths are scaled
    /// up, and a tRNS chunk becomes alpha. No other chunk is applied.
    ///
    /// # Errors
    ///
    /// `InvalidInput` with a [`Fault`] if the header, chunks and pixels disagree, or `OutOfMemory`.
    pub fn into_image(self) -> io::Result<Image> {
        self.check().map_err(Fault::into_input_error)?;
        let Header { width, height, colour_type, depth, .. } = self.header;
        let transparency = chunk::find(&self.before, Kind::TRNS);
        let channels =
            match (colour_type.is_grey(), colour_type.has_alpha() || transparency.is_some()) {
                (true, false) => Channels::Grey,
                (true, true) => Channels::GreyAlpha,
                (false, false) => Channels::Rgb,
                (false, true) => Channels::Rgba,
            };
        let shape =
            Shape { width, height, channels, max_value: if depth == 16 { 0xFFFF } else { 0xFF } };
        let is_by_table = colour_type == ColourType::Indexed || depth < 8;
        if !is_by_table && transparency.is_none() {
            return Ok(Image::new(shape, self.pixels).expect("the length was checked"));
        }

        let (mut bytes, len) = (Vec::new(), shape.byte_len().unwrap_or(usize::MAX));
        grow(&mut bytes, len, len)
            .map_err(|over| io::Error::new(io::ErrorKind::OutOfMemory, over))?;
        match (is_by_table, channels) {
            (true, Channels::Grey) => self.look_up::<1>(&mut bytes),
            (true, Channels::GreyAlpha) => self.look_up::<2>(&mut bytes),
            (true, Channels::Rgb) => self.look_up::<3>(&mut bytes),
            (true, Channels::Rgba) => self.look_up::<4>(&mut bytes),
            (false, _) => self.apply_key(transparency.unwrap_or_default(), &mut bytes),
        }
        Ok(Image::new(shape, bytes).expect("the length is the shape's"))
    }

    /// Expands indices, or grey samples of fewer than 8 bits, through a table of `N`-byte pixels.
    fn look_up<const N: usize>(&self, bytes: &mut [u8]) {
        let Header { width, depth, colour_type, .. } = self.header;
        let [palette, transparency] = [Kind::PLTE, Kind::TRNS]
            .map(|kind| chunk::find(&self.before, kind).unwrap_or_default());
        let table: [[u8; N]; 256] = std::array::from_fn(|index| {
            let pixel = if colour_type == ColourType::Indexed {
                let [red, green, blue] =
                    palette.as_chunks().0.get(index).copied().unwrap_or_default();
                [red, green, blue, transparency.get(index).copied().unwrap_or(0xFF)]
            } else {
                let most = (1 << depth) - 1;
                let is_key =
                    transparency.last().is_some_and(|&key| usize::from(key) & most == index);
                [(index * 0xFF / most) as u8, if is_key { 0 } else { 0xFF }, 0, 0]
            };
            std::array::from_fn(|channel| pixel[channel])
        });
        let rows = bytes.as_chunks_mut::<N>().0.chunks_mut(width as usize);
        for (row, stored) in rows.zip(self.pixels.chunks(self.header.row_len())) {
            match depth {
                8 => row
                    .iter_mut()
                    .zip(stored)
                    .for_each(|(pixel, &index)| *pixel = table[usize::from(index)]),
                _ => row
                    .iter_mut()
                    .enumerate()
                    .for_each(|(x, pixel)| *pixel = table[usize::from(sample(stored, depth, x))]),
            }
        }
    }

    /// Adds an alpha channel that is 0 only where the pixel equals the tRNS colour `key`. tRNS
    /// stores 16 bits a sample at any depth.
    fn apply_key(&self, key: &[u8], bytes: &mut [u8]) {
        let sample_len = usize::from(self.header.depth / 8);
        let key: Vec<u8> =
            key.chunks(2).flat_map(|sample| &sample[2 - sample_len..]).copied().collect();
        for (pixel, stored) in
            bytes.chunks_mut(key.len() + sample_len).zip(self.pixels.chunks(key.len()))
        {
            pixel[..key.len()].copy_from_slice(stored);
            pixel[key.len()..].fill(if stored == key { 0 } else { 0xFF });
        }
    }
}
