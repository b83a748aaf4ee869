//! LZ78: each token names a phrase seen before and adds a symbol, which makes a new phrase.
//!
//! A pair is the phrase's index, in as many bits as the next free index needs, and then the symbol
//! in eight, low bit first. Index 0 is the empty phrase. The highest index of the widest field is
//! the signal to start a new dictionary; its symbol is 0.
//!
//! ```
//! # use lempel_lz as lz;
//! use lz::lz78::{self, Options, Token};
//!
//! let pair = |index, symbol| Token::Pair { index, symbol };
//! assert_eq!(lz78::tokens(b"aababb", Options::default()), [pair(0, b'a'), pair(1, b'b'), pair(2, b'b')]);
//! ```

mod parse;
mod read;

use alloc::vec::Vec;

use lempel_core::bits::BitQueue;
use lempel_core::cpu::Cpu;
use lempel_core::{InvalidOption, dispatch};

use crate::Error;
use crate::phrases::Slot;
pub use crate::phrases::WhenFull;

/// The size of the dictionary, and what to do when it is full.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Options {
    index_bits: u8,
    when_full: WhenFull,
}

impl Options {
    /// A dictionary of `2^index_bits − 2` phrases.
    ///
    /// # Errors
    ///
    /// Unless `index_bits` is from 4 to 16.
    pub fn new(index_bits: u8, when_full: WhenFull) -> Result<Self, InvalidOption> {
        Ok(Self { index_bits: InvalidOption::check("index bits", index_bits, 4..=16)?, when_full })
    }

    /// The bits of the widest index.
    pub fn index_bits(self) -> u8 {
        self.index_bits
    }

    /// What happens to a full dictionary. Only [`WhenFull::Adaptive`] uses the signal.
    pub fn when_full(self) -> WhenFull {
        self.when_full
    }

    /// The index of the signal, and the first that no phrase has.
    fn signal(self) -> usize {
        (1 << self.index_bits) - 1
    }

    /// The next free index after a pair, if it was `next` before.
    #[inline(always)]
    fn next_index(self, next: usize) -> usize {
        let next = self.signal().min(next + 1);
        if next == self.signal() && self.when_full == WhenFull::Clear { 1 } else { next }
    }
}

impl Default for Options {
    /// 16 bits, adaptive.
    fn default() -> Self {
        Self { index_bits: 16, when_full: WhenFull::Adaptive }
    }
}

/// The bits of an index while `next` is the next free one.
#[inline(always)]
fn index_bits(next: usize) -> u32 {
    (next | 1).ilog2() + 1
}

/// One step of a parse.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Token {
    /// A phrase and the symbol after it.
    Pair {
        /// Phrases count from 1 in the order of their pairs; 0 is no match.
        index: u16,
        /// The symbol.
        symbol: u8,
    },
    /// The dictionary starts afresh.
    Reset,
}

/// The parse of `input`.
pub fn tokens(input: &[u8], options: Options) -> Vec<Token> {
    if u32::from(options.index_bits) <= <u32 as Slot>::CODE_BITS {
        parse::parse::<u32>(input, options)
    } else {
        parse::parse::<u64>(input, options)
    }
}

/// Appends the coded `input` to `packed`.
pub fn encode(input: &[u8], options: Options, packed: &mut Vec<u8>) {
    let (tokens, mut queue, mut next) = (tokens(input, options), BitQueue::default(), 1);
    queue.append(tokens.len() * (usize::from(options.index_bits) + 8), |writer| {
        for &token in &tokens {
            let bits = index_bits(next);
            let (index, symbol);
            (index, symbol, next) = match token {
                Token::Pair { index, symbol } => (index.into(), symbol, options.next_index(next)),
                Token::Reset => (options.signal(), 0, 1),
            };
            writer.write(index as u64 | u64::from(symbol) << bits, bits + 8);
        }
    });
    queue.finish_into(packed);
}

/// Fills `output` from `packed`.
///
/// # Errors
///
/// If `packed` is damaged or too short.
pub fn decode(packed: &[u8], options: Options, output: &mut [u8]) -> Result<(), Error> {
    dispatch!(Cpu::detect(), _isa => read::read(packed, options, output))
}
