//! Turning bytes into tokens.

mod loops;
mod pace;
mod row;
mod sift;
mod step;
mod sweep;

use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ops::Range;

use lempel_core::cpu::Cpu;
use lempel_core::dispatch;

use self::row::{MAX_TOKENS, Row};
use self::step::Step;
use self::sweep::Sweep;
use crate::buffer::{Buffer, CAPACITY};
use crate::find::{Effort, HashChains, Trees};
use crate::graph::{Costs, Graph};
use crate::{Parsing, Piece, Prices, Search, Token, WindowSize};

/// A streaming LZ77 parser.
///
/// [`feed`](Self::feed) it until it takes no more or the input ends, then [`parse`](Self::parse)
/// until nothing is [`unparsed`](Self::unparsed), and repeat. The tokens depend only on the bytes
/// and on where parsing caught up with them.
#[derive(Clone, Debug)]
pub struct Parser {
    window: WindowSize,
    max_length: usize,
    buffer: Buffer,
    row: Box<Row>,
    /// Each finder is made when first needed.
    sweep: Option<Sweep>,
    chains: Option<HashChains>,
    trees: Option<Trees>,
    graph: Graph,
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
        let max_length = max_length.into();
        Self {
            window,
            max_length,
            buffer: Buffer::new(cpu),
            row: Box::new(Row::EMPTY),
            sweep: None,
            chains: None,
            trees: None,
            graph: Graph::default(),
        }
    }

    /// Becomes as new, in time proportional to what was parsed.
    pub fn reset(&mut self) {
        self.sweep.iter_mut().for_each(Sweep::clear);
        self.chains.iter_mut().for_each(HashChains::clear);
        self.trees.iter_mut().for_each(Trees::clear);
        self.buffer.clear();
        (self.row.count, self.row.bytes) = (0, 0);
    }

    /// Becomes as new, with `dictionary` as the bytes that came before.
    pub fn reset_with_dictionary(&mut self, dictionary: &[u8]) {
        self.reset();
        self.buffer.append(&dictionary[dictionary.len().saturating_sub(self.window.bytes())..]);
        self.skip();
    }

    /// Becomes as new, with its last window of input as the dictionary. What it does next then
    /// depends on nothing older.
    pub fn restart(&mut self) {
        let Buffer { floor, end, .. } = self.buffer;
        let kept = floor.max(end.saturating_sub(self.window.bytes()))..end;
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
            self.sweep.iter_mut().for_each(|sweep| sweep.slide(shift));
            self.chains.iter_mut().for_each(|chains| chains.slide(shift));
            self.trees.iter_mut().for_each(|trees| trees.slide(shift));
        }
        self.graph.clear();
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
        let start = self.buffer.cursor;
        if start == self.buffer.end {
            return Piece { tokens: &[], bytes: 0 };
        }
        let step = Step {
            buffer: &self.buffer,
            max_distance: self.window.bytes(),
            max_length: self.max_length,
            span: start..self.buffer.end.min(start + Self::PIECE_LEN),
            row: &mut self.row,
        };
        let (chains, effort) = (&mut self.chains, Effort::new(search));
        match parsing {
            Parsing::Literals => step.literals(),
            Parsing::Runs => step.runs(prices),
            Parsing::Fast => step.swept(self.sweep.get_or_insert_with(Sweep::new), search),
            Parsing::Greedy => {
                step.chained::<0>(chains.get_or_insert_with(HashChains::new), effort, prices)
            }
            Parsing::Lazy => {
                step.chained::<2>(chains.get_or_insert_with(HashChains::new), effort, prices)
            }
            Parsing::Optimal => step.optimal(
                self.trees.get_or_insert_with(Trees::new),
                &mut self.graph,
                search,
                prices,
            ),
        }
        self.buffer.cursor += self.row.bytes;
        self.row.piece()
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
        let (start, bytes) = (self.buffer.cursor - count, &*self.buffer.bytes);
        let span = start + span.start..start + span.end;
        dispatch!(self.buffer.cpu, _isa => self.graph.cheapest_path(bytes, span, costs, |token| tokens.push(token)));
    }
}
