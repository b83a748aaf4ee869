//! The format of Unix `pack` (`.z`): one static Huffman code over bytes.
//!
//! | Bytes | Field |
//! | --- | --- |
//! | 2 | [`MAGIC`] |
//! | 4 | The length of the data modulo 2^32, big-endian |
//! | 1 | The depth of the Huffman tree |
//! | depth | The number of leaves on each level; on the last level, less 2 |
//! | leaves - 1 | The literal of each leaf, level by level. The last leaf is the end code |
//! | | The codewords, highest bit first, up to the end code |
//!
//! On each level the inner nodes have the lowest codewords and the leaves count up from there.
//! With one leaf on level 1 and two on level 2, the literals `ab` give `a` = 1, `b` = 00 and
//! end = 01.

use alloc::vec::Vec;
use core::iter;

use lempel_entropy::huffman::DecodeTable;

use crate::bitstream::{Decoder, Input, Interrupt, Output, StreamDecompressor, complete_code};
use crate::{Alphabet, Fault};

/// The first bytes of a stream.
pub const MAGIC: [u8; 2] = [0x1F, 0x1E];

/// `pack` stops at 24 levels, but GNU gzip reads one more.
const MAX_DEPTH: u8 = 25;

/// Reads one pack stream and checks its stored length.
pub type Decompressor = StreamDecompressor<PackDecoder>;

/// What comes next in the stream.
#[derive(Clone, Debug, Default)]
enum State {
    #[default]
    Magic,
    Length,
    Depth,
    LeafCount {
        level: u8,
        depth: u8,
    },
    Literal {
        remaining: usize,
    },
    Data,
    Done,
}

/// The state of a [`Decompressor`].
#[derive(Clone, Debug, Default)]
pub struct PackDecoder {
    state: State,
    stored_len: u32,
    /// The level of each leaf above the last level, in the order of the header.
    levels: Vec<u8>,
    /// The literal of each leaf but the end code, in the order of the header.
    literals: Vec<u8>,
    /// Inverted, pack's codewords are the canonical code of the leaves in reverse order. So
    /// symbol 0 is the end code, and symbol 1 the last literal.
    table: DecodeTable,
}

impl Decoder for PackDecoder {
    fn decode_next(
        &mut self,
        input: &mut Input<'_>,
        output: &mut Output<'_>,
    ) -> Result<(), Interrupt> {
        self.state = match self.state {
            State::Magic => {
                input.expect(MAGIC, Fault::NotPack)?;
                State::Length
            }
            State::Length => {
                self.stored_len = input.read(32)? as u32;
                State::Depth
            }
            State::Depth => match input.read(8)? as u8 {
                depth @ 1..=MAX_DEPTH => State::LeafCount { level: 1, depth },
                depth => return Err(Fault::TreeDepth(depth).into()),
            },
            State::LeafCount { level, depth } if level < depth => {
                self.levels.extend(iter::repeat_n(level, input.read(8)?));
                State::LeafCount { level: level + 1, depth }
            }
            State::LeafCount { level, .. } => {
                let last_level = iter::repeat_n(level, input.read(8)? + 2);
                let count = self.levels.len() + last_level.len() - 1;
                if count > 256 {
                    return Err(Fault::TooManyLiterals(count).into());
                }
                let lengths: Vec<_> = last_level.chain(self.levels.iter().rev().copied()).collect();
                self.table = complete_code(&lengths, Alphabet::Literal)?;
                State::Literal { remaining: count }
            }
            State::Literal { remaining: 0 } => State::Data,
            State::Literal { remaining } => {
                self.literals.push(input.read(8)? as u8);
                State::Literal { remaining: remaining - 1 }
            }
            State::Data => match input.inverted_symbol(&self.table)? {
                0 if output.total() as u32 == self.stored_len => State::Done,
                0 => {
                    let stored = self.stored_len.into();
                    return Err(Fault::Length { stored, decoded: output.total() }.into());
                }
                symbol => return output.push(self.literals[self.literals.len() - symbol]),
            },
            State::Done => State::Done,
        };
        Ok(())
    }

    fn is_done(&self) -> bool {
        matches!(self.state, State::Done)
    }
}
