//! Compressing or decoding one job. The header is read first, since it may name the output.

use lempel::Threads;

use super::job::{Job, Original};
use super::members::MemberReader;
use super::options::Action;
use super::summary::Contents;
use super::writer::Writer;
use crate::coding::transfer::Transfer;
use crate::files::input::Input;
use crate::report::Result;

/// Codecs that are built when first needed, and kept from one job to the next.
pub struct Coder {
    threads: Threads,
    writer: Option<Writer>,
    reader: Option<MemberReader>,
}

impl Coder {
    pub fn new(threads: Threads) -> Self {
        Self { threads, writer: None, reader: None }
    }

    /// Reads as much as it takes to tell the name and time of the plain file.
    pub fn begin(&mut self, job: &Job, input: &mut Input) -> Result<Original> {
        if job.options.action == Action::Compress {
            // A file that cannot be read at all fails here, before anything is written.
            input.peek(1).map(|_| job.original())
        } else {
            self.reader().begin(job, input)
        }
    }

    /// Codes the input that [`begin`](Self::begin) has left unread.
    pub fn finish(
        &mut self,
        job: &Job,
        original: &Original,
        transfer: Transfer,
    ) -> Result<Contents> {
        if job.options.action == Action::Compress {
            let writer = self.writer.get_or_insert_with(|| Writer::new(job.options, self.threads));
            writer.write(job, original, transfer)
        } else {
            self.reader().finish(job, original, transfer)
        }
    }

    fn reader(&mut self) -> &mut MemberReader {
        self.reader.get_or_insert_with(|| MemberReader::new(self.threads))
    }
}
