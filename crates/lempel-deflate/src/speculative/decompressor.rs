//! The public decompressor on several threads.

use alloc::string::String;
use alloc::vec::Vec;
use core::marker::PhantomData;

use lempel_core::pool::{Outcome, Threads};
use lempel_core::{Codec, Flush, Position, Progress, Status};

use super::decoded::DecodedChunk;
use super::handover::{Boundary, Unit};
use super::read_ahead::{Handover, ReadAhead};
use super::window::ResolvedWindow;
use crate::container::decoder::ContainerDecoder;
use crate::container::gzip_header::{Header, MAGIC};
use crate::container::{Gzip, Writable};
use crate::fault::{Error, Fault};
use crate::options::DecompressOptions;

/// So much input is decoded as it comes. Most streams end within it, and for the others it tells
/// the ratio.
const HEAD_LEN: usize = 256 << 10;

/// Reads anyone's stream on several threads. Output, warnings and errors are exactly those of a
/// [`Decompressor`](crate::generic::Decompressor).
///
/// It takes some megabytes of input before it needs them. So on a live connection, ask for a
/// [`Flush::Sync`] before you wait for more; and what follows the stream may be in
/// [`surplus`](Self::surplus). A [`Reader`](lempel_core::io::Reader) asks for that flush after each buffer of
/// its source, so the threads only gain if that buffer has several megabytes.
///
/// Name it as [`gzip::ParallelDecompressor`](crate::gzip::ParallelDecompressor), or by that name in
/// `zlib` and `deflate`.
///
/// ```
/// # use lempel_deflate::gzip;
/// # let packed = gzip::Compressor::default().compress(b"anyone's gzip");
/// let plain = gzip::ParallelDecompressor::new().decompress(&packed)?;
/// assert_eq!(plain, b"anyone's gzip");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct ParallelDecompressor<C> {
    decoder: ContainerDecoder,
    ahead: ReadAhead,
    /// How much input is decoded before any is buffered: [`HEAD_LEN`], or all on one thread.
    head_len: u64,
    /// The input taken from the caller so far.
    taken: u64,
    /// The chunk being delivered, and the window for its markers.
    decoded: Option<(DecodedChunk, Option<ResolvedWindow>)>,
    speculated_len: u64,
    failure: Option<Error>,
    container: PhantomData<C>,
}

impl<C: Writable> ParallelDecompressor<C> {
    /// A decompressor with the default options, on all cores.
    pub fn new() -> Self {
        Self::with_options(DecompressOptions::default(), Threads::all())
    }

    /// A decompressor with these options. Its threads start after 256 KiB of input. It has no memory budget.
    pub fn with_options(mut options: DecompressOptions, threads: Threads) -> Self {
        options.memory_budget = None;
        Self {
            decoder: ContainerDecoder::new(C::FORMAT, options),
            ahead: ReadAhead::new(options, threads),
            head_len: if threads.get() == 1 { u64::MAX } else { HEAD_LEN as u64 },
            taken: 0,
            decoded: None,
            speculated_len: 0,
            failure: None,
            container: PhantomData,
        }
    }

    lempel_core::decompress_methods! {
        /// If the stream is truncated or damaged, or a thread fails. Input after the stream is only a
        /// [warning](Self::warnings).
        Error,
        max_vec_output: |this| this.decoder.options.max_vec_output,
        check_end: |this, input| this.decoder.check_all_read(input),
    }

    /// The bytes decoded and written so far. At the end, `input` is the exact size of the stream.
    pub fn position(&self) -> Position {
        self.decoder.position
    }

    /// The damage that was passed over in this stream.
    pub fn warnings(&self) -> &[Error] {
        &self.decoder.warnings
    }

    /// The input that it has taken beyond its [`position`](Self::position).
    pub fn surplus(&self) -> Vec<u8> {
        let offset = self.position().input;
        let kept = self.ahead.rest(offset).collect::<Vec<_>>().concat();
        // The head is not kept, but all that is taken of it too early is the start of a magic number.
        [&MAGIC[..(self.taken - offset) as usize - kept.len()], &kept].concat()
    }

    /// For tests: cuts the input into chunks of `len` bytes, and has workers decode all that they can.
    #[doc(hidden)]
    pub fn with_chunk_len(mut self, len: usize) -> Self {
        self.ahead.forced_chunk_len = Some(len);
        if self.head_len != u64::MAX {
            self.head_len = len as u64;
        }
        self
    }

    /// For tests: the output that came from other threads.
    #[doc(hidden)]
    pub fn speculated_len(&self) -> u64 {
        self.speculated_len
    }

