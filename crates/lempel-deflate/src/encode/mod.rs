//! The RFC 1951 encoder.
//!
//! Input gathers in the parser's buffer. When that is full, or at a flush, it goes through the
//! stages in one go:
//!
//! 1. The parser of `lempel_lz` yields a *piece* of about 4 KiB at a time, at the [`costs`] that the
//!    pieces before predict. The level's preset in `options.rs` chooses its strategy.
//! 2. [`tokens`] turns the piece into Deflate's symbols, and counts them.
//! 3. The [`planner`] joins pieces into segments of some thousand tokens, and those into blocks.
//! 4. From level 10 on, [`refine`] parses each block again at its own costs.
//! 5. The [`block`] writer builds the [`codes`] and the [`header`], and [`emit`] writes the bits.

mod block;
mod codes;
mod costs;
mod emit;
mod header;
mod histogram;
mod planner;
mod refine;
pub mod rsync;
mod tokens;

use alloc::boxed::Box;
use alloc::vec::Vec;

use lempel_core::bits::BitQueue;
use lempel_core::dispatch;
use lempel_lz::{Parser, Parsing};

use self::block::{BlockWriter, Contents, write_stored};
use self::costs::CostPredictor;
use self::planner::{Block, MIN_SEGMENT_TOKENS, Planner};
use self::refine::Refiner;
use self::rsync::CutFinder;
use self::tokens::SymbolToken;
use crate::format::MAX_MATCH;
use crate::options::{BlockType, CompressOptions, Level};

/// Blocks are planned and written once there are this many tokens, which then are still in the cache.
/// So many literals just fill a stored block. No limit would gain 0.01%.
const MAX_TOKENS: usize = 60 << 10;
const MAX_FEED: usize = 64 << 10;

#[derive(Clone, Debug)]
pub struct Deflater {
    options: CompressOptions,
    parser: Parser,
    tokens: Vec<SymbolToken>,
    predictor: Box<CostPredictor>,
    planner: Planner,
    refiner: Refiner,
    writer: BlockWriter,
    cut_finder: CutFinder,
    /// Whether the output ends in a flush marker and no input came since.
    flushed: bool,
}

impl Deflater {
    pub fn new(options: CompressOptions) -> Self {
        Self {
            options,
            parser: Parser::with_cpu(options.window, MAX_MATCH as u16, options.cpu),
            tokens: Vec::new(),
            predictor: Box::new(CostPredictor::new()),
            planner: Planner::default(),
            refiner: Refiner::default(),
            writer: BlockWriter::new(options.cpu),
            cut_finder: CutFinder::default(),
            flushed: false,
        }
    }

    pub fn options(&self) -> &CompressOptions {
        &self.options
    }

    pub fn begin(&mut self, dictionary: &[u8]) {
        self.parser.reset_with_dictionary(dictionary);
        self.cut_finder = CutFinder::default();
        self.predictor.forget();
        self.flushed = false;
    }

    /// The most bytes that `len` bytes can become without flushes or changes of level.
    pub fn bound(&self, len: usize) -> usize {
        // A block has at least one piece of the parse, or ends a buffer or an rsyncable span.
        let blocks = len / Parser::PIECE_LEN * 2 + 2;
        let (payload, per_block) = match self.options.block_type {
            None | Some(BlockType::Stored) => (len, 6),
            // No optimal code loses to the fixed one, which spends at most 9 bits on a literal and
            // 25 on three matched bytes.
            Some(BlockType::Fixed) => (len.saturating_add(len / 8), 6),
            Some(BlockType::Dynamic) => (len.saturating_add(len / 8), 300),
        };
        payload.saturating_add(blocks * per_block)
    }

    /// Takes some of `input` and says how much, or compresses what it has to make room.
    pub fn feed(&mut self, input: &[u8], queue: &mut BitQueue) -> usize {
        // In steps, or the search for a cut would pass over a long input again for every buffer.
        let input = &input[..input.len().min(MAX_FEED)];
        let cut = if self.options.rsyncable { self.cut_finder.next_cut(input) } else { None };
        let taken = self.parser.feed(&input[..cut.unwrap_or(input.len())]);
        if taken == 0 {
            // A full buffer waits for more input: its last block may turn out to be the final one.
            self.compress_buffered(false, queue);
            return 0;
        }
        self.flushed = false;
        if cut == Some(taken) {
            self.flush(queue);
            self.parser.restart();
            self.cut_finder = CutFinder::default();
            self.predictor.forget();
        } else if self.options.rsyncable {
            self.cut_finder.advance(&input[..taken]);
        }
        taken
    }

    #[cfg(feature = "threads")]
    pub fn feed_all(&mut self, mut input: &[u8], queue: &mut BitQueue) {
        while !input.is_empty() {
            input = &input[self.feed(input, queue)..];
        }
    }

    /// Writes all input so far and one marker, however often it is asked to.
    pub fn flush(&mut self, queue: &mut BitQueue) {
        if !self.flushed {
            self.compress_buffered(false, queue);
            write_stored(&[], false, queue);
            self.flushed = true;
        }
    }

    pub fn forget_history(&mut self) {
        self.parser.forget_history();
    }

