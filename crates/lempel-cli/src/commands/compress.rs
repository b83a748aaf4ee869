//! `lempel compress`: one file with any method.

use clap::Args;

use crate::coding::method::Method;
use crate::coding::transfer::{Buffers, Transfer};
use crate::coding::tuning::Tuning;
use crate::files::input::Input;
use crate::files::{operands, suffix};
use crate::flags::{Files, ThreadCount};
use crate::report::{Reporter, Result};

/// Compress one file with any method, and keep it
#[derive(Args)]
pub struct CompressArgs {
    /// The format to write
    #[arg(short, long, default_value = "gzip")]
    method: Method,

    #[command(flatten)]
    tuning: Tuning,

    #[command(flatten)]
    threads: ThreadCount,

    #[command(flatten)]
    files: Files,
}

pub fn run(args: &CompressArgs, reporter: &mut Reporter) -> Result<()> {
    let CompressArgs { method, ref tuning, ref threads, ref files } = *args;
    tuning.check(method)?;
    let source = operands::open(&files.input)?;
    let path = operands::output_path(files, |input| Ok(suffix::append(input, method.suffix())))?;
    let mut output = operands::create_binary(&path, &source, files.force)?;

    let mut buffers = Buffers::new();
    let input = Input::new(&source, &mut buffers.input);
    let transfer = Transfer::new(input, &mut output, &mut buffers.output);
    method.compress(transfer, tuning, threads.get())?;
    source.close(reporter)?;
    output.commit(reporter)
}
