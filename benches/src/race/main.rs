//! Races Lempel against its peers on the files of a folder.

mod curve;
mod events;
mod heap;
mod heat;
mod hostile;
mod images;
mod parts;
mod report;
mod servers;
mod sizes;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::Parser;
use lempel::Cpu;
use lempel_benches::{Contender, corpus};

use crate::events::Event;
use crate::heat::{Job, Task};

/// Races Lempel against its peers on one thread, verifying every result.
#[derive(Parser)]
struct Arguments {
    /// The folder whose files are compressed.
    folder: PathBuf,
    /// The events to run.
    #[arg(long, value_delimiter = ',', default_value = "inflate,deflate,messages,lzw,parts")]
    events: Vec<Event>,
    /// The levels of the deflate, paths and extremes events: those that libdeflate has too.
    #[arg(long, value_delimiter = ',', default_value = "1,6,9", value_parser = clap::value_parser!(u8).range(..=12))]
    levels: Vec<u8>,
    /// Turns for each contender on each file; the best counts.
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    /// The instruction set of Lempel's Deflate: portable, AVX2 or AVX-512.
    #[arg(long, default_value_t = Cpu::detect(), value_parser = cpu_named)]
    cpu: Cpu,
    /// Leave zopfli and level 13 out of the curve. They take most of its time.
    #[arg(long)]
    without_zopfli: bool,
    /// Also show size and speed ratios for each file.
    #[arg(long)]
    per_file: bool,
    /// The folder that charts are written to.
    #[arg(long, default_value = ".")]
    charts: PathBuf,
}

fn cpu_named(name: &str) -> Result<Cpu, &'static str> {
    Cpu::all()
        .find(|cpu| cpu.to_string().eq_ignore_ascii_case(name))
        .ok_or("this machine has no such set")
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    match corpus::load(&arguments.folder) {
        Ok(files) if !files.is_empty() => {
            arguments.events.iter().for_each(|event| event.run(&arguments, &files));
            return ExitCode::SUCCESS;
        }
        Ok(_) => eprintln!("{}: no files to measure", arguments.folder.display()),
        Err(error) => eprintln!("{}: {error}", arguments.folder.display()),
    }
    ExitCode::FAILURE
}

impl Arguments {
    fn heat(&self, title: &str, task: &mut Task, contenders: &mut [Contender], jobs: &[Job<'_>]) {
        let scores = heat::run(task, contenders, jobs, self.rounds);
        report::totals(title, contenders, &scores);
        if self.per_file {
            report::per_file(contenders, jobs, &scores);
        }
    }
}
