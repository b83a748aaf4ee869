//! The output of earlier calls, for matches that reach back past the caller's slice.

use alloc::vec::Vec;

use crate::format::MAX_DISTANCE;

/// Room for a window, a window decoded after it, and one more so that sliding costs a constant
/// per byte however small the pieces are.
const CAPACITY: usize = 3 * MAX_DISTANCE;

/// The latest bytes: all of them, or at least a window's worth.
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

    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The last window, or all if there is less.
    #[cfg(any(feature = "seek", feature = "threads"))]
    pub fn window(&self) -> &[u8] {
        &self.buffer[self.len.saturating_sub(MAX_DISTANCE)..self.len]
    }

    /// Lets `write` add up to a window of new bytes to the history, copies them to `output` and says how many.
    ///
    /// `write` gets the history with room after it and where the room begins, and says where it stopped.
    pub fn extend_into(
        &mut self,
        output: &mut [u8],
        write: impl FnOnce(&mut [u8], usize) -> usize,
    ) -> usize {
        let (buffer, start) = self.with_room(output.len().min(MAX_DISTANCE));
        let end = write(buffer, start);
        copy_in_pieces(&buffer[start..end], &mut output[..end - start]);
        self.len = end;
        end - start
    }

    /// The history followed by `room` bytes, at most a window, and where the history ends.
    fn with_room(&mut self, room: usize) -> (&mut [u8], usize) {
        if self.len + room > CAPACITY {
            self.buffer.copy_within(self.len - MAX_DISTANCE..self.len, 0);
            self.len = MAX_DISTANCE;
        }
        if self.buffer.len() < self.len + room {
            self.buffer.resize(self.len + room, 0);
        }
        (&mut self.buffer[..self.len + room], self.len)
    }

    pub fn append(&mut self, bytes: &[u8]) {
        let bytes = &bytes[bytes.len().saturating_sub(MAX_DISTANCE)..];
        if bytes.len() == MAX_DISTANCE {
            self.clear();
        }
        let (buffer, end) = self.with_room(bytes.len());
        copy_in_pieces(bytes, &mut buffer[end..]);
        self.len += bytes.len();
    }
}

/// Past 2 KiB glibc copies with `rep movsb`. On Zen 3 that crawls when source and target lie at the
/// same place in their pages, as ours and a caller's often do.
fn copy_in_pieces(source: &[u8], target: &mut [u8]) {
    const PIECE: usize = 2048;
    for (source, target) in source.chunks(PIECE).zip(target.chunks_mut(PIECE)) {
        target.copy_from_slice(source);
    }
}
