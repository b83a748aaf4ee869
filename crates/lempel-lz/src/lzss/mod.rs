//! LZSS, of Storer and Szymanski: each token is a literal or a match, whichever is shorter.
//!
//! ```
//! # use lempel_lz as lz;
//! use lz::lzss::{self, Options, Parsing};
//!
//! let mut options = Options::default();
//! options.parsing = Parsing::Optimal;
//! let (text, mut packed, mut plain) = (b"to be or not to be", Vec::new(), [0; 18]);
//! assert_eq!(lzss::tokens(text, options).len(), 14);
//! lzss::encode(text, options, &mut packed);
//! lzss::decode(&packed, options, &mut plain)?;
//! assert_eq!(&plain, text);
//! # Ok::<(), lz::Error>(())
//! ```

mod huffman;
mod parse;
mod plain;

use alloc::vec::Vec;

use lempel_core::bits::BitQueue;
use lempel_core::cpu::Cpu;
use lempel_core::dispatch;

use self::parse::{Matches, Scan};
use crate::{Error, LengthBits, Search, Token, WindowSize};

/// A flag and a byte.
const LITERAL_BITS: u32 = 9;

/// How tokens are chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Parsing {
    /// Always the longest match.
    Greedy,
    /// The longest match, unless the next byte begins a longer one.
    #[default]
    Lazy,
    /// The fewest bits that the matches allow. It takes 8 bytes of memory for each of input.
    Optimal,
}

/// How tokens are written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Coding {
    /// A flag bit, then a byte or the offset and length, low bit first in fields of fixed width.
    Fixed,
    /// The same, but an offset has only the bits that it takes to reach the first byte.
    #[default]
    Growing,
    /// With Huffman codes for literals, lengths and the magnitude of offsets.
    Huffman,
}

/// The form of the tokens, and how hard to search for them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// How far back a match reaches.
    pub window: WindowSize,
    /// The bits of a length, which count up from [`min_length`](Self::min_length).
    pub length_bits: LengthBits,
    /// How tokens are written.
    pub coding: Coding,
    /// How they are chosen. A decoder needs neither this nor `search`.
    pub parsing: Parsing,
    /// How hard to search.
    pub search: Search,
}

impl Options {
    /// The shortest match that takes fewer bits than its literals.
    pub fn min_length(self) -> u16 {
        (self.match_bits(usize::MAX) / LITERAL_BITS + 1) as u16
    }

    /// The longest match.
    pub fn max_length(self) -> u16 {
        self.min_length() + (1 << self.length_bits.get()) - 1
    }

    /// The bits of the offset of a match with `position` bytes before it.
    #[inline(always)]
    fn offset_bits(self, position: usize) -> u32 {
        let reach = if self.coding == Coding::Growing {
            position.min(self.window.bytes())
        } else {
            self.window.bytes()
        };
        reach.next_power_of_two().ilog2()
    }

    #[inline(always)]
    fn match_bits(self, position: usize) -> u32 {
        1 + self.offset_bits(position) + u32::from(self.length_bits.get())
    }
}

/// The parse of `input`.
pub fn tokens(input: &[u8], options: Options) -> Vec<Token> {
    match options.parsing {
        Parsing::Greedy => parse::greedy(input, Scan(options)),
        Parsing::Lazy => parse::lazy(input, Scan(options)),
        Parsing::Optimal => {
            let matches = Matches::find(input, options);
            let optimal = parse::optimal(input, &matches, options);
            if options.coding != Coding::Huffman {
                return optimal;
            }
            // It is optimal for fields of fixed width. Under Huffman codes another may win.
            let parses = [optimal, parse::lazy(input, &matches), parse::greedy(input, &matches)];
            parses
                .into_iter()
                .min_by_key(|tokens| write(tokens, options).waiting_bytes())
                .unwrap_or_default()
        }
    }
}

/// Appends the coded `input` to `packed`.
pub fn encode(input: &[u8], options: Options, packed: &mut Vec<u8>) {
    write(&tokens(input, options), options).finish_into(packed);
}

fn write(tokens: &[Token], options: Options) -> BitQueue {
    let mut queue = BitQueue::default();
    match options.coding {
        Coding::Huffman => huffman::write(tokens, options, &mut queue),
        _ => dispatch!(Cpu::detect(), _isa => plain::write(tokens, options, &mut queue)),
    }
    queue.align();
    queue
}

/// Fills `output` from `packed`.
///
/// # Errors
///
/// If `packed` is damaged or too short.
pub fn decode(packed: &[u8], options: Options, output: &mut [u8]) -> Result<(), Error> {
    match options.coding {
        Coding::Huffman => dispatch!(Cpu::detect(), _isa => huffman::read(packed, options, output)),
        _ => dispatch!(Cpu::detect(), _isa => plain::read(packed, options, output)),
    }
}
