//! Handing a piece to its strategy.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::mem;
use core::ops::Range;

use super::Parser;
use crate::buffer::Buffer;
use crate::chainless::{Effort, Task};
use crate::lazy::LazyParser;
use crate::token_buffer::{SPARE_SLOTS, TokenBuffer};
use crate::{Costs, Parsing, Piece, Search, Token, fast, runs};

#[doc(hidden)]
impl Parser {
    /// Parses the next piece, for a format that keeps its prices as [`Costs`]. No token begins after the
    /// first `max_len` bytes, but for two in a lazy parse. Unless the parser is compact, a piece that is all
    /// literals may come without tokens.
    pub fn parse_at_costs(
        &mut self,
        parsing: Parsing,
        search: Search,
        costs: &Costs,
        max_len: usize,
    ) -> Piece<'_> {
        let is_fast = parsing == Parsing::Fast && search.depth.get() == 1;
        let span = self.next_span(max_len, is_fast);
        let Self { buffer, tokens, lazy, optimal, .. } = self;
        match parsing {
            _ if span.is_empty() => {}
            Parsing::Literals => tokens.assign_literal_run(span.len()),
            Parsing::Runs => runs::parse_runs(buffer, span, costs, tokens),
            Parsing::Greedy => {
                lazy.get_or_insert_default().parse::<0>(buffer, span, search, costs, tokens)
            }
            Parsing::Lazy => {
                lazy.get_or_insert_default().parse::<2>(buffer, span, search, costs, tokens)
            }
            Parsing::Optimal => {
                optimal.get_or_insert_default().parse(buffer, span, search, costs, tokens)
            }
            Parsing::Fast | Parsing::Chainless => match self.continue_repeat(span.clone()) {
                true => {}
                false if is_fast => {
                    self.fast.parse(&self.buffer, span, &mut self.tables, &mut self.tokens)
                }
                false if parsing == Parsing::Fast => {
                    self.parse_chainless(span, Effort::fast(search), costs)
                }
                false => self.parse_chainless(span, Effort::new(search), costs),
            },
        }
        if self.footprint().is_compact() {
            self.tokens.expand_literal_run(self.buffer.bytes(), self.buffer.cursor);
        }
        self.end_piece()
    }

    /// Parses the next piece so that [`reparse`](Self::reparse) can improve on it: like level 9, while
    /// the matches of [`Parsing::Optimal`] go to the cache. So the result is never worse than that level.
    pub fn parse_for_reparsing(
        &mut self,
        search: Search,
        costs: &Costs,
        max_len: usize,
    ) -> Piece<'_> {
        let span = self.next_span(max_len, false);
        let first_search = Search { nice_length: search.nice_length, ..Search::of_depth(64) };
        let is_repeat = self.continue_repeat(span.clone());
        let Self { buffer, tokens, spare_tokens, tables, chainless, lazy, optimal, .. } = self;
        let mut known = None;
        if !is_repeat {
            let task = Task {
                buffer,
                span: span.clone(),
                effort: Effort::new(first_search),
                costs,
                tables,
                tokens,
            };
            known = Some(chainless.parse_with_matches(task));
            try_chains(lazy, buffer, span.clone(), first_search, costs, [tokens, spare_tokens]);
        }
        let covered = span.start..span.start + tokens.bytes;
        optimal.get_or_insert_default().cache_matches(
            buffer,
            covered,
            search,
            costs,
            known.into_iter().flatten(),
        );
        self.end_piece()
    }

    /// Appends the cheapest tokens for `span` of the last `count` bytes, all of which were parsed
    /// [for that](Self::parse_for_reparsing) since the last [`feed`](Self::feed).
    pub fn reparse(
        &mut self,
        count: usize,
        span: Range<usize>,
        costs: &Costs,
        tokens: &mut Vec<Token>,
    ) {
        let start = self.buffer.cursor - count;
        let parser = self.optimal.as_mut().expect("the bytes were parsed optimally");
        parser.reparse(&self.buffer, start + span.start..start + span.end, costs, tokens);
    }

    /// The positions of the next piece, for which it makes the buffer and the tokens ready.
    fn next_span(&mut self, max_len: usize, is_fast: bool) -> Range<usize> {
        let slots = self.footprint().token_slots();
        let fitting = if is_fast { fast::max_piece_len(slots) } else { slots - SPARE_SLOTS - 2 };
        let len = self.unparsed().len().min(max_len).min(fitting).min(Self::PIECE_LEN);
        self.buffer.pad();
        self.tokens.prepare(if is_fast { fast::slots_for(len) } else { len + SPARE_SLOTS });
        self.buffer.cursor..self.buffer.cursor + len
    }

    fn end_piece(&mut self) -> Piece<'_> {
        self.buffer.cursor += self.tokens.bytes;
        if self.tokens.bytes > 0 {
            self.repeat_distance =
                runs::repeat_distance(self.tokens.piece(), self.buffer.max_length);
        }
        self.tokens.piece()
    }

    /// Parses `span` if it only continues a very long repeat, and says whether it did.
    fn continue_repeat(&mut self, span: Range<usize>) -> bool {
        self.repeat_distance.is_some_and(|distance| {
            runs::continue_repeat(&mut self.buffer, span, distance, &mut self.tokens)
        })
    }

    fn parse_chainless(&mut self, span: Range<usize>, effort: Effort, costs: &Costs) {
        let Self { buffer, tokens, spare_tokens, tables, chainless, lazy, .. } = self;
        chainless.parse(Task { buffer, span: span.clone(), effort, costs, tables, tokens });
        if let Some(search) = effort.on_chains.filter(|_| !buffer.footprint.is_compact()) {
            try_chains(lazy, buffer, span, search, costs, [tokens, spare_tokens]);
        }
    }
}

/// If the `tokens` of `span` are very long, parses it on hash chains too, and keeps the cheaper parse.
/// In images of flat areas the best match has the same length of run, which no fixed key can seek.
fn try_chains(
    lazy: &mut Option<Box<LazyParser>>,
    buffer: &Buffer,
    span: Range<usize>,
    search: Search,
    costs: &Costs,
    [tokens, other]: [&mut TokenBuffer; 2],
) {
    const VERY_LONG: usize = 48;
    if tokens.bytes < VERY_LONG * tokens.count {
        return;
    }
    other.prepare(span.len() + SPARE_SLOTS);
    lazy.get_or_insert_default().parse::<2>(buffer, span, search, costs, other);
    let [own_cost, other_cost] =
        [&tokens, &other].map(|tokens| costs.of_tokens(tokens.piece().tokens));
    if other_cost * (tokens.bytes as u64) < own_cost * other.bytes as u64 {
        mem::swap(tokens, other);
    }
}
