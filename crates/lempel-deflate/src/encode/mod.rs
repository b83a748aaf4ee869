//! The RFC 1951 encoder.
//!
//! Input gathers in the parser's buffer. When that is full, or at a flush, it goes through the stages:
//!
//! 1. The parser of `lempel_lz` yields a *piece* of about 4 KiB at a time, at the [`costs`] that the
//!    pieces before predict. The level's preset in `options.rs` chooses its strategy.
//! 2. [`tokens`] turns the piece into Deflate's symbols, and counts them. [`gather`] runs these two stages.
//! 3. The [`planner`] joins pieces into segments of some thousand tokens, and those into blocks.
//! 4. From level 10 on, [`refine`] parses each block again at its own costs.
//! 5. The [`block`] writer builds the [`codes`] and the [`header`], and [`emit`] writes the bits.
//!
//! The work is done in [steps](Deflater::step) that each write little, so a small queue holds the output.
//! [`memory`] says how large everything may grow.

mod block;
mod codes;
mod costs;
mod emit;
mod gather;
mod header;
mod histogram;
pub mod memory;
mod planner;
mod refine;
pub mod rsync;
mod tasks;
mod tokens;

use alloc::boxed::Box;
use alloc::vec::Vec;

use lempel_core::bits::BitQueue;
use lempel_core::{Flush, dispatch};
use lempel_lz::{Parser, Parsing};

use self::block::{BlockWriter, Contents, Place};
use self::costs::CostPredictor;
use self::memory::Workload;
use self::planner::Planner;
use self::refine::Refiner;
use self::rsync::CutFinder;
use self::tasks::{Task, Tasks};
use self::tokens::SymbolToken;
use crate::format::MAX_MATCH;
use crate::options::{BlockType, CompressOptions};

const MAX_FEED: usize = 64 << 10;

#[derive(Clone, Debug)]
pub struct Deflater {
    options: CompressOptions,
    /// The options to take once the input so far is written.
    next_options: CompressOptions,
    tasks: Tasks,
    /// The strongest flush that was written since the last input.
    last_flush: Option<Task>,
    workload: Workload,
    cut_finder: CutFinder,
    parser: Parser,
    predictor: CostPredictor,
    /// The tokens that are not written yet, and their blocks.
    tokens: Vec<SymbolToken>,
    planner: Planner,
    refiner: Option<Box<Refiner>>,
    unwritten: Unwritten,
    writer: BlockWriter,
}

/// How far the planner's blocks are written.
#[derive(Clone, Copy, Debug, Default)]
struct Unwritten {
    /// The next block, once they are planned, and its first token.
    block: Option<usize>,
    token: usize,
    /// The parsed bytes from that block on.
    bytes: usize,
    /// How many of them, at the front, may have left the parser's buffer.
    lost_bytes: usize,
}

impl Deflater {
    /// Allocates nothing.
    #[inline]
    pub fn new(options: CompressOptions) -> Self {
        let mut parser = Parser::with_cpu(options.window, MAX_MATCH as u16, options.cpu);
        let workload = Workload::new(&options);
        parser.set_footprint(workload.compact.footprint);
        Self {
            options,
            next_options: options,
            tasks: Tasks::default(),
            last_flush: None,
            workload,
            cut_finder: CutFinder::default(),
            parser,
            predictor: CostPredictor::NEW,
            tokens: Vec::new(),
            planner: Planner::default(),
            refiner: None,
            unwritten: Unwritten::default(),
            writer: BlockWriter::new(options.cpu),
        }
    }

    /// The options for the input from here on.
    pub fn next_options(&self) -> CompressOptions {
        self.next_options
    }

    pub fn begin(&mut self, dictionary: &[u8]) {
        (self.options, self.tasks, self.last_flush) = (self.next_options, Tasks::default(), None);
        self.forget_statistics();
        self.drop_blocks();
        self.writer.clear();
        self.parser.reset();
        self.parser.set_footprint(self.workload.compact.footprint);
        self.add_history(dictionary);
    }

