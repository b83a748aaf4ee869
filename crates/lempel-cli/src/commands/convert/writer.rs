//! Writing pictures. A conversion that loses information fails unless a flag allows it.

use std::borrow::Cow;
use std::io;
use std::num::NonZeroU16;

use lempel::jpeg::{self, lossless, ls};
use lempel::pixels::{Channels, Image, Interpretation, Loss, netpbm};
use lempel::png::{Delay, Plays, Png};

use super::animation::Animation;
use super::args::{ConvertArgs, Format, Interleave};
use super::carried::carry_over;
use crate::coding::memory::require_memory;
use crate::coding::pictures::{InputFormat, Picture};
use crate::files::output::Output;
use crate::report::{Problem, Reporter, Result, Severity, reason};

pub struct PictureWriter<'a> {
    args: &'a ConvertArgs,
    format: Format,
    pub output: Output,
    /// The first picture of a GIF or a PNG, held back until it is known whether another follows.
    first: Option<HeldPicture>,
    animation: Option<Animation<'a>>,
    /// That of the latest picture, and what the output holds of the first's.
    interpretations: Option<(Interpretation, Interpretation)>,
    /// What the output does not hold.
    losses: Vec<Problem>,
    notice: Option<Problem>,
}

struct HeldPicture {
    source_name: String,
    image: Image,
    origin: InputFormat,
    timing: Option<(Delay, Plays)>,
}

impl<'a> PictureWriter<'a> {
    pub fn new(args: &'a ConvertArgs, format: Format, output: Output) -> Self {
        Self {
            args,
            format,
            output,
            first: None,
            animation: None,
            interpretations: None,
            losses: Vec::new(),
            notice: None,
        }
    }

    pub fn write(&mut self, source_name: &str, picture: &Picture) -> Result<()> {
        let refuse = |cause: String| Problem::error(source_name, cause);
        let is_first = self.interpretations.is_none();
        if !is_first && self.args.first_frame {
            return Ok(());
        } else if !is_first && !self.format.holds_several() {
            return Err(refuse(
                "there are several pictures; write .png, .gif or .pam, or give --first-frame"
                    .into(),
            ));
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
        self.note_interpretation(source_name, picture.interpretation, channels);

        if !matches!(self.format, Format::Gif | Format::Png) {
            let bytes =
                self.encode(&image, picture.origin).map_err(Problem::of_file(source_name))?;
            return self.output.write(&bytes);
        } else if is_first {
            let (source_name, image) = (source_name.into(), image.into_owned());
            self.first = Some(HeldPicture {
                source_name,
                image,
                origin: picture.origin,
                timing: picture.timing,
            });
            return Ok(());
        } else if let Some(first) = self.first.take() {
            self.animate(&first.source_name, &first.image, first.timing, false)?;
        }
        self.animate(source_name, &image, picture.timing, false)
    }

    pub fn finish(mut self, reporter: &mut Reporter) -> Result<()> {
        match self.first.take() {
            Some(only) if self.format == Format::Gif => {
                self.animate(&only.source_name, &only.image, only.timing, true)?
            }
            Some(only) => {
                let bytes = self
                    .encode(&only.image, only.origin)
                    .map_err(Problem::of_file(only.source_name))?;
                self.output.write(&bytes)?;
            }
            None => {}
        }
        if let (Some(animation), Some((_, kept))) = (self.animation, &self.interpretations) {
            let rounded = "the timing is rounded to what a GIF holds";
            self.losses.extend(
                animation
                    .is_timing_rounded
                    .then(|| Problem::new(Severity::Notice, &self.output.name, rounded)),
            );
            self.output
                .write(&animation.finish(kept).map_err(Problem::of_file(&self.output.name))?)?;
        }
        self.losses.into_iter().try_for_each(|loss| reporter.tolerate(loss, self.args.strict))?;
        self.notice.into_iter().for_each(|notice| reporter.report(notice));
        self.output.commit(reporter)
    }

    fn animate(
        &mut self,
        source_name: &str,
        image: &Image,
        timing: Option<(Delay, Plays)>,
        is_alone: bool,
    ) -> Result<()> {
        if self.format == Format::Png && self.args.interlace {
            return Err(Problem::error("--interlace", "applies only to a PNG of one picture"));
        }
        let animation =
            self.animation.get_or_insert_with(|| Animation::new(self.args, self.format));
        let bytes = animation
            .add(image, timing, is_alone)
            .map_err(|error| Problem::error(source_name, reason(&error)))?;
        self.output.write(&bytes)
    }

    /// Notes what the output keeps of `given`, and what it loses.
    fn note_interpretation(
        &mut self,
        source_name: &str,
        given: &Interpretation,
        channels: Channels,
    ) {
        if self.interpretations.as_ref().is_some_and(|(latest, _)| latest == given) {
            return;
        }
        let (kept, messages) = carry_over(given, self.format, channels);
        self.losses.extend(
            messages.into_iter().map(|(severity, text)| Problem::new(severity, source_name, text)),
        );
        let (latest, first) =
            self.interpretations.get_or_insert_with(|| (given.clone(), kept.clone()));
        let is_srgb =
            |it: &Interpretation| it.profile.is_none() && it.chunks_unlike_srgb().next().is_none();
        let looks_alike = *first == kept
            || (is_srgb(first) && is_srgb(&kept) && first.orientation == kept.orientation);
        if self.format == Format::Png && !looks_alike {
            self.losses.push(Problem::warning(
                source_name,
                "gets the colour space and the orientation of the first picture",
            ));
        }
        latest.clone_from(given);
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

    fn encode(&mut self, image: &Image, origin: InputFormat) -> io::Result<Vec<u8>> {
        let kept = self.interpretations.clone().map(|(_, kept)| kept).unwrap_or_default();
        let (args, mut bytes) = (self.args, Vec::new());
        match self.format {
            Format::Gif => unreachable!("even one picture goes through an `Animation`"),
            Format::Pam => netpbm::write(&mut bytes, image, netpbm::Format::Pam)?,
            Format::Ppm => netpbm::write(&mut bytes, image, netpbm::Format::Ppm)?,
            Format::Pgm => netpbm::write(&mut bytes, image, netpbm::Format::Pgm)?,
            Format::Png => {
                let mut png = Png::from_image(image);
                self.note_scaling(image, png.header.depth.into());
                png.header.is_interlaced = args.interlace;
                png.set_interpretation(&kept);
                if origin == InputFormat::Gif { png.reduced()? } else { png }
                    .write(&mut bytes, args.png_options())?;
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
        if matches!(self.format, Format::Jls | Format::Ljpg) {
            jpeg::add_interpretation(&mut bytes, &kept).map_err(io::Error::other)?;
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
