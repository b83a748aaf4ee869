//! The input that the decoder has not reached, and the guesses at it.
//!
//! A free thread takes the farthest chunk, and the decoder does whatever none has taken. So the
//! work shares itself out, and the decoder hardly ever waits.

use alloc::boxed::Box;
use alloc::collections::VecDeque;
use alloc::sync::{Arc, Weak};
use alloc::vec::Vec;
use core::mem;
use core::sync::atomic::Ordering::Relaxed;

use lempel_core::Position;
use lempel_core::pool::{Outcome, Pool, Threads, Ticket};

use super::buffers::Spares;
use super::guess::{Chunk, Common, Errand, Form, Guess};
use super::harvest::{Harvest, Meanings};
use crate::options::DecompressOptions;
use crate::unwrap::splice::{Boundary, Landing, Unit};

/// Finding a block takes as long as decoding some 10 KiB, and a chunk is held for a while.
const CHUNK_LENS: [usize; 2] = [32 << 10, 768 << 10];
/// The decoder may have read this far past the place where it stands.
const READ_AHEAD: u64 = 8;

#[derive(Debug)]
struct Slot {
    chunk: Arc<Chunk>,
    guess: Option<Ticket<Option<Harvest>>>,
}

impl Drop for Slot {
    fn drop(&mut self) {
        self.chunk.is_abandoned.store(true, Relaxed);
    }
}

/// What the decoder finds at a boundary.
pub enum Meeting {
    Harvest(Harvest),
    /// There is nothing for it before this bit.
    NothingBefore(u64),
}

#[derive(Debug)]
pub struct Ahead {
    common: Arc<Common>,
    threads: Threads,
    /// Before the pool, so that their guesses are abandoned before it waits for them.
    slots: VecDeque<Slot>,
    pool: Pool<Errand>,
    /// Its bytes from `filled` on are left over from an earlier chunk.
    filling: Chunk,
    filled: usize,
    chunk_len: usize,
    is_worth_guessing: bool,
    /// Where the first member began since which none has proved longer than a chunk.
    short_from: Option<u64>,
    spare: Vec<u8>,
    /// The farthest boundary that is known to be true, and the window before it.
    frontier: Option<(Boundary, Meanings)>,
}

