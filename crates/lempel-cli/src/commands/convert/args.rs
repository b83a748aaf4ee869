//! The flags of `lempel convert`.

use std::num::NonZeroU16;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use lempel::deflate::Level;
use lempel::gif::{ColourCount, Repeat};
use lempel::jpeg::lossless::Predictor;
use lempel::pixels::DecodeOptions;
use lempel::png::{self, Plays};

use crate::coding::pictures::plays_of;
use crate::flags::{BadValue, parse_level};
use crate::report::{Problem, Result};

/// Convert images: the input's format by its content, the output's by its extension
#[derive(Args)]
#[command(override_usage = "lempel convert [OPTIONS] <IN>... <OUT>")]
pub struct ConvertArgs {
    /// IN: GIF, PNG, JPEG-LS, lossless JPEG or Netpbm files; several images become an animation.
    /// OUT: a .gif, .png, .jls, .ljpg, .pam, .ppm or .pgm file. A - is standard input or output
    // One list, because clap cannot tell the last of two lists apart after `--`.
    #[arg(value_name = "FILE", required = true)]
    pub paths: Vec<PathBuf>,

    /// The format to write [default: the extension of OUT]
    #[arg(long, ignore_case = true)]
    pub format: Option<Format>,

    /// Show each frame of an animation for N hundredths of a second [default: as in the input, or 10]
    #[arg(long, value_name = "N")]
    pub delay: Option<u16>,

    /// Repeat an animation N times after its first run; 0 or "forever" without end, "once" not at all
    /// [default: as in the input, or forever]
    #[arg(long = "loop", value_name = "N", value_parser = parse_looping)]
    pub looping: Option<Looping>,

    /// For PNG: the level of Deflate, from 0 to 13 [default: 6]
    #[arg(long, value_name = "N", value_parser = parse_level)]
    pub level: Option<Level>,

    /// For PNG: store the pixels in the seven passes of Adam7
    #[arg(long)]
    pub interlace: bool,

    /// For JPEG-LS: allow each sample to change by up to N [default: 0]
    #[arg(long, value_name = "N")]
    pub near: Option<u8>,

    /// For JPEG-LS: how components take turns [default: sample]
    #[arg(long, value_name = "HOW")]
    pub interleave: Option<Interleave>,

    /// For lossless JPEG: the predictor, from 1 to 7, or "best" [default: best]
    #[arg(long, value_name = "N", value_parser = parse_predictor)]
    pub predictor: Option<Prediction>,

    /// For lossless JPEG: use the arithmetic coder (SOF11), which fewer programs read
    #[arg(long)]
    pub arithmetic: bool,

    /// For lossless JPEG: allow dropping the N low bits of each sample [default: 0]
    #[arg(long, value_name = "N")]
    pub point_transform: Option<u8>,

    /// For JPEG-LS and lossless JPEG: write a restart marker after every N lines
    #[arg(long, value_name = "N")]
    pub restart: Option<NonZeroU16>,

    /// Allow dropping all pictures but the first
    #[arg(long)]
    pub first_frame: bool,

    /// Allow rounding to a GIF's 256 colours, 8 bits and all-or-nothing transparency, with dithering
    #[arg(long)]
    pub quantize: bool,

    /// For GIF: quantize to one palette of at most N colours, from 2 to 256
    #[arg(long, alias = "colours", value_name = "N", value_parser = parse_colour_count)]
    pub colors: Option<ColourCount>,

    /// For GIF: quantize each pixel to its nearest colour, which gives smaller files and visible bands
    #[arg(long)]
    pub no_dither: bool,

    /// Allow leaving transparency out
    #[arg(long)]
    pub drop_alpha: bool,

    /// Allow turning colour into grey
    #[arg(long, alias = "gray")]
    pub grey: bool,

    /// Fail on any damage, and on whatever else the output would lose
    #[arg(long)]
    pub strict: bool,

    /// Replace OUT if it exists; allow output to a terminal
    #[arg(short, long)]
    pub force: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Gif,
    Png,
    Jls,
    Ljpg,
    Pam,
    Ppm,
    Pgm,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Interleave {
    None,
    Line,
    Sample,
}

/// The value of `--predictor`; `None` asks for the best predictor.
#[derive(Clone, Copy)]
pub struct Prediction(pub Option<Predictor>);

fn parse_predictor(text: &str) -> std::result::Result<Prediction, BadValue> {
    Ok(Prediction(if text == "best" { None } else { Some(Predictor::new(text.parse()?)?) }))
}

fn parse_colour_count(text: &str) -> std::result::Result<ColourCount, BadValue> {
    Ok(ColourCount::new(text.parse()?)?)
}

/// The value of `--loop`; `None` plays once.
#[derive(Clone, Copy)]
pub struct Looping(pub Option<Repeat>);

impl Looping {
    pub fn plays(self) -> Plays {
        plays_of(self.0)
    }
}

impl Format {
    pub fn holds_several(self) -> bool {
        !matches!(self, Self::Jls | Self::Ljpg)
    }
}

impl ConvertArgs {
    pub fn may_quantize(&self) -> bool {
        self.quantize || self.colors.is_some() || self.no_dither
    }

    /// Whether the flags ask for other pictures than those of the input.
    pub fn changes_pictures(&self) -> bool {
        self.first_frame || self.grey || self.drop_alpha || self.colors.is_some()
    }

    pub fn decode_options(&self) -> DecodeOptions {
        let mut options = DecodeOptions::default();
        options.strict = self.strict;
        options
    }

    pub fn png_options(&self) -> png::EncodeOptions {
        let mut options = png::EncodeOptions::default();
        options.level = self.level.unwrap_or(options.level);
        options
    }

    /// Refuses a flag that `format` would ignore.
    pub fn check(&self, format: Format) -> Result<()> {
        use Format::*;
        let flags: [(&str, bool, &[Format], &str); _] = [
            ("--delay", self.delay.is_some(), &[Gif, Png], "a GIF or a PNG"),
            ("--loop", self.looping.is_some(), &[Gif, Png], "a GIF or a PNG"),
            ("--colors", self.colors.is_some(), &[Gif], "a GIF"),
            ("--no-dither", self.no_dither, &[Gif], "a GIF"),
            ("--level", self.level.is_some(), &[Png], "a PNG"),
            ("--interlace", self.interlace, &[Png], "a PNG"),
            ("--near", self.near.is_some(), &[Jls], "JPEG-LS"),
            ("--interleave", self.interleave.is_some(), &[Jls], "JPEG-LS"),
            ("--predictor", self.predictor.is_some(), &[Ljpg], "lossless JPEG"),
            ("--arithmetic", self.arithmetic, &[Ljpg], "lossless JPEG"),
            ("--point-transform", self.point_transform.is_some(), &[Ljpg], "lossless JPEG"),
            ("--restart", self.restart.is_some(), &[Jls, Ljpg], "JPEG-LS and lossless JPEG"),
        ];
        match flags.iter().find(|(_, is_given, formats, _)| *is_given && !formats.contains(&format))
        {
            Some((flag, .., owner)) => {
                Err(Problem::error(flag, format!("applies only to {owner}")))
            }
            None => Ok(()),
        }
    }
}

fn parse_looping(text: &str) -> std::result::Result<Looping, BadValue> {
    Ok(Looping(match text {
        "once" => None,
        "forever" => Some(Repeat::Forever),
        times => Some(NonZeroU16::new(times.parse()?).map_or(Repeat::Forever, Repeat::Times)),
    }))
}
