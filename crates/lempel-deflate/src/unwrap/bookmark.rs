//! The state of a gzip decoder in the middle of a member, taken out and put back.

use alloc::vec::Vec;

use super::{State, Unwrapper};
use crate::container::Format;
use crate::container::checksum::Checksum;

impl Unwrapper {
    /// Appends all that it needs to go on, and says at which byte of the input. `None` unless it
    /// stands within a block.
    pub fn write_bookmark(&self, bytes: &mut Vec<u8>) -> Option<u64> {
        let State::Body = self.state else { return None };
        bytes.extend(self.checksum_fields().as_flattened());
        Some(self.position.input - self.inflater.write_bookmark(bytes)?)
    }

    /// Becomes as it was at a bookmark, but for its position. `None` means that it cannot have been so.
    pub fn read_bookmark(&mut self, bytes: &[u8]) -> Option<()> {
        let (&value, rest) = bytes.split_first_chunk()?;
        let (&len, rest) = rest.split_first_chunk()?;
        self.reset();
        self.inflater.read_bookmark(rest)?;
        self.checksum =
            Checksum::resume(Format::Gzip, u32::from_le_bytes(value), u32::from_le_bytes(len));
        self.state = State::Body;
        Some(())
    }

    /// Whether the member's data so far has the CRC-32 and the length that `bookmark` records.
    pub fn has_checksum_of(&self, bookmark: &[u8]) -> bool {
        bookmark.starts_with(self.checksum_fields().as_flattened())
    }

    fn checksum_fields(&self) -> [[u8; 4]; 2] {
        [self.checksum.value(), self.checksum.wrapped_len()].map(u32::to_le_bytes)
    }

    /// Goes on after a single member.
    pub fn look_for_member(&mut self) {
        self.state = State::AfterMember;
    }
}