impl Ahead {
    pub fn new(options: DecompressOptions, threads: Threads) -> Self {
        let common = Common {
            options,
            seeks_members: false.into(),
            form_of_blocks: Form::for_blocks(threads),
            spares: Spares::default(),
        };
        Self {
            common: Arc::new(common),
            threads,
            slots: VecDeque::new(),
            pool: Pool::new(threads.get() - 1),
            filling: Chunk::default(),
            filled: 0,
            chunk_len: 0,
            is_worth_guessing: true,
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

    /// Where its input ends.
    pub fn end(&self) -> u64 {
        self.filling.offset + self.filled as u64
    }

    fn max_chunks(&self) -> usize {
        2 * self.pool.workers() + 5
    }

    /// Drops what lies behind the decoder, and suits new guesses to what it has seen so far.
    pub fn follow(&mut self, decoder: Position, member_start: u64) {
        while let Some(slot) =
            self.slots.pop_front_if(|slot| slot.chunk.end() + READ_AHEAD < decoder.input)
        {
            let chunk = Arc::clone(&slot.chunk);
            drop(slot);
            if let Some(chunk) = Arc::into_inner(chunk) {
                self.spare = chunk.bytes;
            }
        }
        let ratio = (decoder.output as f64 / decoder.input.max(1) as f64).max(1.0);
        let chunk_len = |form: Form| {
            // Half of it leaves room for a ratio that changes.
            let fitted = (form.max_output() as f64 / 2.0 / ratio) as usize;
            self.threads.test_chunk_len().unwrap_or(fitted.clamp(CHUNK_LENS[0], CHUNK_LENS[1]))
        };
        let is_short = decoder.input - member_start < chunk_len(Form::Members) as u64;
        self.short_from = is_short.then(|| self.short_from.unwrap_or(member_start));
        // Every member is short at first, so one must have ended that way.
        self.common
            .seeks_members
            .store(self.short_from.is_some_and(|start| start < member_start), Relaxed);
        let form = self.common.form();
        self.chunk_len = chunk_len(form);
        self.is_worth_guessing = self.chunk_len as f64 * ratio < form.max_output() as f64;
    }

    /// Whether it holds all that it should beyond `offset`.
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

    /// Ends the chunk being filled, which lets a guess at the one before it be made.
    pub fn seal(&mut self) {
        if self.filled == 0 {
            return;
        }
        let next =
            Chunk { offset: self.end(), bytes: mem::take(&mut self.spare), ..Chunk::default() };
        self.filling.bytes.truncate(mem::take(&mut self.filled));
        let chunk = Arc::new(mem::replace(&mut self.filling, next));
        self.guess_at_last(Arc::downgrade(&chunk));
        self.slots.push_back(Slot { chunk, guess: None });
    }

    fn guess_at_last(&mut self, next: Weak<Chunk>) {
        let keep = self.max_chunks() + 1;
        if let Some(slot) = self.slots.back_mut()
            && self.is_worth_guessing
            && !slot.chunk.is_abandoned.load(Relaxed)
        {
            let guess = Guess {
                common: Arc::clone(&self.common),
                chunk: Arc::downgrade(&slot.chunk),
                next,
            };
            let guess = Errand::Guess(guess);
            let is_test = self.threads.test_chunk_len().is_some();
            slot.guess =
                if is_test { self.pool.push(guess) } else { self.pool.offer(guess, keep) }.ok();
        }
    }

    /// The sealed input from `offset` to the end of its chunk.
    pub fn at(&self, offset: u64) -> &[u8] {
        let slot = self.slots.iter().find(|slot| slot.chunk.end() > offset);
        slot.map_or(&[], |Slot { chunk, .. }| &chunk.bytes[(offset - chunk.offset) as usize..])
    }

    /// All its input from `offset` on.
    pub fn rest(&self, offset: u64) -> impl Iterator<Item = &[u8]> {
        let sealed = self.slots.iter().map(|Slot { chunk, .. }| (chunk.offset, &chunk.bytes[..]));
        let chunks = sealed.chain([(self.filling.offset, &self.filling.bytes[..self.filled])]);
        chunks.filter_map(move |(start, bytes)| bytes.get(offset.saturating_sub(start) as usize..))
    }

    /// Has the other threads resolve the guesses that join on to the decoder's `harvest`. With many
    /// threads nearly all do, and that would otherwise be most of the decoder's work.
    pub fn resolve_after(&mut self, harvest: &Harvest, meanings: Option<&Meanings>) -> Outcome<()> {
        if let Some(meanings) = meanings {
            self.frontier = frontier_after(harvest, meanings);
        }
        while let Some((boundary, _)) = self.frontier
            && let Some(slot) =
                self.slots.iter_mut().find(|slot| slot.chunk.start.get() == Some(&boundary))
            && let Some(guess) = slot.guess.take_if(Ticket::is_ready)
            && let (Some(harvest), Some((_, meanings))) = (guess.wait()?, self.frontier.take())
        {
            self.frontier = frontier_after(&harvest, &meanings);
            slot.guess = self.pool.push(Errand::Resolve(Box::new(harvest), meanings)).ok();
        }
        Ok(())
    }

    /// Waits only for a guess that is known to have begun exactly `here`.
    pub fn meet(&mut self, here: Boundary) -> Outcome<Meeting> {
        let Some(slot) = self.slots.iter_mut().find(|slot| 8 * slot.chunk.end() > here.bit) else {
            return Ok(Meeting::NothingBefore(here.bit + 1));
        };
        if let (Some(len), Some(guess)) = (self.threads.test_chunk_len(), &mut slot.guess) {
            while !guess.is_ready() && (len % 2 == 0 || slot.chunk.start.get().is_none()) {
                std::thread::yield_now();
            }
        }
        let outcome = match (slot.chunk.start.get(), slot.guess.take()) {
            (Some(start), guess @ Some(_)) if start.bit > here.bit => {
                slot.guess = guess;
                return Ok(Meeting::NothingBefore(start.bit));
            }
            (Some(&start), Some(guess)) if start == here => {
                // It stops at its next boundary. Then both threads have work, where one would wait.
                slot.chunk.is_abandoned.store(true, Relaxed);
                guess.wait()?
            }
            _ => None,
        };
        slot.chunk.is_abandoned.store(true, Relaxed);
        Ok(outcome.map_or(Meeting::NothingBefore(8 * slot.chunk.end()), Meeting::Harvest))
    }
}

fn frontier_after(harvest: &Harvest, meanings: &Meanings) -> Option<(Boundary, Meanings)> {
    let Landing::AfterBlocks(seam) = harvest.landing else { return None };
    (!seam.is_end)
        .then(|| (Boundary { bit: seam.bit(), unit: Unit::Block }, harvest.window_after(meanings)))
}
