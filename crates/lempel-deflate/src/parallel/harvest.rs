//! What a guess decoded, and turning its orders or markers into bytes.

use alloc::boxed::Box;
use core::fmt;
use core::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};
use lempel_core::cpu::{Cpu, Isa, prefetch};
use lempel_core::dispatch;

use super::buffers::Buffer;
use crate::decode::stretch::{FIRST_MARKER, Parts};
use crate::format::MAX_DISTANCE;
use crate::unwrap::Unwrapper;
use crate::unwrap::splice::Landing;

/// The output that is not delivered yet lies in ranges of the buffer, one after another.
#[derive(Debug)]
pub struct Harvest {
    buffer: Buffer,
    /// Counted in orders.
    orders: Range<usize>,
    /// Counted in wide values.
    marked: Range<usize>,
    plain: [Range<usize>; 2],
    pub landing: Landing,
}

impl Harvest {
    pub fn new(buffer: Buffer, Parts { orders, marked, plain }: Parts, landing: Landing) -> Self {
        Self { buffer, orders, marked, plain: [0..0, plain], landing }
    }

    pub fn is_empty(&self) -> bool {
        self.orders.is_empty() && self.marked.is_empty() && !self.is_plain()
    }

    pub fn is_marked(&self) -> bool {
        !self.marked.is_empty()
    }

    /// Whether it has bytes next that need no resolving.
    pub fn is_plain(&self) -> bool {
        !self.is_marked() && self.plain.iter().any(|range| !range.is_empty())
    }

    /// Moves some of its bytes to `output` as those of `decoder`, and says how many. Markers need
    /// their `meanings`.
    pub fn deliver(
        &mut self,
        decoder: &mut Unwrapper,
        meanings: Option<&Meanings>,
        output: &mut [u8],
    ) -> usize {
        if !self.orders.is_empty() {
            let mut orders = &mut cast_slice_mut(&mut self.buffer)[self.orders.clone()];
            let written = decoder.carry_out(&mut orders, output);
            self.orders.start = self.orders.end - orders.len();
            return written;
        }
        let written = if let (true, Some(meanings)) = (self.is_marked(), meanings) {
            let marked: &[u16] = &cast_slice(&self.buffer)[take(&mut self.marked, output.len())];
            meanings.resolve(marked, &mut output[..marked.len()]);
            marked.len()
        } else {
            let plain = self.lend(output.len());
            output[..plain.len()].copy_from_slice(plain);
            plain.len()
        };
        decoder.absorb(&output[..written]);
        written
    }

    /// Gives up at most `max` of its next bytes, if they are plain.
    pub fn lend(&mut self, max: usize) -> &[u8] {
        let (max, which) =
            (if self.is_plain() { max } else { 0 }, usize::from(self.plain[0].is_empty()));
        &self.buffer[take(&mut self.plain[which], max)]
    }

    /// The window that follows some blocks of which nothing is delivered or resolved yet.
    pub fn window_after(&self, meanings: &Meanings) -> Meanings {
        let (mut next, [_, plain]) = (Meanings::new(meanings.cpu, &[0; _]), &self.plain);
        let plain = &self.buffer[plain.end - plain.len().min(MAX_DISTANCE)..plain.end];
        let (front, back) =
            next.bytes[FIRST_MARKER.into()..].split_at_mut(MAX_DISTANCE - plain.len());
        // Short output reaches back into the markers before it, which are the old window.
        meanings.resolve(
            &cast_slice(&self.buffer)[self.marked.end - front.len()..self.marked.end],
            front,
        );
        back.copy_from_slice(plain);
        next
    }

    /// The same with its marked values turned into bytes, at the front of its buffer.
    pub fn resolved(mut self, meanings: &Meanings) -> Self {
        while self.is_marked() {
            // The markers before the values leave room for so many.
            let piece = take(&mut self.marked, MAX_DISTANCE);
            let (front, values) = self.buffer.split_at_mut(size_of::<u16>() * piece.start);
            meanings.resolve(
                &cast_slice(values)[..piece.len()],
                &mut front[self.plain[0].end..][..piece.len()],
            );
            self.plain[0].end += piece.len();
        }
        self
    }
}

fn take(range: &mut Range<usize>, max: usize) -> Range<usize> {
    let start = range.start;
    range.start += range.len().min(max);
    start..range.start
}

/// The values whose pairs have a bit each in a word.
const GROUP: usize = 2 * u64::BITS as usize;

/// The byte that each value of a marked output stands for.
pub struct Meanings {
    cpu: Cpu,
    bytes: Box<[u8; 1 << u16::BITS]>,
}

impl Meanings {
    pub fn new(cpu: Cpu, window: &[u8; MAX_DISTANCE]) -> Self {
        let mut bytes = lempel_core::boxed_array(0);
        bytes.iter_mut().zip(0..=u8::MAX).for_each(|(meaning, byte)| *meaning = byte);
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

    /// Most values are bytes already. So all are narrowed, and then the pairs with a marker mended.
    #[inline(always)]
    fn resolve_group(&self, isa: impl Isa, group: &[u16; GROUP], output: &mut [u8; GROUP]) {
        let mut marks = 0;
        for (index, line) in group.as_chunks::<32>().0.iter().enumerate() {
            // It comes from the cache of another core.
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

impl fmt::Debug for Meanings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Meanings")
    }
}
