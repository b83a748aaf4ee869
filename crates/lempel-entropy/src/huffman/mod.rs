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
mod codeword;
mod coding;
mod table;
mod tally;

pub use builder::{CodeBuilder, build_lengths, scratch_len};
pub use canonical::CanonicalCode;
pub use codeword::Codeword;
pub use coding::EncodeTable;
pub use table::{DecodeTable, Subtable, Symbol, TableEntry};
pub use tally::{SortedCode, Tally};

pub use crate::code_error::{CodeError, MAX_CODEWORD_LEN};
