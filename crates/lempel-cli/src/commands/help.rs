//! What the program says about itself: examples, shell completions and manual pages.

use std::path::{Path, PathBuf};

use clap::Args;
use clap_complete::Shell;
use clap_mangen::Man;

use crate::files::output;
use crate::report::Result;

/// Command lines and what they do. Each line begins with the name of its command.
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

/// `command` with its examples.
pub fn with_examples(command: clap::Command) -> clap::Command {
    let own = EXAMPLES.iter().filter(|(line, _)| line.starts_with(command.get_name()));
    let lines: String =
        own.map(|(line, purpose)| format!("\n  # {purpose}\n  lempel {line}\n")).collect();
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

pub fn completions(args: &CompletionsArgs, mut program: clap::Command) -> Result<()> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut program, "lempel", &mut script);
    output::print(script)
}

pub fn manual(args: &ManualArgs, program: clap::Command) -> Result<()> {
    let Some(folder) = &args.folder else { return output::print(render(&Man::new(program))) };
    let mut program = program.disable_help_subcommand(true);
    program.build();
    program.get_subcommands().chain([&program]).try_for_each(|command| save_page(command, folder))
}

fn save_page(command: &clap::Command, folder: &Path) -> Result<()> {
    let page = Man::new(command.clone());
    output::save(&folder.join(page.get_filename()), &render(&page))
}

fn render(page: &Man) -> Vec<u8> {
    let mut bytes = Vec::new();
    page.render(&mut bytes).expect("a vector takes any bytes");
    bytes
}
