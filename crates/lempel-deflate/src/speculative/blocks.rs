//! Decoding whole blocks from the middle of a stream, without the window before them.
//!
//! The blocks become either [tokens](super::tokens), or output that is twice as wide and begins with a
//! window of *markers*, which matches copy like any bytes. Once a window's worth of that is free of
//! markers, decoding goes on in plain bytes.

use core::ops::Range;

use bytemuck::cast_slice_mut;
use lempel_core::Position;
use lempel_core::bits::{BitReader, Carry};

use super::tokens::PackedToken;
use crate::decode::Interrupt;
use crate::decode::blocks::{BlockDecoder, Call, State};
use crate::decode::element::Element;
use crate::format::MAX_DISTANCE;

/// Marker `FIRST_MARKER + i` stands for byte `i` of the window.
pub const FIRST_MARKER: u16 = 1 << 15;
const _: () = assert!(FIRST_MARKER as usize == MAX_DISTANCE);

/// A place between two blocks, or after the last.
#[derive(Clone, Copy, Debug)]
pub struct BlockBoundary {
    /// The input bytes before the boundary, including the one that it falls in.
    pub offset: u64,
    /// The bits of that byte after the boundary.
    pub carry: Carry,
    /// Whether the block before it was the final one.
    pub is_end: bool,
}

impl BlockBoundary {
    /// `byte` is the one that holds `bit`.
    pub fn before_block(bit: u64, byte: u8) -> Self {
        let count = bit.wrapping_neg() as u32 % 8;
        let carry = Carry { bits: u64::from(byte) >> (8 - count), count };
        Self { offset: bit.div_ceil(8), carry, is_end: false }
    }

    pub fn bit(self) -> u64 {
        8 * self.offset - u64::from(self.carry.count)
    }
}

/// Where in its buffer some output lies. Each part follows the one before, and counts its own elements.
#[derive(Debug, Default)]
pub struct OutputRanges {
    pub tokens: Range<usize>,
    pub marked: Range<usize>,
    pub plain: Range<usize>,
}

/// A chunk of input, which begins at `offset`, and the next, into which a block may run on.
#[derive(Clone, Copy)]
pub struct TwoChunks<'a> {
    pub offset: u64,
    pub bytes: [&'a [u8]; 2],
}

impl<'a> TwoChunks<'a> {
    /// The input from `offset` to the end of its chunk.
    pub fn at(self, offset: u64) -> &'a [u8] {
        let (index, [first, second]) = ((offset - self.offset) as usize, self.bytes);
        if index < first.len() { &first[index..] } else { &second[index - first.len()..] }
    }

    /// Where the first chunk ends.
    pub fn middle(self) -> u64 {
        self.offset + self.bytes[0].len() as u64
    }
}

/// Fills in the markers that a buffer for [`SpeculativeDecoder::decode_marked`] begins with.
pub fn mark(buffer: &mut [u16]) {
    buffer.iter_mut().zip(FIRST_MARKER..=u16::MAX).for_each(|(slot, marker)| *slot = marker);
}

#[inline(always)]
fn has_marker(values: &[u16]) -> bool {
    values.iter().fold(0, |all, value| all | value) >= FIRST_MARKER
}

/// Decodes the blocks that begin between a boundary and the end of the first chunk, as far as they are
/// whole, valid and fit. `should_continue` is asked after each.
pub struct SpeculativeDecoder<'a, F> {
    input: TwoChunks<'a>,
    blocks: &'a mut BlockDecoder,
    should_continue: F,
    /// Where the blocks decoded so far end.
    pub end: BlockBoundary,
    is_over: bool,
}

impl<'a, F: FnMut() -> bool> SpeculativeDecoder<'a, F> {
    pub fn new(
        blocks: &'a mut BlockDecoder,
        input: TwoChunks<'a>,
        start: BlockBoundary,
        should_continue: F,
    ) -> Self {
        blocks.begin(MAX_DISTANCE);
        Self { input, blocks, should_continue, end: start, is_over: false }
    }

    /// Decodes the blocks to tokens. A window's worth of the `buffer` stays unused.
    pub fn decode_to_tokens(&mut self, buffer: &mut [PackedToken]) -> OutputRanges {
        OutputRanges {
            tokens: MAX_DISTANCE..self.decode(buffer, |_| false),
            ..OutputRanges::default()
        }
    }

    /// Decodes the blocks after the [markers](mark) in `buffer`.
    pub fn decode_marked(&mut self, buffer: &mut [u16]) -> OutputRanges {
        // The last window is tested for markers once per window of output, not after every tiny block.
        const CHECK_INTERVAL: usize = MAX_DISTANCE;
        let mut checked = MAX_DISTANCE;
        let marked_end = self.decode(buffer, |written| {
            written.len() >= checked + CHECK_INTERVAL && {
                checked = written.len();
                !written[checked - MAX_DISTANCE..].chunks(256).any(has_marker)
            }
        });
        let mut parts =
            OutputRanges { marked: MAX_DISTANCE..marked_end, ..OutputRanges::default() };
        let (marked, rest) = buffer.split_at_mut(marked_end);
        let rest: &mut [u8] = cast_slice_mut(rest);
        if !self.is_over && rest.len() > MAX_DISTANCE {
            rest.iter_mut()
                .zip(&marked[marked_end - MAX_DISTANCE..])
                .for_each(|(byte, &value)| *byte = value as u8);
            let first = size_of_val(marked);
            parts.plain = first + MAX_DISTANCE..first + self.decode(rest, |_| false);
        }
        parts
    }

