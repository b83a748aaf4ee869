//! Compressing, restoring, testing and listing, one job after another.

use std::time::UNIX_EPOCH;

use lempel::Codec;
use lempel::deflate::CompressOptions;
use lempel::gzip::Compressor;

use super::args::{Action, GzipArgs};
use super::job::Job;
use super::members::{Contents, Foreign, MemberReader, Tail};
use super::summary::{Listing, Row, Sizes, TRAILER_LEN};
use crate::input::Input;
use crate::report::{Problem, Reporter, Result, Severity};
use crate::transfer::{Buffers, Transfer};

/// What is kept from one job to the next. Codecs are built when first needed.
pub struct Worker<'a> {
    args: &'a GzipArgs,
    buffers: Buffers,
    compressor: Option<Compressor>,
    reader: Option<MemberReader>,
    listing: Listing<'a>,
}

impl<'a> Worker<'a> {
    pub fn new(args: &'a GzipArgs) -> Self {
        let listing = Listing::new(args);
        Self { args, buffers: Buffers::new(), compressor: None, reader: None, listing }
    }

    pub fn work(&mut self, job: &Job, reporter: &mut Reporter) -> Result<()> {
        match self.args.action() {
            Action::Compress => self.compress(job, reporter),
            Action::Decompress | Action::List => self.decode(job, reporter),
            // A test is there to find every damaged file, so none ends the run.
            Action::Test => self.decode(job, reporter).map_err(|e| e.at_most(Severity::Error)),
        }
    }

    pub fn finish(self) -> Result<()> {
        self.listing.finish()
    }

    fn compress(&mut self, job: &Job, reporter: &mut Reporter) -> Result<()> {
        let Some(mut output) = job.output(&job.compressed(), reporter)? else { return Ok(()) };

        let compressor = self.compressor.get_or_insert_with(|| {
            let mut options = CompressOptions::new(self.args.level.0);
            options.rsyncable = self.args.rsyncable;
            Compressor::with_options(options)
        });
        compressor.reset();
        compressor
            .set_header(job.header(reporter))
            .map_err(|error| Problem::error(&job.source.name, error))?;

        let input = Input::new(&job.source, &mut self.buffers.input);
        let end = Transfer::new(input, &mut output, &mut self.buffers.output)
            .quiet(self.args.quiet)
            .run(&mut *compressor)?;

        let framing = compressor.header_len() + TRAILER_LEN;
        job.conclude(output, Sizes { packed: end.output, plain: end.input, framing }, reporter)
    }

    fn decode(&mut self, job: &Job, reporter: &mut Reporter) -> Result<()> {
        let listing = self.args.action() == Action::List;
        let like_cat = self.args.force && !listing && !job.in_place();
        let foreign = if like_cat { Foreign::Copy } else { Foreign::Refuse };

        let reader = self.reader.get_or_insert_with(MemberReader::new);
        let mut input = Input::new(&job.source, &mut self.buffers.input);
        let target = job.restored(reader.begin(&mut input, foreign)?);
        let Some(mut output) = job.output(&target, reporter)? else { return Ok(()) };

        let transfer = Transfer::new(input, &mut output, &mut self.buffers.output);
        let Contents { sizes, checksum, warnings, ignored } =
            reader.finish(transfer.quiet(self.args.quiet), foreign)?;
        warnings
            .iter()
            .for_each(|warning| reporter.report(Problem::warning(&job.source.name, warning)));
        match ignored {
            None => {}
            // Tapes and some archivers pad with zeros.
            Some(Tail::Zeros(_)) if !self.args.verbose => {}
            Some(tail) => reporter.report(Problem::warning(&job.source.name, tail)),
        }

        if listing {
            let modified = target.modified.or(job.modified()).unwrap_or(UNIX_EPOCH);
            self.listing.add(&Row { sizes, checksum, modified, name: &target.path })
        } else {
            job.conclude(output, sizes, reporter)
        }
    }
}
