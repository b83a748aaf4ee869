//! The output of earlier calls, for matches that reach back past the caller's slice.

use alloc::collections::TryReserveError;
use alloc::vec::Vec;

use lempel_core::memory::{resize_exactly, try_reserve_total};

use crate::format::MAX_DISTANCE;

/// The latest bytes: all of them, or at least a window's worth.
#[derive(Clone, Debug)]
pub struct History {
    /// Grows on demand: a stream decoded in one call never needs it.
    buffer: Vec<u8>,
    len: usize,
    /// How many of the bytes the caller has not been given yet. They do not count for the window.
    backlog_len: usize,
    /// The most that the buffer may grow to.
    pub capacity: usize,
}

impl History {
    /// A window, and what is left of 64 KiB after the tables. Sliding so often costs a twentieth of the speed.
    pub const COMPACT: usize = MAX_DISTANCE + 10_752;
    /// A window, a window decoded after it, and one more so that sliding is rare.
    pub const BULK: usize = 3 * MAX_DISTANCE;
    /// With less room than this after its bytes, the buffer grows or slides.
    const MIN_ROOM: usize = 512;

    pub const fn new(capacity: usize) -> Self {
        Self { buffer: Vec::new(), len: 0, backlog_len: 0, capacity }
    }

    pub fn try_reserve(&mut self) -> Result<(), TryReserveError> {
        try_reserve_total(&mut self.buffer, self.capacity)
    }

    /// Frees all but the window and the backlog.
    pub fn shrink(&mut self) {
        self.buffer = self.buffer
            [self.len.saturating_sub(MAX_DISTANCE + self.backlog_len)..self.len]
            .to_vec();
        (self.len, self.capacity) = (self.buffer.len(), Self::COMPACT);
    }

    pub fn clear(&mut self) {
        (self.len, self.backlog_len) = (0, 0);
    }

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The last window, or all if there is less.
    pub fn window(&self) -> &[u8] {
        let end = self.len - self.backlog_len;
        &self.buffer[end.saturating_sub(MAX_DISTANCE)..end]
    }

    #[inline]
    pub fn backlog_len(&self) -> usize {
        self.backlog_len
    }

    /// Lets `write` bring the backlog to at most `max_len` bytes. Its arguments are those of [`extend`](Self::extend).
    #[inline]
    pub fn extend_backlog(
        &mut self,
        max_len: usize,
        write: impl FnOnce(&mut [u8], usize) -> usize,
    ) {
        self.make_room(2 * Self::MIN_ROOM);
        let start = self.len - self.backlog_len;
        let limit = self.buffer.len().min(start + max_len);
        self.len = write(&mut self.buffer[..limit], self.len);
        self.backlog_len = self.len - start;
    }

    /// Removes up to `max_len` bytes from the backlog.
    #[inline]
    pub fn take_backlog(&mut self, max_len: usize) -> &[u8] {
        let (start, len) = (self.len - self.backlog_len, self.backlog_len.min(max_len));
        self.backlog_len -= len;
        &self.buffer[start..start + len]
    }

    /// Lets `write` add up to `max_len` new bytes to the history, and says how many. `deliver` gets them in
    /// pieces, each with the number of those before it.
    ///
    /// `write` gets the history with room after it and where the room begins, and says where it stopped. It is
    /// called again as long as it fills the room.
    #[inline]
    pub fn extend(
        &mut self,
        max_len: usize,
        mut write: impl FnMut(&mut [u8], usize) -> usize,
        mut deliver: impl FnMut(usize, &[u8]),
    ) -> usize {
        let mut written = 0;
        loop {
            let wanted = max_len - written;
            self.make_room(wanted.min(Self::MIN_ROOM));
            let (start, limit) = (self.len, self.buffer.len().min(self.len + wanted));
            self.len = write(&mut self.buffer[..limit], start);
            deliver(written, &self.buffer[start..self.len]);
            written += self.len - start;
            if self.len < limit || written == max_len {
                return written;
            }
        }
    }

    pub fn append(&mut self, bytes: &[u8]) {
        let bytes = &bytes[bytes.len().saturating_sub(MAX_DISTANCE)..];
        if bytes.len() == MAX_DISTANCE {
            self.clear();
        }
        self.make_room(bytes.len());
        copy_in_pieces(bytes, &mut self.buffer[self.len..][..bytes.len()]);
        self.len += bytes.len();
    }

    /// Makes room for `len` bytes. It keeps a window and the backlog, unless they would not fit beside them.
    #[inline]
    fn make_room(&mut self, len: usize) {
        if self.len + len <= self.buffer.len() {
            return;
        }
        if self.buffer.len() < self.capacity {
            resize_exactly(&mut self.buffer, (2 * (self.len + len)).min(self.capacity), 0);
        }
        if self.len + len > self.buffer.len() {
            let kept = (MAX_DISTANCE + self.backlog_len).min(self.capacity - len);
            self.buffer.copy_within(self.len - kept..self.len, 0);
            self.len = kept;
        }
    }
}

/// Past 2 KiB glibc copies with `rep movsb`. On Zen 3 that crawls when source and target lie at the
/// same place in their pages, as ours and a caller's often do.
pub const COPY_LEN: usize = 2048;

/// Copies `source` to the start of `target`.
pub fn copy_in_pieces(source: &[u8], target: &mut [u8]) {
    for (source, target) in source.chunks(COPY_LEN).zip(target[..source.len()].chunks_mut(COPY_LEN))
    {
        target.copy_from_slice(source);
    }
}
