//! The flags of `lempel conform`.

use std::ffi::OsString;
use std::path::PathBuf;
use std::time::Duration;

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};
use lempel_conform::Format;
use lempel_conform::check::Case;

use crate::files::output;
use crate::flags::BadValue;
use crate::report::Result;

/// Test a decoder or an encoder that filters standard input to standard output
#[derive(Args)]
pub struct ConformArgs {
    /// The format that it reads, or writes
    #[arg(long, value_parser = formats())]
    pub format: Format,

    /// Test an encoder against the reference decoder
    #[arg(long)]
    pub encoder: bool,

    /// Add N generated inputs, and shrink the first failure of each kind
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub random: u64,

    /// The seed of the first generated input
    #[arg(long, value_name = "S", default_value_t = 0)]
    pub seed: u64,

    /// The seconds after which a run counts as a hang
    #[arg(long, value_name = "SECONDS", default_value = "5", value_parser = parse_seconds)]
    pub timeout: Duration,

    /// The folder that failing inputs are saved in
    #[arg(long, value_name = "DIR", default_value = "conform-failures")]
    pub save: PathBuf,

    /// Write JSON
    #[arg(long)]
    pub json: bool,

    /// The program and its arguments; it exits 0 to accept an input
    #[arg(value_name = "COMMAND", last = true, required = true)]
    pub command: Vec<OsString>,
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

impl ConformArgs {
    /// Where the input of a failed `case` is saved.
    pub fn path_for(&self, case: &Case) -> PathBuf {
        self.save.join(format!(
            "{}.{}",
            case.name,
            if self.encoder { "plain" } else { self.format.extension() }
        ))
    }

    pub fn save_input(&self, case: &Case) -> Result<()> {
        let Some(finding) = &case.finding else { return Ok(()) };
        output::save(&self.path_for(case), &finding.input)
    }
}