    /// Decodes after the first window of `output` until it `is_enough`, and says where that ends.
    fn decode<E: Element>(
        &mut self,
        output: &mut [E],
        mut is_enough: impl FnMut(&[E]) -> bool,
    ) -> usize {
        let mut written = MAX_DISTANCE;
        while !self.is_over && !is_enough(&output[..written]) {
            let block = self.blocks.decode_one(self.input, self.end, output, written);
            (self.end, written) = block.unwrap_or((self.end, written));
            self.is_over = block.is_none()
                || !(self.should_continue)()
                || self.end.is_end
                || self.end.bit() >= 8 * self.input.middle();
        }
        written
    }
}

impl BlockDecoder {
    /// Decodes the block at `boundary` after `written` elements, and says where both end.
    fn decode_one<E: Element>(
        &mut self,
        input: TwoChunks<'_>,
        boundary: BlockBoundary,
        output: &mut [E],
        mut written: usize,
    ) -> Option<(BlockBoundary, usize)> {
        let BlockBoundary { mut offset, mut carry, .. } = boundary;
        self.pause_from = boundary.bit() + 1;
        loop {
            let (piece, start) = (input.at(offset), Position { input: offset, output: 0 });
            let mut call = Call { reader: BitReader::resume(piece, carry), output, written, start };
            let result = self.run(&mut call);
            match (result, self.state) {
                (Err(Interrupt::NeedsInput), _) if !piece.is_empty() => {
                    (offset, carry, written) =
                        (offset + piece.len() as u64, call.reader.carry(), call.written);
                }
                (Ok(()), _) | (Err(Interrupt::NeedsOutput), State::BlockStart) => {
                    let bit = call.bit();
                    let cut_byte = input.at((bit - 1) / 8)[0];
                    let is_end = matches!(self.state, State::Done);
                    return Some((
                        BlockBoundary { is_end, ..BlockBoundary::before_block(bit, cut_byte) },
                        call.written,
                    ));
                }
                _ => return None,
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use bytemuck::{Pod, cast_slice};
    use lempel_core::cpu::Cpu;

    use super::*;
    use crate::compressor::Compressor;
    use crate::container::Raw;

    /// A stream of `literals` random bytes and a match of one of the `lengths`, alternately.
    fn stream(literals: usize, lengths: &[usize]) -> Vec<u8> {
        let mut state = 1_u32;
        let mut random = || {
            state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            (state >> 16) as usize
        };
        let mut plain: Vec<u8> = (0..600).map(|_| random() as u8).collect();
        while plain.len() < 200_000 {
            plain.extend((0..random() % (literals + 1)).map(|_| random() as u8 % 16));
            let distance = 300 + random() % 300;
            (0..lengths[random() % lengths.len()])
                .for_each(|_| plain.push(plain[plain.len() - distance]));
        }
        Compressor::<Raw>::default().compress(&plain)
    }

    /// Ends the output, and then the input, at every place in a range. The debug
    /// assertions of the fast loop check each access; this checks what lies behind the output.
    fn check_margins<E: Element + Pod>(cpu: Cpu, packed: &[u8]) {
        const BEHIND: usize = 512;
        let mut blocks = BlockDecoder::new(cpu, crate::decode::blocks::Rules::Lenient);
        let mut output = alloc::vec![E::from(0xAA); MAX_DISTANCE + 100_000 + BEHIND];
        let untouched = output[..BEHIND].to_vec();
        let output_ends = (0..5000).map(|room| (packed.len(), room));
        for (cut, room) in output_ends.chain((1..1600).map(|cut| (cut, 100_000))) {
            let input = TwoChunks { offset: 0, bytes: [&packed[..cut], &[]] };
            let (output, behind) = output.split_at_mut(MAX_DISTANCE + room);
            SpeculativeDecoder::new(
                &mut blocks,
                input,
                BlockBoundary::before_block(0, packed[0]),
                || true,
            )
            .decode(output, |_| false);
            assert!(
                cast_slice::<E, u8>(&behind[..BEHIND]) == cast_slice(&untouched),
                "room {room}"
            );
        }
    }

    #[test]
    fn the_fast_loop_keeps_its_margins_for_every_element_wherever_a_buffer_ends() {
        let short_and_long = [4, 4, 4, 4, 5, 5, 6, 6, 8, 8, 16, 16, 32, 32, 32, 258];
        for packed in
            [stream(1, &short_and_long), stream(1, &[4, 5, 16, 32]), stream(40, &[4, 258])]
        {
            for cpu in Cpu::all() {
                check_margins::<u8>(cpu, &packed);
                check_margins::<u16>(cpu, &packed);
                check_margins::<PackedToken>(cpu, &packed);
            }
        }
    }
}
