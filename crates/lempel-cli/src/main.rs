//! The `lempel` program: arguments, files, progress and reports around the `lempel` library.
//!
//! Every command opens an [`input`], creates an [`output`] and runs a codec between them in a
//! [`transfer`]. What goes wrong on the way is a [`report::Problem`].

mod analyze;
mod args;
mod conform;
mod convert;
mod escape;
mod foreign;
mod gzip;
mod help;
mod input;
mod inspect;
mod memory;
mod method;
mod optimize;
mod os;
mod output;
mod progress;
mod report;
mod seek;
mod single_file;
mod suffix;
mod transfer;
mod tuning;

use std::process::ExitCode;

use args::{Command, Invocation};
use report::Reporter;

fn main() -> ExitCode {
    let Invocation { program, command } = match Invocation::from_env() {
        Ok(invocation) => invocation,
        Err(usage) => {
            // Help and version arrive here too. clap would exit 2, which means a warning to us.
            let printed = usage.print().is_ok();
            return ExitCode::from(u8::from(usage.use_stderr() || !printed));
        }
    };

    let mut reporter = Reporter::new(program);
    let outcome = match command {
        Command::Gzip(args) => gzip::run(args, &mut reporter),
        Command::Compress(args) => single_file::compress(&args, &mut reporter),
        Command::Decompress(args) => single_file::decompress(&args, &mut reporter),
        Command::Index(args) => seek::index(&args, &mut reporter),
        Command::Extract(args) => seek::extract(&args, &mut reporter),
        Command::Analyze(args) => analyze::run(&args, &mut reporter),
        Command::Inspect(args) => inspect::run(&args, &mut reporter),
        Command::Conform(args) => conform::run(&args),
        Command::Completions(args) => help::completions(&args),
        Command::Manual(args) => help::manual(&args),
        Command::Convert(args) => convert::run(&args, &mut reporter),
        Command::Optimize(args) => optimize::run(&args, &mut reporter),
    };
    if let Err(problem) = outcome {
        reporter.report(problem);
    }
    os::die_if_signalled();
    reporter.exit_code()
}
