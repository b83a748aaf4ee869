//! The output of earlier calls, for matches that reach back past the caller's slice.

use alloc::vec::Vec;

use lempel_lz::copy::SLACK;

use crate::format::MAX_DISTANCE;

/// Twice the window, so that sliding costs a constant per byte however small the pieces are.
const CAPACITY: usize = 2 * MAX_DISTANCE;

#[derive(Clone, Debug, Default)]
pub struct History {
    /// Grows on demand: a stream decoded in one call never needs it.
    buffer: Vec<u8>,
    len: usize,
}

impl History {
    pub fn clear(&mut self) {
        self.len = 0;
    }

    /// The latest bytes: all of them, or at least a window's worth.
    pub fn bytes(&self) -> &[u8] {
        &self.buffer[..self.len]
    }

    /// [`bytes`](Self::bytes) and, unless there are none, [`SLACK`] more for wide reads.
    pub fn padded_bytes(&self) -> &[u8] {
        if self.len == 0 { &[] } else { &self.buffer[..self.len + SLACK] }
    }

    pub fn append(&mut self, bytes: &[u8]) {
        if bytes.is_empty() {
            return;
        }
        let bytes = &bytes[bytes.len().saturating_sub(MAX_DISTANCE)..];
        if bytes.len() == MAX_DISTANCE || self.len + bytes.len() > CAPACITY {
            let kept = MAX_DISTANCE - bytes.len();
            self.buffer.copy_within(self.len - kept..self.len, 0);
            self.len = kept;
        }
        let end = self.len + bytes.len();
        if self.buffer.len() < end + SLACK {
            self.buffer.resize(end + SLACK, 0);
        }
        self.buffer[self.len..end].copy_from_slice(bytes);
        self.len = end;
    }
}
