//! Cutting input into chunks, and handing out their results in order.
//!
//! Where a chunk ends depends only on the input and the flushes, so the threads change no byte.

use alloc::collections::VecDeque;
use alloc::vec::Vec;
use core::mem;
use core::num::NonZeroU64;

use lempel_core::bits::BitQueue;
use lempel_core::pool::{Pool, Task, Threads, Ticket};
use lempel_core::{Flush, Position, Progress, Status};

use super::job::{Encode, Job};
use crate::container::Format;
use crate::container::checksum::Checksum;
use crate::container::gzip_header::Header;
use crate::encode::rsync::CutFinder;
use crate::fault::{Error, Fault};
use crate::options::CompressOptions;

/// What kind of stream a pipeline writes.
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    pub encode: Encode,
    pub chunk_len: usize,
    /// How much of the input before a chunk goes with it.
    pub history_len: usize,
    /// Whose trailer ends the stream.
    pub format: Format,
}

#[derive(Debug)]
pub struct Pipeline {
    layout: Layout,
    options: CompressOptions,
    /// The input between two places at which decoding can start, if there are to be any.
    restart_interval: Option<NonZeroU64>,
    pool: Pool<Job>,
    /// For the jobs that the calling thread runs.
    scratch: <Job as Task>::Scratch,
    spare: Vec<Job>,
    filling: Job,
    pending: VecDeque<Ticket<Job>>,
    draining: Job,
    stream: Stream,
    /// The container's header for the next stream.
    header_bytes: Vec<u8>,
    is_started: bool,
}

/// What starts afresh with each stream.
#[derive(Debug)]
struct Stream {
    checksum: Checksum,
    cut_finder: CutFinder,
    /// Whether the chunk being filled ends as soon as more input is known to follow.
    is_cut: bool,
    is_flushed: bool,
    is_finished: bool,
    failure: Option<Error>,
    position: Position,
}

impl Stream {
    fn new(format: Format) -> Self {
        Self {
            checksum: Checksum::new(format),
            cut_finder: CutFinder::default(),
            is_cut: false,
            is_flushed: false,
            is_finished: false,
            failure: None,
            position: Position::default(),
        }
    }
}

impl Pipeline {
    pub fn new(layout: Layout, options: CompressOptions, threads: Threads) -> Self {
        Self {
            layout,
            options,
            restart_interval: None,
            pool: Pool::new(if threads.get() == 1 { 0 } else { threads.get() }),
            scratch: None,
            spare: Vec::new(),
            filling: new_job(layout, options),
            pending: VecDeque::new(),
            draining: new_job(layout, options),
            stream: Stream::new(layout.format),
            header_bytes: Vec::new(),
            is_started: false,
        }
    }

    pub fn set_header(&mut self, header: &Header) {
        self.header_bytes.clear();
        self.layout
            .format
            .write_header(&self.options, None, header, |bytes| self.header_bytes.extend(bytes));
    }

    pub fn header_len(&self) -> usize {
        self.header_bytes.len()
    }

    pub fn set_chunk_len(&mut self, len: usize) {
        self.layout.chunk_len = len;
    }

    pub fn set_restart_interval(&mut self, interval: NonZeroU64) {
        self.restart_interval = Some(interval);
    }

    /// The input that can still be taken before the next restart point, from 1 to the interval.
    fn input_before_restart(&self) -> u64 {
        let taken = self.stream.position.input;
        self.restart_interval.map_or(u64::MAX, |interval| interval.get() - taken % interval)
    }

    /// Enough that a slow chunk at the front leaves no thread idle.
    fn max_pending(&self) -> usize {
        2 * self.pool.workers() + 2
    }

    pub fn reset(&mut self) {
        self.is_started = false;
    }

    fn begin(&mut self) {
        self.is_started = true;
        self.pending.clear();
        self.pool.recover_from_fork();
        self.stream = Stream::new(self.layout.format);
        self.filling.input.clear();
        (self.filling.history_len, self.filling.precedes_restart) = (0, false);
        self.draining.output.clear();
        self.draining.output.write_bytes(&self.header_bytes);
    }

    pub fn process(
        &mut self,
        input: &[u8],
        output: &mut [u8],
        flush: Flush,
    ) -> Result<Progress, Error> {
        if !self.is_started {
            self.begin();
        }
        let start = self.stream.position;
        let outcome = self.run(input, output, flush);
        self.stream.failure = outcome.as_ref().err().cloned();
        Progress::report_between(start, self.stream.position, outcome)
    }

    fn run(
        &mut self,
        mut input: &[u8],
        mut output: &mut [u8],
        flush: Flush,
    ) -> Result<Status, Error> {
        self.stream.failure.take().map_or(Ok(()), Err)?;
        loop {
            let written = self.draining.output.drain_into(output);
            output = &mut output[written..];
            self.stream.position.advance(0, written);
            if self.draining.output.waiting_bytes() > 0 {
                return Ok(Status::NeedsOutput);
            }

            let Stream { is_cut, is_flushed, is_finished, .. } = self.stream;
            let is_due = match flush {
                _ if !input.is_empty() => is_cut,
                Flush::None => false,
                Flush::Finish => true,
                _ => !is_flushed,
            };
            if is_due && !is_finished && self.pending.len() < self.max_pending() {
                self.submit(if input.is_empty() { flush } else { Flush::None });
            } else if !input.is_empty() && !is_cut && !is_finished {
                input = &input[self.take(input)..];
            } else if !self.collect(is_due || is_finished || flush != Flush::None)? {
                if flush == Flush::Full && !is_finished {
                    self.filling.input.clear();
                    self.filling.history_len = 0;
                }
                return Ok(if is_finished { Status::Done } else { Status::NeedsInput });
            }
        }
    }

