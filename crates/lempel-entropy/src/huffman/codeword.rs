//! One codeword of a prefix code.

/// The codeword of one symbol.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Codeword {
    /// The symbol that the codeword stands for.
    pub symbol: u32,
    /// The bits, the first one lowest: the order in which they are written and read.
    pub bits: u32,
    /// The length in bits.
    pub len: u8,
}

impl Codeword {
    #[doc(hidden)]
    pub const ZERO: Self = Self { symbol: 0, bits: 0, len: 0 };
}