    /// Lets later matches refer to `bytes`, as if they had been input. All input is written.
    pub fn add_history(&mut self, bytes: &[u8]) {
        let mut bytes = &bytes[bytes.len().saturating_sub(self.options.window.bytes())..];
        while !bytes.is_empty() {
            bytes = &bytes[self.parser.feed(bytes)..];
            self.parser.skip();
        }
    }

    fn forget_statistics(&mut self) {
        self.cut_finder = CutFinder::default();
        self.predictor.forget();
        self.workload.forget();
    }

    fn drop_blocks(&mut self) {
        self.tokens.clear();
        self.planner.clear();
        self.unwritten = Unwritten::default();
    }

    /// The most bytes that `len` bytes can become without flushes or changes of level.
    pub fn bound(&self, len: usize) -> usize {
        // A block has at least so many bytes, or ends a buffer or an rsyncable span.
        let min_block_len =
            self.workload.compact.min_block_len(self.options.window).min(Parser::PIECE_LEN);
        let blocks = len / min_block_len * 2 + 2;
        let (payload, per_block) = match self.next_options.block_type {
            None | Some(BlockType::Stored) => (len, 6),
            // No optimal code loses to the fixed one, which spends at most 9 bits on a literal and
            // 25 on three matched bytes.
            Some(BlockType::Fixed) => (len.saturating_add(len / 8), 6),
            Some(BlockType::Dynamic) => (len.saturating_add(len / 8), 300),
        };
        payload.saturating_add(blocks.saturating_mul(per_block))
    }

    /// Takes some of `input` and says how much. There must be no [step](Self::step) left to do, and may be
    /// some afterwards.
    #[inline]
    pub fn feed(&mut self, input: &[u8]) -> usize {
        // In steps, or the search for a cut would pass over a long input again for every buffer.
        let input = &input[..input.len().min(MAX_FEED)];
        let cut = if self.options.rsyncable { self.cut_finder.next_cut(input) } else { None };
        let taken = self.parser.feed(&input[..cut.unwrap_or(input.len())]);
        self.workload.note_input(taken);
        if taken == 0 {
            // A full buffer waits for more input: its last block may turn out to be the final one.
            if !self.grow_if_bulk(Task::MakeRoom) {
                self.tasks.insert(Task::MakeRoom);
            }
            return 0;
        }
        self.last_flush = None;
        if cut == Some(taken) {
            self.tasks.insert(Task::Cut);
        } else if self.options.rsyncable {
            self.cut_finder.advance(&input[..taken]);
        }
        taken
    }

    /// Has the next steps write all input so far. However often it is asked, a flush is written once.
    #[inline]
    pub fn flush(&mut self, flush: Flush) {
        if let Some(task) = Task::of_flush(flush)
            && Some(task) > self.last_flush.max(self.tasks.last())
        {
            self.tasks.insert(task);
        }
    }

    /// Has the next steps end the block, and then take the strategy of `options`.
    pub fn set_strategy(&mut self, options: CompressOptions) {
        self.next_options = self.options.with_strategy_of(options);
        self.tasks.insert(Task::ChangeLevel);
    }

    /// Lets the next flush write its marker even if no input came since the last.
    pub fn forget_flush(&mut self) {
        self.last_flush =
            self.last_flush.map(|task| if task == Task::Finish { task } else { Task::ChangeLevel });
    }

    /// Whether all input so far is written.
    pub fn is_idle(&self) -> bool {
        self.is_between_blocks()
            && self.parser.unparsed().is_empty()
            && self.unwritten.bytes == 0
            && !self.writer.has_stored_bytes()
    }

    pub fn is_between_blocks(&self) -> bool {
        !self.writer.is_in_block()
    }

    pub fn window(&self) -> &[u8] {
        self.parser.window()
    }

    /// Compresses `input` as a whole, ending with `flush`.
    #[cfg(feature = "threads")]
    pub fn compress(
        &mut self,
        dictionary: &[u8],
        mut input: &[u8],
        flush: Flush,
        queue: &mut BitQueue,
    ) {
        self.begin(dictionary);
        while !input.is_empty() {
            input = &input[self.feed(input)..];
            while self.step(queue) {}
        }
        self.flush(flush);
        while self.step(queue) {}
    }

    /// Whether the final block is written.
    #[inline]
    pub fn has_finished(&self) -> bool {
        self.last_flush == Some(Task::Finish)
    }

