//! The streaming parser: it buffers the input, and hands each piece to the chosen strategy.

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::Range;

use lempel_core::cpu::Cpu;

use crate::buffer::{Buffer, CAPACITY};
use crate::fast::FastParser;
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
    /// Each strategy allocates its tables when it is first used.
    fast: Option<FastParser>,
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
            fast: None,
            lazy: None,
            optimal: None,
        }
    }

    /// Becomes as new, in time proportional to what was parsed.
    pub fn reset(&mut self) {
        self.fast.iter_mut().for_each(FastParser::clear);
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
        self.buffer.end = kept.len();
        self.buffer.bytes.copy_within(kept, 0);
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
            self.fast.iter_mut().for_each(|parser| parser.slide(shift));
            self.lazy.iter_mut().for_each(|parser| parser.slide(shift));
            self.optimal.iter_mut().for_each(|parser| parser.slide(shift));
        }
        self.optimal.iter_mut().for_each(OptimalParser::drop_matches);
        self.buffer.append(input)
    }

    /// The bytes that were fed and not parsed yet.
    pub fn unparsed(&self) -> &[u8] {
        &self.buffer.bytes[self.buffer.cursor..self.buffer.end]
    }

    /// The last `count` bytes that were parsed or skipped.
    ///
    /// # Panics
    ///
    /// May panic if some of them were parsed before the last [`feed`](Self::feed).
    pub fn parsed(&self, count: usize) -> &[u8] {
        &self.buffer.bytes[self.buffer.cursor - count..self.buffer.cursor]
    }

    /// Passes over the unparsed bytes without tokens. Later matches may still refer to them.
    pub fn skip(&mut self) {
        self.buffer.cursor = self.buffer.end;
    }

    /// Parses the next piece.
    pub fn parse(&mut self, parsing: Parsing, search: Search, prices: &Prices) -> Piece<'_> {
        self.parse_at_costs(parsing, search, &prices.into())
    }

    /// Parses the next piece, for a format that keeps its prices as [`Costs`].
    #[doc(hidden)]
    pub fn parse_at_costs(&mut self, parsing: Parsing, search: Search, costs: &Costs) -> Piece<'_> {
        let Self { buffer, tokens, fast, lazy, optimal } = self;
        let span = buffer.cursor..buffer.end.min(buffer.cursor + Self::PIECE_LEN);
        if span.is_empty() {
            return Piece { tokens: &[], bytes: 0 };
        }
        match parsing {
            Parsing::Literals => runs::parse_literals(buffer, span, tokens),
            Parsing::Runs => runs::parse_runs(buffer, span, costs, tokens),
            Parsing::Fast => fast.get_or_insert_default().parse(buffer, span, search, tokens),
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
        buffer.cursor += tokens.bytes;
        tokens.piece()
    }

    /// Appends the cheapest tokens for `span` of the last `count` bytes, all of which were parsed
    /// with [`Parsing::Optimal`] since the last [`feed`](Self::feed).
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
