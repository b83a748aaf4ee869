//! `lempel convert`: pictures from any image format into another, one at a time.

mod animation;
mod args;
mod writer;

use clap::ValueEnum;

pub use self::args::ConvertArgs;
use self::args::Format;
use self::writer::PictureWriter;
use crate::coding::pictures;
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
