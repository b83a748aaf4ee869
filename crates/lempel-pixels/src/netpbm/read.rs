//! Reading one image after another.

use std::io::{self, BufRead};

use super::tokenizer::Tokenizer;
use super::{Fault, TUPLE_TYPES, is_netpbm};
use crate::{Channels, DecodeOptions, Image, InvalidImage, Limits, Shape};

/// Reads the images of a Netpbm file. PBM becomes grey with a maximum value of 1.
#[derive(Debug)]
pub struct Decoder<R> {
    tokenizer: Tokenizer<R>,
    limits: Limits,
    total_pixels: u64,
}

impl<R: BufRead> Decoder<R> {
    /// A decoder with the default options.
    pub fn new(source: R) -> Self {
        Self::with_options(source, DecodeOptions::default())
    }

    /// A decoder with these options. `strict` has no effect: all damage in a Netpbm file is an
    /// error.
    pub fn with_options(source: R, options: DecodeOptions) -> Self {
        Self { tokenizer: Tokenizer::new(source), limits: options.limits, total_pixels: 0 }
    }

    /// The bytes read so far.
    pub fn offset(&self) -> u64 {
        self.tokenizer.source.offset()
    }

    /// The next image, or `None` after the last.
    ///
    /// # Errors
    ///
    /// The source's I/O error, or an `io::Error` whose payload is a
    /// [`netpbm::Error`](super::Error).
    pub fn next_image(&mut self) -> io::Result<Option<Image>> {
        if self.total_pixels > 0 && !self.tokenizer.skip_whitespace()? {
            return Ok(None);
        }
        let magic @ [_, kind] = [self.tokenizer.byte()?, self.tokenizer.byte()?];
        if !is_netpbm(&magic) {
            return Err(self.fault(Fault::NotNetpbm(magic), 2));
        }
        let shape = if kind == b'7' { self.pam_header()? } else { self.pnm_header(kind)? };
        let admitted = self.limits.admit(shape.width, shape.height, &mut self.total_pixels);
        admitted.map_err(|over| self.fault(Fault::OverLimit(over), 0))?;

        let bytes = self.raster(kind, shape)?;
        let len = bytes.len();
        Image::new(shape, bytes).map(Some).map_err(|invalid| {
            let behind = match invalid {
                InvalidImage::Sample { index, .. } => len - index * shape.sample_len(),
                _ => 0,
            };
            self.fault(Fault::Invalid(invalid), behind as u64)
        })
    }

    fn fault(&self, fault: Fault, behind: u64) -> io::Error {
        self.tokenizer.source.error(fault, behind).into()
    }

    fn size(&mut self) -> io::Result<u32> {
        self.tokenizer.number(1..=u32::MAX, "a size of at least 1")
    }

    fn max_value(&mut self) -> io::Result<u16> {
        Ok(self.tokenizer.number(1..=u16::MAX.into(), "a maximum value from 1 to 65535")? as u16)
    }

    fn pnm_header(&mut self, kind: u8) -> io::Result<Shape> {
        let (width, height) = (self.size()?, self.size()?);
        let max_value = if matches!(kind, b'1' | b'4') { 1 } else { self.max_value()? };
        let channels = if matches!(kind, b'3' | b'6') { Channels::Rgb } else { Channels::Grey };
        self.tokenizer.end_header()?;
        Ok(Shape { width, height, channels, max_value })
    }

    fn pam_header(&mut self) -> io::Result<Shape> {
        let (mut width, mut height, mut depth, mut max_value, mut tuple_type) =
            (None, None, None, None, Vec::new());
        loop {
            match self.tokenizer.word()? {
                b"WIDTH" => width = Some(self.size()?),
                b"HEIGHT" => height = Some(self.size()?),
                b"DEPTH" => depth = Some(self.size()?),
                b"MAXVAL" => max_value = Some(self.max_value()?),
                b"TUPLTYPE" => tuple_type = self.tokenizer.rest_of_line()?.to_vec(),
                b"ENDHDR" => break self.tokenizer.rest_of_line().map(drop)?,
                _ => return Err(self.tokenizer.unexpected("a PAM header field")),
            }
        }
        let missing = |field| self.fault(Fault::MissingField(field), 0);
        let depth = depth.ok_or_else(|| missing("DEPTH"))?;
        let &(channels, name) = TUPLE_TYPES
            .get(depth as usize - 1)
            .ok_or_else(|| self.fault(Fault::Depth(depth), 0))?;
        // Four samples might also be CMYK, which must not pass for RGBA.
        let is_known = |given: &[u8]| {
            given == name.as_bytes()
                || (given.starts_with(b"BLACKANDWHITE") && !channels.has_colour())
        };
        if !tuple_type.is_empty() && !is_known(&tuple_type) {
            return Err(self.fault(Fault::TupleType(tuple_type), 0));
        }
        Ok(Shape {
            width: width.ok_or_else(|| missing("WIDTH"))?,
            height: height.ok_or_else(|| missing("HEIGHT"))?,
            channels,
            max_value: max_value.ok_or_else(|| missing("MAXVAL"))?,
        })
    }

    /// Reads the samples into a buffer that grows as they arrive.
    fn raster(&mut self, kind: u8, shape: Shape) -> io::Result<Vec<u8>> {
        let len = shape.byte_len().expect("the limits keep it within the address space");
        let (tokenizer, mut bytes) = (&mut self.tokenizer, Vec::new());
        while bytes.len() < len {
            match kind {
                // In PBM, 1 is black.
                b'1' => bytes.push((!tokenizer.bit()?).into()),
                b'4' => {
                    let (bits, left_in_row) = (
                        !tokenizer.byte()?,
                        shape.width as usize - bytes.len() % shape.width as usize,
                    );
                    bytes.extend((0..8).rev().take(left_in_row).map(|bit| bits >> bit & 1));
                }
                b'2' | b'3' => {
                    let sample = tokenizer
                        .number(0..=shape.max_value.into(), "a sample within the maximum value")?;
                    bytes.extend_from_slice(&sample.to_be_bytes()[4 - shape.sample_len()..]);
                }
                _ if tokenizer.source.append(len, &mut bytes)? => {}
                _ => return Err(tokenizer.truncated()),
            }
        }
        Ok(bytes)
    }
}
