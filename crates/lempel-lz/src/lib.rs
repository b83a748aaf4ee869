//! The parts of an LZ77-family codec: finding repeats, choosing among them, and copying them back.
//!
//! A [`Parser`] turns bytes into [`Token`]s: literals, and matches that point into the bytes
//! before them. The format tells it what tokens cost.
//!
//! ```
//! use lempel_lz::{Match, Parser, Parsing, Price, Prices, Search, WindowSize};
//!
//! let prices = Prices::flat(Price::from_bits(9.0), Price::from_bits(24.0));
//! let mut parser = Parser::new(WindowSize::MAX, 258);
//! parser.feed(b"to be or not to be, that is it");
//! let piece = parser.parse(Parsing::Lazy, Search::default(), &prices);
//! assert_eq!(piece.tokens[13].as_match(), Some(Match { length: 5, distance: 13 }));
//! ```

#![no_std]

extern crate alloc;

mod buffer;
pub mod copy;
mod find;
mod options;
mod parse;
mod prices;
mod token;

pub use options::{NiceLength, Parsing, Search, SearchDepth, WindowSize};
pub use parse::Parser;
pub use prices::{Price, Prices};
pub use token::{Match, Piece, Token};

/// The shortest match that a parser finds.
pub const MIN_LENGTH: usize = 3;
