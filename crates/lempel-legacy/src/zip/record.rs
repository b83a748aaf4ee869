//! Gathering a record that arrives in pieces, and reading its little-endian fields.

use alloc::vec::Vec;

/// The bytes of one record so far.
#[derive(Clone, Debug, Default)]
pub(super) struct Record(Vec<u8>);

impl Record {
    /// Takes bytes from the front of `input` until `len` are there, and returns those.
    pub fn fill(&mut self, len: usize, input: &mut &[u8]) -> Option<&[u8]> {
        let (taken, rest) = input.split_at(len.saturating_sub(self.0.len()).min(input.len()));
        self.0.extend_from_slice(taken);
        *input = rest;
        self.0.get(..len)
    }

    pub fn bytes(&self) -> &[u8] {
        &self.0
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn truncate(&mut self, len: usize) {
        self.0.truncate(len);
    }

    /// Drops the first `count` bytes.
    pub fn discard(&mut self, count: usize) {
        self.0.drain(..count);
    }
}

pub(super) fn array_at<const N: usize>(bytes: &[u8], offset: usize) -> [u8; N] {
    core::array::from_fn(|index| bytes[offset + index])
}

pub(super) fn u16_at(bytes: &[u8], offset: usize) -> u16 {
    u16::from_le_bytes(array_at(bytes, offset))
}

pub(super) fn u32_at(bytes: &[u8], offset: usize) -> u32 {
    u32::from_le_bytes(array_at(bytes, offset))
}

pub(super) fn u64_at(bytes: &[u8], offset: usize) -> u64 {
    u64::from_le_bytes(array_at(bytes, offset))
}

/// The 16-bit length of a name, an extra field or a comment.
pub(super) fn len_at(bytes: &[u8], offset: usize) -> usize {
    u16_at(bytes, offset).into()
}
