//! The input that the calling thread has not reached, cut into chunks for the workers.
//!
//! A free thread takes the farthest chunk, and the calling thread does whatever none has taken. So the
//! work shares itself out, and the calling thread hardly ever waits.

use alloc::boxed::Box;
use alloc::collections::VecDeque;
use alloc::sync::{Arc, Weak};
use alloc::vec::Vec;
use core::mem;
use core::sync::atomic::Ordering::Relaxed;

use lempel_core::Position;
use lempel_core::pool::{Outcome, Pool, Threads, Ticket};

use super::buffers::BufferPool;
use super::decoded::DecodedChunk;
use super::handover::{Boundary, ResumePoint, Unit};
use super::task::{Chunk, OutputForm, Shared, Speculation, WorkerTask};
use super::window::ResolvedWindow;
use crate::options::DecompressOptions;

/// Finding a block takes as long as decoding some 10 KiB, and a chunk is held for a while.
const CHUNK_LENS: [usize; 2] = [32 << 10, 768 << 10];
/// The decoder may have read this far past the place where it stands.
const BIT_BUFFER_LEN: u64 = 8;

#[derive(Debug)]
struct Slot {
    chunk: Arc<Chunk>,
    speculation: Option<Ticket<Option<DecodedChunk>>>,
}

impl Drop for Slot {
    fn drop(&mut self) {
        self.chunk.is_abandoned.store(true, Relaxed);
    }
}

/// What the calling thread finds at a boundary.
#[allow(clippy::large_enum_variant, reason = "it is only returned, once for each chunk")]
pub enum Handover {
    /// A worker has decoded from exactly that boundary.
    Decoded(DecodedChunk),
    /// No worker starts before this bit, so the calling thread goes on by itself.
    NothingBefore(u64),
}

#[derive(Debug)]
pub struct ReadAhead {
    shared: Arc<Shared>,
    /// Set by tests, which must not depend on timing: every chunk gets a worker, and the calling thread
    /// waits for it. If the length is odd, it waits only for the first block.
    pub forced_chunk_len: Option<usize>,
    /// Declared before the pool, so that their speculations are abandoned before it waits for them.
    slots: VecDeque<Slot>,
    pool: Pool<WorkerTask>,
    /// The chunk being filled. Its bytes from `filled` on are left over from an earlier chunk.
    filling: Chunk,
    filled: usize,
    chunk_len: usize,
    is_worth_speculating: bool,
    /// The start of the present series of members that are all shorter than a chunk.
    short_from: Option<u64>,
    spare: Vec<u8>,
    /// The farthest boundary that is known to be true, and the window before it.
    frontier: Option<(Boundary, ResolvedWindow)>,
}

impl ReadAhead {
    pub fn new(options: DecompressOptions, threads: Threads) -> Self {
        let shared = Shared {
            options,
            finds_members: false.into(),
            form_of_blocks: OutputForm::for_blocks(threads),
            buffers: BufferPool::default(),
        };
        Self {
            shared: Arc::new(shared),
            forced_chunk_len: None,
            slots: VecDeque::new(),
            pool: Pool::new(threads.get() - 1),
            filling: Chunk::default(),
            filled: 0,
            chunk_len: 0,
            is_worth_speculating: true,
            short_from: None,
            spare: Vec::new(),
            frontier: None,
        }
    }

    /// Begins with the input from `offset` on.
    pub fn begin(&mut self, offset: u64) {
        self.slots.clear();
        self.pool.recover_from_fork();
        (self.frontier, self.short_from) = (None, Some(0));
        (self.filling.offset, self.filled) = (offset, 0);
    }

    /// The offset at which the buffered input ends.
    pub fn end(&self) -> u64 {
        self.filling.offset + self.filled as u64
    }

    fn max_chunks(&self) -> usize {
        2 * self.pool.workers() + 5
    }

