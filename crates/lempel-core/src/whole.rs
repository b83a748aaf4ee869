//! The whole-buffer layer: runs a [`Codec`] over one complete input.

use alloc::vec::Vec;

use crate::{Codec, Error, Flush, Limited, Position, Status};

/// Resets `codec` and runs it over `input` into `output`. Returns the bytes written.
///
/// # Errors
///
/// The codec's, or [`OutputFull`](crate::ErrorKind::OutputFull). The error's position tells how
/// much of `output` is valid.
pub fn to_slice<C: Codec>(
    codec: &mut C,
    input: &[u8],
    output: &mut [u8],
) -> Result<usize, Error<C::Fault>> {
    codec.reset();
    let (mut read, mut written) = (0, 0);
    loop {
        let progress = codec.process(&input[read..], &mut output[written..], Flush::Finish)?;
        read += progress.read;
        written += progress.written;
        if progress.status == Status::Done {
            return Ok(written);
        }
        if progress.read == 0 && progress.written == 0 {
            let position = Position { input: read as u64, output: written as u64 };
            return Err(Error::output_full(position));
        }
    }
}

/// Resets `codec` and runs it over `input`, appending at most `max_output` bytes to `output`.
///
/// # Errors
///
/// The codec's, or [`LimitExceeded`](crate::ErrorKind::LimitExceeded). What came before the error
/// stays in `output`.
pub fn append<C: Codec>(
    codec: &mut C,
    mut input: &[u8],
    output: &mut Vec<u8>,
    max_output: u64,
) -> Result<(), Error<C::Fault>> {
    // Small enough that the bytes are still in cache between being zeroed and being written.
    const MAX_STEP: usize = 256 << 10;
    const MIN_STEP: usize = 256;

    codec.reset();
    let mut codec = Limited::new(codec, max_output);
    let end = output.len().saturating_add(usize::try_from(max_output).unwrap_or(usize::MAX));
    let mut step = input.len().saturating_mul(4).clamp(MIN_STEP, MAX_STEP);
    loop {
        let filled = output.len();
        let wanted = filled.saturating_add(step).min(end);
        if wanted > output.capacity() {
            // Doubles as `Vec` would, but never past the limit.
            output.reserve_exact(filled.saturating_mul(2).clamp(wanted, end) - filled);
        }
        output.resize(wanted, 0);
        let result = codec.process(input, &mut output[filled..], Flush::Finish);
        output.truncate(filled + result.as_ref().map_or(0, |progress| progress.written));
        let progress = result?;
        if progress.status == Status::Done {
            return Ok(());
        }
        input = &input[progress.read..];
        step = MAX_STEP.min(step * 2);
    }
}
