//! `lempel optimize`: the same content in fewer bytes.

use std::io::Read;
use std::path::PathBuf;

use clap::Args;
use lempel::deflate::{self, Format, Level};
use lempel::{gif, png};

use crate::coding::progress;
use crate::files::{magic, operands};
use crate::flags::parse_level;
use crate::report::{Problem, Reporter, Result, Severity, reason};

/// Rewrite a gzip, zlib, GIF or PNG file smaller, with the same content
#[derive(Args)]
pub struct OptimizeArgs {
    /// The file to read, or - for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,

    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,

    /// For gzip, zlib and PNG: the level to compress at
    #[arg(long, value_name = "N", default_value = "13", value_parser = parse_level)]
    level: Level,

    /// For PNG: drop text, times, all of Exif but the orientation, and whatever else does not change what is shown
    #[arg(long)]
    strip: bool,

    /// Fail where there would be a warning
    #[arg(long)]
    strict: bool,

    /// Replace OUT if it exists; allow output to a terminal
    #[arg(short, long)]
    force: bool,
}

pub fn run(args: &OptimizeArgs, reporter: &mut Reporter) -> Result<()> {
    let source = operands::open(&args.input)?;
    let mut output = operands::create_binary(&args.output, &source, args.force)?;
    let mut file = Vec::new();
    (&source).read_to_end(&mut file).map_err(Problem::of_file(&source.name))?;

    let (bytes, messages) =
        progress::while_busy(&source, &output, || optimize(&file, &source.name, args))?;
    for message in messages {
        let is_strict = args.strict && message.severity == Severity::Warning;
        reporter.tolerate(message, is_strict)?;
    }
    output.write(&bytes)?;
    source.close(reporter)?;
    output.commit(reporter)
}

/// The new file, and the warnings and notices about it.
fn optimize(file: &[u8], name: &str, args: &OptimizeArgs) -> Result<(Vec<u8>, Vec<Problem>)> {
    let notice =
        |count: u64, text: String| (count > 0).then(|| Problem::new(Severity::Notice, name, text));
    if png::is_png(file) {
        let mut options = png::OptimizeOptions::default();
        (options.level, options.strip) = (args.level, args.strip);
        let png::Optimized { bytes, warnings, .. } =
            png::optimize(file, options).map_err(|error| Problem::error(name, reason(&error)))?;
        Ok((bytes, warnings.iter().map(|warning| Problem::warning(name, warning)).collect()))
    } else if args.strip {
        Err(Problem::error("--strip", "applies only to a PNG"))
    } else if gif::is_gif(file) {
        let gif::Optimized { bytes, warnings, trailing_bytes, .. } =
            gif::optimize(file, gif::OptimizeOptions::default())
                .map_err(|error| Problem::error(name, reason(&error)))?;
        let left_out = (trailing_bytes > 0).then(|| {
            Problem::warning(
                name,
                format!("left out {trailing_bytes} bytes that follow the end of the GIF"),
            )
        });
        Ok((
            bytes,
            warnings
                .iter()
                .map(|warning| Problem::warning(name, warning))
                .chain(left_out)
                .collect(),
        ))
    } else if Format::detect(file) != Format::Raw {
        let mut options = deflate::OptimizeOptions::default();
        options.level = args.level;
        let deflate::Optimized { bytes, warnings, indexed_members, .. } =
            deflate::optimize(file, options).map_err(|error| Problem::error(name, error))?;
        let kept = notice(
            indexed_members,
            format!("kept {indexed_members} members as they were, since their headers index them"),
        );
        Ok((
            bytes,
            warnings.iter().map(|warning| Problem::warning(name, warning)).chain(kept).collect(),
        ))
    } else {
        Err(Problem::error(name, magic::explain(file, "not in gzip, zlib, GIF or PNG format")))
    }
}
