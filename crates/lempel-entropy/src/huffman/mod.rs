//! Huffman codes for any alphabet: length-limited, canonical and table-decoded.
//!
//! Symbols are indices. A code travels as its list of codeword lengths, in which 0 marks an unused
//! symbol: [`CodeBuilder`] finds the best lengths, [`CanonicalCode`] turns lengths into codewords
//! and [`DecodeTable`] turns bits back into symbols.
//!
//! ```
//! # use lempel_entropy as entropy;
//! use entropy::huffman::{CanonicalCode, CodeBuilder, DecodeTable, Symbol};
//!
//! let mut lengths = [0; 4];
//! CodeBuilder::default().build(&[4, 2, 1, 3], 15, &mut lengths)?;
//! assert_eq!(lengths, [1, 3, 3, 2]);
//!
//! let code = CanonicalCode::new(&lengths)?;
//! let table = DecodeTable::new(&code);
//! for codeword in code.codewords() {
//!     let expected = Symbol::Found { symbol: codeword.symbol, len: codeword.len };
//!     assert_eq!(table.lookup(codeword.bits.into()), expected);
//! }
//! # Ok::<(), lempel_entropy::huffman::CodeError>(())
//! ```

mod builder;
mod canonical;
mod coding;
mod table;
mod tally;

pub use builder::CodeBuilder;
pub use canonical::{CanonicalCode, Codeword, MAX_CODEWORD_LEN};
pub use coding::EncodeTable;
pub use table::{DecodeTable, Subtable, Symbol, TableEntry};
pub use tally::Tally;

/// Why no prefix code fits what was asked for.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CodeError {
    /// The length limit leaves fewer codewords than there are symbols in use.
    #[error("{symbols} symbols do not fit in codewords of {max_len} bits")]
    TooManySymbols {
        /// The symbols in use.
        symbols: usize,
        /// The length limit.
        max_len: u8,
    },
    /// A length is above [`MAX_CODEWORD_LEN`].
    #[error("a codeword of {len} bits is longer than {MAX_CODEWORD_LEN}")]
    TooLong {
        /// The offending length.
        len: u8,
    },
    /// The lengths break Kraft's inequality.
    #[error("there are more codewords of {len} bits than can be told apart")]
    Oversubscribed {
        /// The first length at which codewords run out.
        len: u8,
    },
}
