//! Calls that may leave decoded bytes for the next one, which is faster where the output is small.

use lempel_core::{Progress, Status};

use super::{ContainerDecoder, Output, State};
use crate::fault::Error;

impl ContainerDecoder {
    /// Like [`process_into`](Self::process_into), which knows of no backlog and may only be called while there is
    /// none.
    #[inline(always)]
    pub fn process_ahead(
        &mut self,
        input: &[u8],
        mut output: Output<'_>,
        is_last: bool,
    ) -> Result<Progress, Error> {
        if !matches!(self.state, State::Body) {
            return self.process_into(input, output, is_last);
        }
        let (mut read, mut written) = (0, 0);
        loop {
            let taken = self.inflater.decode_ahead(&input[read..], output.len());
            let plain = self.inflater.history.take_backlog(output.len());
            output.write(plain);
            if self.verifies {
                self.checksum.update(plain);
            }
            self.position.advance(taken, plain.len());
            (read, written) = (read + taken, written + plain.len());
            if self.inflater.history.backlog_len() > 0 {
                return Ok(Progress { read, written, status: Status::NeedsOutput });
            }
            if taken == 0 {
                break;
            }
        }
        match self.process_into(&input[read..], output, is_last) {
            Ok(rest) => {
                Ok(Progress { read: read + rest.read, written: written + rest.written, ..rest })
            }
            Err(error) => Progress::report(read, written, Err(error)),
        }
    }
}
