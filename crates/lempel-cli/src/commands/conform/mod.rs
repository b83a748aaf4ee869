//! `lempel conform`: testing someone else's codec.

mod args;
mod summary;

use std::path::Path;
use std::process::Command;

use lempel_conform::check::{self, Random};

pub use self::args::ConformArgs;
use self::summary::Summary;
use crate::coding::progress::Meter;
use crate::files::output::Output;
use crate::os;
use crate::report::{Escaped, Problem, Result, reason};

pub fn run(args: &ConformArgs) -> Result<()> {
    let program = Escaped(Path::new(&args.command[0])).to_string();
    let (output, mut meter, mut runs) = (Output::stdout()?, Meter::start(), 0);
    let codec = |input: &[u8], max_output| {
        runs += 1;
        meter.count(&program, runs);
        let mut command = Command::new(&args.command[0]);
        command.args(&args.command[1..]);
        os::answer_of(command, input, max_output, args.timeout)
    };
    let check = if args.encoder { check::encoder } else { check::decoder };
    let report = check(args.format, Random::new(args.random, args.seed), codec)
        .map_err(|error| Problem::error(&program, reason(&error)))?;
    drop(meter);

    // The report matters more than the files, so it is written even if they cannot be.
    let saved = report.cases.iter().try_for_each(|case| args.save_input(case));
    let summary = Summary { args, report: &report, has_saved: saved.is_ok() };
    output.write_and_close(if args.json { summary.json() } else { summary.table() })?;
    saved?;
    if report.has_passed() { Ok(()) } else { Err(Problem::error(program, "does not conform")) }
}
