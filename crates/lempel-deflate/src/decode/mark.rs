//! Pausing at the boundaries of blocks, and telling where in a block a decoder is.

use super::Inflater;
use super::blocks::State;

/// Where a decompressor returns early, with [`Status::NeedsOutput`](lempel_core::Status::NeedsOutput).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Pause {
    /// Nowhere.
    #[default]
    Never,
    /// After a zlib or gzip header, and after each block, as with zlib's `Z_BLOCK`.
    BetweenBlocks,
    /// There, and after each block's header, as with zlib's `Z_TREES`.
    AroundHeaders,
}

/// Where in its stream a decompressor has stopped, to the bit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Mark {
    /// What comes next.
    pub place: Place,
    /// The bits that were read and are not decoded yet. At a pause they are fewer than 8.
    pub unused_bits: u8,
    /// Whether the latest block is the final one.
    pub is_final_block: bool,
    /// The bytes before this place that are decoded and wait for room in the output. Only small calls add to them,
    /// and only with [`Pause::Never`].
    pub backlog: u16,
}

/// The part of a stream that a [`Mark`] lies in.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// In a header or a trailer, or outside the stream.
    #[default]
    Framing,
    /// The last call ended just after a block, or after a zlib or gzip header.
    BetweenBlocks,
    /// At a pause after a block's header.
    AfterBlockHeader,
    /// At the length of a stored block, where a flush marker is cut off.
    StoredLength,
    /// Among the bytes of a stored block.
    Stored {
        /// How many are still to come.
        remaining: u16,
    },
    /// At a literal or a match.
    Token {
        /// How many of its bits are decoded.
        decoded_bits: u8,
        /// How many of its bytes are written.
        written: u16,
    },
}

impl Pause {
    /// The place at which to pause when the decoder goes from state `before` to `after`.
    pub(super) fn between(self, before: State, after: State) -> Option<Place> {
        match (before, after) {
            (_, State::BlockStart | State::Done) => {
                (self >= Self::BetweenBlocks).then_some(Place::BetweenBlocks)
            }
            (
                State::BlockStart | State::StoredHeader | State::DynamicHeader,
                State::Tokens | State::Stored { .. },
            ) => (self >= Self::AroundHeaders).then_some(Place::AfterBlockHeader),
            _ => None,
        }
    }
}

impl Inflater {
    pub fn mark(&self) -> Mark {
        let (decoded_bits, length) = self.blocks.unfinished_token;
        let place = self.blocks.paused_at.unwrap_or(match self.blocks.state {
            State::BlockStart if self.blocks.has_changed_state => Place::BetweenBlocks,
            State::StoredHeader => Place::StoredLength,
            State::Stored { remaining } => Place::Stored { remaining: remaining as u16 },
            State::Tokens => Place::Token { decoded_bits: 0, written: 0 },
            State::Literal(_) => Place::Token { decoded_bits, written: 0 },
            State::Copying { remaining, .. } => {
                Place::Token { decoded_bits, written: length.saturating_sub(remaining as u16) }
            }
            _ => Place::Framing,
        });
        Mark {
            place,
            unused_bits: self.carry.count as u8,
            is_final_block: self.blocks.final_block,
            backlog: self.history.backlog_len() as u16,
        }
    }
}
