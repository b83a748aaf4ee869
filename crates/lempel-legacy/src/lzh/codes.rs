//! The three Huffman codes in the header of an LZH block.
//!
//! Each code begins with the number of codeword lengths that follow. If that number is 0, the
//! code's only symbol follows in their place, and takes no bits in the data.

use alloc::vec::Vec;
use core::iter;

use lempel_entropy::huffman::DecodeTable;

use crate::bitstream::{Input, Interrupt, complete_code};
use crate::{Alphabet, Fault};

const MAX_CODEWORD_LEN: u8 = 16;

/// One of the three codes, in the order of the header.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
enum CodeKind {
    #[default]
    CodeLength,
    LiteralLength,
    Distance,
}

impl CodeKind {
    fn symbols(self) -> usize {
        match self {
            Self::CodeLength => 19,
            Self::LiteralLength => 510,
            Self::Distance => 14,
        }
    }

    /// The width of the count of lengths, and of a lone symbol.
    fn count_bits(self) -> u32 {
        self.symbols().ilog2() + 1
    }

    fn next(self) -> Self {
        match self {
            Self::CodeLength => Self::LiteralLength,
            Self::LiteralLength => Self::Distance,
            Self::Distance => Self::CodeLength,
        }
    }

    fn alphabet(self) -> Alphabet {
        match self {
            Self::CodeLength => Alphabet::CodeLength,
            Self::LiteralLength => Alphabet::LiteralLength,
            Self::Distance => Alphabet::Distance,
        }
    }
}

#[derive(Clone, Debug, Default)]
enum Code {
    /// No valid symbol. As in GNU gzip, that does no harm while the code is not used.
    #[default]
    Empty,
    SingleSymbol(usize),
    Table(DecodeTable),
}

/// The codes of the current block, and the state of reading them.
#[derive(Clone, Debug, Default)]
pub(super) struct Codes {
    by_kind: [Code; 3],
    /// The code that is being read.
    kind: CodeKind,
    /// How many lengths the code that is being read lists; 0 until that is known.
    count: usize,
    lengths: Vec<u8>,
}

impl Codes {
    pub fn literal_length(&self, input: &mut Input<'_>) -> Result<usize, Interrupt> {
        self.symbol(CodeKind::LiteralLength, input)
    }

    pub fn distance(&self, input: &mut Input<'_>) -> Result<usize, Interrupt> {
        self.symbol(CodeKind::Distance, input)
    }

    fn symbol(&self, kind: CodeKind, input: &mut Input<'_>) -> Result<usize, Interrupt> {
        match &self.by_kind[kind as usize] {
            Code::Empty => Err(Fault::EmptyCode(kind.alphabet()).into()),
            Code::SingleSymbol(symbol) => Ok(*symbol),
            Code::Table(table) => input.symbol(table),
        }
    }

    /// Reads one field of the header, and returns whether that completed all three codes.
    pub fn read_field(&mut self, input: &mut Input<'_>) -> Result<bool, Interrupt> {
        let kind = self.kind;
        let code = if self.count == 0 {
            self.count = input.read(kind.count_bits())?;
            if self.count > 0 {
                return Ok(false);
            }
            match input.read(kind.count_bits())? {
                symbol if symbol < kind.symbols() => Code::SingleSymbol(symbol),
                _ => Code::Empty,
            }
        } else if self.lengths.len() < self.count {
            match kind {
                CodeKind::LiteralLength => self.read_coded_lengths(input)?,
                _ => self.read_plain_length(input)?,
            }
            return Ok(false);
        } else {
            // GNU gzip ignores lengths past the end of the alphabet.
            let lengths = &self.lengths[..self.lengths.len().min(kind.symbols())];
            if lengths.iter().all(|&len| len == 0) {
                Code::Empty
            } else {
                Code::Table(complete_code(lengths, kind.alphabet())?)
            }
        };
        self.by_kind[kind as usize] = code;
        (self.kind, self.count) = (kind.next(), 0);
        self.lengths.clear();
        Ok(kind == CodeKind::Distance)
    }

    /// Reads a length of three bits, which from 7 on continues in unary.
    fn read_plain_length(&mut self, input: &mut Input<'_>) -> Result<(), Interrupt> {
        let mut len = input.read(3)? as u8;
        while len >= 7 && input.read(1)? == 1 {
            len += 1;
            if len > MAX_CODEWORD_LEN {
                return Err(Fault::CodewordTooLong(self.kind.alphabet()).into());
            }
        }
        // The third length of the code length code is followed by a count of zeros.
        let is_third = self.kind == CodeKind::CodeLength && self.lengths.len() == 2;
        let zeros = if is_third { input.read(2)? } else { 0 };
        self.lengths.push(len);
        self.lengths.extend(iter::repeat_n(0, zeros));
        Ok(())
    }

    /// Reads a symbol of the code length code: a run of zeros, or a length plus 2.
    fn read_coded_lengths(&mut self, input: &mut Input<'_>) -> Result<(), Interrupt> {
        let (len, count) = match self.symbol(CodeKind::CodeLength, input)? {
            0 => (0, 1),
            1 => (0, 3 + input.read(4)?),
            2 => (0, 20 + input.read(9)?),
            symbol => (symbol as u8 - 2, 1),
        };
        self.lengths.extend(iter::repeat_n(len, count));
        Ok(())
    }
}
