//! A cap on the output of any codec.

use crate::{Codec, Error, Flush, Position, Progress, Status};

/// How much a call that returns a `Vec` decodes unless told otherwise: 2 GiB. On a 32-bit target, memory
/// runs out before that, which is an error of the same kind.
pub const DEFAULT_MAX_VEC_OUTPUT: u64 = 2 << 30;

/// A codec that delivers at most a given number of bytes, and fails with
/// [`LimitExceeded`](crate::ErrorKind::LimitExceeded) if its stream holds more.
#[derive(Clone, Debug)]
pub struct Limited<C> {
    codec: C,
    max_output: u64,
    position: Position,
}

impl<C> Limited<C> {
    /// Caps each stream that goes through `codec` at `max_output` bytes.
    pub fn new(codec: C, max_output: u64) -> Self {
        Self { codec, max_output, position: Position::default() }
    }

    /// The codec inside.
    pub fn get_ref(&self) -> &C {
        &self.codec
    }

    /// The codec inside. What it writes when called directly is not counted.
    pub fn get_mut(&mut self) -> &mut C {
        &mut self.codec
    }

    /// Gives the codec back.
    pub fn into_inner(self) -> C {
        self.codec
    }
}

impl<C: Codec> Codec for Limited<C> {
    type Fault = C::Fault;

    fn process(
        &mut self,
        input: &[u8],
        output: &mut [u8],
        flush: Flush,
    ) -> Result<Progress, Error<C::Fault>> {
        let allowance = self.max_output - self.position.output;
        let room = allowance.min(output.len() as u64) as usize;
        let progress = self.codec.process(input, &mut output[..room], flush)?;
        self.position.advance(progress.read, progress.written);
        if allowance == 0 && progress.read == 0 && progress.status == Status::NeedsOutput {
            return Err(Error::output_limit(self.position));
        }
        Ok(progress)
    }

    fn lend(&mut self, max: usize) -> &[u8] {
        let bytes =
            self.codec.lend((self.max_output - self.position.output).min(max as u64) as usize);
        self.position.advance(0, bytes.len());
        bytes
    }

    fn fill(&mut self, max: usize, read: &mut dyn FnMut(&mut [u8]) -> usize) -> Option<usize> {
        self.codec.fill(max, read).inspect(|&count| self.position.advance(count, 0))
    }

    fn flush_before_waiting(&self) -> Flush {
        self.codec.flush_before_waiting()
    }

    fn reset(&mut self) {
        self.codec.reset();
        self.position = Position::default();
    }
}
