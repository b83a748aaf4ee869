//! The last 8 KiB of output, which matches copy from.

use alloc::boxed::Box;

use lempel_core::boxed_array;

use crate::bitstream::{Interrupt, Output};

const SIZE: usize = 1 << 13;

/// A ring buffer through which all output passes.
#[derive(Clone, Debug)]
pub(super) struct Window {
    bytes: Box<[u8; SIZE]>,
    next: usize,
}

impl Default for Window {
    fn default() -> Self {
        Self { bytes: boxed_array(0), next: 0 }
    }
}

impl Window {
    pub fn write(&mut self, byte: u8, output: &mut Output<'_>) -> Result<(), Interrupt> {
        output.push(byte)?;
        self.bytes[self.next] = byte;
        self.next = (self.next + 1) % SIZE;
        Ok(())
    }

    /// Writes as much of a match as fits, and returns the bytes written. Fails if no byte fits.
    pub fn copy(
        &mut self,
        distance: usize,
        len: usize,
        output: &mut Output<'_>,
    ) -> Result<usize, Interrupt> {
        let count = len.min(output.room().max(1));
        for _ in 0..count {
            self.write(self.bytes[(self.next + SIZE - distance) % SIZE], output)?;
        }
        Ok(count)
    }
}
