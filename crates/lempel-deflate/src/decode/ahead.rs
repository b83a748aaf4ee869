//! Decoding ahead of a caller whose output is small.
//!
//! A small call would spend much of its time entering and leaving the state machine, and in the slow
//! path. So the fast loop decodes more than was asked into the history, and the next calls only copy that *backlog*.
//! The fast loop never ends a block or reports a fault, so both still happen in the call whose output reaches them.

use lempel_core::bits::BitReader;
use lempel_core::dispatch;

use super::blocks::State;
use super::mark::Pause;
use super::{Inflater, MIN_BULK_CALL, fast};

/// The most bytes that stay in the backlog after a call.
const MAX_BACKLOG: usize = 1536;

impl Inflater {
    /// Adds to the backlog, if that is too short for a small call for `wanted` bytes. Returns the bytes read.
    #[inline]
    pub fn decode_ahead(&mut self, input: &[u8], wanted: usize) -> usize {
        let is_small = (self.history.backlog_len().max(1)..MIN_BULK_CALL).contains(&wanted);
        if is_small && input.len() >= fast::MIN_INPUT {
            self.fill_backlog(input, wanted)
        } else {
            0
        }
    }

    fn fill_backlog(&mut self, input: &[u8], wanted: usize) -> usize {
        let Self { blocks, history, carry, .. } = self;
        // At a pause, the caller wants input and output to have come equally far.
        let may_run = matches!(blocks.state, State::Tokens) && blocks.pause == Pause::Never;
        if !may_run || blocks.tables.is_released() {
            return 0;
        }
        blocks.paused_at = None;
        let mut reader = BitReader::resume(input, *carry);
        history.extend_backlog(wanted + MAX_BACKLOG, |output, written| {
            dispatch!(blocks.cpu, isa => fast::decode(isa, &blocks.tables, &mut reader, output, written))
        });
        reader.unread_whole_bytes();
        *carry = reader.carry();
        reader.bytes_read()
    }
}
