//! `lempel gzip`: a stand-in for GNU gzip and for pigz.
//!
//! The [`command_line`] gives the [`options`]. [`Run::process`] takes each file through its whole
//! life: [`select`] opens it as a [`job`], [`names`] and [`destination`] decide where the result
//! goes, the [`coder`] runs the codecs, and [`summary`] describes the result. Other threads
//! [`read_ahead`] on small files.

mod coder;
mod command_line;
mod destination;
mod flags;
mod job;
mod members;
mod names;
mod options;
mod read_ahead;
mod select;
mod summary;
mod writer;

use std::ffi::OsString;
use std::sync::Arc;

pub use command_line::{Alias, SUBCOMMAND};

use self::coder::Coder;
use self::destination::{Destination, Destinations};
use self::job::time_of;
use self::options::{Action, Options, Program, Request};
use self::read_ahead::{WorkItem, WorkQueue};
use self::select::Selected;
use self::summary::{Listing, Row};
use super::help;
use crate::coding::transfer::{Buffers, Transfer};
use crate::files::input::Input;
use crate::files::pending::Durability;
use crate::files::{output, removal};
use crate::os;
use crate::report::{Problem, Reporter, Result, Severity, write_to_stderr};

pub fn run(alias: &Alias, words: Vec<OsString>, reporter: &mut Reporter) -> Result<()> {
    let options = Arc::new(alias.parse(words, reporter)?);
    if let Some(request) = options.request {
        return output::print(requested_text(request, alias));
    }
    reporter.verbosity = options.verbosity;
    if options.ascii {
        reporter.report(Problem::new(Severity::Notice, "--ascii", "ignored on this system"));
    }
    if options.is_quiet() && options.program == Program::Gzip {
        os::exit_on_closed_pipe();
    }

    let (mut queue, mut run) = (WorkQueue::new(&options), Run::new(&options));
    while let Some(item) = queue.next() {
        match run.process(item, &mut queue, reporter) {
            Ok(()) => {}
            Err(problem) if problem.severity == Severity::Fatal => return Err(problem),
            Err(problem) => reporter.report(problem),
        }
    }
    run.listing.finish()
}

fn requested_text(request: Request, alias: &Alias) -> String {
    let version = concat!("lempel gzip ", env!("CARGO_PKG_VERSION"));
    match request {
        Request::Help => {
            let clap_command = alias.clap_command().name("gzip").bin_name(alias.name);
            help::with_examples(clap_command).render_help().to_string()
        }
        Request::Version => format!("{version}\n"),
        Request::License => {
            format!("{version}\nLicensed under {}, at your choice.\n", env!("CARGO_PKG_LICENSE"))
        }
    }
}

/// What is kept from one file to the next.
struct Run<'a> {
    options: &'a Options,
    buffers: Buffers,
    coder: Coder,
    destinations: Destinations,
    listing: Listing<'a>,
}

impl<'a> Run<'a> {
    fn new(options: &'a Options) -> Self {
        Self {
            options,
            buffers: Buffers::new(),
            coder: Coder::new(options.threads.get()),
            destinations: Destinations::default(),
            listing: Listing::new(options),
        }
    }

    /// The life of one file: open, check the destination, code, commit, remove. If another thread
    /// has coded the file already, only the coding is left out. A directory's entries go to the
    /// front of `queue`.
    fn process(
        &mut self,
        item: WorkItem,
        queue: &mut WorkQueue,
        reporter: &mut Reporter,
    ) -> Result<()> {
        let options = self.options;

        // Open.
        let mut job = match select::argument(&item.path, options)? {
            Selected::File(job) => *job,
            Selected::Directory(entries) => {
                queue.put_first(entries);
                return Ok(());
            }
            Selected::Nothing => return Ok(()),
        };
        let coded = item.coded_for(&mut job);
        let mut input = Input::new(&job.file, &mut self.buffers.input);
        let mut original = match &coded {
            Some(coded) => coded.original.clone(),
            None => self.coder.begin(&job, &mut input)?,
        };

        // Check.
        let path = job.result_path(&original);
        let Some(Destination { mut output, removable }) =
            self.destinations.open(&job, &path, &mut original, reporter)?
        else {
            return Ok(());
        };

        // Code.
        let mut contents = match coded.filter(|coded| coded.original == original) {
            Some(coded) => output.write(&coded.bytes).map(|()| coded.contents),
            None => {
                let transfer = Transfer::new(input, &mut output, &mut self.buffers.output);
                self.coder.finish(&job, &original, transfer.quiet(options.is_quiet()))
            }
        }
        .map_err(|problem| job.escalate(problem, &output))?;
        contents.messages.drain(..).for_each(|message| reporter.report(message));
        let restored_time = contents.modified.filter(|_| options.uses_time()).map(time_of);
        if options.action == Action::List {
            let modified = restored_time.or(job.default_listed_time());
            return self.listing.add(&Row { contents: &contents, modified, name: &path });
        }

        // Commit.
        let removable = removable.filter(|_| contents.is_all_of_input);
        let line = summary::verbose_line(&job, &output.name, &contents, removable.is_some());
        if let Some(time) = restored_time {
            output.set_modified(time);
        }
        let as_read = job.file.state();
        if removable.is_some() {
            job.file.close_unchecked()?;
            self.destinations.protect(&output)?;
        } else {
            job.file.close(reporter)?;
        }
        let durability =
            if options.synchronous { Durability::Synchronous } else { Durability::Cached };
        output.commit_with(durability, reporter)?;

        // Remove.
        match removable.map_or(Ok(()), |entry| removal::remove_if_unchanged(&entry, as_read)) {
            Ok(()) => line.iter().for_each(|line| write_to_stderr(line)),
            Err(kept) => reporter.report_even_if_quiet(kept),
        }
        Ok(())
    }
}
