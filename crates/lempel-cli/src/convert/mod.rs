//! `lempel convert`: pictures from any image format into another, one at a time.

mod reader;
mod writer;

use std::num::NonZeroU16;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use lempel::gif::Repeat;

use self::writer::PictureWriter;
use crate::args::BadValue;
use crate::escape::Escaped;
use crate::report::{Problem, Reporter, Result};
use crate::single_file;

/// Convert images: the input's format by its content, the output's by its extension
#[derive(Args)]
pub struct ConvertArgs {
    /// GIF or Netpbm files, or - for standard input; several images become an animation
    #[arg(value_name = "IN", required = true)]
    inputs: Vec<PathBuf>,

    /// A .gif, .pam, .ppm or .pgm file, or - for standard output
    #[arg(value_name = "OUT")]
    output: PathBuf,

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
    Pam,
    Ppm,
    Pgm,
}

/// `None` plays once.
#[derive(Clone, Copy)]
struct Looping(Option<Repeat>);

fn parse_looping(text: &str) -> std::result::Result<Looping, BadValue> {
    Ok(Looping(match text {
        "once" => None,
        "forever" => Some(Repeat::Forever),
        times => Some(NonZeroU16::new(times.parse()?).map_or(Repeat::Forever, Repeat::Times)),
    }))
}

pub fn run(args: &ConvertArgs, reporter: &mut Reporter) -> Result<()> {
    let by_extension = || Format::from_str(args.output.extension()?.to_str()?, true).ok();
    let format = args.format.or_else(by_extension).ok_or_else(|| {
        Problem::error(Escaped(&args.output), "name it .gif, .pam, .ppm or .pgm, or give --format")
    })?;
    if format != Format::Gif && (args.delay.is_some() || args.looping.is_some()) {
        return Err(Problem::error(
            Escaped(&args.output),
            "--delay and --loop apply only to a GIF",
        ));
    }

    let mut writer = None;
    for path in &args.inputs {
        let source = single_file::open(path)?;
        single_file::refuse_same_file(&args.output, &source)?;
        let writer = match &mut writer {
            Some(writer) => writer,
            None => {
                let output = single_file::create_binary(&args.output, &source, args.force)?;
                writer.insert(PictureWriter::new(args, format, output))
            }
        };
        reader::for_each_picture(&source, args.inputs.len() > 1, reporter, |picture| {
            writer.write(&source.name, &picture)
        })?;
    }
    writer.expect("an input is required").finish(reporter)
}
