//! Decoding whole blocks from the middle of a stream, without the window before them.
//!
//! They become either [orders](super::orders), or output that is twice as wide and begins with a
//! window of *markers*, which matches copy like any bytes. Once a window's worth of that is free of
//! markers, decoding goes on in plain bytes.

use core::ops::Range;

use bytemuck::cast_slice_mut;
use lempel_core::Position;
use lempel_core::bits::{BitReader, Carry};

use super::blocks::{BlockDecoder, Call, State};
use super::element::Element;
use super::orders::Order;
use super::{Inflater, Stop};
use crate::format::MAX_DISTANCE;

/// Marker `FIRST_MARKER + i` stands for byte `i` of the window.
pub const FIRST_MARKER: u16 = 1 << 15;
const _: () = assert!(FIRST_MARKER as usize == MAX_DISTANCE);

/// A place between two blocks, or after the last.
#[derive(Clone, Copy, Debug)]
pub struct Seam {
    /// The bytes before it, with the one that it cuts.
    pub offset: u64,
    /// The rest of that byte.
    carry: Carry,
    pub is_end: bool,
}

impl Seam {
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
pub struct Parts {
    pub orders: Range<usize>,
    pub marked: Range<usize>,
    pub plain: Range<usize>,
}

/// Input in two pieces that follow each other, of which the first begins at `offset`.
#[derive(Clone, Copy)]
pub struct Pieces<'a> {
    pub offset: u64,
    pub bytes: [&'a [u8]; 2],
}

impl<'a> Pieces<'a> {
    /// As much as lies in one piece from `offset` on.
    pub fn at(self, offset: u64) -> &'a [u8] {
        let (index, [first, second]) = ((offset - self.offset) as usize, self.bytes);
        if index < first.len() { &first[index..] } else { &second[index - first.len()..] }
    }

    /// Where the first piece ends.
    pub fn middle(self) -> u64 {
        self.offset + self.bytes[0].len() as u64
    }
}

/// Fills in the markers that a buffer for [`Stretch::decode_marked`] begins with.
pub fn mark(buffer: &mut [u16]) {
    buffer.iter_mut().zip(FIRST_MARKER..=u16::MAX).for_each(|(slot, marker)| *slot = marker);
}

#[inline(always)]
fn has_marker(values: &[u16]) -> bool {
    values.iter().fold(0, |all, value| all | value) >= FIRST_MARKER
}

/// The blocks that begin from `end` to the end of the first piece, as far as they are whole, valid
/// and fit. `goes_on` is asked after each.
pub struct Stretch<'a, F> {
    input: Pieces<'a>,
    blocks: &'a mut BlockDecoder,
    goes_on: F,
    /// Where those that are decoded end.
    pub end: Seam,
    is_over: bool,
}

impl<F: FnMut() -> bool> Stretch<'_, F> {
    /// Decodes them to orders. A window's worth of the `buffer` stays unused.
    pub fn decode_to_orders(&mut self, buffer: &mut [Order]) -> Parts {
        Parts { orders: MAX_DISTANCE..self.decode(buffer, |_| false), ..Parts::default() }
    }

    /// Decodes them behind the [markers](mark) in `buffer`.
    pub fn decode_marked(&mut self, buffer: &mut [u16]) -> Parts {
        // A search for the last marker soon ends if there is one, but tiny blocks must not pay for it.
        const CHECK_INTERVAL: usize = MAX_DISTANCE;
        let mut checked = MAX_DISTANCE;
        let marked_end = self.decode(buffer, |written| {
            written.len() >= checked + CHECK_INTERVAL && {
                checked = written.len();
                !written[checked - MAX_DISTANCE..].chunks(256).any(has_marker)
            }
        });
        let mut parts = Parts { marked: MAX_DISTANCE..marked_end, ..Parts::default() };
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

    /// Decodes behind the first window of `output` until it `is_enough`, and says where that ends.
    fn decode<E: Element>(
        &mut self,
        output: &mut [E],
        mut is_enough: impl FnMut(&[E]) -> bool,
    ) -> usize {
        let mut written = MAX_DISTANCE;
        while !self.is_over && !is_enough(&output[..written]) {
            let block = self.blocks.one(self.input, self.end, output, written);
            (self.end, written) = block.unwrap_or((self.end, written));
            self.is_over = block.is_none()
                || !(self.goes_on)()
                || self.end.is_end
                || self.end.bit() >= 8 * self.input.middle();
        }
        written
    }
}

