//! Small files, which one thread each gets ready while their turn has not come.
//!
//! Those threads only read. Every message and every change to a file is still made in turn, so the
//! number of threads changes nothing but the time.

use std::fs::{self, Metadata};
use std::io::Read;
use std::path::PathBuf;
use std::sync::Arc;

use lempel::Threads;
use lempel::gzip::{DecompressOptions, Decompressor, Header, ParallelCompressor};
use lempel_core::pool::{Pool, Task, Ticket};

use super::args::{Action, GzipArgs};
use super::job::Job;
use super::select::{self, Selected};
use super::summary::{Sizes, TRAILER_LEN};
use crate::input::is_standard_stream;
use crate::os;

/// A larger file keeps the threads busy by itself.
const MAX_INPUT: u64 = 1 << 20;
const MAX_OUTPUT: u64 = 3 << 20;

/// A file that went through its codec without any remark.
pub struct Prepared {
    /// Compressed data lacks its header, and so do the sizes.
    pub bytes: Vec<u8>,
    pub sizes: Sizes,
    pub header: Option<Header>,
}

/// A file as it was before it was read, and what came of it.
type Preview = (Metadata, Option<Prepared>);

/// A path whose turn has not come.
pub struct Waiting {
    pub path: PathBuf,
    ticket: Option<Ticket<Option<Preview>>>,
}

impl Waiting {
    pub fn new(path: PathBuf) -> Self {
        Self { path, ticket: None }
    }

    /// What was made ready for `job`, if its file is still the same.
    pub fn prepared_for(self, job: &mut Job) -> Option<Prepared> {
        let (before, prepared) = self.ticket?.wait().ok()??;
        if !os::is_unchanged(&before, &job.source.metadata) {
            return None;
        }
        // Reading it has changed the time of access.
        job.source.metadata = before;
        prepared
    }
}

/// The paths to work through, as a stack, so that a directory's entries come before the next argument.
pub struct Agenda {
    args: Arc<GzipArgs>,
    paths: Vec<Waiting>,
    pool: Pool<Preparation>,
    /// How many of the next paths are got ready.
    depth: usize,
}

impl Agenda {
    pub fn new(args: Arc<GzipArgs>) -> Self {
        let is_single = args.files.len() == 1 && !args.recursive;
        let threads =
            if is_single || args.action() == Action::List { 1 } else { args.threads.get().get() };
        let paths = args.files.iter().rev().map(|path| Waiting::new(path.into())).collect();
        Self {
            args,
            paths,
            pool: Pool::new(threads),
            depth: if threads == 1 { 0 } else { 2 * threads },
        }
    }

    pub fn put_first(&mut self, paths: Vec<PathBuf>) {
        // Those pushed far back are dropped, or a deep tree would hold some for every level.
        let kept = (2 * self.depth).saturating_sub(paths.len());
        self.paths
            .iter_mut()
            .rev()
            .take(2 * self.depth)
            .skip(kept)
            .for_each(|waiting| waiting.ticket = None);
        self.paths.extend(paths.into_iter().rev().map(Waiting::new));
    }

    pub fn next(&mut self) -> Option<Waiting> {
        self.paths
            .iter_mut()
            .rev()
            .take(self.depth)
            .filter(|waiting| waiting.ticket.is_none())
            .for_each(|waiting| {
                let preparation =
                    Preparation { args: Arc::clone(&self.args), path: waiting.path.clone() };
                waiting.ticket = self.pool.push(preparation).ok();
            });
        self.paths.pop()
    }
}

struct Preparation {
    args: Arc<GzipArgs>,
    path: PathBuf,
}

#[derive(Default)]
struct Tools {
    input: Vec<u8>,
    compressor: Option<ParallelCompressor>,
    decompressor: Option<Decompressor>,
}

impl Task for Preparation {
    type Tools = Tools;
    type Output = Option<Preview>;

    fn run(self, tools: &mut Tools) -> Option<Preview> {
        // Even opening a pipe or a device would be noticed.
        let is_small = |file: &Metadata| file.is_file() && file.len() <= MAX_INPUT;
        if is_standard_stream(&self.path) || !is_small(&fs::symlink_metadata(&self.path).ok()?) {
            return None;
        }
        let Selected::File(job) = select::path(self.path, &self.args).ok()? else { return None };
        Some((job.source.regular()?.clone(), tools.prepare(&job)))
    }
}

impl Tools {
    fn prepare(&mut self, job: &Job) -> Option<Prepared> {
        self.input.clear();
        let len = (&job.source).take(MAX_INPUT + 1).read_to_end(&mut self.input).ok()? as u64;
        if len != job.source.metadata.len() {
            return None;
        }

        if job.args.action() == Action::Compress {
            let compressor = self.compressor.get_or_insert_with(|| {
                ParallelCompressor::with_options(job.args.options(), Threads::ONE)
            });
            let bytes =
                compressor.compress(&self.input).ok()?.split_off(compressor.header_len() as usize);
            let sizes = Sizes { packed: bytes.len() as u64, plain: len, framing: TRAILER_LEN };
            return Some(Prepared { bytes, sizes, header: None });
        }
        let decompressor = self.decompressor.get_or_insert_with(|| {
            let mut options = DecompressOptions::default();
            (options.strict, options.single_member, options.max_vec_output) =
                (true, true, MAX_OUTPUT);
            Decompressor::with_options(options)
        });
        let bytes = decompressor.decompress(&self.input).ok()?;
        let sizes =
            Sizes { packed: len, plain: bytes.len() as u64, framing: decompressor.framing_len() };
        Some(Prepared { bytes, sizes, header: decompressor.header().cloned() })
    }
}
