//! Adapters that read from a `BufRead`. A decoder leaves it just past the end of its stream.

use std::io::BufRead;
use std::{convert, mem};

readers!(BufRead, R, convert::identity, mem::replace, buf_read);

impl<R> DeflateDecoder<R> {
    /// Begins a new stream where the source now stands.
    pub fn reset_data(&mut self) {
        self.0.pull.reset();
    }
}