    fn run(
        &mut self,
        mut input: &[u8],
        mut output: &mut [u8],
        flush: Flush,
    ) -> Result<Status, Error> {
        self.failure.clone().map_or(Ok(()), Err)?;
        let start = (self.taken, self.position().output);
        // Until the head has passed, nothing is buffered.
        if self.ahead.end() == 0 {
            let head = &input[..(self.head_len - self.taken).min(input.len() as u64) as usize];
            let is_all = head.len() == input.len();
            let Progress { read, written, status } =
                self.decoder.process(head, output, is_all && flush == Flush::Finish)?;
            self.taken += read as u64;
            if is_all || status != Status::NeedsInput {
                return Ok(status);
            }
            (input, output) = (&input[read..], &mut output[written..]);
            self.ahead.begin(self.taken);
            self.decoder.set_pause(8 * self.taken);
        }

        // Each turn tops up the buffered chunks, and then delivers or decodes up to the next boundary.
        loop {
            if self.decoder.has_ended() {
                return self.decoder.process(&[], output, false).map(|progress| progress.status);
            }
            if let Some((decoded, _)) = self.decoded.take_if(|(decoded, _)| decoded.is_empty()) {
                self.decoder.resume_at(decoded.resume_point);
            }
            let position = self.position();
            self.ahead.follow(position, self.decoder.member_start);
            input = &input[self.ahead.take(input, position.input)..];
            self.taken = self.ahead.end();

            if !self.ahead.is_full(position.input) {
                if flush == Flush::None {
                    return Ok(Status::NeedsInput);
                }
                self.ahead.seal();
            }
            // The caller may rather borrow those bytes.
            if self.decoded.as_ref().is_some_and(|(decoded, _)| decoded.is_plain())
                && (self.taken, position.output) != start
            {
                return Ok(Status::NeedsOutput);
            }
            let is_all = input.is_empty()
                && position.input + self.ahead.at(position.input).len() as u64 == self.taken;
            let Progress { read, written, status } =
                self.step(output, is_all && flush == Flush::Finish)?;
            output = &mut output[written..];
            match status {
                Status::NeedsOutput
                    if self.decoded.is_none()
                        && let Some(here) = self.decoder.boundary() =>
                {
                    self.take_over(here).map_err(|message| self.fail(message))?
                }
                Status::NeedsOutput if read + written > 0 => {}
                Status::NeedsInput if !is_all => {}
                status => return Ok(status),
            }
        }
    }

    /// Writes some output, from the decoded chunk at hand or else by decoding.
    fn step(&mut self, output: &mut [u8], is_last: bool) -> Result<Progress, Error> {
        let Some((decoded, window)) = &mut self.decoded else {
            return self.decoder.process(self.ahead.at(self.position().input), output, is_last);
        };
        let written = decoded.deliver(&mut self.decoder, window.as_ref(), output);
        self.speculated_len += written as u64;
        Ok(Progress { read: 0, written, status: Status::NeedsOutput })
    }

    /// Takes the chunk that a worker decoded from `here`, or sets where the decoder pauses next.
    fn take_over(&mut self, here: Boundary) -> Outcome<()> {
        let window = self.decoder.full_window();
        // With less than a window, a marker or a token might refer to nothing.
        let is_early = here.unit == Unit::Block && window.is_none();
        match if is_early {
            Handover::NothingBefore(here.bit + 1)
        } else {
            self.ahead.take_over(here)?
        } {
            Handover::NothingBefore(bit) => self.decoder.set_pause(bit),
            Handover::Decoded(decoded) => {
                let window = window
                    .filter(|_| decoded.is_marked())
                    .map(|window| ResolvedWindow::new(self.decoder.options.cpu, window));
                self.ahead.resolve_after(&decoded, window.as_ref())?;
                self.decoded = Some((decoded, window));
            }
        }
        Ok(())
    }

    fn fail(&mut self, message: String) -> Error {
        self.failure.insert(Error::new(Fault::WorkerFailed(message), self.decoder.position)).clone()
    }
}

impl ParallelDecompressor<Gzip> {
    /// The latest member's header, once one is read. That takes no room in the output.
    pub fn header(&self) -> Option<&Header> {
        self.decoder.header.as_ref()
    }

    /// The bytes that all headers and trailers so far took.
    #[doc(hidden)]
    pub fn framing_len(&self) -> u64 {
        self.decoder.framing
    }

    /// The CRC-32 of the last member, once the stream has ended.
    pub fn checksum(&self) -> u32 {
        self.decoder.checksum.value()
    }
}

impl<C: Writable> Default for ParallelDecompressor<C> {
    fn default() -> Self {
        Self::new()
    }
}

impl<C: Writable> Codec for ParallelDecompressor<C> {
    type Fault = Fault;

    fn process(
        &mut self,
        input: &[u8],
        output: &mut [u8],
        flush: Flush,
    ) -> Result<Progress, Error> {
        let start = Position { input: self.taken, ..self.position() };
        let outcome = self.run(input, output, flush);
        Progress::report_between(start, Position { input: self.taken, ..self.position() }, outcome)
    }

    fn lend(&mut self, max: usize) -> &[u8] {
        let Some((decoded, _)) = &mut self.decoded else { return &[] };
        let bytes = decoded.lend(max);
        self.decoder.note_output(bytes);
        self.speculated_len += bytes.len() as u64;
        bytes
    }

    fn fill(&mut self, max: usize, read: &mut dyn FnMut(&mut [u8]) -> usize) -> Option<usize> {
        if self.ahead.end() == 0 {
            return None;
        }
        let count = self.ahead.fill(self.position().input, max, read);
        self.taken = self.ahead.end();
        count
    }

    fn flush_before_waiting(&self) -> Flush {
        Flush::Sync
    }

    fn reset(&mut self) {
        self.decoder.reset();
        self.decoder.set_pause(u64::MAX);
        self.ahead.begin(0);
        (self.taken, self.speculated_len, self.decoded, self.failure) = (0, 0, None, None);
    }
}
