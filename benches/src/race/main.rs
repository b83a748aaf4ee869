//! Races Lempel against its peers on the files of a folder.

mod heat;
mod report;

use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, ValueEnum};
use lempel::Cpu;
use lempel_benches::corpus::{self, File};
use lempel_benches::{Contender, deflate};

use crate::heat::{Job, Task};

const MESSAGE_LEN: usize = 1024;
const MESSAGES_PER_FILE: usize = 256;

/// Races Lempel against its peers on one thread, verifying every result.
#[derive(Parser)]
struct Arguments {
    /// The folder whose files are compressed.
    folder: PathBuf,
    /// The events to run.
    #[arg(long, value_delimiter = ',', default_value = "inflate,deflate,messages")]
    events: Vec<Event>,
    /// The levels of the deflate event.
    #[arg(long, value_delimiter = ',', default_value = "1,6,9")]
    levels: Vec<u8>,
    /// Turns for each contender on each file; the best counts.
    #[arg(long, default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    rounds: u32,
    /// Also show size and speed ratios for each file.
    #[arg(long)]
    per_file: bool,
    /// Run Lempel without its x86 path.
    #[arg(long)]
    portable: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum Event {
    /// Decompress whole files that zlib-rs wrote at level 6.
    Inflate,
    /// Compress whole files.
    Deflate,
    /// Compress and decompress 1 KiB pieces with reused state.
    Messages,
}

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    match corpus::load(&arguments.folder) {
        Ok(files) if !files.is_empty() => {
            arguments.events.iter().for_each(|&event| arguments.run(event, &files));
            return ExitCode::SUCCESS;
        }
        Ok(_) => eprintln!("{}: no files to measure", arguments.folder.display()),
        Err(error) => eprintln!("{}: {error}", arguments.folder.display()),
    }
    ExitCode::FAILURE
}

impl Arguments {
    fn run(&self, event: Event, files: &[File]) {
        let cpu = if self.portable { Cpu::PORTABLE } else { Cpu::detect() };
        let encode = || Task::Encode { checker: deflate::libdeflate_decoder() };
        let decode = || Task::Decode { author: deflate::zlib_rs_encoder(6) };
        let encoders = |level| {
            let peers =
                [deflate::zlib_rs_encoder(level)].into_iter().chain(deflate::isal_encoder(level));
            [deflate::libdeflate_encoder(level), deflate::lempel_encoder(level, cpu)]
                .into_iter()
                .chain(peers)
        };
        let decoders = || {
            let peers = [deflate::zlib_rs_decoder()].into_iter().chain(deflate::isal_decoder());
            [deflate::libdeflate_decoder(), deflate::lempel_decoder(cpu)].into_iter().chain(peers)
        };
        let whole = jobs(files, |bytes| vec![bytes]);
        match event {
            Event::Inflate => {
                let contenders = decoders().chain([deflate::lempel_streaming_decoder(cpu)]);
                self.heat("Inflate", decode(), contenders, &whole);
            }
            Event::Deflate => {
                for &level in &self.levels {
                    self.heat(
                        &format!("Deflate, level {level}"),
                        encode(),
                        encoders(level),
                        &whole,
                    );
                }
            }
            Event::Messages => {
                let messages = jobs(files, |bytes| {
                    bytes.chunks(MESSAGE_LEN).take(MESSAGES_PER_FILE).collect()
                });
                self.heat("Deflate 1 KiB messages", encode(), encoders(6), &messages);
                self.heat("Inflate 1 KiB messages", decode(), decoders(), &messages);
            }
        }
    }

    fn heat(
        &self,
        title: &str,
        task: Task,
        contenders: impl Iterator<Item = Contender>,
        jobs: &[Job<'_>],
    ) {
        let mut contenders: Vec<_> = contenders.collect();
        let scores = heat::run(task, &mut contenders, jobs, self.rounds);
        report::totals(title, &contenders, &scores);
        if self.per_file {
            report::per_file(&contenders, jobs, &scores);
        }
    }
}

fn jobs<'a>(files: &'a [File], pieces: impl Fn(&'a [u8]) -> Vec<&'a [u8]>) -> Vec<Job<'a>> {
    files.iter().map(|file| Job { name: &file.name, plain: pieces(&file.bytes) }).collect()
}
