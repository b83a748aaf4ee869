//! `lempel decompress`: one file of any method.

use std::ffi::OsStr;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use lempel::lzw::Dialect;

use crate::coding::method::Method;
use crate::coding::transfer::{Buffers, Transfer};
use crate::coding::tuning::parse_code_size;
use crate::files::input::Input;
use crate::files::operands;
use crate::files::suffix::Suffixed;
use crate::flags::{Files, ThreadCount, parse_size};
use crate::report::{Escaped, Problem, Reporter, Result};

/// Restore one file, finding its format from its content, and keep it
#[derive(Args)]
pub struct DecompressArgs {
    /// The format to read; needed for streams without a header
    #[arg(short, long)]
    method: Option<Method>,

    /// For lzw-gif: the minimum code size [default: the first byte, or 8 if that is 0]
    #[arg(long, value_name = "N", value_parser = parse_code_size)]
    code_size: Option<Dialect>,

    /// Fail rather than write more than SIZE bytes; K, M, G and T are powers of 1024
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_output: Option<u64>,

    #[command(flatten)]
    threads: ThreadCount,

    #[command(flatten)]
    files: Files,
}

pub fn run(args: &DecompressArgs, reporter: &mut Reporter) -> Result<()> {
    let DecompressArgs { method, code_size, max_output, ref threads, ref files } = *args;
    let source = operands::open(&files.input)?;
    if source.is_terminal() && !files.force {
        return Err(Problem::error(source.name, "is a terminal; -f reads compressed data from it"));
    }

    let mut buffers = Buffers::new();
    let mut input = Input::new(&source, &mut buffers.input);
    let method = match method {
        Some(method) => method,
        None => Method::detect(&mut input)?.ok_or_else(|| {
            input.refusal("unknown format, or a stream without a header, which needs -m")
        })?,
    };
    if code_size.is_some() && method != Method::LzwGif {
        return Err(Problem::error("--code-size", "does not apply to this method"));
    }
    let path = operands::output_path(files, without_suffix)?;
    let mut output = operands::create(&path, &source, files.force)?;

    let transfer = Transfer::new(input, &mut output, &mut buffers.output);
    let max_output = max_output.unwrap_or(u64::MAX);
    for warning in method.decompress(transfer, code_size, max_output, threads.get())? {
        reporter.report(warning);
    }
    source.close(reporter)?;
    output.commit(reporter)
}

fn without_suffix(path: &Path) -> Result<PathBuf> {
    let of_methods = Method::value_variants().iter().map(|method| method.suffix());
    Suffixed::find(path, of_methods.chain([".bgz"]).map(OsStr::new))
        .map(|found| found.original())
        .ok_or_else(|| Problem::error(Escaped(path), "unknown suffix; name the output with -o"))
}
