//! Changing a decoder in the middle of a stream: more bits, more history, or a new start after damage.

use lempel_core::Field;
use lempel_core::bits::{Carry, low_bits};

use super::{ContainerDecoder, State};
use crate::container::Format;
use crate::container::checksum::Checksum;
use crate::decode::blocks::State as BlockState;
use crate::decode::mark::{Mark, Place};

/// The length of an empty stored block, and its complement.
const FLUSH_MARKER: [u8; 4] = [0, 0, 0xFF, 0xFF];

impl ContainerDecoder {
    /// Whether the decoder is within the Deflate data, where a raw stream is from its start.
    fn enter_body(&mut self) -> bool {
        if matches!(self.state, State::Start) && self.expected == Some(Format::Raw) {
            self.state = self.start(Format::Raw);
        }
        matches!(self.state, State::Body)
    }

    pub fn mark(&self) -> Mark {
        match (&self.state, self.inflater.mark()) {
            (State::Body, mark) => mark,
            (State::Failed(_), mark) => Mark { place: Place::Framing, ..mark },
            (_, Mark { is_final_block, .. }) => Mark { is_final_block, ..Mark::default() },
        }
    }

    pub fn prime(&mut self, bits: u16, count: u8) -> bool {
        if self.inflater.history.backlog_len() > 0 {
            return false;
        }
        let is_possible =
            self.enter_body() && count <= 16 && self.inflater.carry.count + u32::from(count) <= 32;
        // A stored block's bytes come straight from the input.
        if !is_possible || matches!(self.inflater.blocks.state, BlockState::Stored { .. }) {
            return false;
        }
        let carry = &mut self.inflater.carry;
        carry.bits |= low_bits(bits.into(), count.into()) << carry.count;
        carry.count += u32::from(count);
        // Positions count whole bytes of input, of which these bits are a part.
        self.position.input = self.position.input.max(carry.count.div_ceil(8).into());
        true
    }

    pub fn drop_unused_bits(&mut self) {
        self.inflater.carry = Carry::default();
    }

    pub fn insert_dictionary(&mut self, dictionary: &[u8]) -> bool {
        match self.state {
            _ if self.inflater.history.backlog_len() > 0 => return false,
            State::Dictionary { window, id } if id == Checksum::of(Format::Zlib, dictionary) => {
                self.state = self.start_body(Format::Zlib, window, false);
            }
            _ if self.format == Some(Format::Raw) => _ = self.enter_body(),
            _ => return false,
        }
        self.inflater.history.append(dictionary);
        true
    }

    pub fn resync(&mut self, input: &[u8]) -> Option<usize> {
        let mut matched = match self.state {
            State::Searching(matched) => matched,
            _ => self.begin_search(),
        };
        let mut read = 0;
        while let (false, Some(&byte)) =
            (usize::from(matched) == FLUSH_MARKER.len(), input.get(read))
        {
            (matched, read) = (match_marker(matched, byte), read + 1);
        }
        self.position.advance(read, 0);
        self.state = State::Searching(matched);
        (usize::from(matched) == FLUSH_MARKER.len()).then(|| {
            self.inflater.begin(self.inflater.blocks.window);
            self.inflater.history.clear();
            (self.state, self.has_lost_data) = (State::Body, true);
            read
        })
    }

    /// Searches the whole bytes that were read and not decoded.
    fn begin_search(&mut self) -> u8 {
        self.inflater.history.take_backlog(usize::MAX);
        // Without a header, there is no telling which trailer follows.
        if self.checksum.format() == Format::Raw {
            self.format = Some(Format::Raw);
        }
        let Carry { bits, count } = self.inflater.carry;
        let carried = (bits >> (count % 8)).to_le_bytes();
        let held = carried[..count as usize / 8].iter().chain(self.field.partial());
        let matched = held.fold(0, |matched, &byte| match_marker(matched, byte));
        (self.field, self.inflater.carry) = (Field::default(), Carry::default());
        matched
    }
}

/// How many bytes of the marker end with `byte`, if so many ended before it.
fn match_marker(matched: u8, byte: u8) -> u8 {
    match (FLUSH_MARKER.get(usize::from(matched)), byte) {
        (None, _) => matched,
        (Some(&expected), _) if byte == expected => matched + 1,
        (_, 0) if matched == 2 => 2,
        (_, 0) => 1,
        _ => 0,
    }
}
