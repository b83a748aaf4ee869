//! Decoding in two steps: a worker turns bits into tokens, and the calling thread executes them.
//!
//! The first step is two thirds of the work and needs no window.

#![allow(unsafe_code)]

use core::hint::{cold_path, select_unpredictable};
use core::mem;

use bytemuck::{Pod, Zeroable};
use lempel_core::cpu::prefetch;
use lempel_core::dispatch;
use lempel_lz::copy::{SLACK, STRIDE, copy_match, copy_match_wide, copy_stride, touched_len};

use crate::decode::Inflater;
use crate::decode::element::Element;
use crate::decode::entry::{Entry, INDIRECT, LITERAL};
use crate::decode::history::copy_in_pieces;
use crate::format::MAX_DISTANCE;

/// One or two literals, or a match. An [`Entry`] of literals is a token as it is.
///
/// | Kind                         | Byte 0                  | Byte 1     | Bytes 2 and 3 |
/// |------------------------------|-------------------------|------------|---------------|
/// | literals                     | `LITERAL`               | 1 or 2     | the literals  |
/// | a match of one wide copy     | neither flag            | length     | − distance    |
/// | any other match              | `INDIRECT` + length % 2 | length / 2 | − distance    |
///
/// Whatever its bytes, a token writes at most [`MAX_LEN`] and reaches back from 1 to a window.
#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub struct PackedToken(u32);

// SAFETY: a token is an integer, so zero is a valid one.
unsafe impl Zeroable for PackedToken {}
// SAFETY: a token is an integer, so it has no padding and any bits are valid.
unsafe impl Pod for PackedToken {}

const MAX_LEN: usize = 2 * u8::MAX as usize + 1;

impl PackedToken {
    #[inline(always)]
    fn new(packed: u32) -> Self {
        Self(packed.to_le())
    }

    #[inline(always)]
    fn packed(self) -> u32 {
        u32::from_le(self.0)
    }

    #[inline(always)]
    fn matched(front: u16, distance: usize) -> Self {
        Self::new(u32::from(front) | (distance as u32).wrapping_neg() << 16)
    }

    #[inline(always)]
    fn any_match(length: usize, distance: usize) -> Self {
        let (one_stride, other) =
            (length << 8, ((length / 2) << 8) | (length % 2) | INDIRECT as usize);
        let front = select_unpredictable(length <= distance.min(STRIDE), one_stride, other);
        Self::matched(front as u16, distance)
    }

    #[inline(always)]
    fn is_one_stride(self) -> bool {
        self.packed() & INDIRECT == 0
    }

    #[inline(always)]
    fn holds_literals(self) -> bool {
        self.packed() & LITERAL != 0
    }

    #[inline(always)]
    fn len(self) -> usize {
        let [kind, len, ..] = self.packed().to_le_bytes().map(usize::from);
        if self.is_one_stride() { len } else { 2 * len + kind % 2 }
    }

    #[inline(always)]
    fn distance(self) -> usize {
        -((self.packed() as i32 >> 16 | i32::from(i16::MIN)) as isize) as usize
    }
}

impl From<u8> for PackedToken {
    #[inline(always)]
    fn from(literal: u8) -> Self {
        Self::new(u32::from_le_bytes([LITERAL as u8, 1, literal, 0]))
    }
}

impl Element for PackedToken {
    const TAKES_STORED_BYTES: bool = false;

    #[inline(always)]
    fn for_direct(entry: Entry, distance: usize) -> Option<Self> {
        let matched = Self::matched(entry.packed() as u16, distance);
        Some(select_unpredictable(entry.holds_literals(), Self::new(entry.packed()), matched))
    }

    #[inline(always)]
    fn for_match(length: usize, distance: usize) -> Option<Self> {
        Some(Self::any_match(length, distance))
    }
}

impl Inflater {
    /// Executes as many of `tokens` as fit `output`, removes them, and returns the bytes written.
    /// The inflater must have a whole window of history.
    pub fn execute(&mut self, tokens: &mut &mut [PackedToken], output: &mut [u8]) -> usize {
        self.expect_bulk();
        let cpu = self.blocks.cpu;
        let mut write = |output: &mut [u8], written| {
            let written = dispatch!(cpu, _isa => execute_bulk(tokens, output, written));
            execute_each(tokens, output, written)
        };
        let len = output.len().min(MAX_DISTANCE);
        let in_history = self
            .history
            .extend(len, &mut write, |at, bytes| copy_in_pieces(bytes, &mut output[at..]));
        if in_history < MAX_DISTANCE {
            return in_history;
        }
        let written = write(output, in_history);
        self.history.append(&output[in_history..written]);
        written
    }
}

