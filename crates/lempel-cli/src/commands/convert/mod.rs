//! `lempel convert`: pictures from any image format into another, one at a time.

mod animation;
mod args;
mod carried;
mod writer;

use std::io::Read;

use clap::ValueEnum;
use lempel::gif;

pub use self::args::ConvertArgs;
use self::args::Format;
use self::writer::PictureWriter;
use crate::coding::pictures::{AnimatedPng, PictureReader, after_gif};
use crate::files::input::InputFile;
use crate::files::operands;
use crate::report::{Escaped, Problem, Reporter, Result};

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

    let animated_png = match (args.first_frame, format.holds_several() && !args.interlace) {
        (true, _) => AnimatedPng::DefaultImage,
        (false, true) => AnimatedPng::Frames,
        (false, false) => AnimatedPng::DefaultImageWithWarning,
    };
    let mut writer = None;
    for path in inputs {
        let source = operands::open(path)?;
        let mut current = match writer.take() {
            Some(writer) => writer,
            None => PictureWriter::new(
                args,
                format,
                operands::create_binary(output, &source, args.force)?,
            ),
        };
        operands::add_input(&mut current.output, output, &source)?;
        let mut start = Vec::new();
        (&source).take(6).read_to_end(&mut start).map_err(Problem::of_file(&source.name))?;
        if gif::is_gif(&start)
            && format == Format::Gif
            && inputs.len() == 1
            && !args.changes_pictures()
        {
            current.output.write(&retime(start, &source, args, reporter)?)?;
        } else {
            let options = args.decode_options();
            let reader = PictureReader {
                source: &source,
                reporter,
                options,
                animated_png,
                has_other_inputs: inputs.len() > 1,
            };
            reader.for_each(start.chain(&source), &mut |picture| {
                current.write(&source.name, &picture)
            })?;
        }
        source.close(reporter)?;
        writer = Some(current);
    }
    writer.expect("an input is required").finish(reporter)
}

/// The GIF of `source`, whose `start` was read already, with the timing of `args` and its frames as they are.
fn retime(
    start: Vec<u8>,
    mut source: &InputFile,
    args: &ConvertArgs,
    reporter: &mut Reporter,
) -> Result<Vec<u8>> {
    let (name, mut file, mut options) = (&source.name, start, gif::RetimeOptions::default());
    (options.delay, options.repeat, options.decode) =
        (args.delay, args.looping.map(|looping| looping.0), args.decode_options());
    let retimed = source
        .read_to_end(&mut file)
        .and_then(|_| gif::retime(&file, options))
        .map_err(Problem::of_file(name))?;
    let rest = (retimed.trailing_bytes > 0).then(|| after_gif(file.len() - retimed.trailing_bytes));
    for cause in retimed.warnings.iter().map(ToString::to_string).chain(rest) {
        reporter.tolerate(Problem::warning(name, cause), args.strict)?;
    }
    Ok(retimed.bytes)
}
