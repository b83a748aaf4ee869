//! Turning marked output into bytes, once the window before it is known.

use alloc::boxed::Box;
use core::fmt;

use lempel_core::cpu::{Cpu, Isa, prefetch};
use lempel_core::dispatch;

use super::blocks::FIRST_MARKER;
use crate::format::MAX_DISTANCE;

/// The values that are resolved at once: one bit of a `u64` tells which pairs hold a marker.
const GROUP: usize = 2 * u64::BITS as usize;

/// A known window, as a table of the byte that each value of marked output stands for.
pub struct ResolvedWindow {
    pub cpu: Cpu,
    pub bytes: Box<[u8; 1 << u16::BITS]>,
}

impl ResolvedWindow {
    pub fn new(cpu: Cpu, window: &[u8; MAX_DISTANCE]) -> Self {
        let mut bytes = lempel_core::boxed_array(0);
        bytes.iter_mut().zip(0..=u8::MAX).for_each(|(slot, byte)| *slot = byte);
        bytes[FIRST_MARKER.into()..].copy_from_slice(window);
        Self { cpu, bytes }
    }

    pub fn resolve(&self, marked: &[u16], output: &mut [u8]) {
        let ((groups, rest), (outputs, output_rest)) = (marked.as_chunks(), output.as_chunks_mut());
        dispatch!(self.cpu, isa => for (group, output) in groups.iter().zip(outputs) {
            self.resolve_group(isa, group, output);
        });
        self.resolve_each(rest, output_rest);
    }

    /// Most values are bytes already. So all are narrowed, and then the pairs with a marker looked up.
    #[inline(always)]
    fn resolve_group(&self, isa: impl Isa, group: &[u16; GROUP], output: &mut [u8; GROUP]) {
        let mut marks = 0;
        for (index, line) in group.as_chunks::<32>().0.iter().enumerate() {
            // The values come from the cache of another core.
            prefetch(line.as_ptr().wrapping_add(16 * GROUP));
            let mut pairs: [u32; 16] = bytemuck::cast(*line);
            pairs.iter_mut().for_each(|pair| *pair &= 0x1_0001 * u32::from(FIRST_MARKER));
            marks |= u64::from(!isa.at_most(&pairs, 0)) << (16 * index);
        }
        output.iter_mut().zip(group).for_each(|(byte, &value)| *byte = value as u8);
        while marks != 0 {
            let pair = marks.trailing_zeros() as usize;
            self.resolve_each(&group[2 * pair..][..2], &mut output[2 * pair..][..2]);
            marks &= marks - 1;
        }
    }

    #[inline(always)]
    fn resolve_each(&self, marked: &[u16], output: &mut [u8]) {
        let bytes = &*self.bytes;
        output.iter_mut().zip(marked).for_each(|(byte, &value)| *byte = bytes[usize::from(value)]);
    }
}

impl fmt::Debug for ResolvedWindow {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("ResolvedWindow")
    }
}
