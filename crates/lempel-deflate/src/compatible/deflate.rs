//! zlib's rules for the order of calls to `deflate`.

use lempel_core::{Codec, Flush, Progress};

use super::{AnyFormat, Output};
use crate::compressor::Compressor;

/// Why a call does nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Misuse {
    /// Another flush after the stream was told to finish: `Z_STREAM_ERROR`.
    AfterFinish,
    /// No room, nothing to do, or input after the end: `Z_BUF_ERROR`.
    NoProgress,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Phase {
    Unstarted,
    Busy,
    /// All input has come.
    Finishing,
}

#[derive(Clone, Debug)]
pub struct Deflate {
    pub compressor: Compressor<AnyFormat>,
    phase: Phase,
    /// The flush of the last call, unless that ran out of room.
    last_flush: Option<Flush>,
}

impl Deflate {
    #[inline]
    pub fn new(compressor: Compressor<AnyFormat>) -> Self {
        Self { compressor, phase: Phase::Unstarted, last_flush: None }
    }

    pub fn reset(&mut self) {
        self.compressor.reset();
        (self.phase, self.last_flush) = (Phase::Unstarted, None);
    }

    pub fn has_started(&self) -> bool {
        self.phase != Phase::Unstarted
    }

    /// Whether the stream has started, and has not been told to finish.
    pub fn is_busy(&self) -> bool {
        self.phase == Phase::Busy
    }

    pub fn encode(
        &mut self,
        input: &[u8],
        output: Output<'_>,
        flush: Flush,
    ) -> Result<Progress, Misuse> {
        let (room, is_finishing) = (output.len(), self.phase == Phase::Finishing);
        if is_finishing && flush != Flush::Finish {
            return Err(Misuse::AfterFinish);
        }
        if room == 0 || (is_finishing && !input.is_empty()) {
            return Err(Misuse::NoProgress);
        }
        if let Some(last) = self.last_flush.replace(flush)
            && input.is_empty()
            && flush != Flush::Finish
            && self.compressor.pending_bits() < 8
        {
            if strength(flush) <= strength(last) {
                return Err(Misuse::NoProgress);
            }
            self.compressor.forget_flush();
        }
        let progress = match output {
            Output::Bytes(output) => {
                self.compressor.process(input, output, flush).expect("any input can be compressed")
            }
            Output::Uninit(output) => self.compressor.process_uninit(input, output, flush),
        };
        self.phase = if flush == Flush::Finish && progress.read == input.len() {
            Phase::Finishing
        } else {
            Phase::Busy
        };
        self.last_flush.take_if(|_| progress.written == room);
        Ok(progress)
    }
}

/// Without new input, only a stronger flush than the last has anything to do.
fn strength(flush: Flush) -> Option<usize> {
    [Flush::None, Flush::Block, Flush::Partial, Flush::Sync, Flush::Full, Flush::Finish]
        .iter()
        .position(|&other| other == flush)
}
