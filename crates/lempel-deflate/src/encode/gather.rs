//! Parsing buffered input into the tokens and segments of the next blocks.

use lempel_core::dispatch;
use lempel_lz::{Parser, Parsing};

use super::codes::CodeLengths;
use super::planner::{Block, MIN_SEGMENT_TOKENS};
use super::{Deflater, tokens};
use crate::options::BlockType;

impl Deflater {
    /// Parses until only `unparsed_len` bytes are left, or there are enough tokens to plan their blocks.
    pub(super) fn gather(&mut self, unparsed_len: usize) {
        if self.options.block_type == Some(BlockType::Stored) {
            self.writer.add_stored_bytes(self.parser.unparsed().len());
            return self.parser.skip();
        }
        let (parsing, search, cpu) = (self.parsing(), self.options.search, self.options.cpu);
        // Optimal blocks are parsed again from the buffer, and so end only with it.
        let max_tokens =
            if parsing == Parsing::Optimal { usize::MAX } else { self.limits().block_tokens };
        let min_room = (max_tokens / 8).min(Parser::PIECE_LEN);
        let is_greedy = parsing == Parsing::Fast && search.depth.get() == 1;
        let (is_refined, uses_costs) =
            (self.is_refined(), !is_greedy && parsing != Parsing::Literals);

        let mut batch = Block::EMPTY;
        while let room = max_tokens.saturating_sub(self.tokens.len())
            && room >= min_room
            && let wanted @ 1.. = self.parser.unparsed().len().saturating_sub(unparsed_len)
        {
            if uses_costs && batch.bytes == 0 {
                dispatch!(cpu, _isa => self.predictor.refresh(self.parser.unparsed()));
            }
            let (costs, max_len) = (self.predictor.costs(), wanted.min(room));
            let piece = if is_refined {
                self.parser.parse_for_reparsing(search, costs, max_len)
            } else {
                self.parser.parse_at_costs(parsing, search, costs, max_len)
            };
            let (count, len, is_literal_run) =
                (piece.tokens.len(), piece.bytes, piece.tokens.is_empty());
            if self.tokens.len() + count > self.tokens.capacity() {
                self.tokens.reserve_exact(self.tokens.len().min(room).max(count));
            }
            dispatch!(cpu, _isa => tokens::append(piece.tokens, &mut self.tokens));
            if batch.bytes > 0 && batch.is_literal_run() != is_literal_run {
                self.count_batch(&mut batch, (count, len), uses_costs);
            }
            (batch.tokens, batch.bytes) = (batch.tokens + count, batch.bytes + len);
            // Costs must follow the tokens closely. Without them, counting and planning in longer
            // batches makes level 1 some 4% faster, and 0.3% larger.
            let is_due = match (uses_costs, is_literal_run) {
                (_, true) => batch.bytes >= 8 * MIN_SEGMENT_TOKENS,
                (true, _) => batch.tokens >= self.predictor.wanted_tokens(),
                (false, _) => batch.tokens >= 4 * MIN_SEGMENT_TOKENS,
            };
            if is_due {
                self.count_batch(&mut batch, (0, 0), uses_costs);
            }
        }
        if batch.bytes > 0 {
            self.count_batch(&mut batch, (0, 0), uses_costs);
        }
        if self.tokens.len() > max_tokens - min_room {
            self.plan();
        }
    }

    /// Counts the symbols of `batch`, after which so many tokens and bytes are parsed already. Hands it to
    /// the planner, and begins the next.
    fn count_batch(
        &mut self,
        batch: &mut Block,
        (later_tokens, later_bytes): (usize, usize),
        uses_costs: bool,
    ) {
        if batch.is_literal_run() {
            let bytes = &self.parser.parsed(batch.bytes + later_bytes)[..batch.bytes];
            batch.histogram.litlen[..256].copy_from_slice(&lempel_entropy::byte_counts(bytes));
        } else {
            let tokens =
                &self.tokens[self.tokens.len() - later_tokens - batch.tokens..][..batch.tokens];
            dispatch!(self.options.cpu, _isa => tokens::count(tokens, &mut batch.histogram));
        }
        if uses_costs {
            self.predictor.observe(batch);
        }
        self.planner.push(batch);
        self.unwritten.bytes += batch.bytes;
        *batch = Block::EMPTY;
    }

    /// Says whether the tokens so far can wait for more, while their bytes leave the buffer. Their blocks can
    /// then not be stored. So they must save more than all later tokens could lose, which is a bit each.
    pub(super) fn carry_tokens(&mut self) -> bool {
        let max_loss = self.limits().block_tokens * 9 / 8 + 256;
        let fixed_bits = |segment: &Block| CodeLengths::FIXED.body_bits(&segment.histogram);
        let can_wait = self.parsing() != Parsing::Optimal
            && !self.planner.segments().iter().any(Block::is_literal_run)
            && self.planner.segments().iter().map(fixed_bits).sum::<usize>() + max_loss
                <= 8 * self.unwritten.bytes;
        if can_wait {
            self.unwritten.lost_bytes = self.unwritten.bytes;
        }
        can_wait
    }
}
