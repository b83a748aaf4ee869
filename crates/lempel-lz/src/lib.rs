//! The parts of an LZ77-family codec: finding repeats, choosing among them, and copying them back.
//!
//! A [`Parser`] takes bytes and hands [`Token`]s to a sink: literals, and matches that point into
//! the bytes before them.
//!
//! ```
//! use lempel_lz::{Match, Parser, Parsing, Search, Token, WindowSize, Worth};
//!
//! let mut parser = Parser::new(WindowSize::MAX, 258);
//! parser.feed(b"to be or not to be, that is it");
//! let mut tokens = Vec::new();
//! while !parser.unparsed().is_empty() {
//!     parser.parse(Parsing::Lazy, Search::default(), &Worth::from_length(3), &mut tokens);
//! }
//! assert_eq!(tokens[13], Token::Match(Match { length: 5, distance: 13 }));
//! ```

#![no_std]

extern crate alloc;

mod buffer;
pub mod copy;
mod find;
mod options;
mod parse;
mod token;

pub use options::{NiceLength, Parsing, Search, SearchDepth, WindowSize};
pub use parse::{Parser, Worth};
pub use token::{Match, Token, TokenSink};