impl Inflater {
    pub fn stretch<'a, F>(
        &'a mut self,
        input: Pieces<'a>,
        start: Seam,
        goes_on: F,
    ) -> Stretch<'a, F> {
        self.blocks.begin(MAX_DISTANCE);
        Stretch { input, blocks: &mut self.blocks, goes_on, end: start, is_over: false }
    }

    pub fn set_pause(&mut self, bit: u64) {
        self.blocks.pause_from = bit;
    }

    /// The bit at which it stands, if that is before a block. It has read `offset` bytes.
    pub fn seam(&self, offset: u64) -> Option<u64> {
        matches!(self.blocks.state, State::BlockStart)
            .then(|| 8 * offset - u64::from(self.carry.count))
    }

    /// The window, if no distance could reach beyond it.
    pub fn full_window(&self) -> Option<&[u8; MAX_DISTANCE]> {
        self.history.window().try_into().ok().filter(|_| self.blocks.window == MAX_DISTANCE)
    }

    /// Goes on at `seam`, once it has been told to [`remember`](Self::remember) all before it.
    pub fn leap(&mut self, seam: Seam) {
        self.carry = seam.carry;
        self.blocks.state = if seam.is_end { State::Done } else { State::BlockStart };
    }

    /// Takes output that was decoded elsewhere into the history.
    pub fn remember(&mut self, plain: &[u8]) {
        self.history.append(plain);
    }
}

impl BlockDecoder {
    /// Decodes the block at `seam` behind `written` elements, and says where both end.
    fn one<E: Element>(
        &mut self,
        input: Pieces<'_>,
        seam: Seam,
        output: &mut [E],
        mut written: usize,
    ) -> Option<(Seam, usize)> {
        let Seam { mut offset, mut carry, .. } = seam;
        self.pause_from = seam.bit() + 1;
        loop {
            let (piece, start) = (input.at(offset), Position { input: offset, output: 0 });
            let mut call = Call { reader: BitReader::resume(piece, carry), output, written, start };
            let result = self.run(&mut call);
            match (result, self.state) {
                (Err(Stop::NeedsInput), _) if !piece.is_empty() => {
                    (offset, carry, written) =
                        (offset + piece.len() as u64, call.reader.carry(), call.written);
                }
                (Ok(()), _) | (Err(Stop::NeedsOutput), State::BlockStart) => {
                    let bit = call.bit();
                    let cut_byte = input.at((bit - 1) / 8)[0];
                    let is_end = matches!(self.state, State::Done);
                    return Some((
                        Seam { is_end, ..Seam::before_block(bit, cut_byte) },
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
    use crate::deflate::Compressor;

    /// A stream of `literals` random bytes and a match of one of the `lengths`, by turns.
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
        Compressor::default().compress(&plain)
    }

    /// Ends the output, and then the input, at every place in a range. The debug
    /// assertions of the fast loop check each access; this checks what lies behind the output.
    fn sweep<E: Element + Pod>(cpu: Cpu, packed: &[u8]) {
        const BEHIND: usize = 512;
        let mut inflater = Inflater::new(cpu, false);
        let mut output = alloc::vec![E::from(0xAA); MAX_DISTANCE + 100_000 + BEHIND];
        let untouched = output[..BEHIND].to_vec();
        let output_ends = (0..5000).map(|room| (packed.len(), room));
        for (cut, room) in output_ends.chain((1..1600).map(|cut| (cut, 100_000))) {
            let input = Pieces { offset: 0, bytes: [&packed[..cut], &[]] };
            let (output, behind) = output.split_at_mut(MAX_DISTANCE + room);
            inflater
                .stretch(input, Seam::before_block(0, packed[0]), || true)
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
                sweep::<u8>(cpu, &packed);
                sweep::<u16>(cpu, &packed);
                sweep::<Order>(cpu, &packed);
            }
        }
    }
}
