//! The streaming contract: a resumable state machine without I/O.

use alloc::boxed::Box;

use crate::{Error, FormatFault, Position};

/// A compressor or decompressor that stops and resumes at any byte.
///
/// Call [`process`](Self::process) until it reports [`Status::Done`], each time with the input
/// that it has not read yet.
pub trait Codec {
    /// What can be wrong with a stream of this format.
    type Fault: FormatFault;

    /// Reads from `input` and writes to `output` until one of them runs out or the stream ends.
    ///
    /// Either slice may be empty. All of `output` may be used as scratch space; only the first
    /// [`Progress::written`] bytes mean anything.
    ///
    /// # Errors
    ///
    /// A call that fails has read and written nothing. When a fault turns up after some progress,
    /// the call reports that progress with [`Status::NeedsOutput`] and the next call fails, so
    /// everything before the fault is delivered.
    fn process(
        &mut self,
        input: &[u8],
        output: &mut [u8],
        flush: Flush,
    ) -> Result<Progress, Error<Self::Fault>>;

    /// Makes ready for a new stream, keeping options and allocations.
    fn reset(&mut self);

    /// Up to `max` bytes of the next output, if the codec has them ready in memory of its own. They
    /// count as written. Asking between calls of [`process`](Self::process) spares their copy.
    fn lend(&mut self, max: usize) -> &[u8] {
        let _ = max;
        &[]
    }

    /// Spares the copy of input. A codec that buffers its input lets `read` fill from 1 to `max`
    /// bytes of that buffer, and returns how many bytes `read` filled. They count as read.
    #[doc(hidden)]
    fn fill(&mut self, max: usize, read: &mut dyn FnMut(&mut [u8]) -> usize) -> Option<usize> {
        let _ = (max, read);
        None
    }

    /// The flush for a caller that may have to wait for its next input. A decompressor with threads
    /// asks for one that delivers all it has.
    #[doc(hidden)]
    fn flush_before_waiting(&self) -> Flush {
        Flush::None
    }
}

macro_rules! forward {
    ($pointer:ty) => {
        impl<C: Codec + ?Sized> Codec for $pointer {
            type Fault = C::Fault;

            fn process(
                &mut self,
                input: &[u8],
                output: &mut [u8],
                flush: Flush,
            ) -> Result<Progress, Error<C::Fault>> {
                (**self).process(input, output, flush)
            }

            fn reset(&mut self) {
                (**self).reset();
            }

            fn lend(&mut self, max: usize) -> &[u8] {
                (**self).lend(max)
            }

            fn fill(
                &mut self,
                max: usize,
                read: &mut dyn FnMut(&mut [u8]) -> usize,
            ) -> Option<usize> {
                (**self).fill(max, read)
            }

            fn flush_before_waiting(&self) -> Flush {
                (**self).flush_before_waiting()
            }
        }
    };
}
forward!(&mut C);
forward!(Box<C>);

/// What to do once the input of a call is used up. Repeat it until the status is no longer
/// [`Status::NeedsOutput`].
///
/// Only a decompressor that works on several threads holds anything back although there is room, and lets it go at a
/// [`Sync`](Self::Sync). To the others only [`Finish`](Self::Finish) means anything.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Flush {
    /// More input follows; a compressor may keep what it has for later.
    #[default]
    None,
    /// Write enough for a decoder to restore all input so far.
    Sync,
    /// Like [`Sync`](Self::Sync), and never refer to earlier data, so decoding can start here.
    Full,
    /// No input follows: a compressor ends its stream, and for a decompressor an unfinished
    /// stream is truncated.
    Finish,
    /// Like [`Sync`](Self::Sync), but Deflate on one thread writes a marker of 10 bits and does not end on
    /// a byte, as with zlib's `Z_PARTIAL_FLUSH`.
    Partial,
    /// Like [`Partial`](Self::Partial), without the marker, as with zlib's `Z_BLOCK`. The block's last seven
    /// bits may stay unwritten.
    Block,
}

/// What one call of [`Codec::process`] did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub struct Progress {
    /// Bytes taken from the start of the input.
    pub read: usize,
    /// Bytes put at the start of the output.
    pub written: usize,
    /// Why the call returned.
    pub status: Status,
}

impl Progress {
    /// The result of a call that did this much and then met `outcome`. An error is held back if
    /// there is progress to report; the codec must meet it again on the next call.
    ///
    /// # Errors
    ///
    /// That of `outcome`, if nothing was read or written.
    pub fn report<E>(read: usize, written: usize, outcome: Result<Status, E>) -> Result<Self, E> {
        match outcome {
            Err(error) if read == 0 && written == 0 => Err(error),
            outcome => Ok(Self { read, written, status: outcome.unwrap_or(Status::NeedsOutput) }),
        }
    }

    /// Like [`report`](Self::report), for a call that moved from `start` to `end`.
    ///
    /// # Errors
    ///
    /// The error of `outcome`, if the call did not move.
    #[doc(hidden)]
    pub fn report_between<E>(
        start: Position,
        end: Position,
        outcome: Result<Status, E>,
    ) -> Result<Self, E> {
        Self::report(
            (end.input - start.input) as usize,
            (end.output - start.output) as usize,
            outcome,
        )
    }
}

/// Why a call of [`Codec::process`] returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// All input is read, and any flush that was asked for is completely written.
    NeedsInput,
    /// There is more to deliver: call again with room in the output.
    NeedsOutput,
    /// The stream has ended and is completely written. Unread input is not part of it.
    Done,
}
