//! Writing a zip file of one entry.

use alloc::vec::Vec;

use lempel_core::{Codec, Flush, Position, Progress, Status};
use lempel_deflate::deflate::ParallelCompressor;

use super::format::Totals;
use super::{Entry, write};
use crate::{Error, Fault};

/// Writes a zip file of one deflated entry without seeking, as `pigz -K` does: the CRC-32 and the
/// sizes follow the data in a data descriptor. Zip64 is used from 4 GiB on.
#[derive(Debug)]
pub struct Compressor {
    deflater: ParallelCompressor,
    next_entry: Entry,
    stream: Stream,
}

/// The state of one file.
#[derive(Debug, Default)]
struct Stream {
    state: State,
    entry: Entry,
    totals: Totals,
    /// The bytes of header or trailer that wait for room in the output.
    pending: Vec<u8>,
    framing_len: u64,
}

/// What to write once nothing is pending.
#[derive(Clone, Copy, Debug, Default)]
enum State {
    #[default]
    LocalHeader,
    Data,
    Done,
}

impl Stream {
    fn position(&self) -> Position {
        Position {
            input: self.totals.uncompressed,
            output: self.framing_len + self.totals.compressed,
        }
    }
}

impl Compressor {
    /// A compressor whose data comes from `deflater`, which sets the level and the threads.
    pub fn new(mut deflater: ParallelCompressor) -> Self {
        deflater.reset();
        Self { deflater, next_entry: Entry::default(), stream: Stream::default() }
    }

    /// Sets the entry of the files not yet started. A name or comment of more than 65,535 bytes
    /// makes them fail with [`Fault::TextTooLong`] before their first byte.
    pub fn set_entry(&mut self, entry: Entry) {
        self.next_entry = entry;
    }

    /// The bytes written so far that are not the entry's data.
    pub fn framing_len(&self) -> u64 {
        self.stream.framing_len
    }

    fn run(&mut self, input: &[u8], mut output: &mut [u8], flush: Flush) -> Result<Status, Error> {
        let stream = &mut self.stream;
        loop {
            let len = stream.pending.len().min(output.len());
            output[..len].copy_from_slice(stream.pending.drain(..len).as_slice());
            output = &mut output[len..];
            stream.framing_len += len as u64;
            if !stream.pending.is_empty() {
                return Ok(Status::NeedsOutput);
            }
            match stream.state {
                State::LocalHeader => {
                    stream.pending = write::local_header(&self.next_entry)
                        .map_err(|fault| Error::new(fault, Position::default()))?;
                    (stream.entry, stream.state) = (self.next_entry.clone(), State::Data);
                }
                State::Data => {
                    let start = Position { input: 0, output: stream.framing_len };
                    let progress = (self.deflater.process(input, output, flush))
                        .map_err(|error| error.map_fault(Fault::Deflate).offset_by(start))?;
                    stream.totals.add(progress.written, &input[..progress.read]);
                    if progress.status != Status::Done {
                        return Ok(progress.status);
                    }
                    output = &mut output[progress.written..];
                    let data_end = stream.position().output;
                    stream.pending = write::trailer(&stream.entry, stream.totals, data_end);
                    stream.state = State::Done;
                }
                State::Done => return Ok(Status::Done),
            }
        }
    }
}

impl Codec for Compressor {
    type Fault = Fault;

    fn process(
        &mut self,
        input: &[u8],
        output: &mut [u8],
        flush: Flush,
    ) -> Result<Progress, Error> {
        let start = self.stream.position();
        let outcome = self.run(input, output, flush);
        Progress::report_between(start, self.stream.position(), outcome)
    }

    fn reset(&mut self) {
        self.deflater.reset();
        self.stream = Stream::default();
    }
}
