//! Saving and restoring the decoder's state in the middle of a block.

use alloc::vec::Vec;

use lempel_core::bits::{Carry, low_bits};

use super::Inflater;
use super::blocks::State;
use crate::format::{
    DISTANCE_SYMBOLS, FIRST_LENGTH_SYMBOL, LITLEN_SYMBOLS, MAX_CODE_LEN, MAX_DISTANCE, block_type,
};

impl Inflater {
    /// Appends the decoder's state, as `docs/seeking.md` lays it out. Returns how many of the bytes
    /// that were read must be given again, or `None` if the decoder is not within a block.
    pub fn write_checkpoint(&self, bytes: &mut Vec<u8>) -> Option<u64> {
        let blocks = &self.blocks;
        let coded = if blocks.tables.are_fixed() { block_type::FIXED } else { block_type::DYNAMIC };
        let (kind, remaining, distance) = match blocks.state {
            State::Stored { remaining } => (block_type::STORED, remaining, 0),
            State::Copying { remaining, distance } => (coded, remaining, distance),
            State::Tokens => (coded, 0, 0),
            _ => return None,
        };
        let count = self.carry.count % 8;
        bytes.extend([(kind as u8) << 1 | u8::from(blocks.final_block), count as u8]);
        bytes.push(low_bits(self.carry.bits, count) as u8);
        bytes.extend(
            [remaining, distance].into_iter().flat_map(|value| (value as u16).to_le_bytes()),
        );
        if kind == block_type::DYNAMIC {
            let (litlen, distance) = blocks.header.lengths();
            bytes.extend([(litlen.len() - FIRST_LENGTH_SYMBOL) as u8, distance.len() as u8]);
            bytes.extend([litlen, distance].concat());
        }
        bytes.extend(self.history.window());
        Some((self.carry.count / 8).into())
    }

    /// Restores the state in a checkpoint. `None` means that the checkpoint is invalid.
    pub fn read_checkpoint(&mut self, mut bytes: &[u8]) -> Option<()> {
        let &[flags, count @ ..8, bits, rest @ ..] = bytes.split_off(..7)?.first_chunk::<7>()?
        else {
            return None;
        };
        let [remaining, distance] =
            [0, 2].map(|at| usize::from(u16::from_le_bytes([rest[at], rest[at + 1]])));
        let mut state =
            if remaining == 0 { State::Tokens } else { State::Copying { remaining, distance } };
        self.begin(MAX_DISTANCE);
        match u64::from(flags >> 1) {
            block_type::STORED if count == 0 => state = State::Stored { remaining },
            block_type::FIXED => self.blocks.tables.assign_fixed(MAX_DISTANCE),
            block_type::DYNAMIC => {
                let &[lengths, distances] = bytes.split_off(..2)?.first_chunk()?;
                let litlen = bytes.split_off(..FIRST_LENGTH_SYMBOL + usize::from(lengths))?;
                let distance = bytes.split_off(..usize::from(distances))?;
                let is_too_long = litlen.iter().chain(distance).any(|&len| len > MAX_CODE_LEN);
                if is_too_long || litlen.len() > LITLEN_SYMBOLS || distance.len() > DISTANCE_SYMBOLS
                {
                    return None;
                }
                self.blocks.header.assign(litlen, distance);
                self.blocks.assign_tables_from_header().ok()?;
            }
            _ => return None,
        }
        let is_copying = matches!(state, State::Copying { .. });
        if bytes.len() > MAX_DISTANCE || (is_copying && !(1..=bytes.len()).contains(&distance)) {
            return None;
        }
        self.history.clear();
        self.history.append(bytes);
        self.carry = Carry { bits: low_bits(bits.into(), count.into()), count: count.into() };
        (self.blocks.state, self.blocks.final_block) = (state, flags & 1 == 1);
        Some(())
    }
}
