//! The streaming parser: it buffers the input, and hands each piece to the chosen strategy.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::mem;
use core::ops::Range;

use lempel_core::cpu::Cpu;

use crate::buffer::{Buffer, CAPACITY};
use crate::chainless::{ChainlessParser, Effort};
use crate::fast::FastParser;
use crate::hash::table::{HashTable, MAX_KEY_LEN};
use crate::lazy::LazyParser;
use crate::optimal::OptimalParser;
use crate::token_buffer::{MAX_TOKENS, TokenBuffer};
use crate::{Costs, Parsing, Piece, Prices, Search, Token, WindowSize, runs};

/// A streaming LZ77 parser.
///
/// [`feed`](Self::feed) it until it takes no more or the input ends, then [`parse`](Self::parse)
/// until nothing is [`unparsed`](Self::unparsed), and repeat. The tokens depend only on the bytes
/// and on where parsing caught up with them.
#[derive(Clone, Debug)]
pub struct Parser {
    buffer: Buffer,
    tokens: Box<TokenBuffer>,
    /// For a second parse of a piece.
    spare_tokens: Option<Box<TokenBuffer>>,
    /// Each strategy allocates its tables when it is first used.
    fast: Option<FastParser>,
    chainless: Option<ChainlessParser>,
    lazy: Option<LazyParser>,
    optimal: Option<OptimalParser>,
}

impl Parser {
    /// Bytes that a [`Piece`] covers at least, unless the input ends first. A lazy parse may add
    /// two literals and a match.
    pub const PIECE_LEN: usize = MAX_TOKENS - 2;

    /// A parser whose matches lie within `window` and have at most `max_length` bytes.
    pub fn new(window: WindowSize, max_length: u16) -> Self {
        Self::with_cpu(window, max_length, Cpu::detect())
    }

    /// Like [`new`](Self::new), on a chosen instruction set.
    pub fn with_cpu(window: WindowSize, max_length: u16, cpu: Cpu) -> Self {
        Self {
            buffer: Buffer::new(cpu, window, max_length.into()),
            tokens: Box::new(TokenBuffer::EMPTY),
            spare_tokens: None,
            fast: None,
            chainless: None,
            lazy: None,
            optimal: None,
        }
    }

    /// Becomes as new, in time proportional to what was parsed.
    pub fn reset(&mut self) {
        self.fast.iter_mut().for_each(FastParser::clear);
        self.chainless.iter_mut().for_each(ChainlessParser::clear);
        self.lazy.iter_mut().for_each(LazyParser::clear);
        self.optimal.iter_mut().for_each(OptimalParser::clear);
        self.buffer.clear();
        (self.tokens.count, self.tokens.bytes) = (0, 0);
    }

    /// Becomes as new, with `dictionary` as the bytes that came before.
    pub fn reset_with_dictionary(&mut self, dictionary: &[u8]) {
        self.reset();
        self.buffer
            .append(&dictionary[dictionary.len().saturating_sub(self.buffer.max_distance)..]);
        self.skip();
    }

    /// Becomes as new, with its last window of input as the dictionary. What it does next then
    /// depends on nothing older.
    pub fn restart(&mut self) {
        let Buffer { floor, end, .. } = self.buffer;
        let kept = floor.max(end.saturating_sub(self.buffer.max_distance))..end;
        self.reset();
        self.buffer.clear_but_for(kept);
        self.skip();
    }

    /// Keeps later matches from referring to anything parsed so far.
    pub fn forget_history(&mut self) {
        self.buffer.floor = self.buffer.cursor;
    }

    /// Takes as much of `input` as there is room for, and says how much.
    pub fn feed(&mut self, input: &[u8]) -> usize {
        if self.buffer.cursor == CAPACITY {
            let shift = self.buffer.slide();
            hash_tables(&mut self.fast, &mut self.chainless).for_each(|table| table.slide(shift));
            self.lazy.iter_mut().for_each(|parser| parser.slide(shift));
            self.optimal.iter_mut().for_each(|parser| parser.slide(shift));
        }
        self.optimal.iter_mut().for_each(OptimalParser::drop_matches);
        self.buffer.append(input)
    }

    /// The bytes that were fed and not parsed yet.
    pub fn unparsed(&self) -> &[u8] {
        self.buffer.slice(self.buffer.cursor..self.buffer.end)
    }

    /// The last `count` bytes that were parsed or skipped.
    ///
    /// # Panics
    ///
    /// May panic if some of them were parsed before the last [`feed`](Self::feed).
    pub fn parsed(&self, count: usize) -> &[u8] {
        self.buffer.slice(self.buffer.cursor - count..self.buffer.cursor)
    }

    /// Passes over the unparsed bytes without tokens. Later matches may still refer to them.
    pub fn skip(&mut self) {
        self.buffer.cursor = self.buffer.end;
    }

