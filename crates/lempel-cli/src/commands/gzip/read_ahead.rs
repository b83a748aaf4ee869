//! Coding small files on other threads before their turn has come.
//!
//! Those threads only read. Every message and every change to a file is still made in turn, so the
//! number of threads changes nothing but the time.

use std::fs;
use std::path::PathBuf;
use std::sync::Arc;

use lempel::Threads;
use lempel_core::pool::{Pool, Task, Ticket};

use super::coder::Coder;
use super::job::{Job, Original};
use super::options::{Action, Options};
use super::select::{self, Selected};
use super::summary::Contents;
use crate::coding::transfer::{Buffers, Transfer};
use crate::files::input::{Input, is_standard_stream};
use crate::files::output::Output;
use crate::os::Metadata;
use crate::report::Result;

/// The largest file that is coded ahead. A larger one keeps the threads busy by itself.
const MAX_INPUT: u64 = 1 << 20;
const MAX_OUTPUT: usize = 3 << 20;

/// The result of a job, in memory.
pub struct CodedFile {
    pub original: Original,
    pub bytes: Vec<u8>,
    pub contents: Contents,
}

/// A file's metadata from before it was read, and its result unless coding failed or the result was
/// too large.
type Attempt = (Metadata, Option<CodedFile>);

/// A path whose turn has not come.
pub struct WorkItem {
    pub path: PathBuf,
    ticket: Option<Ticket<Option<Attempt>>>,
}

impl WorkItem {
    fn new(path: PathBuf) -> Self {
        Self { path, ticket: None }
    }

    /// The result that was made ahead for `job`, if its file is still the same.
    pub fn coded_for(self, job: &mut Job) -> Option<CodedFile> {
        let (before, coded) = self.ticket?.wait().ok()??;
        if before.state != job.file.state() {
            return None;
        }
        // Reading the file has changed its time of access.
        job.file.metadata = before;
        coded
    }
}

/// The paths to work through, as a stack, so that a directory's entries come before the next argument.
pub struct WorkQueue {
    options: Arc<Options>,
    items: Vec<WorkItem>,
    pool: Pool<ReadAhead>,
}

impl WorkQueue {
    pub fn new(options: &Arc<Options>) -> Self {
        let is_single = options.files.len() == 1 && !options.recursive;
        let threads = if is_single || options.action == Action::List {
            1
        } else {
            options.threads.get().get()
        };
        Self {
            options: Arc::clone(options),
            items: options.files.iter().rev().map(|path| WorkItem::new(path.into())).collect(),
            pool: Pool::new(if threads == 1 { 0 } else { threads }),
        }
    }

    /// How many of the next paths are read ahead.
    fn depth(&self) -> usize {
        2 * self.pool.workers().max(1)
    }

    pub fn put_first(&mut self, paths: Vec<PathBuf>) {
        // Results that are pushed far back are dropped, or a deep tree would hold some for every level.
        let limit = 2 * self.depth();
        for item in self.items.iter_mut().rev().take(limit).skip(limit.saturating_sub(paths.len()))
        {
            item.ticket = None;
        }
        self.items.extend(paths.into_iter().rev().map(WorkItem::new));
    }

    pub fn next(&mut self) -> Option<WorkItem> {
        let depth = self.depth();
        for item in self.items.iter_mut().rev().take(depth).filter(|item| item.ticket.is_none()) {
            let task = ReadAhead { options: Arc::clone(&self.options), path: item.path.clone() };
            item.ticket = self.pool.push(task).ok();
        }
        self.items.pop()
    }
}

struct ReadAhead {
    options: Arc<Options>,
    path: PathBuf,
}

impl Task for ReadAhead {
    type Scratch = Option<(Coder, Buffers)>;
    type Output = Option<Attempt>;

    fn run(self, scratch: &mut Self::Scratch) -> Option<Attempt> {
        // Only regular files: even opening a pipe or a device has side effects.
        let is_small = |file: &fs::Metadata| file.is_file() && file.len() <= MAX_INPUT;
        if is_standard_stream(&self.path) || !is_small(&fs::symlink_metadata(&self.path).ok()?) {
            return None;
        }
        let Selected::File(job) = select::argument(&self.path, &self.options).ok()? else {
            return None;
        };
        let (coder, buffers) =
            scratch.get_or_insert_with(|| (Coder::new(Threads::ONE), Buffers::new()));
        Some((job.file.regular()?.clone(), code_in_memory(&job, coder, buffers).ok()))
    }
}

fn code_in_memory(job: &Job, coder: &mut Coder, buffers: &mut Buffers) -> Result<CodedFile> {
    let mut input = Input::new(&job.file, &mut buffers.input);
    let original = coder.begin(job, &mut input)?;
    let is_written = job.options.action <= Action::Decompress;
    let mut output = if is_written { Output::memory(MAX_OUTPUT) } else { Output::nowhere() };
    let transfer = Transfer::new(input, &mut output, &mut buffers.output).quiet(true);
    let contents = coder.finish(job, &original, transfer)?;
    Ok(CodedFile { original, bytes: output.into_bytes(), contents })
}
