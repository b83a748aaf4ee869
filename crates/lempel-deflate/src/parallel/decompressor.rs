//! The public decompressor on several threads.

use alloc::string::String;
use alloc::vec::Vec;
use core::marker::PhantomData;

use lempel_core::pool::{Outcome, Threads};
use lempel_core::{Codec, Flush, Position, Progress, Status, whole};

use super::ahead::{Ahead, Meeting};
use super::harvest::{Harvest, Meanings};
use crate::container::gzip_header::{Header, MAGIC};
use crate::container::{Gzip, Writable};
use crate::fault::{Error, Fault};
use crate::options::DecompressOptions;
use crate::unwrap::Unwrapper;
use crate::unwrap::splice::{Boundary, Unit};

/// So much input is decoded as it comes. Most streams end within it, and for the others it tells
/// the ratio.
const HEAD_LEN: usize = 256 << 10;

/// Reads anyone's stream on several threads. Output, warnings and errors are exactly those of a
/// [`Decompressor`](crate::generic::Decompressor).
///
/// It takes some megabytes of input before it needs them. So on a live connection, ask for a
/// [`Flush::Sync`] before you wait for more; and what follows the stream may be in
/// [`surplus`](Self::surplus).
///
/// Name it as [`gzip::ParallelDecompressor`](crate::gzip::ParallelDecompressor), or its like in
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
    decoder: Unwrapper,
    ahead: Ahead,
    head_len: u64,
    /// All the input that it has taken.
    taken: u64,
    harvest: Option<(Harvest, Option<Meanings>)>,
    harvested: u64,
    failure: Option<Error>,
    container: PhantomData<C>,
}

impl<C: Writable> ParallelDecompressor<C> {
    /// A decompressor with the default options, on all cores.
    pub fn new() -> Self {
        Self::with_options(DecompressOptions::default(), Threads::all())
    }

    /// A decompressor with these options. Its threads start after 256 KiB of input.
    pub fn with_options(options: DecompressOptions, threads: Threads) -> Self {
        Self {
            decoder: Unwrapper::new(C::FORMAT, options),
            ahead: Ahead::new(options, threads),
            head_len: if threads.get() == 1 {
                u64::MAX
            } else {
                threads.test_chunk_len().unwrap_or(HEAD_LEN) as u64
            },
            taken: 0,
            harvest: None,
            harvested: 0,
            failure: None,
            container: PhantomData,
        }
    }

    /// Like [`Decompressor::decompress_into`](crate::generic::Decompressor::decompress_into).
    ///
    /// # Errors
    ///
    /// The same.
    pub fn decompress_into(&mut self, input: &[u8], output: &mut [u8]) -> Result<usize, Error> {
        let written = whole::to_slice(self, input, output)?;
        self.decoder.check_all_read(input).map(|()| written)
    }

    /// Like [`Decompressor::decompress`](crate::generic::Decompressor::decompress).
    ///
    /// # Errors
    ///
    /// The same.
    pub fn decompress(&mut self, input: &[u8]) -> Result<Vec<u8>, Error> {
        let mut output = Vec::new();
        self.decompress_append(input, &mut output).map(|()| output)
    }

    /// Like [`Decompressor::decompress_append`](crate::generic::Decompressor::decompress_append).
    ///
    /// # Errors
    ///
    /// The same.
    pub fn decompress_append(&mut self, input: &[u8], output: &mut Vec<u8>) -> Result<(), Error> {
        let max_output = self.decoder.options.max_vec_output;
        whole::append(self, input, output, max_output)?;
        self.decoder.check_all_read(input)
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

    /// For tests: the output that came from other threads.
    #[doc(hidden)]
    pub fn harvested(&self) -> u64 {
        self.harvested
    }

    fn run(
        &mut self,
        mut input: &[u8],
        mut output: &mut [u8],
        flush: Flush,
    ) -> Result<Status, Error> {
        self.failure.clone().map_or(Ok(()), Err)?;
        let start = (self.taken, self.position().output);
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

        loop {
            if self.decoder.has_ended() {
                return self.decoder.process(&[], output, false).map(|progress| progress.status);
            }
            if let Some((harvest, _)) = self.harvest.take_if(|(harvest, _)| harvest.is_empty()) {
                self.decoder.land(harvest.landing);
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
            if self.harvest.as_ref().is_some_and(|(harvest, _)| harvest.is_plain())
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
                    if self.harvest.is_none()
                        && let Some(here) = self.decoder.boundary() =>
                {
                    self.meet(here).map_err(|message| self.fail(message))?
                }
                Status::NeedsOutput if read + written > 0 => {}
                Status::NeedsInput if !is_all => {}
                status => return Ok(status),
            }
        }
    }

    /// Writes some output, from the harvest at hand or else by decoding.
    fn step(&mut self, output: &mut [u8], is_last: bool) -> Result<Progress, Error> {
        let Some((harvest, meanings)) = &mut self.harvest else {
            return self.decoder.process(self.ahead.at(self.position().input), output, is_last);
        };
        let written = harvest.deliver(&mut self.decoder, meanings.as_ref(), output);
        self.harvested += written as u64;
        Ok(Progress { read: 0, written, status: Status::NeedsOutput })
    }

    fn meet(&mut self, here: Boundary) -> Outcome<()> {
        let window = self.decoder.full_window();
        // With less than a window, a marker or an order might refer to nothing.
        let is_early = here.unit == Unit::Block && window.is_none();
        match if is_early { Meeting::NothingBefore(here.bit + 1) } else { self.ahead.meet(here)? } {
            Meeting::NothingBefore(bit) => self.decoder.set_pause(bit),
            Meeting::Harvest(harvest) => {
                let meanings = window
                    .filter(|_| harvest.is_marked())
                    .map(|window| Meanings::new(self.decoder.options.cpu, window));
                self.ahead.resolve_after(&harvest, meanings.as_ref())?;
                self.harvest = Some((harvest, meanings));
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
        let Some((harvest, _)) = &mut self.harvest else { return &[] };
        let bytes = harvest.lend(max);
        self.decoder.absorb(bytes);
        self.harvested += bytes.len() as u64;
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

    fn reset(&mut self) {
        self.decoder.reset();
        self.decoder.set_pause(u64::MAX);
        self.ahead.begin(0);
        (self.taken, self.harvested, self.harvest, self.failure) = (0, 0, None, None);
    }
}
