//! Dictionary coders, [`lz77`], [`lzss`] and [`lz78`], and the parts for building another.
//!
//! The three write bare blocks: the format around them keeps the length and the options.
//!
//! A [`MatchFinder`] gives the longest match wherever it is asked.
//! A [`Parser`] turns bytes into [`Token`]s: literals, and matches that point into the bytes
//! before them. The format tells it what tokens cost.
//!
//! ```
//! # use lempel_lz as lz;
//! use lz::{Match, Parser, Parsing, Price, Prices, Search, WindowSize};
//!
//! let prices = Prices::flat(Price::from_bits(9.0), Price::from_bits(24.0));
//! let mut parser = Parser::new(WindowSize::MAX, 258);
//! parser.feed(b"to be or not to be, that is it");
//! let piece = parser.parse(Parsing::Lazy, Search::default(), &prices);
//! assert_eq!(piece.tokens[13].as_match(), Some(Match { length: 5, distance: 13 }));
//! ```

// Each parsing strategy has a folder that opens with an overview: `fast`, `chainless`, `lazy` (which
// also parses greedily) and `optimal`. They share `buffer`, `hash` and `costs`, and `parser` chooses among them.

#![no_std]

extern crate alloc;

mod buffer;
mod bytes;
mod chainless;
#[doc(hidden)]
pub mod copy;
mod costs;
mod fast;
mod fault;
mod footprint;
mod hash;
mod lazy;
pub mod lz77;
pub mod lz78;
pub mod lzss;
mod optimal;
mod options;
mod parser;
#[doc(hidden)]
pub mod phrases;
mod prices;
mod runs;
mod token;
mod token_buffer;

#[doc(hidden)]
pub use costs::Costs;
pub use fault::{Error, Fault};
#[doc(hidden)]
pub use footprint::Footprint;
pub use lazy::MatchFinder;
pub use options::{LengthBits, NiceLength, Parsing, Search, SearchDepth, WindowSize};
pub use parser::Parser;
pub use prices::{Price, Prices};
pub use token::{Match, Piece, Token};

/// The shortest match that a parser finds.
pub const MIN_LENGTH: usize = 3;
