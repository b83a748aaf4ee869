//! The streaming parser: it buffers the input, and hands each piece to the chosen strategy.

mod memory;
mod strategies;

use alloc::boxed::Box;

use lempel_core::cpu::Cpu;

use crate::buffer::Buffer;
use crate::chainless::{ChainlessParser, MAX_TABLES};
use crate::fast::FastParser;
use crate::hash::table::HashTable;
use crate::lazy::LazyParser;
use crate::optimal::OptimalParser;
use crate::token_buffer::{MAX_TOKENS, TokenBuffer};
use crate::{Parsing, Piece, Prices, Search, WindowSize};

/// A streaming LZ77 parser.
///
/// [`feed`](Self::feed) it until it takes no more or the input ends, then [`parse`](Self::parse)
/// until nothing is [`unparsed`](Self::unparsed), and repeat. The tokens depend only on the bytes
/// and on where parsing caught up with them.
#[derive(Clone, Debug)]
pub struct Parser {
    buffer: Buffer,
    tokens: TokenBuffer,
    /// For a second parse of a piece.
    spare_tokens: TokenBuffer,
    /// The distance of the latest piece, if that was all one long repeat.
    repeat_distance: Option<usize>,
    /// The fast and the chainless parser share these.
    tables: [HashTable; 1 + MAX_TABLES],
    fast: FastParser,
    chainless: ChainlessParser,
    /// These two allocate their hash chains when they are first used.
    lazy: Option<Box<LazyParser>>,
    optimal: Option<Box<OptimalParser>>,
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
    #[inline]
    pub fn with_cpu(window: WindowSize, max_length: u16, cpu: Cpu) -> Self {
        Self {
            buffer: Buffer::new(cpu, window, max_length.into()),
            tokens: TokenBuffer::default(),
            spare_tokens: TokenBuffer::default(),
            repeat_distance: None,
            tables: Default::default(),
            fast: FastParser::default(),
            chainless: ChainlessParser::default(),
            lazy: None,
            optimal: None,
        }
    }

    /// Becomes as new, in time proportional to what was parsed.
    pub fn reset(&mut self) {
        self.clear_strategies();
        self.buffer.clear();
    }

    /// Becomes as new, with `dictionary` as the bytes that came before.
    pub fn reset_with_dictionary(&mut self, dictionary: &[u8]) {
        self.reset();
        if !dictionary.is_empty() {
            self.feed(&dictionary[dictionary.len().saturating_sub(self.buffer.max_distance)..]);
            self.skip();
        }
    }

    /// Becomes as new, with its last window of input as the dictionary. What it does next then
    /// depends on nothing older.
    pub fn restart(&mut self) {
        self.clear_strategies();
        self.skip();
        self.buffer.clear_but_for_window();
    }

    fn clear_strategies(&mut self) {
        self.tables.iter_mut().for_each(HashTable::clear);
        self.fast.clear();
        self.chainless.clear();
        self.clear_chains();
        self.repeat_distance = None;
    }

    fn clear_chains(&mut self) {
        self.lazy.iter_mut().for_each(|parser| parser.clear());
        self.optimal.iter_mut().for_each(|parser| parser.clear());
    }

    /// Keeps later matches from referring to anything parsed so far.
    pub fn forget_history(&mut self) {
        self.buffer.raise_floor(self.buffer.cursor);
    }

    /// Takes as much of `input` as there is room for, and says how much.
    #[inline]
    pub fn feed(&mut self, input: &[u8]) -> usize {
        self.optimal.iter_mut().for_each(|parser| parser.drop_matches());
        let (count, shift) = self.buffer.append(input);
        if shift > 0 {
            self.slide_tables(shift);
        }
        count
    }

    /// Follows the buffer's contents, which moved down by `shift`.
    fn slide_tables(&mut self, shift: usize) {
        self.tables.iter_mut().for_each(|table| table.slide(shift));
        self.lazy.iter_mut().for_each(|parser| parser.slide(shift));
        self.optimal.iter_mut().for_each(|parser| parser.slide(shift));
    }

    /// The bytes that were fed and not parsed yet.
    #[inline]
    pub fn unparsed(&self) -> &[u8] {
        self.buffer.slice(self.buffer.cursor..self.buffer.end)
    }

    /// The last `count` bytes that were parsed or skipped.
    ///
    /// # Panics
    ///
    /// May panic if some of them were parsed before the last [`feed`](Self::feed).
    #[inline]
    pub fn parsed(&self, count: usize) -> &[u8] {
        self.buffer.slice(self.buffer.cursor - count..self.buffer.cursor)
    }

    /// The bytes that matches may refer to once all input is parsed.
    #[doc(hidden)]
    pub fn window(&self) -> &[u8] {
        let Buffer { floor, end, max_distance, .. } = self.buffer;
        self.buffer.slice(floor.max(end.saturating_sub(max_distance))..end)
    }

    /// Passes over the unparsed bytes without tokens. Later matches may still refer to them.
    pub fn skip(&mut self) {
        (self.buffer.cursor, self.repeat_distance) = (self.buffer.end, None);
    }

    /// Parses the next piece.
    pub fn parse(&mut self, parsing: Parsing, search: Search, prices: &Prices) -> Piece<'_> {
        let start = self.buffer.cursor;
        self.parse_at_costs(parsing, search, &prices.into(), usize::MAX);
        self.tokens.expand_literal_run(self.buffer.bytes(), start);
        self.tokens.piece()
    }
}
