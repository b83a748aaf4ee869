//! `lempel gzip`: a stand-in for GNU gzip.
//!
//! [`select`] turns each argument into a [`job`], which knows where its result goes and under
//! which of the [`names`]. The [`worker`] runs the codecs, reading gzip data through [`members`],
//! and [`summary`] describes the outcome. Other threads work [`ahead`] on small files.

mod ahead;
mod args;
mod job;
mod members;
mod names;
mod select;
mod summary;
mod worker;

use std::sync::Arc;

pub use args::GzipArgs;

use crate::input::is_standard_stream;
use crate::output::Output;
use crate::report::{Reporter, Result, Severity};
use ahead::Agenda;
use select::Selected;
use worker::Worker;

const LICENSE: &str = concat!(
    "lempel gzip ",
    env!("CARGO_PKG_VERSION"),
    "\nLicensed under ",
    env!("CARGO_PKG_LICENSE"),
    ", at your choice.\n"
);

pub fn run(args: GzipArgs, reporter: &mut Reporter) -> Result<()> {
    if args.license {
        return Output::stdout()?.write(LICENSE.as_bytes());
    }
    reporter.quiet = args.quiet;

    let args = Arc::new(args);
    let (mut worker, mut agenda) = (Worker::new(&args), Agenda::new(Arc::clone(&args)));
    while let Some(waiting) = agenda.next() {
        let path = waiting.path.clone();
        let selected = if is_standard_stream(&path) {
            select::stdin(&args)
        } else {
            select::path(path, &args)
        };
        let outcome = selected.and_then(|selected| match selected {
            Selected::File(mut job) => {
                let prepared = waiting.prepared_for(&mut job);
                worker.work(&job, prepared, reporter)
            }
            Selected::Directory(entries) => {
                agenda.put_first(entries);
                Ok(())
            }
            Selected::Nothing => Ok(()),
        });
        match outcome {
            Ok(()) => {}
            Err(problem) if problem.severity >= Severity::Fatal => return Err(problem),
            Err(problem) => reporter.report(problem),
        }
    }
    worker.finish()
}
