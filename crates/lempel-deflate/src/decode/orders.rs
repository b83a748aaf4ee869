//! Decoding in two steps: from the bits to *orders*, and from those to bytes.
//!
//! The first step is two thirds of the work and needs no window, so another thread can do it.

#![allow(unsafe_code)]

use core::hint::{cold_path, select_unpredictable};
use core::mem;

use bytemuck::{Pod, Zeroable};
use lempel_core::cpu::prefetch;
use lempel_core::dispatch;
use lempel_lz::copy::{SLACK, STRIDE, copy_match, copy_match_wide, copy_stride, reach};

use super::Inflater;
use super::element::Element;
use super::entry::{Entry, INDIRECT, LITERAL};
use crate::format::MAX_DISTANCE;

/// One or two literals, or a match. An [`Entry`] of literals is an order as it is.
///
/// | Kind                         | Byte 0                  | Byte 1     | Bytes 2 and 3 |
/// |------------------------------|-------------------------|------------|---------------|
/// | literals                     | `LITERAL`               | 1 or 2     | the literals  |
/// | a match that one stride does | neither flag            | length     | − distance    |
/// | any other match              | `INDIRECT` + length % 2 | length / 2 | − distance    |
///
/// Whatever its bytes, it writes at most [`MAX_LEN`] and reaches back from 1 to a window.
#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub struct Order(u32);

// SAFETY: it is an integer.
unsafe impl Zeroable for Order {}
// SAFETY: the same.
unsafe impl Pod for Order {}

const MAX_LEN: usize = 2 * u8::MAX as usize + 1;

impl Order {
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

impl From<u8> for Order {
    #[inline(always)]
    fn from(literal: u8) -> Self {
        Self::new(u32::from_le_bytes([LITERAL as u8, 1, literal, 0]))
    }
}

impl Element for Order {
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
    /// Takes from the front of `orders` what fits in `output`, and says how many bytes that was.
    /// It must have a [full window](Self::full_window).
    pub fn carry_out(&mut self, orders: &mut &mut [Order], output: &mut [u8]) -> usize {
        let cpu = self.blocks.cpu;
        let mut write = |output: &mut [u8], written| {
            let written = dispatch!(cpu, _isa => carry_out_bulk(orders, output, written));
            carry_out_each(orders, output, written)
        };
        let in_history = self.history.extend_into(output, &mut write);
        if in_history < MAX_DISTANCE {
            return in_history;
        }
        let written = write(output, in_history);
        self.history.append(&output[in_history..written]);
        written
    }
}

/// Goes on behind the `written` bytes of `output` until that or the `orders` end, and says where.
/// Of an order that is cut short, the rest stays.
fn carry_out_each(orders: &mut &mut [Order], output: &mut [u8], mut written: usize) -> usize {
    while written < output.len()
        && let Some(order) = orders.first_mut()
    {
        let [.., first, second] = order.packed().to_le_bytes();
        let fitting = order.len().min(output.len() - written);
        if order.holds_literals() {
            output[written..][..fitting].copy_from_slice(&[first, second][..fitting]);
        } else {
            copy_match(&mut output[..written + fitting], written, order.distance());
        }
        written += fitting;
        match order.len() - fitting {
            0 => *orders = &mut mem::take(orders)[1..],
            _ if order.holds_literals() => *order = second.into(),
            left => *order = Order::any_match(left, order.distance()),
        }
    }
    written
}

/// The same for as long as both have a margin. At least a window is `written`.
#[inline(always)]
fn carry_out_bulk(orders: &mut &mut [Order], output: &mut [u8], written: usize) -> usize {
    const GROUP: usize = 4;
    assert!(written >= MAX_DISTANCE);
    let (start, limit) =
        (output.as_mut_ptr(), output.len().saturating_sub(GROUP * MAX_LEN + SLACK));
    let (mut target, limit) = (start.wrapping_add(written), start.wrapping_add(limit));
    let (first, count) =
        (orders.as_ptr(), orders.len().saturating_sub(GROUP + STRIDE / size_of::<Order>()));
    let mut done = 0;
    while done < count && target < limit {
        // They come from the cache of another core.
        prefetch(first.wrapping_add(done + 512));
        for _ in 0..GROUP {
            if cfg!(debug_assertions) {
                let (order, written) = (orders[done], target.addr() - start.addr());
                let stored = if order.is_one_stride() { STRIDE } else { reach(order.len()) };
                assert!(
                    written + stored <= output.len(),
                    "a store would pass the end of the output"
                );
                assert!(order.distance() <= written, "a match would begin before the output");
                assert!(
                    Entry::LITERALS_OFFSET + STRIDE <= size_of_val(&orders[done..]),
                    "a copy of literals would pass the last order"
                );
            }
            // SAFETY: a stride can be read from each order of the group. The output has a window
            // before the target, and after it room for the group at its longest, with slack.
            unsafe {
                let (order, literals) =
                    (*first.add(done), first.add(done).cast::<u8>().add(Entry::LITERALS_OFFSET));
                if order.is_one_stride() {
                    let matched = target.sub(order.distance()).cast_const();
                    copy_stride(
                        select_unpredictable(order.holds_literals(), literals, matched),
                        target,
                    );
                } else {
                    cold_path();
                    copy_match_wide(target, order.distance(), order.len());
                }
                target = target.add(order.len());
            }
            done += 1;
        }
    }
    *orders = &mut mem::take(orders)[done..];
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
        let mut orders = Vec::new();
        for distance in [1, 2, 3, 31, 32, 33, 257, 258, MAX_DISTANCE] {
            for length in 1..=MAX_MATCH {
                let pair = [length as u8, !length as u8];
                orders.extend([
                    Order::new(Entry::literal_pair(pair, 9).packed()),
                    5.into(),
                    Order::any_match(length, distance),
                ]);
                expected.extend([pair[0], pair[1], 5]);
                (0..length).for_each(|_| expected.push(expected[expected.len() - distance]));
            }
        }
        for step in [1, 2, 100, 3001, expected.len()] {
            let (mut orders, mut output) = (orders.clone(), expected[..MAX_DISTANCE].to_vec());
            let mut orders = &mut orders[..];
            while !orders.is_empty() {
                let written = output.len();
                output.resize(written + step, 0);
                let written = carry_out_bulk(&mut orders, &mut output, written);
                let written = carry_out_each(&mut orders, &mut output, written);
                output.truncate(written);
            }
            assert!(output == expected, "in steps of {step}");
        }
    }

    #[test]
    fn the_margins_hold_for_the_longest_orders_and_for_the_last_literals() {
        for (order, byte) in [(Order::any_match(MAX_LEN, MAX_DISTANCE), 7), (5.into(), 5)] {
            for (count, room) in (0..20)
                .map(|count| (count, 20 * MAX_LEN))
                .chain((0..9 * MAX_LEN).map(|room| (30, room)))
            {
                let (mut orders, mut output) =
                    (alloc::vec![order; count], alloc::vec![7; MAX_DISTANCE]);
                output.resize(MAX_DISTANCE + room, 0);
                let mut rest = &mut orders[..];
                let written = carry_out_bulk(&mut rest, &mut output, MAX_DISTANCE);
                assert_eq!(written - MAX_DISTANCE, (count - rest.len()) * order.len());
                assert!(output[MAX_DISTANCE..written].iter().all(|&found| found == byte));
            }
        }
    }
}
