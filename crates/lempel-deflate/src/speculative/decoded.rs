//! A worker's output for one chunk, and delivering it as bytes.

use core::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};

use super::blocks::{FIRST_MARKER, OutputRanges};
use super::buffers::Buffer;
use super::handover::ResumePoint;
use super::window::ResolvedWindow;
use crate::container::decoder::ContainerDecoder;
use crate::format::MAX_DISTANCE;

/// The output that is not delivered yet lies in ranges of the buffer, one after another.
#[derive(Debug)]
pub struct DecodedChunk {
    buffer: Buffer,
    /// Counted in tokens.
    tokens: Range<usize>,
    /// Counted in 16-bit values.
    marked: Range<usize>,
    /// The bytes that were resolved from `marked`, and those that were decoded as bytes.
    plain: [Range<usize>; 2],
    pub resume_point: ResumePoint,
}

impl DecodedChunk {
    pub fn new(
        buffer: Buffer,
        OutputRanges { tokens, marked, plain }: OutputRanges,
        resume_point: ResumePoint,
    ) -> Self {
        Self { buffer, tokens, marked, plain: [0..0, plain], resume_point }
    }

    pub fn is_empty(&self) -> bool {
        self.tokens.is_empty() && self.marked.is_empty() && !self.is_plain()
    }

    pub fn is_marked(&self) -> bool {
        !self.marked.is_empty()
    }

    /// Whether its next output is bytes, which need no resolving.
    pub fn is_plain(&self) -> bool {
        !self.is_marked() && self.plain.iter().any(|range| !range.is_empty())
    }

    /// Writes the next bytes to `output`, notes them in `decoder`, and returns their count. Markers
    /// need the `window` before the chunk.
    pub fn deliver(
        &mut self,
        decoder: &mut ContainerDecoder,
        window: Option<&ResolvedWindow>,
        output: &mut [u8],
    ) -> usize {
        if !self.tokens.is_empty() {
            let mut tokens = &mut cast_slice_mut(&mut self.buffer)[self.tokens.clone()];
            let written = decoder.execute(&mut tokens, output);
            self.tokens.start = self.tokens.end - tokens.len();
            return written;
        }
        let written = if let (true, Some(window)) = (self.is_marked(), window) {
            let marked: &[u16] = &cast_slice(&self.buffer)[take(&mut self.marked, output.len())];
            window.resolve(marked, &mut output[..marked.len()]);
            marked.len()
        } else {
            let plain = self.lend(output.len());
            output[..plain.len()].copy_from_slice(plain);
            plain.len()
        };
        decoder.note_output(&output[..written]);
        written
    }

    /// Hands out at most `max` of the next bytes in place, unless they need resolving.
    pub fn lend(&mut self, max: usize) -> &[u8] {
        let (max, which) =
            (if self.is_plain() { max } else { 0 }, usize::from(self.plain[0].is_empty()));
        &self.buffer[take(&mut self.plain[which], max)]
    }

    /// The window after this chunk, given the `window` before it. Nothing may be delivered or
    /// resolved yet.
    pub fn window_after(&self, window: &ResolvedWindow) -> ResolvedWindow {
        let (mut next, [_, plain]) = (ResolvedWindow::new(window.cpu, &[0; _]), &self.plain);
        let plain = &self.buffer[plain.end - plain.len().min(MAX_DISTANCE)..plain.end];
        let (front, back) =
            next.bytes[FIRST_MARKER.into()..].split_at_mut(MAX_DISTANCE - plain.len());
        // Short output reaches back into the markers before it, which are the old window.
        window.resolve(
            &cast_slice(&self.buffer)[self.marked.end - front.len()..self.marked.end],
            front,
        );
        back.copy_from_slice(plain);
        next
    }

    /// This chunk with its marked values turned into bytes, at the front of its buffer.
    pub fn resolved(mut self, window: &ResolvedWindow) -> Self {
        while self.is_marked() {
            // The markers before the values leave room for so many.
            let piece = take(&mut self.marked, MAX_DISTANCE);
            let (front, values) = self.buffer.split_at_mut(size_of::<u16>() * piece.start);
            window.resolve(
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