    /// Does some of the work that is due, or returns `false` if there is none.
    #[inline]
    pub fn step(&mut self, queue: &mut BitQueue) -> bool {
        self.tasks.first().map(|task| self.work_on(task, queue)).is_some()
    }

    fn work_on(&mut self, task: Task, queue: &mut BitQueue) {
        let Unwritten { block, bytes, .. } = self.unwritten;
        if self.writer.is_in_block() {
            let step_tokens = self.limits().step_tokens;
            self.writer.continue_block(&self.tokens, &self.parser, bytes, step_tokens, queue);
        } else if let Some(index) = block {
            self.begin_block(index, task, queue);
        } else if self.parser.unparsed().len() > task.unparsed_len() {
            self.grow_if_bulk(task);
            self.gather(task.unparsed_len());
        } else if bytes > 0 && !(task == Task::MakeRoom && self.carry_tokens()) {
            self.plan();
        } else if self.writer.has_stored_bytes() {
            self.writer.begin_stored(task == Task::Finish && bytes == 0, queue);
        } else if task == Task::Finish && !self.writer.has_begun_final() {
            self.write_empty_final_block(queue);
        } else {
            self.complete(task, queue);
        }
    }

    fn write_empty_final_block(&mut self, queue: &mut BitQueue) {
        match self.options.block_type {
            Some(BlockType::Stored) => self.writer.begin_stored(true, queue),
            _ => self.plan(),
        }
    }

    fn is_refined(&self) -> bool {
        self.parsing() == Parsing::Optimal && self.options.passes > 0
    }

    /// Decides on the blocks of the tokens so far.
    fn plan(&mut self) {
        dispatch!(self.options.cpu, _isa => self.planner.plan());
        if self.is_refined() && self.unwritten.bytes > 0 {
            let refiner = self.refiner.get_or_insert_default();
            refiner.refine(&self.options, &mut self.parser, &mut self.tokens, &mut self.planner);
        }
        self.unwritten.block = Some(0);
    }

    fn begin_block(&mut self, index: usize, task: Task, queue: &mut BitQueue) {
        let Some(block) = self.planner.blocks().nth(index) else { return self.drop_blocks() };
        let Unwritten { token, bytes, lost_bytes, .. } = self.unwritten;
        let is_refined = self.is_refined() && block.bytes > 0;
        let contents = Contents {
            block,
            first_token: token,
            can_be_stored: lost_bytes == 0,
            lengths: (self.refiner.as_mut().filter(|_| is_refined))
                .map(|refiner| refiner.search_codes(&block.histogram, self.options.passes)),
            place: match task {
                _ if block.bytes < bytes || !self.parser.unparsed().is_empty() => Place::Inner,
                Task::MakeRoom => Place::Inner,
                Task::Finish => Place::Final,
                _ => Place::BeforeFlush,
            },
        };
        if self.writer.begin_block(&contents, &self.options, queue) {
            self.unwritten = Unwritten {
                block: Some(index + 1),
                token: token + block.tokens,
                bytes: bytes - block.bytes,
                lost_bytes: lost_bytes.saturating_sub(block.bytes),
            };
        }
    }

    /// Does what is left of `task` once its blocks are written.
    fn complete(&mut self, task: Task, queue: &mut BitQueue) {
        self.tasks.remove(task);
        match task {
            Task::MakeRoom => return,
            Task::ChangeLevel => {
                self.options = self.next_options;
                return;
            }
            Task::Block => {}
            Task::Partial | Task::Sync | Task::Full if self.last_flush >= Some(Task::Sync) => {}
            Task::Partial => block::write_partial_marker(queue),
            Task::Cut | Task::Sync | Task::Full => block::write_sync_marker(queue),
            Task::Finish => queue.align(),
        }
        self.last_flush =
            self.last_flush.max(Some(if task == Task::Cut { Task::Sync } else { task }));
        match task {
            Task::Cut => {
                self.parser.restart();
                self.forget_statistics();
            }
            Task::Finish => {}
            Task::Full => {
                self.parser.forget_history();
                self.end_message(queue);
            }
            _ => self.end_message(queue),
        }
    }
}
