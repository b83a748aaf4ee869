//! The format of SCO `compress -H`: LHA's `-lh5-` method behind two magic bytes.
//!
//! Much like Deflate, it is LZ77 in blocks with Huffman codes of their own. Bits come highest
//! first, the window is 8 KiB, and matches are 3 to 256 bytes long. A block is:
//!
//! 1. the number of its literals and matches, in 16 bits; 0 ends the stream;
//! 2. the code length code, the literal/length code and the distance code;
//! 3. the literals and matches. Symbols from 256 on are lengths, without extra bits. Distance
//!    symbol *n* says that the distance less one has *n* bits, and all but the top one follow.
//!
//! There is no checksum and no stored length. Two kinds of damage that GNU gzip turns into wrong
//! output are errors here: input that ends inside a block or before the first, and a match that
//! reaches back before the start of the data.

mod codes;
mod window;

use self::codes::Codes;
use self::window::Window;
use crate::Fault;
use crate::bitstream::{Decoder, Input, Interrupt, Output, StreamDecompressor};

/// The first bytes of a stream.
pub const MAGIC: [u8; 2] = [0x1F, 0xA0];

const BLOCK_SIZE_BITS: u32 = 16;
const FIRST_LENGTH_SYMBOL: usize = 256;
const MIN_MATCH: usize = 3;

/// Reads one LZH stream.
pub type Decompressor = StreamDecompressor<LzhDecoder>;

/// What comes next in the stream.
#[derive(Clone, Copy, Debug, Default)]
enum State {
    #[default]
    Magic,
    BlockSize,
    Codes,
    Token,
    Copy {
        distance: usize,
        len: usize,
    },
    Done,
}

/// The state of a [`Decompressor`].
#[derive(Clone, Debug, Default)]
pub struct LzhDecoder {
    state: State,
    /// The literals and matches that the current block still holds.
    tokens_left: usize,
    codes: Codes,
    window: Window,
}

impl LzhDecoder {
    fn token(
        &mut self,
        input: &mut Input<'_>,
        output: &mut Output<'_>,
    ) -> Result<State, Interrupt> {
        let symbol = self.codes.literal_length(input)?;
        let Some(excess) = symbol.checked_sub(FIRST_LENGTH_SYMBOL) else {
            self.window.write(symbol as u8, output)?;
            return Ok(State::Token);
        };
        let distance = match self.codes.distance(input)? as u32 {
            0 => 1,
            width => 1 + (1 << (width - 1)) + input.read(width - 1)?,
        };
        if distance as u64 > output.total() {
            let available = output.total() as usize;
            return Err(Fault::DistanceTooFar { distance, available }.into());
        }
        Ok(State::Copy { distance, len: MIN_MATCH + excess })
    }
}

impl Decoder for LzhDecoder {
    fn decode_next(
        &mut self,
        input: &mut Input<'_>,
        output: &mut Output<'_>,
    ) -> Result<(), Interrupt> {
        self.state = match self.state {
            State::Magic => {
                input.expect(MAGIC, Fault::NotLzh)?;
                State::BlockSize
            }
            // GNU gzip reads zeros past the end of the file, so the final 0 may be left out.
            State::BlockSize if output.total() > 0 && input.take_final_zeros(BLOCK_SIZE_BITS) => {
                State::Done
            }
            State::BlockSize => {
                self.tokens_left = input.read(BLOCK_SIZE_BITS)?;
                if self.tokens_left == 0 { State::Done } else { State::Codes }
            }
            State::Codes if self.codes.read_field(input)? => State::Token,
            State::Codes => State::Codes,
            State::Token if self.tokens_left == 0 => State::BlockSize,
            State::Token => {
                let next = self.token(input, output)?;
                self.tokens_left -= 1;
                next
            }
            State::Copy { distance, len } => match len - self.window.copy(distance, len, output)? {
                0 => State::Token,
                len => State::Copy { distance, len },
            },
            State::Done => State::Done,
        };
        Ok(())
    }

    fn is_done(&self) -> bool {
        matches!(self.state, State::Done)
    }
}
