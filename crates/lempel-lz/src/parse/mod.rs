//! Turning bytes into tokens.

mod loops;
mod worth;

pub use worth::Worth;

use lempel_core::cpu::{Cpu, Isa};
use lempel_core::dispatch;

use crate::buffer::{Buffer, CAPACITY, View};
use crate::find::{HashChains, Probe};
use crate::{Match, Parsing, Search, TokenSink, WindowSize};

/// A streaming LZ77 parser.
///
/// [`feed`](Self::feed) it until it takes no more or the input ends, then [`parse`](Self::parse)
/// until nothing is [`unparsed`](Self::unparsed), and repeat. The tokens depend only on the bytes
/// and on where parsing caught up with them.
#[derive(Clone, Debug)]
pub struct Parser {
    cpu: Cpu,
    window: WindowSize,
    max_length: usize,
    buffer: Buffer,
    /// Each finder is made when first needed.
    probe: Option<Probe>,
    chains: Option<HashChains>,
}

impl Parser {
    /// The most tokens that one call of [`parse`](Self::parse) produces.
    pub const MAX_TOKENS: usize = 4096;
    /// Bytes that one call of [`parse`](Self::parse) covers at least, if there are as many.
    pub const STEP: usize = Self::MAX_TOKENS - Self::LOOKAHEAD;
    /// How far past the end of a step a lazy parse may search.
    const LOOKAHEAD: usize = 2;

    /// A parser whose matches lie within `window` and have at most `max_length` bytes.
    pub fn new(window: WindowSize, max_length: u16) -> Self {
        Self::with_cpu(window, max_length, Cpu::detect())
    }

    /// Like [`new`](Self::new), on a chosen instruction set.
    pub fn with_cpu(window: WindowSize, max_length: u16, cpu: Cpu) -> Self {
        let max_length = max_length.into();
        Self { cpu, window, max_length, buffer: Buffer::new(), probe: None, chains: None }
    }

    /// Becomes as new, in time proportional to what was parsed.
    pub fn reset(&mut self) {
        self.probe.iter_mut().for_each(|probe| probe.clear(&self.buffer.bytes));
        self.chains.iter_mut().for_each(|chains| chains.clear(&self.buffer.bytes));
        self.buffer.clear();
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
            self.probe.iter_mut().for_each(|probe| probe.slide(shift));
            self.chains.iter_mut().for_each(|chains| chains.slide(shift));
        }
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

    /// Parses one [`STEP`](Self::STEP) into `sink`, and returns the bytes that its tokens cover.
    pub fn parse(
        &mut self,
        parsing: Parsing,
        search: Search,
        worth: &Worth,
        sink: &mut impl TokenSink,
    ) -> usize {
        let start = self.buffer.cursor;
        self.buffer.cursor =
            dispatch!(self.cpu, isa => self.run(isa, parsing, search, worth, sink));
        self.buffer.cursor - start
    }

    #[inline(always)]
    fn run<I: Isa>(
        &mut self,
        isa: I,
        parsing: Parsing,
        search: Search,
        worth: &Worth,
        sink: &mut impl TokenSink,
    ) -> usize {
        let buffer = &self.buffer;
        let (start, stop) = (buffer.cursor, buffer.end.min(buffer.cursor + Self::STEP));
        let view = View {
            isa,
            bytes: &buffer.bytes,
            floor: buffer.floor,
            end: buffer.end,
            max_distance: self.window.bytes(),
            max_length: self.max_length,
        };
        match parsing {
            Parsing::Literals => loops::greedy(view, start, stop, sink, |_| None),
            Parsing::Runs => loops::greedy(
                view,
                start,
                stop,
                sink,
                #[inline(always)]
                |position| {
                    let length = view.length(position, 1, view.room(position)) as u32;
                    Some(Match { length, distance: 1 })
                        .filter(|run| view.reach(position) > 0 && worth.accepts(run))
                },
            ),
            Parsing::Fast => {
                let probe = self.probe.get_or_insert_with(Probe::new);
                probe.extend(buffer, stop);
                loops::greedy(
                    view,
                    start,
                    stop,
                    sink,
                    #[inline(always)]
                    |position| probe.find(view, position),
                )
            }
            Parsing::Greedy | Parsing::Lazy | Parsing::Lazy2 => {
                let chains = self.chains.get_or_insert_with(HashChains::new);
                chains.extend(buffer, stop + Self::LOOKAHEAD, worth.min_length());
                match parsing {
                    Parsing::Lazy2 => {
                        loops::lazy::<2>(view, start, stop, sink, chains, search, worth)
                    }
                    Parsing::Lazy => {
                        loops::lazy::<1>(view, start, stop, sink, chains, search, worth)
                    }
                    _ => loops::lazy::<0>(view, start, stop, sink, chains, search, worth),
                }
            }
        }
    }
}