    /// Parses the next piece.
    pub fn parse(&mut self, parsing: Parsing, search: Search, prices: &Prices) -> Piece<'_> {
        let Piece { tokens, bytes } = self.parse_at_costs(parsing, search, &prices.into());
        if tokens.is_empty() {
            let (start, input) = (self.buffer.cursor - bytes, self.buffer.bytes());
            self.tokens.fill(start, |tokens| {
                tokens.push_literals(input, start, bytes);
                start + bytes
            });
        }
        self.tokens.piece()
    }

    /// Parses the next piece, for a format that keeps its prices as [`Costs`]. A piece that is all
    /// literals may come without tokens.
    #[doc(hidden)]
    pub fn parse_at_costs(&mut self, parsing: Parsing, search: Search, costs: &Costs) -> Piece<'_> {
        let Self { buffer, tokens, lazy, optimal, .. } = self;
        let span = buffer.cursor..buffer.end.min(buffer.cursor + Self::PIECE_LEN);
        if span.is_empty() {
            return Piece { tokens: &[], bytes: 0 };
        }
        match parsing {
            Parsing::Literals => tokens.assign_literal_run(span.len()),
            Parsing::Runs => runs::parse_runs(buffer, span, costs, tokens),
            Parsing::Fast if search.depth.get() == 1 => {
                if !self.continue_repeat(span.clone()) {
                    self.fast.get_or_insert_default().parse(&self.buffer, span, &mut self.tokens);
                }
            }
            Parsing::Fast => _ = self.parse_chainless(span, Effort::fast(search), costs),
            Parsing::Chainless => _ = self.parse_chainless(span, Effort::new(search), costs),
            Parsing::Greedy => {
                lazy.get_or_insert_default().parse::<0>(buffer, span, search, costs, tokens);
            }
            Parsing::Lazy => {
                lazy.get_or_insert_default().parse::<2>(buffer, span, search, costs, tokens);
            }
            Parsing::Optimal => {
                optimal.get_or_insert_default().parse(buffer, span, search, costs, tokens);
            }
        }
        self.buffer.cursor += self.tokens.bytes;
        self.tokens.piece()
    }

    /// Parses `span` if it only continues a very long repeat, and says whether it did.
    fn continue_repeat(&mut self, span: Range<usize>) -> bool {
        let start = span.start;
        let Some(distance) = runs::continue_repeat(&self.buffer, span, &mut self.tokens) else {
            return false;
        };
        // The last period holds every key of the repeat.
        let wanted = (start + self.tokens.bytes).saturating_sub(distance + MAX_KEY_LEN);
        hash_tables(&mut self.fast, &mut self.chainless).for_each(|table| table.skip_to(wanted));
        true
    }

    /// Parses `span`, and says whether that took a search.
    fn parse_chainless(&mut self, span: Range<usize>, effort: Effort, costs: &Costs) -> bool {
        if self.continue_repeat(span.clone()) {
            return false;
        }
        self.chainless.get_or_insert_default().parse(
            &self.buffer,
            span.clone(),
            effort,
            costs,
            &mut self.tokens,
        );
        if let Some(search) = effort.on_chains {
            self.try_chains(span, search, costs);
        }
        true
    }

    /// If the tokens of `span` are very long, parses it on hash chains too, and keeps the cheaper parse.
    /// In images of flat areas the best match has the same length of run, which no fixed key can seek.
    fn try_chains(&mut self, span: Range<usize>, search: Search, costs: &Costs) {
        const VERY_LONG: usize = 48;
        let Self { buffer, tokens, spare_tokens, lazy, .. } = self;
        if tokens.bytes < VERY_LONG * tokens.count {
            return;
        }
        let other = spare_tokens.get_or_insert_with(|| Box::new(TokenBuffer::EMPTY));
        lazy.get_or_insert_default().parse::<2>(buffer, span, search, costs, other);
        let [own_cost, other_cost] =
            [&tokens, &other].map(|tokens| costs.of_tokens(tokens.piece().tokens));
        if other_cost * (tokens.bytes as u64) < own_cost * other.bytes as u64 {
            mem::swap(tokens, other);
        }
    }

    /// Parses the next piece so that [`reparse`](Self::reparse) can improve on it: like level 9, while
    /// the matches of [`Parsing::Optimal`] go to the cache. So the result is never worse than that level.
    #[doc(hidden)]
    pub fn parse_for_reparsing(&mut self, search: Search, costs: &Costs) -> Piece<'_> {
        let start = self.buffer.cursor;
        let span = start..self.buffer.end.min(start + Self::PIECE_LEN);
        let has_searched = self.parse_chainless(
            span,
            Effort::new(Search { nice_length: search.nice_length, ..Search::of_depth(64) }),
            costs,
        );
        let known =
            self.chainless.iter().filter(|_| has_searched).flat_map(ChainlessParser::matches);
        self.optimal.get_or_insert_default().cache_matches(
            &self.buffer,
            start..start + self.tokens.bytes,
            search,
            costs,
            known,
        );
        self.buffer.cursor += self.tokens.bytes;
        self.tokens.piece()
    }

    /// Appends the cheapest tokens for `span` of the last `count` bytes, all of which were parsed
    /// [for that](Self::parse_for_reparsing) since the last [`feed`](Self::feed).
    #[doc(hidden)]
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
}

fn hash_tables<'a>(
    fast: &'a mut Option<FastParser>,
    chainless: &'a mut Option<ChainlessParser>,
) -> impl Iterator<Item = &'a mut HashTable> {
    fast.iter_mut()
        .flat_map(FastParser::tables)
        .chain(chainless.iter_mut().flat_map(ChainlessParser::tables))
}