    pub fn finish(&mut self, queue: &mut BitQueue) {
        self.compress_buffered(true, queue);
        queue.align();
    }

    pub fn set_level(&mut self, level: Level, queue: &mut BitQueue) {
        self.compress_buffered(false, queue);
        self.options.apply_level(level);
    }

    fn compress_buffered(&mut self, is_final: bool, queue: &mut BitQueue) {
        if self.parser.unparsed().is_empty() && !is_final {
            return;
        }
        if self.options.block_type == Some(BlockType::Stored) {
            write_stored(self.parser.unparsed(), is_final, queue);
            self.parser.skip();
            return;
        }
        loop {
            let len = self.parse_some();
            let is_all = self.parser.unparsed().is_empty();
            self.write_blocks(len, is_final && is_all, queue);
            if is_all {
                return;
            }
        }
    }

    fn is_refined(&self) -> bool {
        self.options.parsing == Parsing::Optimal && self.options.passes > 0
    }

    /// Plans and writes the blocks of the last `len` bytes that were parsed.
    fn write_blocks(&mut self, len: usize, is_final: bool, queue: &mut BitQueue) {
        dispatch!(self.options.cpu, _isa => self.planner.plan());
        let is_refined = self.is_refined() && len > 0;
        if is_refined {
            self.refiner.refine(
                &self.options,
                &mut self.parser,
                &mut self.tokens,
                &mut self.planner,
            );
        }

        let (mut bytes, mut tokens) = (self.parser.parsed(len), self.tokens.as_slice());
        let last = self.planner.blocks().len() - 1;
        for (index, block) in self.planner.blocks().enumerate() {
            let contents = Contents {
                bytes: bytes.split_off(..block.bytes).expect("the blocks cover the input"),
                tokens: tokens.split_off(..block.tokens).expect("the blocks cover the tokens"),
                histogram: &block.histogram,
                lengths: is_refined
                    .then(|| self.refiner.search_codes(&block.histogram, self.options.passes)),
                is_final: is_final && index == last,
            };
            self.writer.write(&contents, self.options.block_type, queue);
        }
    }

    /// Parses buffered input into the planner until there are enough tokens, and says how much input.
    fn parse_some(&mut self) -> usize {
        let (len, max_tokens) = (
            self.parser.unparsed().len(),
            if self.options.parsing == Parsing::Optimal { usize::MAX } else { MAX_TOKENS },
        );
        let CompressOptions { parsing, search, .. } = self.options;
        self.tokens.clear();
        self.planner.clear();
        let is_greedy = parsing == Parsing::Fast && search.depth.get() == 1;
        let (cpu, uses_costs) = (self.options.cpu, !is_greedy && parsing != Parsing::Literals);
        let (mut batch, mut start) = (Block::EMPTY, 0);
        while !self.parser.unparsed().is_empty() && start < max_tokens {
            if uses_costs && batch.bytes == 0 {
                dispatch!(cpu, _isa => self.predictor.refresh(self.parser.unparsed()));
            }
            let piece = if self.is_refined() {
                self.parser.parse_for_reparsing(search, self.predictor.costs())
            } else {
                self.parser.parse_at_costs(parsing, search, self.predictor.costs())
            };
            let is_literal_run = piece.tokens.is_empty();
            dispatch!(cpu, _isa => tokens::append(piece.tokens, &mut self.tokens));
            let (count, len) = (piece.tokens.len(), piece.bytes);
            if batch.bytes > 0 && batch.is_literal_run() != is_literal_run {
                self.count_batch(&mut batch, &mut start, len, uses_costs);
            }
            (batch.tokens, batch.bytes) = (batch.tokens + count, batch.bytes + len);
            // Costs must follow the tokens closely. Without them, counting and planning in longer
            // batches makes level 1 some 4% faster, and 0.3% larger.
            let is_due = match (uses_costs, is_literal_run) {
                (_, true) => batch.bytes >= 8 * MIN_SEGMENT_TOKENS,
                (true, _) => batch.tokens >= self.predictor.wanted_tokens(),
                (false, _) => batch.tokens >= 4 * MIN_SEGMENT_TOKENS,
            };
            if is_due || self.parser.unparsed().is_empty() || start >= max_tokens {
                self.count_batch(&mut batch, &mut start, 0, uses_costs);
            }
        }
        len - self.parser.unparsed().len()
    }

    /// Counts the symbols of `batch`, whose tokens begin at `start` and whose bytes end `later_bytes`
    /// before the parser's position. Hands it to the planner, and begins the next.
    fn count_batch(
        &mut self,
        batch: &mut Block,
        start: &mut usize,
        later_bytes: usize,
        uses_costs: bool,
    ) {
        if batch.is_literal_run() {
            let bytes = &self.parser.parsed(batch.bytes + later_bytes)[..batch.bytes];
            batch.histogram.litlen[..256].copy_from_slice(&lempel_entropy::byte_counts(bytes));
        } else {
            dispatch!(self.options.cpu, _isa => tokens::count(&self.tokens[*start..][..batch.tokens], &mut batch.histogram));
        }
        if uses_costs {
            self.predictor.observe(batch);
        }
        self.planner.push(batch);
        *start += batch.tokens;
        *batch = Block::EMPTY;
    }
}
