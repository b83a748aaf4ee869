//! The pictures of an image file in any format.

use std::fmt::Display;
use std::io::{self, BufRead, BufReader, Read};
use std::num::NonZeroU32;

use lempel::gif::{self, Repeat};
use lempel::pixels::{DecodeOptions, Image, Interpretation, netpbm};
use lempel::png::{Delay, Plays};
use lempel::{jpeg, png};

use crate::coding::progress::Meter;
use crate::coding::transfer::BUFFER_SIZE;
use crate::files::input::InputFile;
use crate::files::magic;
use crate::report::{Problem, Reporter, Result};

const SIGNATURE_LEN: u64 = 12;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum InputFormat {
    Gif,
    Png,
    Jpeg,
    Netpbm,
}

impl InputFormat {
    pub fn detect(prefix: &[u8]) -> Option<Self> {
        let tests = [
            (gif::is_gif(prefix), Self::Gif),
            (png::is_png(prefix), Self::Png),
            (jpeg::is_jpeg(prefix), Self::Jpeg),
            (netpbm::is_netpbm(prefix), Self::Netpbm),
        ];
        tests.into_iter().find_map(|(is_it, origin)| is_it.then_some(origin))
    }
}

/// PNG counts all runs of an animation, and GIF those after the first.
pub fn plays_of(repeat: Option<Repeat>) -> Plays {
    match repeat {
        None => Plays::Times(NonZeroU32::MIN),
        Some(Repeat::Forever) => Plays::Forever,
        Some(Repeat::Times(times)) => Plays::Times(NonZeroU32::from(times).saturating_add(1)),
    }
}

#[derive(Clone, Copy)]
pub struct Picture<'a> {
    pub image: &'a Image,
    pub origin: InputFormat,
    pub interpretation: &'a Interpretation,
    /// `None` if the input has no timing.
    pub timing: Option<(Delay, Plays)>,
}

/// What to take from an animated PNG.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum AnimatedPng {
    Frames,
    DefaultImage,
    DefaultImageWithWarning,
}

pub struct PictureReader<'a> {
    pub source: &'a InputFile,
    pub reporter: &'a mut Reporter,
    pub options: DecodeOptions,
    pub animated_png: AnimatedPng,
    /// Whether the pictures of other files go into the same output.
    pub has_other_inputs: bool,
}

/// What gets the pictures.
type Receiver<'a> = &'a mut dyn FnMut(Picture) -> Result<()>;

impl<'a> PictureReader<'a> {
    /// Gives `receive` at least one picture from the `bytes` of the source.
    pub fn for_each(mut self, mut bytes: impl Read, receive: Receiver) -> Result<()> {
        let mut signature = Vec::new();
        (&mut bytes).take(SIGNATURE_LEN).read_to_end(&mut signature).map_err(self.unreadable())?;
        let (mut reader, mut file) =
            (BufReader::with_capacity(BUFFER_SIZE, signature.chain(bytes)), Vec::new());
        let Some(format) = InputFormat::detect(&signature) else {
            return Err(Problem::error(
                &self.source.name,
                magic::explain(&signature, "not a GIF, PNG, JPEG or Netpbm image"),
            ));
        };
        if matches!(format, InputFormat::Png | InputFormat::Jpeg) {
            reader.read_to_end(&mut file).map_err(self.unreadable())?;
        }
        match format {
            InputFormat::Gif => self.read_gif(reader, receive),
            InputFormat::Png => self.read_png(&file, receive),
            InputFormat::Jpeg => self.read_jpeg(&file, receive),
            InputFormat::Netpbm => self.read_netpbm(reader, receive),
        }
    }

