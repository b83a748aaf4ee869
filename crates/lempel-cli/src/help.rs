//! What the program says about itself: examples, shell completions and manual pages.

use std::fs;
use std::io;
use std::path::PathBuf;

use clap::Args;
use clap_complete::Shell;

use crate::args::Command;
use crate::escape::Escaped;
use crate::output::Output;
use crate::report::{Problem, Result, reason};

/// Each begins with the name of its command.
const EXAMPLES: [(&str, &str); 27] = [
    ("gzip notes.txt", "Replace it with notes.txt.gz"),
    ("gzip -dc notes.txt.gz", "Write what it holds to standard output"),
    ("gzip -r --level 12 logs", "Compress a whole tree densely"),
    ("compress notes.txt", "Write notes.txt.gz, and keep the input"),
    ("compress -m bgzf reads.fq", "Write what bgzip would"),
    ("compress -m lzss --level 9 a -o a.lmp", "Use another method"),
    ("decompress notes.txt.gz", "Write notes.txt, and keep the input"),
    ("decompress --max-output 1G - <upload", "Stop a bomb"),
    ("decompress -m deflate body -o page", "Read a stream without a header"),
    ("convert photo.png photo.jls", "Write JPEG-LS"),
    ("convert scan.pgm scan.jls --near 2", "Let samples change by 2"),
    ("convert a.png b.png clip.gif --delay 50", "Make an animation"),
    ("optimize logo.png -o small.png --strip", "Drop its metadata too"),
    ("optimize notes.txt.gz -o small.gz", "Compress it again, densely"),
    ("index app.log.gz", "Write app.log.gz.lmi"),
    ("index --span 1M app.log.gz", "For quicker reads, a larger index"),
    ("extract app.log.gz --offset 5G --length 4K", "Write that part"),
    ("inspect broken.gz", "Show all up to the fault"),
    ("inspect notes.txt.gz --html page.html", "Colour the data by its cost"),
    ("analyze notes.txt", "Compare all methods"),
    ("analyze --json photo.png", "With bits per pixel"),
    ("conform --format gzip -- gzip -dc", "Test a decoder"),
    ("conform --format gzip --encoder -- gzip", "Test an encoder"),
    ("completions bash >lempel.bash", "Write a script to source"),
    ("completions zsh >_lempel", "Write one for a folder in $fpath"),
    ("manual man1", "Write a page for each command"),
    ("manual | man -l -", "Read the main page"),
];

/// `command` with the examples of its `name`, as run by `program`.
pub fn with_examples(command: clap::Command, name: &str, program: &str) -> clap::Command {
    let own =
        EXAMPLES.iter().filter_map(|(line, purpose)| Some((line.strip_prefix(name)?, purpose)));
    let lines: String =
        own.map(|(rest, purpose)| format!("\n  # {purpose}\n  {program}{rest}\n")).collect();
    command.after_help(format!("Examples:{lines}"))
}

/// Write the script with which a shell completes lempel's commands and flags
#[derive(Args)]
pub struct CompletionsArgs {
    /// The shell
    shell: Shell,
}

/// Write manual pages
#[derive(Args)]
pub struct ManualArgs {
    /// The folder for all pages [default: only the main page, on standard output]
    folder: Option<PathBuf>,
}

pub fn completions(args: &CompletionsArgs) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Command::described(), "lempel", &mut script);
    Output::stdout()?.write(&script)
}

pub fn manual(args: &ManualArgs) -> Result<()> {
    let Some(folder) = &args.folder else {
        let mut page = Vec::new();
        clap_mangen::Man::new(Command::described())
            .render(&mut page)
            .expect("a vector takes any bytes");
        return Output::stdout()?.write(&page);
    };
    let written: io::Result<()> = fs::create_dir_all(folder)
        .and_then(|()| clap_mangen::generate_to(Command::described(), folder));
    written.map_err(|error| Problem::error(Escaped(folder), reason(&error)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_command_has_examples_and_they_parse() {
        for command in Command::described().get_subcommands() {
            assert!(
                EXAMPLES.iter().any(|(line, _)| line.starts_with(command.get_name())),
                "{command}"
            );
        }
        for (line, _) in EXAMPLES {
            let words = line.split(['<', '>', '|']).next().unwrap().split_whitespace();
            Command::described().try_get_matches_from(["lempel"].into_iter().chain(words)).unwrap();
        }
    }
}
