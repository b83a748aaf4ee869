//! Writing pictures as a GIF or an animated PNG.

use std::io;
use std::num::NonZeroU16;

use lempel::gif::{self, Colours, Repeat, Unfit};
use lempel::pixels::{Image, Interpretation};
use lempel::png::{self, Delay, Plays};

use super::args::{ConvertArgs, Format};

/// Ten frames a second, which is also what browsers make of no delay.
const DEFAULT_DELAY: Delay = Delay::centiseconds(10);

pub struct Animation<'a> {
    args: &'a ConvertArgs,
    encoder: Encoder,
    plays: Option<Plays>,
    /// The hundredths of a second by which a GIF's delays so far fall short of the input's.
    lag: f64,
    /// Whether a delay or the loop count had to be rounded.
    pub is_timing_rounded: bool,
}

enum Encoder {
    Gif(Box<gif::AnimationEncoder<Vec<u8>>>),
    Png(png::AnimationEncoder),
}

impl<'a> Animation<'a> {
    pub fn new(args: &'a ConvertArgs, format: Format) -> Self {
        let encoder = if format == Format::Gif {
            let mut options = gif::AnimationOptions::default();
            options.colours = if args.may_quantize() { Colours::Quantize } else { Colours::Exact };
            (options.max_colours, options.dither) = (args.colors, !args.no_dither);
            Encoder::Gif(Box::new(gif::AnimationEncoder::new(Vec::new(), options)))
        } else {
            Encoder::Png(png::AnimationEncoder::new(args.png_options()))
        };
        Self { args, encoder, plays: None, lag: 0.0, is_timing_rounded: false }
    }

    /// Adds `image`, and returns the bytes of the file that are ready. One that `is_alone` needs no timing.
    pub fn add(
        &mut self,
        image: &Image,
        timing: Option<(Delay, Plays)>,
        is_alone: bool,
    ) -> io::Result<Vec<u8>> {
        let (delay, plays) =
            timing.or((!is_alone).then_some((DEFAULT_DELAY, Plays::Forever))).unzip();
        let delay =
            self.args.delay.map(Delay::centiseconds).or(delay).unwrap_or(Delay::centiseconds(0));
        // A GIF may tell its loop count after its first frame.
        let plays = self.args.looping.map(|looping| looping.plays()).or(plays);
        self.plays = self
            .plays
            .or(plays.filter(|plays| !matches!(plays, Plays::Times(times) if times.get() == 1)));

        let encoder = match &mut self.encoder {
            Encoder::Png(encoder) => return encoder.add(image, delay).map(|()| Vec::new()),
            Encoder::Gif(encoder) => encoder,
        };
        if let Some(plays) = self.plays {
            encoder.set_repeat(match plays {
                Plays::Forever => Repeat::Forever,
                Plays::Times(times) => {
                    let repeats = u16::try_from(times.get() - 1).ok().and_then(NonZeroU16::new);
                    self.is_timing_rounded |= repeats.is_none();
                    Repeat::Times(repeats.unwrap_or(NonZeroU16::MAX))
                }
            });
        }
        let exact = 100.0 * f64::from(delay.numerator) / f64::from(delay.denominator.get());
        let mut rounded = exact as u16;
        if f64::from(rounded) != exact {
            // Browsers take less than 2 for 10.
            rounded = ((exact + self.lag).round() as u16).max(2);
            (self.lag, self.is_timing_rounded) =
                ((self.lag + exact - f64::from(rounded)).clamp(-1.0, 1.0), true);
        }
        encoder.add(image, rounded).map_err(explain)?;
        Ok(std::mem::take(encoder.get_mut()))
    }

    /// The rest of the file.
    pub fn finish(self, interpretation: &Interpretation) -> io::Result<Vec<u8>> {
        match self.encoder {
            Encoder::Gif(encoder) => encoder.finish(),
            Encoder::Png(encoder) => encoder.finish(
                self.plays.unwrap_or(Plays::Times(std::num::NonZeroU32::MIN)),
                interpretation,
            ),
        }
    }
}

fn explain(error: io::Error) -> io::Error {
    match error.get_ref().and_then(|inner| inner.downcast_ref()) {
        Some(unfit @ (Unfit::Colours | Unfit::Depth | Unfit::Translucency)) => io::Error::other(
            format!("{unfit}, which a GIF cannot hold; --quantize allows an approximation"),
        ),
        _ => error,
    }
}
