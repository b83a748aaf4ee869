//! `lempel optimize`: the same content in fewer bytes.

use std::io::Read;
use std::path::PathBuf;

use clap::Args;
use lempel::gif;

use crate::output::Durability;
use crate::report::{Problem, Reporter, Result, Severity, reason};
use crate::{progress, single_file};

/// Rewrite a GIF smaller, with every pixel, delay and loop count as it was
#[derive(Args)]
pub struct OptimizeArgs {
    /// The file to read, or - for standard input
    #[arg(value_name = "IN")]
    input: PathBuf,

    /// The file to write, or - for standard output
    #[arg(short, long, value_name = "OUT")]
    output: PathBuf,

    /// Replace OUT if it exists; allow output to a terminal
    #[arg(short, long)]
    force: bool,
}

pub fn run(args: &OptimizeArgs, reporter: &mut Reporter) -> Result<()> {
    let source = single_file::open(&args.input)?;
    let failed = |error| Problem::error(&source.name, reason(&error));
    let mut output = single_file::create_binary(&args.output, &source, args.force)?;
    let mut file = Vec::new();
    (&source).read_to_end(&mut file).map_err(failed)?;

    let optimized = progress::while_busy(&source, &output, || {
        gif::optimize(&file, gif::DecodeOptions::default())
    })
    .map_err(failed)?;
    optimized
        .warnings
        .iter()
        .for_each(|warning| reporter.report(Problem::warning(&source.name, warning)));
    if optimized.trailing_bytes > 0 {
        let note =
            format!("left out {} bytes that follow the end of the GIF", optimized.trailing_bytes);
        reporter.report(Problem::new(Severity::Notice, &source.name, note));
    }
    output.write(&optimized.bytes)?;
    output.commit(Durability::Cached, reporter)
}
