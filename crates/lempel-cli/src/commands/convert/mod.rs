//! `lempel convert`: pictures from any image format into another, one at a time.

mod animation;
mod writer;

use std::num::NonZeroU16;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use lempel::deflate::Level;
use lempel::gif::Repeat;
use lempel::jpeg::lossless::Predictor;

use self::writer::PictureWriter;
use crate::coding::pictures::{self, Looping};
use crate::files::operands;
use crate::flags::{BadValue, parse_level};
use crate::report::Escaped;
use crate::report::{Problem, Reporter, Result};

/// Convert images: the input's format by its content, the output's by its extension
#[derive(Args)]
#[command(override_usage = "lempel convert [OPTIONS] <IN>... <OUT>")]
pub struct ConvertArgs {
    /// IN: GIF, PNG, JPEG-LS, lossless JPEG or Netpbm files; several images become an animation.
    /// OUT: a .gif, .png, .jls, .ljpg, .pam, .ppm or .pgm file. A - is standard input or output
    // One list, because clap cannot tell the last of two lists apart after `--`.
    #[arg(value_name = "FILE", required = true)]
    paths: Vec<PathBuf>,

    /// The format to write [default: the extension of OUT]
    #[arg(long, ignore_case = true)]
    format: Option<Format>,

    /// Show each frame of a GIF for N hundredths of a second [default: as in the input, or 10]
    #[arg(long, value_name = "N")]
    delay: Option<u16>,

    /// Repeat a GIF N times after its first run; 0 or "forever" without end, "once" not at all
    /// [default: as in the input, or forever]
    #[arg(long = "loop", value_name = "N", value_parser = parse_looping)]
    looping: Option<Looping>,

    /// For PNG: the level of Deflate, from 0 to 13 [default: 6]
    #[arg(long, value_name = "N", value_parser = parse_level)]
    level: Option<Level>,

    /// For PNG: store the pixels in the seven passes of Adam7
    #[arg(long)]
    interlace: bool,

    /// For JPEG-LS: allow each sample to change by up to N [default: 0]
    #[arg(long, value_name = "N")]
    near: Option<u8>,

    /// For JPEG-LS: how components take turns [default: sample]
    #[arg(long, value_name = "HOW")]
    interleave: Option<Interleave>,

    /// For lossless JPEG: the predictor, from 1 to 7, or "best" [default: best]
    #[arg(long, value_name = "N", value_parser = parse_predictor)]
    predictor: Option<Prediction>,

    /// For lossless JPEG: use the arithmetic coder (SOF11), which fewer programs read
    #[arg(long)]
    arithmetic: bool,

    /// For lossless JPEG: allow dropping the N low bits of each sample [default: 0]
    #[arg(long, value_name = "N")]
    point_transform: Option<u8>,

    /// For JPEG-LS and lossless JPEG: write a restart marker after every N lines
    #[arg(long, value_name = "N")]
    restart: Option<NonZeroU16>,

    /// Allow dropping all pictures but the first
    #[arg(long)]
    first_frame: bool,

    /// Allow rounding to a GIF's 256 colours, 8 bits and all-or-nothing transparency
    #[arg(long)]
    quantize: bool,

    /// Allow leaving transparency out
    #[arg(long)]
    drop_alpha: bool,

    /// Allow turning colour into grey
    #[arg(long, alias = "gray")]
    grey: bool,

    /// Replace OUT if it exists; allow output to a terminal
    #[arg(short, long)]
    force: bool,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Format {
    Gif,
    Png,
    Jls,
    Ljpg,
    Pam,
    Ppm,
    Pgm,
}

#[derive(Clone, Copy, ValueEnum)]
enum Interleave {
    None,
    Line,
    Sample,
}

/// `None` is the best.
#[derive(Clone, Copy)]
struct Prediction(Option<Predictor>);

fn parse_predictor(text: &str) -> std::result::Result<Prediction, BadValue> {
    Ok(Prediction(if text == "best" { None } else { Some(Predictor::new(text.parse()?)?) }))
}

impl ConvertArgs {
    /// Refuses a flag that `format` would ignore.
    fn check(&self, format: Format) -> Result<()> {
        use Format::*;
        let flags: [(&str, bool, &[Format], &str); _] = [
            ("--delay", self.delay.is_some(), &[Gif], "a GIF"),
            ("--loop", self.looping.is_some(), &[Gif], "a GIF"),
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

pub fn run(args: &ConvertArgs, reporter: &mut Reporter) -> Result<()> {
    let [inputs @ .., output] = &args.paths[..] else { unreachable!("a path is required") };
    if inputs.is_empty() {
        return Err(Problem::error(Escaped(output), "name the file to write after it"));
    }
    let by_extension = || Format::from_str(output.extension()?.to_str()?, true).ok();
    let format = args.format.or_else(by_extension).ok_or_else(|| {
        Problem::error(
            Escaped(output),
            "name it .gif, .png, .jls, .ljpg, .pam, .ppm or .pgm, or give --format",
        )
    })?;
    args.check(format)?;

    let mut writer = None;
    for path in inputs {
        let source = operands::open(path)?;
        let writer = match &mut writer {
            Some(writer) => writer,
            None => {
                let output = operands::create_binary(output, &source, args.force)?;
                writer.insert(PictureWriter::new(args, format, output))
            }
        };
        operands::add_input(&mut writer.output, output, &source)?;
        pictures::for_each_picture(&source, &source, inputs.len() > 1, reporter, |picture| {
            writer.write(&source.name, &picture)
        })?;
        source.close(reporter)?;
    }
    writer.expect("an input is required").finish(reporter)
}
