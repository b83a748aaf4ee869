//! Why no prefix code fits some counts or lengths.

/// The longest codeword of a [`CanonicalCode`](crate::huffman::CanonicalCode), in bits.
pub const MAX_CODEWORD_LEN: u8 = 31;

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