    fn unreadable(&self) -> impl Fn(io::Error) -> Problem + use<'a> {
        Problem::of_file(&self.source.name)
    }

    fn warn(&mut self, causes: impl IntoIterator<Item: Display>) -> Result<()> {
        let mut warnings =
            causes.into_iter().map(|cause| Problem::warning(&self.source.name, cause));
        warnings.try_for_each(|warning| self.reporter.tolerate(warning, self.options.strict))
    }

    fn read_png(&mut self, file: &[u8], receive: Receiver) -> Result<()> {
        let (failed, origin) = (self.unreadable(), InputFormat::Png);
        let mut decoder = png::Decoder::with_options(file, self.options).map_err(&failed)?;
        let is_animated = decoder.chunks_before().iter().any(|chunk| chunk.kind.0 == *b"acTL");
        if is_animated && self.animated_png == AnimatedPng::Frames {
            // Exif may follow the frames. Their damage is the player's to find.
            let (known, _) = (decoder.warnings().len(), decoder.interpretation().map_err(&failed)?);
            self.warn(&decoder.warnings()[known..])?;
            while let Ok(Some(_)) = decoder.next_row() {}
            return self.play_png(file, &decoder.interpretation().map_err(&failed)?, receive);
        }
        let (png, interpretation) =
            (decoder.read_png().map_err(&failed)?, &decoder.interpretation().map_err(&failed)?);
        self.warn(decoder.warnings())?;
        if is_animated && self.animated_png == AnimatedPng::DefaultImageWithWarning {
            self.warn(["is an animated PNG, of which only the default image is taken"])?;
        }
        receive(Picture {
            image: &png.into_image().map_err(&failed)?,
            origin,
            interpretation,
            timing: None,
        })
    }

    fn play_png(
        &mut self,
        file: &[u8],
        interpretation: &Interpretation,
        receive: Receiver,
    ) -> Result<()> {
        let mut player =
            png::Player::with_options(file, self.options).map_err(self.unreadable())?;
        let (plays, mut meter, mut count) = (player.plays(), Meter::start(), 0);
        while let Some(png::Picture { image, delay, .. }) =
            player.next_picture().map_err(self.unreadable())?
        {
            receive(Picture {
                image,
                origin: InputFormat::Png,
                interpretation,
                timing: Some((delay, plays)),
            })?;
            count += 1;
            meter.count(&self.source.name, count);
        }
        drop(meter);
        self.warn(player.warnings())
    }

    fn read_jpeg(&mut self, file: &[u8], receive: Receiver) -> Result<()> {
        let decoded = jpeg::decode_with(file, self.options)
            .map_err(io::Error::from)
            .map_err(self.unreadable())?;
        let jpeg::Decoded { image, interpretation, warnings, len, .. } = &decoded;
        self.warn(warnings)?;
        self.warn(
            (*len < file.len())
                .then(|| format!("data after the end of the image ignored at byte {len}")),
        )?;
        receive(Picture { image, origin: InputFormat::Jpeg, interpretation, timing: None })
    }

    fn read_gif(&mut self, mut reader: impl BufRead, receive: Receiver) -> Result<()> {
        let (failed, origin) = (self.unreadable(), InputFormat::Gif);
        let mut player = gif::Decoder::with_options(&mut reader, self.options)
            .and_then(gif::Player::new)
            .map_err(&failed)?;
        let (mut meter, mut is_blank, mut interpretation) =
            (Meter::start(), true, Interpretation::default());
        interpretation.profile = player.decoder().profile().map(Vec::from);
        let interpretation = &interpretation;
        while let Some(delay) = player.next_picture().map_err(&failed)?.map(|picture| picture.delay)
        {
            // A still says nothing about the timing of an animation that it becomes part of.
            let repeat = player.decoder().repeat();
            let is_timed = delay > 0 || repeat.is_some() || !is_blank || !self.has_other_inputs;
            let timing = is_timed.then(|| (Delay::centiseconds(delay), plays_of(repeat)));
            receive(Picture { image: player.image(), origin, interpretation, timing })?;
            meter.update(self.source, player.decoder().offset());
            is_blank = false;
        }
        drop(meter);
        self.warn(player.decoder().warnings())?;
        if is_blank {
            receive(Picture { image: player.image(), origin, interpretation, timing: None })?;
        }
        let end = player.decoder().offset();
        drop(player);
        let has_more = !reader.fill_buf().map_err(&failed)?.is_empty();
        self.warn(has_more.then(|| after_gif(end)))
    }

    fn read_netpbm(&mut self, reader: impl BufRead, receive: Receiver) -> Result<()> {
        let (mut decoder, mut meter) =
            (netpbm::Decoder::with_options(reader, self.options), Meter::start());
        let interpretation = &Interpretation::default();
        while let Some(image) = &decoder.next_image().map_err(self.unreadable())? {
            receive(Picture { image, origin: InputFormat::Netpbm, interpretation, timing: None })?;
            meter.update(self.source, decoder.offset());
        }
        drop(meter);
        self.warn(decoder.warnings())
    }
}

/// The warning about what follows a GIF that ends at the offset `end`.
pub fn after_gif(end: impl Display) -> String {
    format!("data after the end of the GIF ignored at byte {end}")
}
