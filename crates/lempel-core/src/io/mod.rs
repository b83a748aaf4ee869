//! `Read`, `BufRead` and `Write` adapters for any [`Codec`](crate::Codec), in either direction.
//!
//! Both retry after `Interrupted`. After any other error of the wrapped stream, `WouldBlock`
//! included, the same call can be repeated and nothing is lost. A codec's own error is the
//! payload of the `io::Error`: see [`std::io::Error::downcast`].

mod pull;
mod push;
mod reader;
mod source;
mod writer;

#[doc(hidden)]
pub use pull::Pull;
#[doc(hidden)]
pub use push::Push;
pub use reader::Reader;
pub use source::Source;
pub use writer::Writer;

use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;

/// Repeats `attempt` while it is interrupted.
#[doc(hidden)]
pub fn uninterrupted<T>(mut attempt: impl FnMut() -> std::io::Result<T>) -> std::io::Result<T> {
    loop {
        match attempt() {
            Err(error) if error.kind() == std::io::ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}

/// A codec's output on its way to the caller or the sink.
#[derive(Default)]
struct Buffer {
    bytes: Vec<u8>,
    unread: Range<usize>,
}

impl Buffer {
    const MIN_LEN: usize = 4 << 10;
    const MAX_LEN: usize = 128 << 10;

    fn unread(&self) -> &[u8] {
        &self.bytes[self.unread.clone()]
    }

    fn consume(&mut self, count: usize) {
        self.unread.start += count.min(self.unread.len());
    }

    /// The whole buffer, to be filled anew. It grows each time it was filled to the brim, so a
    /// short stream never pays for a large one.
    fn room(&mut self) -> &mut [u8] {
        debug_assert!(self.unread.is_empty());
        if self.unread.end == self.bytes.len() {
            self.bytes.resize((self.bytes.len() * 2).clamp(Self::MIN_LEN, Self::MAX_LEN), 0);
        }
        self.unread = 0..0;
        &mut self.bytes
    }

    fn filled(&mut self, count: usize) {
        self.unread = 0..count;
    }
}

impl fmt::Debug for Buffer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Buffer").field("unread", &self.unread.len()).finish()
    }
}
