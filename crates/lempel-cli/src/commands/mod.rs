//! The commands, and the choice among them.

mod analyze;
mod compress;
mod conform;
mod convert;
mod decompress;
mod gzip;
mod help;
mod inspect;
mod optimize;
mod seek;

use std::ffi::OsString;
use std::path::Path;

use clap::{CommandFactory, FromArgMatches, Parser};

use crate::files::output;
use crate::report::{Problem, Reporter, Result};

/// Fast lossless compression: gzip, zlib, LZW, GIF, PNG, JPEG-LS and more
#[derive(Parser)]
#[command(name = "lempel", version)]
enum Command {
    // gzip's arguments never reach clap, which cannot parse them as getopt does.
    #[command(skip)]
    Gzip(&'static gzip::Alias, Vec<OsString>),
    Compress(compress::CompressArgs),
    Decompress(decompress::DecompressArgs),
    Convert(convert::ConvertArgs),
    Optimize(optimize::OptimizeArgs),
    Index(seek::IndexArgs),
    Extract(seek::ExtractArgs),
    Inspect(inspect::InspectArgs),
    Analyze(analyze::AnalyzeArgs),
    Conform(conform::ConformArgs),
    Completions(help::CompletionsArgs),
    Manual(help::ManualArgs),
}

/// Runs the command line `words`, which begins with the program's name, and returns the exit code.
pub fn run(words: Vec<OsString>) -> u8 {
    let alias = words.first().and_then(|path| gzip::Alias::named(Path::new(path).file_stem()?));
    let mut reporter = Reporter::new(alias.map_or("lempel", |alias| alias.name));
    let outcome = match Command::from_words(alias, words) {
        Ok(command) => command.run(&mut reporter),
        Err(usage) if usage.use_stderr() => Err(Problem::usage(usage.render())),
        Err(help) => output::print(help.render().to_string()),
    };
    if let Err(problem) = outcome {
        reporter.report(problem);
    }
    reporter.exit_code()
}

impl Command {
    fn from_words(
        alias: Option<&'static gzip::Alias>,
        words: Vec<OsString>,
    ) -> std::result::Result<Self, clap::Error> {
        match (alias, &words[..]) {
            (Some(alias), [_, rest @ ..]) => Ok(Self::Gzip(alias, rest.into())),
            (_, [_, command, rest @ ..]) if command == "gzip" => {
                Ok(Self::Gzip(&gzip::SUBCOMMAND, rest.into()))
            }
            _ => Self::from_arg_matches(&Self::clap_command().try_get_matches_from(words)?),
        }
    }

    /// The definitions of all commands, with their examples.
    fn clap_command() -> clap::Command {
        let command = Self::command()
            .subcommand(gzip::SUBCOMMAND.clap_command().name("gzip").display_order(0))
            .after_help("`lempel COMMAND --help` shows a command's flags, with examples.");
        command.mut_subcommands(help::with_examples)
    }

    fn run(self, reporter: &mut Reporter) -> Result<()> {
        match self {
            Self::Gzip(alias, words) => gzip::run(alias, words, reporter),
            Self::Compress(args) => compress::run(&args, reporter),
            Self::Decompress(args) => decompress::run(&args, reporter),
            Self::Convert(args) => convert::run(&args, reporter),
            Self::Optimize(args) => optimize::run(&args, reporter),
            Self::Index(args) => seek::index(&args, reporter),
            Self::Extract(args) => seek::extract(&args, reporter),
            Self::Inspect(args) => inspect::run(&args, reporter),
            Self::Analyze(args) => analyze::run(&args, reporter),
            Self::Conform(args) => conform::run(&args),
            Self::Completions(args) => help::completions(&args, Self::clap_command()),
            Self::Manual(args) => help::manual(&args, Self::clap_command()),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_definitions_agree_with_each_other() {
        Command::clap_command().debug_assert();
    }

    #[test]
    fn every_command_has_examples_and_they_parse() {
        for command in Command::clap_command().get_subcommands() {
            let examples = command.get_after_help().unwrap().to_string();
            let mut lines = examples.lines().filter(|line| line.starts_with("  lempel")).peekable();
            assert!(lines.peek().is_some(), "{command}");
            for line in lines {
                let words = line.split(['<', '>', '|']).next().unwrap().split_whitespace();
                Command::clap_command().try_get_matches_from(words).unwrap();
            }
        }
    }
}
