//! Decoding whole blocks from the middle of a stream, without the window before them.
//!
//! The output is twice as wide and begins with a window of *markers*, which matches copy like any
//! bytes. Once a window's worth of output is free of them, decoding goes on in plain bytes.

use core::ops::Range;

use bytemuck::{cast_slice, cast_slice_mut};
use lempel_core::Position;
use lempel_core::bits::{BitReader, Carry};

use super::blocks::{BlockDecoder, Call, State};
use super::element::Element;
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

/// Where in its buffer the output of some whole blocks lies.
#[derive(Debug)]
pub struct Stretch {
    pub marked: Range<usize>,
    /// What follows that, counted in bytes.
    pub plain: Range<usize>,
    pub end: Seam,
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

/// Fills in the markers that a buffer for [`Inflater::stretch`] begins with.
pub fn mark(buffer: &mut [u16]) {
    buffer.iter_mut().zip(FIRST_MARKER..=u16::MAX).for_each(|(slot, marker)| *slot = marker);
}

#[inline(always)]
fn has_marker(values: &[u16]) -> bool {
    values.iter().fold(0, |all, value| all | value) >= FIRST_MARKER
}

impl Inflater {
    /// Decodes the blocks that begin from `start` to the end of the first piece, as far as they are
    /// whole, valid and fit. `goes_on` is asked after each. `None` means that not even one was.
    pub fn stretch(
        &mut self,
        input: Pieces<'_>,
        start: Seam,
        buffer: &mut [u16],
        mut goes_on: impl FnMut() -> bool,
    ) -> Option<Stretch> {
        // A search for the last marker soon ends if there is one, but tiny blocks must not pay for it.
        const CHECK_INTERVAL: usize = MAX_DISTANCE;
        self.blocks.begin(MAX_DISTANCE);
        let mut is_over = |end: Seam| !goes_on() || end.is_end || end.bit() >= 8 * input.middle();
        let mut stretch = Stretch { marked: MAX_DISTANCE..MAX_DISTANCE, plain: 0..0, end: start };
        let mut checked = MAX_DISTANCE;
        loop {
            let Some(block) = self.blocks.one(input, stretch.end, buffer, stretch.marked.end)
            else {
                return (stretch.end.bit() != start.bit()).then_some(stretch);
            };
            (stretch.end, stretch.marked.end) = block;
            if is_over(stretch.end) {
                return Some(stretch);
            }
            if stretch.marked.end >= checked + CHECK_INTERVAL {
                checked = stretch.marked.end;
                if !buffer[checked - MAX_DISTANCE..checked].chunks(256).any(has_marker) {
                    break;
                }
            }
        }

        let (marked, rest) = buffer.split_at_mut(checked);
        let (rest, mut written): (&mut [u8], _) = (cast_slice_mut(rest), MAX_DISTANCE);
        if rest.len() > MAX_DISTANCE {
            rest.iter_mut()
                .zip(&marked[checked - MAX_DISTANCE..])
                .for_each(|(byte, &value)| *byte = value as u8);
            while let Some(block) = self.blocks.one(input, stretch.end, rest, written) {
                (stretch.end, written) = block;
                if is_over(stretch.end) {
                    break;
                }
            }
            let first = cast_slice::<_, u8>(marked).len();
            stretch.plain = first + MAX_DISTANCE..first + written;
        }
        Some(stretch)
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