/// Executes `tokens` after the `written` bytes of `output` until either ends, and returns the new
/// count of bytes. Of a token that is cut short, the rest stays in `tokens`.
fn execute_each(tokens: &mut &mut [PackedToken], output: &mut [u8], mut written: usize) -> usize {
    while written < output.len()
        && let Some(token) = tokens.first_mut()
    {
        let [.., first, second] = token.packed().to_le_bytes();
        let fitting = token.len().min(output.len() - written);
        if token.holds_literals() {
            output[written..][..fitting].copy_from_slice(&[first, second][..fitting]);
        } else {
            copy_match(&mut output[..written + fitting], written, token.distance());
        }
        written += fitting;
        match token.len() - fitting {
            0 => *tokens = &mut mem::take(tokens)[1..],
            _ if token.holds_literals() => *token = second.into(),
            left => *token = PackedToken::any_match(left, token.distance()),
        }
    }
    written
}

/// The fast twin of [`execute_each`], which runs while `tokens` and `output` have a margin.
/// At least a window is `written`.
#[inline(always)]
fn execute_bulk(tokens: &mut &mut [PackedToken], output: &mut [u8], written: usize) -> usize {
    const GROUP: usize = 4;
    assert!(written >= MAX_DISTANCE);
    let (start, limit) =
        (output.as_mut_ptr(), output.len().saturating_sub(GROUP * MAX_LEN + SLACK));
    let (mut target, limit) = (start.wrapping_add(written), start.wrapping_add(limit));
    let (first, count) =
        (tokens.as_ptr(), tokens.len().saturating_sub(GROUP + STRIDE / size_of::<PackedToken>()));
    let mut done = 0;
    while done < count && target < limit {
        // The tokens come from the cache of another core.
        prefetch(first.wrapping_add(done + 512));
        for _ in 0..GROUP {
            if cfg!(debug_assertions) {
                let (token, written) = (tokens[done], target.addr() - start.addr());
                let stored = if token.is_one_stride() { STRIDE } else { touched_len(token.len()) };
                assert!(
                    written + stored <= output.len(),
                    "a store would pass the end of the output"
                );
                assert!(token.distance() <= written, "a match would begin before the output");
                assert!(
                    Entry::LITERALS_OFFSET + STRIDE <= size_of_val(&tokens[done..]),
                    "a copy of literals would pass the last token"
                );
            }
            // SAFETY: a stride can be read from each token of the group. The output has a window
            // before the target, and after it room for the group at its longest, with slack.
            unsafe {
                let (token, literals) =
                    (*first.add(done), first.add(done).cast::<u8>().add(Entry::LITERALS_OFFSET));
                if token.is_one_stride() {
                    let matched = target.sub(token.distance()).cast_const();
                    copy_stride(
                        select_unpredictable(token.holds_literals(), literals, matched),
                        target,
                    );
                } else {
                    cold_path();
                    copy_match_wide(target, token.distance(), token.len());
                }
                target = target.add(token.len());
            }
            done += 1;
        }
    }
    *tokens = &mut mem::take(tokens)[done..];
    target.addr() - start.addr()
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use super::*;
    use crate::format::MAX_MATCH;

    #[test]
    fn both_loops_agree_with_copying_byte_by_byte_wherever_the_output_ends() {
        let mut expected: Vec<u8> =
            (0..MAX_DISTANCE).map(|index| (index * 7 % 251) as u8).collect();
        let mut tokens = Vec::new();
        for distance in [1, 2, 3, 31, 32, 33, 257, 258, MAX_DISTANCE] {
            for length in 1..=MAX_MATCH {
                let pair = [length as u8, !length as u8];
                tokens.extend([
                    PackedToken::new(Entry::literal_pair(pair, 9).packed()),
                    5.into(),
                    PackedToken::any_match(length, distance),
                ]);
                expected.extend([pair[0], pair[1], 5]);
                (0..length).for_each(|_| expected.push(expected[expected.len() - distance]));
            }
        }
        for step in [1, 2, 100, 3001, expected.len()] {
            let (mut tokens, mut output) = (tokens.clone(), expected[..MAX_DISTANCE].to_vec());
            let mut tokens = &mut tokens[..];
            while !tokens.is_empty() {
                let written = output.len();
                output.resize(written + step, 0);
                let written = execute_bulk(&mut tokens, &mut output, written);
                let written = execute_each(&mut tokens, &mut output, written);
                output.truncate(written);
            }
            assert!(output == expected, "in steps of {step}");
        }
    }

    #[test]
    fn the_margins_hold_for_the_longest_tokens_and_for_the_last_literals() {
        for (token, byte) in [(PackedToken::any_match(MAX_LEN, MAX_DISTANCE), 7), (5.into(), 5)] {
            for (count, room) in (0..20)
                .map(|count| (count, 20 * MAX_LEN))
                .chain((0..9 * MAX_LEN).map(|room| (30, room)))
            {
                let (mut tokens, mut output) =
                    (alloc::vec![token; count], alloc::vec![7; MAX_DISTANCE]);
                output.resize(MAX_DISTANCE + room, 0);
                let mut rest = &mut tokens[..];
                let written = execute_bulk(&mut rest, &mut output, MAX_DISTANCE);
                assert_eq!(written - MAX_DISTANCE, (count - rest.len()) * token.len());
                assert!(output[MAX_DISTANCE..written].iter().all(|&found| found == byte));
            }
        }
    }
}
