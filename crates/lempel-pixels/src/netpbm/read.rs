//! Reading one image after another.

use std::io::{self, BufRead};

use lempel_core::ErrorKind;

use super::tokenizer::Tokenizer;
use super::{Error, Fault, TUPLE_TYPES, is_netpbm};
use crate::{Channels, DecodeOptions, Image, InvalidImage, Shape};

/// Reads the images of a Netpbm file. PBM becomes grey with a maximum value of 1.
///
/// A damaged image, or whatever else lies between images, is passed over with a warning. Only a file
/// without any good image is an error.
#[derive(Debug)]
pub struct Decoder<R> {
    tokenizer: Tokenizer<R>,
    options: DecodeOptions,
    total_pixels: u64,
    has_image: bool,
    warnings: Vec<Error>,
}

impl<R: BufRead> Decoder<R> {
    /// A decoder with the default options.
    pub fn new(source: R) -> Self {
        Self::with_options(source, DecodeOptions::default())
    }

    /// A decoder with these options.
    pub fn with_options(source: R, options: DecodeOptions) -> Self {
        Self {
            tokenizer: Tokenizer::new(source),
            options,
            total_pixels: 0,
            has_image: false,
            warnings: Vec::new(),
        }
    }

    /// The first few warnings.
    pub fn warnings(&self) -> &[Error] {
        &self.warnings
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
        if self.has_image && !self.tokenizer.skip_whitespace()? {
            return Ok(None);
        }
        let damage = match self.magic().and_then(|kind| self.image(kind)) {
            Ok(image) => return Ok(Some(image)),
            Err(error) => error.downcast::<Error>()?,
        };
        let is_foreign = !self.has_image && matches!(damage.fault(), Some(Fault::NotNetpbm(_)));
        if self.options.strict || is_foreign || damage.kind() == ErrorKind::LimitExceeded {
            return Err(damage.into());
        }
        let next = self.next_good_image()?;
        if !self.has_image {
            return Err(damage.into());
        }
        self.options.tolerate(damage, &mut self.warnings)?;
        Ok(next)
    }

    fn next_good_image(&mut self) -> io::Result<Option<Image>> {
        while let Some(kind) = self.tokenizer.skip_to_magic()? {
            match self.image(kind) {
                Ok(image) => return Ok(Some(image)),
                Err(error) => drop(error.downcast::<Error>()?),
            }
        }
        Ok(None)
    }

    /// Reads the magic number, and returns its digit.
    fn magic(&mut self) -> io::Result<u8> {
        let first = self.tokenizer.byte()?;
        let magic @ [_, kind] =
            [first, self.tokenizer.source.peek()?.ok_or_else(|| self.tokenizer.truncated())?];
        if is_netpbm(&magic) {
            self.tokenizer.byte().map(|_| kind)
        } else {
            Err(self.fault(Fault::NotNetpbm(magic), 1))
        }
    }

    fn image(&mut self, kind: u8) -> io::Result<Image> {
        let shape = if kind == b'7' { self.pam_header()? } else { self.pnm_header(kind)? };
        let is_cr_lf = kind != b'7' && self.tokenizer.end_header()? && kind >= b'4';
        let admitted = self.options.limits.admit(shape.width, shape.height, &mut self.total_pixels);
        admitted.map_err(|over| self.fault(Fault::OverLimit(over), 0))?;

        let (start, mut bytes) = (self.offset(), Vec::new());
        match self.raster(kind, shape, &mut bytes) {
            // With one byte too few, the LF was the first sample after all.
            Err(_) if is_cr_lf && kind != b'4' && Some(bytes.len() + 1) == shape.byte_len() => {
                bytes.insert(0, b'\n')
            }
            result => result?,
        }
        if is_cr_lf {
            let warning =
                self.tokenizer.source.error(Fault::CarriageReturn, self.offset() - start + 2);
            self.options.tolerate(warning, &mut self.warnings)?;
        }
        let len = bytes.len();
        Image::new(shape, bytes).inspect(|_| self.has_image = true).map_err(|invalid| {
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
    fn raster(&mut self, kind: u8, shape: Shape, bytes: &mut Vec<u8>) -> io::Result<()> {
        let len = shape.byte_len().expect("the limits keep it within the address space");
        let tokenizer = &mut self.tokenizer;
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
                _ if tokenizer.source.append(len, bytes)? => {}
                _ => return Err(tokenizer.truncated()),
            }
        }
        Ok(())
    }
}
