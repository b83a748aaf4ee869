//! Writing pictures. A conversion that loses information fails unless a flag allows it.

use std::borrow::Cow;
use std::io;
use std::num::NonZeroU16;

use lempel::jpeg::{lossless, ls};
use lempel::pixels::{Channels, Image, Loss, netpbm};
use lempel::png::{self, Png};

use super::animation::Animation;
use super::args::{ConvertArgs, Format, Interleave};
use crate::coding::memory::require_memory;
use crate::coding::pictures::{InputFormat, Picture};
use crate::files::output::Output;
use crate::report::{Problem, Reporter, Result, Severity, reason};

pub struct PictureWriter<'a> {
    args: &'a ConvertArgs,
    format: Format,
    pub output: Output,
    animation: Animation<'a>,
    has_picture: bool,
    notice: Option<Problem>,
}

impl<'a> PictureWriter<'a> {
    pub fn new(args: &'a ConvertArgs, format: Format, output: Output) -> Self {
        Self {
            args,
            format,
            output,
            animation: Animation::new(args),
            has_picture: false,
            notice: None,
        }
    }

    pub fn write(&mut self, source_name: &str, picture: &Picture) -> Result<()> {
        let refuse = |cause: String| Problem::error(source_name, cause);
        if std::mem::replace(&mut self.has_picture, true) {
            match self.format {
                _ if self.args.first_frame => return Ok(()),
                Format::Png | Format::Jls | Format::Ljpg => {
                    return Err(refuse(
                        "there are several pictures; write .gif or .pam, or give --first-frame"
                            .into(),
                    ));
                }
                _ => {}
            }
        }

        let channels = self.channels_for(picture);
        for loss in picture.image.losses(channels) {
            match loss {
                Loss::Alpha if self.args.drop_alpha => {}
                Loss::Alpha => {
                    return Err(refuse(format!(
                        "{loss}; write .png or .pam, or give --drop-alpha"
                    )));
                }
                _ if self.args.grey => {}
                _ => return Err(refuse(format!("{loss}; write .ppm, or give --grey"))),
            }
        }
        // A PAM has the same channels whichever of the many forms a PNG or a GIF had.
        let is_widened = self.format == Format::Pam
            && matches!(picture.origin, InputFormat::Gif | InputFormat::Png)
            && !self.args.grey
            && !self.args.drop_alpha;
        // There are two copies: the image with the new channels, and the encoded file.
        let widest = if is_widened { Channels::Rgba } else { channels };
        let shape = picture.image.shape();
        require_memory(source_name, shape, 2 * widest.count() * shape.sample_len())?;
        let image = picture.image.to_channels(channels);
        let image =
            if is_widened { image.to_channels(Channels::Rgba) } else { Cow::Borrowed(&*image) };
        let bytes = self.encode(&image, picture).map_err(|error| refuse(reason(&error)))?;
        self.output.write(&bytes)
    }

    pub fn finish(mut self, reporter: &mut Reporter) -> Result<()> {
        let rest = self
            .animation
            .finish()
            .map_err(|error| Problem::error(&self.output.name, reason(&error)))?;
        self.output.write(&rest)?;
        self.notice.into_iter().for_each(|notice| reporter.report(notice));
        self.output.commit(reporter)
    }

    fn channels_for(&self, picture: &Picture) -> Channels {
        let own = picture.image.shape().channels;
        // The screen of a GIF has alpha whether it needs it or not.
        let is_alpha_unused = picture.origin == InputFormat::Gif
            && matches!(self.format, Format::Jls | Format::Ljpg)
            && picture.image.losses(Channels::Rgb).next().is_none();
        match (
            self.format,
            own.has_colour() && !self.args.grey,
            own.has_alpha() && !self.args.drop_alpha && !is_alpha_unused,
        ) {
            (Format::Pgm, ..) => Channels::Grey,
            (Format::Ppm, ..) | (_, true, false) => Channels::Rgb,
            (_, true, true) => Channels::Rgba,
            (_, false, true) => Channels::GreyAlpha,
            (_, false, false) => Channels::Grey,
        }
    }

    fn encode(&mut self, image: &Image, picture: &Picture) -> io::Result<Vec<u8>> {
        let (args, mut bytes) = (self.args, Vec::new());
        match self.format {
            Format::Gif => bytes = self.animation.add(image, picture)?,
            Format::Pam => netpbm::write(&mut bytes, image, netpbm::Format::Pam)?,
            Format::Ppm => netpbm::write(&mut bytes, image, netpbm::Format::Ppm)?,
            Format::Pgm => netpbm::write(&mut bytes, image, netpbm::Format::Pgm)?,
            Format::Png => {
                let (mut png, mut options) =
                    (Png::from_image(image), png::EncodeOptions::default());
                self.note_scaling(image, png.header.depth.into());
                (png.header.is_interlaced, options.level) =
                    (args.interlace, args.level.unwrap_or(options.level));
                if picture.origin == InputFormat::Gif { png.reduced()? } else { png }
                    .write(&mut bytes, options)?;
            }
            Format::Jls => {
                let mut options = ls::EncodeOptions::default();
                (options.near, options.restart_lines) = (args.near.unwrap_or(0), args.restart);
                options.interleave = args.interleave.map(|interleave| match interleave {
                    Interleave::None => ls::Interleave::None,
                    Interleave::Line => ls::Interleave::Line,
                    Interleave::Sample => ls::Interleave::Sample,
                });
                let max_value = image.shape().max_value;
                if max_value == 1 || max_value & max_value.wrapping_add(1) != 0 {
                    let text = format!("samples go up to {max_value}, which CharLS 2 misreads");
                    self.notice = Some(Problem::new(Severity::Notice, &self.output.name, text));
                }
                bytes = ls::encode(image, options).map_err(io::Error::other)?;
            }
            Format::Ljpg => {
                let mut options = lossless::EncodeOptions::default();
                options.predictor = args.predictor.and_then(|prediction| prediction.0);
                options.coding = if args.arithmetic {
                    lossless::Coding::Arithmetic
                } else {
                    lossless::Coding::Huffman
                };
                (options.point_transform, options.restart_lines) =
                    (args.point_transform.unwrap_or(0), args.restart);
                let max_value =
                    self.note_scaling(image, (image.shape().max_value.ilog2() + 1).max(2));
                bytes = lossless::encode(&image.rescaled(max_value), options)
                    .map_err(io::Error::other)?;
            }
        }
        Ok(bytes)
    }

    /// Returns the highest sample of `bits` bits, and prepares a notice if the image must be scaled
    /// to it.
    fn note_scaling(&mut self, image: &Image, bits: u32) -> NonZeroU16 {
        let (old, new) = (image.shape().max_value, u16::MAX >> (16 - bits));
        if old != new {
            let text =
                format!("samples up to {old} are scaled to {new}, the next that the format has");
            self.notice = Some(Problem::new(Severity::Notice, &self.output.name, text));
        }
        NonZeroU16::new(new).expect("there are some bits")
    }
}