    /// Drops the chunks behind the calling thread, and fits the length and output form of new chunks to the
    /// compression ratio and the member sizes so far.
    pub fn follow(&mut self, decoder: Position, member_start: u64) {
        while let Some(slot) =
            self.slots.pop_front_if(|slot| slot.chunk.end() + BIT_BUFFER_LEN < decoder.input)
        {
            let chunk = Arc::clone(&slot.chunk);
            drop(slot);
            if let Some(chunk) = Arc::into_inner(chunk) {
                self.spare = chunk.bytes;
            }
        }
        let ratio = (decoder.output as f64 / decoder.input.max(1) as f64).max(1.0);
        let chunk_len = |form: OutputForm| {
            // Half of it leaves room for a ratio that changes.
            let fitted = (form.max_output() as f64 / 2.0 / ratio) as usize;
            self.forced_chunk_len.unwrap_or(fitted.clamp(CHUNK_LENS[0], CHUNK_LENS[1]))
        };
        let is_short = decoder.input - member_start < chunk_len(OutputForm::Members) as u64;
        self.short_from = is_short.then(|| self.short_from.unwrap_or(member_start));
        // Every member is short at first, so one must have ended that way.
        self.shared
            .finds_members
            .store(self.short_from.is_some_and(|start| start < member_start), Relaxed);
        let form = self.shared.form();
        self.chunk_len = chunk_len(form);
        self.is_worth_speculating = self.chunk_len as f64 * ratio < form.max_output() as f64;
    }

    /// Whether enough chunks beyond `offset` are buffered to keep the workers busy.
    pub fn is_full(&self, offset: u64) -> bool {
        self.slots
            .iter()
            .rev()
            .nth(self.max_chunks() - 1)
            .is_some_and(|slot| slot.chunk.end() > offset)
    }

    /// Takes `input` until it is full beyond `offset`, and says how much.
    pub fn take(&mut self, input: &[u8], offset: u64) -> usize {
        let mut rest = input;
        while let Some(count) = self.fill(offset, rest.len(), &mut |room| {
            room.copy_from_slice(&rest[..room.len()]);
            room.len()
        }) {
            rest = &rest[count..];
        }
        input.len() - rest.len()
    }

    /// Lets `read` add up to `max` bytes, unless that is none or it is full beyond `offset`.
    pub fn fill(
        &mut self,
        offset: u64,
        max: usize,
        read: &mut dyn FnMut(&mut [u8]) -> usize,
    ) -> Option<usize> {
        if max == 0 || self.is_full(offset) {
            return None;
        }
        // The length for chunks may have shrunk below what this one has.
        let (bytes, chunk_len) = (&mut self.filling.bytes, self.chunk_len.max(self.filled + 1));
        let end = chunk_len.min(self.filled.saturating_add(max));
        if bytes.len() < end {
            bytes.reserve_exact(chunk_len - bytes.len());
            bytes.resize(end, 0);
        }
        let count = read(&mut bytes[self.filled..end]).min(end - self.filled);
        self.filled += count;
        if self.filled == chunk_len {
            self.seal();
        }
        Some(count)
    }

    /// Ends the chunk being filled, so that a worker can start on the one before it.
    pub fn seal(&mut self) {
        if self.filled == 0 {
            return;
        }
        let next =
            Chunk { offset: self.end(), bytes: mem::take(&mut self.spare), ..Chunk::default() };
        self.filling.bytes.truncate(mem::take(&mut self.filled));
        let chunk = Arc::new(mem::replace(&mut self.filling, next));
        self.speculate_on_last(Arc::downgrade(&chunk));
        self.slots.push_back(Slot { chunk, speculation: None });
    }

