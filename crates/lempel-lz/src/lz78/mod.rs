//! LZ78: each token names a phrase seen before and adds a symbol, which makes a new phrase.
//!
//! A pair is the phrase's index, in as many bits as the next free index needs, and then the symbol
//! in eight, low bit first. Index 0 is the empty phrase. The highest index of the widest field
//! clears the dictionary, like LZW's ClearCode; its symbol is 0.
//!
//! ```
//! # use lempel_lz as lz;
//! use lz::lz78::{self, Options, Token};
//!
//! let pair = |index, symbol| Token::Pair { index, symbol };
//! assert_eq!(lz78::tokens(b"aababb", Options::default()), [pair(0, b'a'), pair(1, b'b'), pair(2, b'b')]);
//! ```

mod decode;
mod options;
mod parse;

use alloc::vec::Vec;

use lempel_core::bits::BitQueue;
use lempel_core::cpu::Cpu;
use lempel_core::dispatch;

pub use self::options::Options;
use self::options::index_bits;
pub use self::parse::Token;
use crate::Error;
use crate::phrases::Slot;
pub use crate::phrases::WhenFull;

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
                Token::Reset => (options.clear_index(), 0, 1),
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
    dispatch!(Cpu::detect(), _isa => decode::decode(packed, options, output))
}
