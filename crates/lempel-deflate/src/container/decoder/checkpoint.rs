//! Saving and restoring the state of a gzip decoder in the middle of a member.

use alloc::vec::Vec;

use super::{ContainerDecoder, State};
use crate::container::Format;
use crate::container::checksum::Checksum;

impl ContainerDecoder {
    /// Appends the decoder's state, and returns the input offset at which to resume. `None` unless
    /// the decoder is within a block.
    pub fn write_checkpoint(&self, bytes: &mut Vec<u8>) -> Option<u64> {
        let State::Body = self.state else { return None };
        bytes.extend(self.checksum_fields().as_flattened());
        Some(self.position.input - self.inflater.write_checkpoint(bytes)?)
    }

    /// Restores the state in a checkpoint, except the position. `None` means that it is invalid.
    pub fn read_checkpoint(&mut self, bytes: &[u8]) -> Option<()> {
        let (&value, rest) = bytes.split_first_chunk()?;
        let (&len, rest) = rest.split_first_chunk()?;
        self.reset();
        self.inflater.read_checkpoint(rest)?;
        self.checksum =
            Checksum::resume(Format::Gzip, u32::from_le_bytes(value), u32::from_le_bytes(len));
        self.state = State::Body;
        Some(())
    }

    /// Whether the member's data so far has the CRC-32 and the length that `checkpoint` records.
    pub fn has_checksum_of(&self, checkpoint: &[u8]) -> bool {
        checkpoint.starts_with(self.checksum_fields().as_flattened())
    }

    fn checksum_fields(&self) -> [[u8; 4]; 2] {
        [self.checksum.value(), self.checksum.wrapped_len()].map(u32::to_le_bytes)
    }

    /// Continues after a member at which `single_member` stopped the decoder.
    pub fn look_for_member(&mut self) {
        self.state = State::AfterMember;
    }
}
