//! `lempel conform`: testing someone else's codec.

mod summary;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use lempel_conform::Format;
use lempel_conform::check::{self, Case, Random};

use self::summary::Summary;
use crate::coding::progress::Meter;
use crate::files::output::{self, Output};
use crate::flags::BadValue;
use crate::os;
use crate::report::Escaped;
use crate::report::{Problem, Result, reason};

/// Test a decoder or an encoder that filters standard input to standard output
#[derive(Args)]
pub struct ConformArgs {
    /// The format that it reads, or writes
    #[arg(long, value_parser = formats())]
    format: Format,

    /// Test an encoder against the reference decoder
    #[arg(long)]
    encoder: bool,

    /// Add N generated inputs, and shrink the first failure of each kind
    #[arg(long, value_name = "N", default_value_t = 0)]
    random: u64,

    /// The seed of the first generated input
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,

    /// The seconds after which a run counts as a hang
    #[arg(long, value_name = "SECONDS", default_value = "5", value_parser = parse_seconds)]
    timeout: Duration,

    /// The folder that failing inputs are saved in
    #[arg(long, value_name = "DIR", default_value = "conform-failures")]
    save: PathBuf,

    /// Write JSON
    #[arg(long)]
    json: bool,

    /// The program and its arguments; it exits 0 to accept an input
    #[arg(value_name = "COMMAND", last = true, required = true)]
    command: Vec<OsString>,
}

fn formats() -> impl TypedValueParser<Value = Format> {
    let named = |name: String| Format::ALL.iter().copied().find(|format| format.name() == name);
    PossibleValuesParser::new(Format::ALL.iter().map(|format| format.name()))
        .map(move |name| named(name).expect("one of those names"))
}

fn parse_seconds(text: &str) -> std::result::Result<Duration, BadValue> {
    let seconds = Duration::try_from_secs_f64(text.parse()?)?;
    if seconds.is_zero() { Err("expected more than 0".into()) } else { Ok(seconds) }
}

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

impl ConformArgs {
    fn path_for(&self, case: &Case) -> PathBuf {
        self.save.join(format!(
            "{}.{}",
            case.name,
            if self.encoder { "plain" } else { self.format.extension() }
        ))
    }

    fn save_input(&self, case: &Case) -> Result<()> {
        let Some(finding) = &case.finding else { return Ok(()) };
        output::save(&self.path_for(case), &finding.input)
    }
}
