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

mod fixed_width;
mod huffman;
mod options;
mod parse;

use alloc::vec::Vec;

use lempel_core::bits::BitQueue;
use lempel_core::cpu::Cpu;
use lempel_core::dispatch;

pub use self::options::{Coding, Options, Parsing};
use self::parse::{MatchCache, SearchOnDemand};
use crate::{Error, Token};

/// The parse of `input`.
pub fn tokens(input: &[u8], options: Options) -> Vec<Token> {
    match options.parsing {
        Parsing::Greedy => parse::greedy(input, SearchOnDemand(options)),
        Parsing::Lazy => parse::lazy(input, SearchOnDemand(options)),
        Parsing::Optimal => {
            let matches = MatchCache::find(input, options);
            let optimal = parse::optimal(input, &matches, options);
            if options.coding != Coding::Huffman {
                return optimal;
            }
            // That parse is optimal only for fields of fixed width. Under Huffman codes another may
            // win.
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
        _ => dispatch!(Cpu::detect(), _isa => fixed_width::write(tokens, options, &mut queue)),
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
        _ => dispatch!(Cpu::detect(), _isa => fixed_width::read(packed, options, output)),
    }
}
