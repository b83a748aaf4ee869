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
/// The codec's, or [`LimitExceeded`](crate::ErrorKind::LimitExceeded), also when memory runs out. What came
/// before the error stays in `output`.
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
    let (start, mut read) = (output.len(), 0);
    let mut step = input.len().saturating_mul(4).clamp(MIN_STEP, MAX_STEP);
    loop {
        let (filled, capacity) = (output.len(), output.capacity());
        let wanted = filled.saturating_add(step).min(end);
        // Doubles as `Vec` would, but never past the limit. Where the address space is too small for that,
        // as it is on 32 bits, an eighth more may still fit.
        let mut can_grow_by = |more: usize| {
            output.try_reserve_exact(more.clamp(wanted - filled, end - filled)).is_ok()
        };
        if wanted > capacity && !can_grow_by(filled) && !can_grow_by(filled / 8) {
            return Err(Error::out_of_memory(Position {
                input: read,
                output: (filled - start) as u64,
            }));
        }
        output.resize(wanted, 0);
        let result = codec.process(input, &mut output[filled..], Flush::Finish);
        output.truncate(filled + result.as_ref().map_or(0, |progress| progress.written));
        let progress = result?;
        if progress.status == Status::Done {
            return Ok(());
        }
        (input, read) = (&input[progress.read..], read + progress.read as u64);
        step = MAX_STEP.min(step * 2);
    }
}

/// Gives a compressor the methods `compress_into` and `compress`. Doc comments before the error type
/// say when the codec itself fails; an `infallible` one has a method `bound`.
#[doc(hidden)]
#[macro_export]
macro_rules! compress_methods {
    (infallible $error:ty) => {
        /// Compresses `input` as one stream into `output`, and returns the bytes written.
        ///
        /// # Errors
        ///
        /// If `output` is too small, which cannot happen with [`bound`](Self::bound) bytes of room.
        pub fn compress_into(&mut self, input: &[u8], output: &mut [u8]) -> Result<usize, $error> {
            $crate::whole::to_slice(self, input, output)
        }

        /// Compresses `input` as one stream.
        pub fn compress(&mut self, input: &[u8]) -> alloc::vec::Vec<u8> {
            let mut output = alloc::vec::Vec::new();
            $crate::whole::append(self, input, &mut output, u64::MAX)
                .expect("any input can be compressed");
            $crate::memory::fitted(output)
        }
    };
    ($(#[$failure:meta])+ $error:ty) => {
        /// Compresses `input` as one stream into `output`, and returns the bytes written.
        ///
        /// # Errors
        ///
        /// If `output` is too small.
        $(#[$failure])+
        pub fn compress_into(&mut self, input: &[u8], output: &mut [u8]) -> Result<usize, $error> {
            $crate::whole::to_slice(self, input, output)
        }

        /// Compresses `input` as one stream.
        ///
        /// # Errors
        ///
        $(#[$failure])+
        pub fn compress(&mut self, input: &[u8]) -> Result<alloc::vec::Vec<u8>, $error> {
            let mut output = alloc::vec::Vec::new();
            $crate::whole::append(self, input, &mut output, u64::MAX).map(|()| $crate::memory::fitted(output))
        }
    };
}

/// Gives a decompressor the methods `decompress_into`, `decompress` and `decompress_append`. Doc
/// comments before the error type say when the codec fails. `check_end` judges the input after a stream.
#[doc(hidden)]
#[macro_export]
macro_rules! decompress_methods {
    (
        $(#[$failure:meta])+ $error:ty,
        max_vec_output: $max_vec_output:expr,
        $(check_end: $check_end:expr,)?
    ) => {
        /// Decompresses the stream that `input` begins with into `output`, and returns the bytes
        /// written. The rest of `output` may be overwritten too.
        ///
        /// # Errors
        ///
        /// If `output` is too small.
        $(#[$failure])+
        /// The error's position tells how much of `output` was decoded.
        pub fn decompress_into(&mut self, input: &[u8], output: &mut [u8]) -> Result<usize, $error> {
            let written = $crate::whole::to_slice(self, input, output)?;
            $(($check_end as fn(&mut Self, &[u8]) -> Result<(), $error>)(self, input)?;)?
            Ok(written)
        }

        /// Decompresses the stream that `input` begins with.
        ///
        /// # Errors
        ///
        /// If the stream holds more than the options' `max_vec_output`.
        $(#[$failure])+
        pub fn decompress(&mut self, input: &[u8]) -> Result<alloc::vec::Vec<u8>, $error> {
            let mut output = alloc::vec::Vec::new();
            self.decompress_append(input, &mut output).map(|()| $crate::memory::fitted(output))
        }

        /// Like [`decompress`](Self::decompress), appending to `output`.
        ///
        /// # Errors
        ///
        /// As for [`decompress`](Self::decompress). What was decoded before the error stays in
        /// `output`.
        pub fn decompress_append(
            &mut self,
            input: &[u8],
            output: &mut alloc::vec::Vec<u8>,
        ) -> Result<(), $error> {
            let max_output = ($max_vec_output as fn(&Self) -> u64)(self);
            $crate::whole::append(self, input, output, max_output)?;
            $(($check_end as fn(&mut Self, &[u8]) -> Result<(), $error>)(self, input)?;)?
            Ok(())
        }
    };
}
