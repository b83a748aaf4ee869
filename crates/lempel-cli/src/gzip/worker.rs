//! Compressing, restoring, testing and listing, one job after another.

use std::time::UNIX_EPOCH;

use lempel::gzip::ParallelCompressor;
use lempel::{Codec, Flush};

use super::ahead::Prepared;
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
    compressor: Option<ParallelCompressor>,
    reader: Option<MemberReader>,
    listing: Listing<'a>,
}

impl<'a> Worker<'a> {
    pub fn new(args: &'a GzipArgs) -> Self {
        let listing = Listing::new(args);
        Self { args, buffers: Buffers::new(), compressor: None, reader: None, listing }
    }

    pub fn work(
        &mut self,
        job: &Job,
        prepared: Option<Prepared>,
        reporter: &mut Reporter,
    ) -> Result<()> {
        if let Some(prepared) = prepared {
            return self.deliver(job, &prepared, reporter);
        }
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

    /// Does all but the work of the codec.
    fn deliver(&mut self, job: &Job, prepared: &Prepared, reporter: &mut Reporter) -> Result<()> {
        let is_compressed = self.args.action() == Action::Compress;
        let target =
            if is_compressed { job.compressed() } else { job.restored(prepared.header.as_ref()) };
        let Some(mut output) = job.output(&target, reporter)? else { return Ok(()) };
        let (mut sizes, mut header) = (prepared.sizes, Vec::new());
        if is_compressed {
            let compressor = Self::begin(&mut self.compressor, job, reporter)?;
            header.resize(compressor.header_len() as usize, 0);
            let _ = compressor.process(&[], &mut header, Flush::None);
            (sizes.packed, sizes.framing) =
                (sizes.packed + header.len() as u64, sizes.framing + header.len() as u64);
        }
        output.write(&[&header[..], &prepared.bytes].concat())?;
        job.conclude(output, sizes, reporter)
    }

    /// The compressor, ready for `job`.
    fn begin<'c>(
        kept: &'c mut Option<ParallelCompressor>,
        job: &Job,
        reporter: &mut Reporter,
    ) -> Result<&'c mut ParallelCompressor> {
        let compressor = kept.get_or_insert_with(|| {
            ParallelCompressor::with_options(job.args.options(), job.args.threads.get())
        });
        compressor.reset();
        compressor
            .set_header(job.header(reporter))
            .map_err(|error| Problem::error(&job.source.name, error))?;
        Ok(compressor)
    }

    fn compress(&mut self, job: &Job, reporter: &mut Reporter) -> Result<()> {
        let Some(mut output) = job.output(&job.compressed(), reporter)? else { return Ok(()) };

        let compressor = Self::begin(&mut self.compressor, job, reporter)?;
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

        let reader = self.reader.get_or_insert_with(|| MemberReader::new(self.args.threads.get()));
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