    fn speculate_on_last(&mut self, next: Weak<Chunk>) {
        let keep = self.max_chunks() + 1;
        if let Some(slot) = self.slots.back_mut()
            && self.is_worth_speculating
            && !slot.chunk.is_abandoned.load(Relaxed)
        {
            let speculation = Speculation {
                shared: Arc::clone(&self.shared),
                chunk: Arc::downgrade(&slot.chunk),
                next,
            };
            let speculation = WorkerTask::Speculation(speculation);
            let is_test = self.forced_chunk_len.is_some();
            slot.speculation = if is_test {
                self.pool.push(speculation)
            } else {
                self.pool.offer(speculation, keep)
            }
            .ok();
        }
    }

    /// The sealed input from `offset` to the end of its chunk.
    pub fn at(&self, offset: u64) -> &[u8] {
        let slot = self.slots.iter().find(|slot| slot.chunk.end() > offset);
        slot.map_or(&[], |Slot { chunk, .. }| &chunk.bytes[(offset - chunk.offset) as usize..])
    }

    /// All buffered input from `offset` on.
    pub fn rest(&self, offset: u64) -> impl Iterator<Item = &[u8]> {
        let sealed = self.slots.iter().map(|Slot { chunk, .. }| (chunk.offset, &chunk.bytes[..]));
        let chunks = sealed.chain([(self.filling.offset, &self.filling.bytes[..self.filled])]);
        chunks.filter_map(move |(start, bytes)| bytes.get(offset.saturating_sub(start) as usize..))
    }

    /// Has the workers resolve the markers of the chunks that directly follow `decoded`. With many
    /// threads nearly all do, and that would otherwise be most of the calling thread's work.
    pub fn resolve_after(
        &mut self,
        decoded: &DecodedChunk,
        window: Option<&ResolvedWindow>,
    ) -> Outcome<()> {
        if let Some(window) = window {
            self.frontier = frontier_after(decoded, window);
        }
        while let Some((boundary, _)) = self.frontier
            && let Some(slot) =
                self.slots.iter_mut().find(|slot| slot.chunk.start.get() == Some(&boundary))
            && let Some(speculation) = slot.speculation.take_if(Ticket::is_ready)
            && let (Some(decoded), Some((_, window))) = (speculation.wait()?, self.frontier.take())
        {
            self.frontier = frontier_after(&decoded, &window);
            slot.speculation = self.pool.push(WorkerTask::Resolve(Box::new(decoded), window)).ok();
        }
        Ok(())
    }

    /// What there is for a decoder that has paused `here`. It waits for a worker only if that worker
    /// is known to have begun exactly here.
    pub fn take_over(&mut self, here: Boundary) -> Outcome<Handover> {
        let Some(slot) = self.slots.iter_mut().find(|slot| 8 * slot.chunk.end() > here.bit) else {
            return Ok(Handover::NothingBefore(here.bit + 1));
        };
        if let (Some(len), Some(speculation)) = (self.forced_chunk_len, &mut slot.speculation) {
            while !speculation.is_ready() && (len % 2 == 0 || slot.chunk.start.get().is_none()) {
                std::thread::yield_now();
            }
        }
        let outcome = match (slot.chunk.start.get(), slot.speculation.take()) {
            (Some(start), speculation @ Some(_)) if start.bit > here.bit => {
                slot.speculation = speculation;
                return Ok(Handover::NothingBefore(start.bit));
            }
            (Some(&start), Some(speculation)) if start == here => {
                // The worker stops at its next boundary. Then both threads have work, where one would wait.
                slot.chunk.is_abandoned.store(true, Relaxed);
                speculation.wait()?
            }
            _ => None,
        };
        slot.chunk.is_abandoned.store(true, Relaxed);
        Ok(outcome.map_or(Handover::NothingBefore(8 * slot.chunk.end()), Handover::Decoded))
    }
}

fn frontier_after(
    decoded: &DecodedChunk,
    window: &ResolvedWindow,
) -> Option<(Boundary, ResolvedWindow)> {
    let ResumePoint::AfterBlocks(boundary) = decoded.resume_point else { return None };
    (!boundary.is_end).then(|| {
        (Boundary { bit: boundary.bit(), unit: Unit::Block }, decoded.window_after(window))
    })
}
