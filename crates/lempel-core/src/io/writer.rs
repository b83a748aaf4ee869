//! The pushing adapter.

use std::io::{self, Write};

use super::{Push, uninterrupted};
use crate::{Codec, Flush};

const SINK_PRESENT: &str = "only `finish` takes the sink, and it consumes the writer";

/// Passes what is written to it through a codec and on to a sink.
///
/// End with [`finish`](Self::finish). Dropping the writer ends the stream too, but cannot report
/// an error. Once the stream has ended, `write` returns `Ok(0)`.
#[derive(Debug)]
pub struct Writer<W: Write, C: Codec> {
    sink: Option<W>,
    push: Push<C>,
}

impl<W: Write, C: Codec> Writer<W, C> {
    /// Sends the output of `codec`, which is reset for a new stream, to `sink`.
    pub fn new(sink: W, mut codec: C) -> Self {
        codec.reset();
        Self { sink: Some(sink), push: Push::new(codec) }
    }

    /// The sink.
    pub fn get_ref(&self) -> &W {
        self.sink.as_ref().expect(SINK_PRESENT)
    }

    /// The sink. Bytes written to it here land in the middle of the stream.
    pub fn get_mut(&mut self) -> &mut W {
        self.sink.as_mut().expect(SINK_PRESENT)
    }

    /// The codec, for its headers, warnings and position.
    pub fn codec(&self) -> &C {
        &self.push.codec
    }

    /// The codec, for changes in mid-stream.
    pub fn codec_mut(&mut self) -> &mut C {
        &mut self.push.codec
    }

    /// Flushes the codec in the given way, then the sink. [`Write::flush`] is [`Flush::Sync`];
    /// with [`Flush::Finish`] this is a [`finish`](Self::finish) that can be retried.
    ///
    /// # Errors
    ///
    /// The sink's or the codec's.
    pub fn flush_with(&mut self, flush: Flush) -> io::Result<()> {
        let sink = self.sink.as_mut().expect(SINK_PRESENT);
        uninterrupted(|| self.push.flush(sink, flush))?;
        uninterrupted(|| sink.flush())
    }

    /// Ends the stream and gives the sink back.
    ///
    /// # Errors
    ///
    /// The sink's or the codec's.
    pub fn finish(mut self) -> io::Result<W> {
        let result = self.flush_with(Flush::Finish);
        let sink = self.sink.take().expect(SINK_PRESENT);
        result.map(|()| sink)
    }
}

impl<W: Write, C: Codec> Write for Writer<W, C> {
    fn write(&mut self, input: &[u8]) -> io::Result<usize> {
        let sink = self.sink.as_mut().expect(SINK_PRESENT);
        Ok(uninterrupted(|| self.push.write(sink, input))?.read)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.flush_with(Flush::Sync)
    }
}

impl<W: Write, C: Codec> Drop for Writer<W, C> {
    fn drop(&mut self) {
        // A stream that a panic cut short must not look complete, and the sink may be what panicked.
        if self.sink.is_some() && !std::thread::panicking() {
            let _ = self.flush_with(Flush::Finish);
        }
    }
}