    /// Adds some of `input` to the chunk, and says how much.
    fn take(&mut self, input: &[u8]) -> usize {
        let before_restart = self.input_before_restart();
        let (stream, chunk_len) = (&mut self.stream, self.layout.chunk_len);
        let room = before_restart.min((chunk_len - self.filling.len()) as u64) as usize;
        let mut input = &input[..input.len().min(room)];
        // Such a chunk ends at one of the encoder's own cuts, which a change to the input leaves in place.
        if self.options.rsyncable {
            match stream.cut_finder.next_cut(input) {
                Some(cut) => {
                    (input, stream.cut_finder) = (&input[..cut], CutFinder::default());
                    stream.is_cut = self.filling.len() + cut >= chunk_len / 2;
                }
                None => stream.cut_finder.advance(input),
            }
        }
        self.filling.input.extend_from_slice(input);
        self.filling.precedes_restart = input.len() as u64 == before_restart;
        stream.is_cut |= self.filling.len() == chunk_len || self.filling.precedes_restart;
        stream.is_flushed = false;
        stream.position.advance(input.len(), 0);
        input.len()
    }

    /// Ends the chunk, at a `flush` or without one.
    fn submit(&mut self, flush: Flush) {
        let mut next = self.spare.pop().unwrap_or_else(|| new_job(self.layout, self.options));
        let before = &self.filling.input;
        let is_restart = flush == Flush::Full || self.filling.precedes_restart;
        next.history_len = if is_restart { 0 } else { before.len().min(self.layout.history_len) };
        next.precedes_restart = false;
        next.input.clear();
        next.input.extend_from_slice(&before[before.len() - next.history_len..]);

        let mut job = mem::replace(&mut self.filling, next);
        (job.is_last, job.checksum) = (flush == Flush::Finish, Checksum::new(self.layout.format));
        job.output.clear();
        let stream = &mut self.stream;
        (stream.is_cut, stream.is_flushed, stream.is_finished) = (false, true, job.is_last);
        stream.cut_finder = CutFinder::default();

        // What would be waited for at once, as any short input is, needs no thread.
        let is_awaited = flush != Flush::None && self.pending.is_empty();
        match if is_awaited { Err(job) } else { self.pool.push(job) } {
            Ok(ticket) => self.pending.push_back(ticket),
            Err(job) => {
                let job = job.run(&mut self.scratch);
                self.deliver(job);
            }
        }
    }

    /// Takes the oldest pending job if it is done or `must_wait`, and says whether it did.
    fn collect(&mut self, must_wait: bool) -> Result<bool, Error> {
        let Some(ticket) = self.pending.pop_front_if(|ticket| must_wait || ticket.is_ready())
        else {
            return Ok(false);
        };
        let job = ticket
            .wait()
            .map_err(|message| Error::new(Fault::WorkerFailed(message), self.stream.position))?;
        self.deliver(job);
        Ok(true)
    }

    fn deliver(&mut self, mut job: Job) {
        self.stream.checksum.append(job.checksum);
        if job.is_last {
            self.stream.checksum.write_trailer(&mut job.output);
        }
        self.spare.push(mem::replace(&mut self.draining, job));
    }
}

fn new_job(Layout { encode, format, .. }: Layout, options: CompressOptions) -> Job {
    let (output, checksum) = (BitQueue::default(), Checksum::new(format));
    Job {
        encode,
        options,
        input: Vec::new(),
        history_len: 0,
        is_last: false,
        precedes_restart: false,
        output,
        checksum,
    }
}

#[cfg(test)]
mod tests {
    use lempel_core::ErrorKind;

    use super::*;

    #[test]
    #[cfg_attr(not(panic = "unwind"), ignore = "needs unwinding")]
    fn a_failing_worker_ends_the_stream_with_its_error() {
        let encode: Encode = |job, deflater| {
            assert!(!job.input.contains(&7), "a seven");
            job.as_blocks(deflater);
        };
        let layout = Layout { encode, chunk_len: 10, history_len: 0, format: Format::Gzip };
        let mut input = [0; 500];
        input[123] = 7;
        for count in [2, 3, 16] {
            let threads = Threads::new(count.try_into().unwrap());
            let mut pipeline = Pipeline::new(layout, CompressOptions::default(), threads);
            let (mut rest, mut output) = (&input[..], [0; 5000]);
            let error = loop {
                match pipeline.process(rest, &mut output, Flush::Finish) {
                    Ok(Progress { read, status: Status::NeedsOutput, .. }) => rest = &rest[read..],
                    other => break other.unwrap_err(),
                }
            };
            assert_eq!(error.kind(), ErrorKind::Internal);
            assert_eq!(error.fault(), Some(&Fault::WorkerFailed("a seven".into())));
            assert_eq!(pipeline.process(rest, &mut output, Flush::Finish), Err(error));
        }
    }
}
