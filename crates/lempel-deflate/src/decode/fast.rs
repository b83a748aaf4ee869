//! The fast loop. It decodes while both buffers have a margin to spare, and leaves anything
//! unusual, unread, to [`careful`](super::careful).
//!
//! Whether a literal or a match comes next is close to a coin toss, and a mispredicted branch
//! costs more than a token. So a *direct* entry is decoded without asking: either way it is one
//! wide copy, from the output so far or from the literals inside the entry itself.

#![allow(unsafe_code)]

use core::hint::{cold_path, select_unpredictable};

use lempel_core::bits::{BitReader, Carry, low_bits};
use lempel_lz::copy::{SLACK, STRIDE, copy_match_wide, copy_stride};

use super::entry::Entry;
use super::tables::{FUSED_ROOT_BITS, MAX_DIRECT_LEN, Tables};
use crate::format::{MAX_CODE_LEN, MAX_DISTANCE};

/// A round refills twice, each time loading a word and moving on by at most seven bytes.
pub const INPUT_MARGIN: usize = 7 + 8;
/// A round writes two direct entries, or one and then a match that checks its own room.
pub const OUTPUT_MARGIN: usize = MAX_DIRECT_LEN + STRIDE;

const MAX_DIRECT_BITS: u32 = FUSED_ROOT_BITS as u32 + 13;
const MAX_MATCH_BITS: u32 = (MAX_CODE_LEN as u32 + 5) + (MAX_CODE_LEN as u32 + 13);
// A refill counts at least 56 bits, and makes all 64 valid. That covers two direct entries or one
// match, and still the index of the next entry, so the lookup never waits for a refill.
const _: () = assert!(2 * MAX_DIRECT_BITS <= 56 && MAX_MATCH_BITS <= 56);
const _: () = assert!(2 * MAX_DIRECT_BITS + FUSED_ROOT_BITS as u32 <= 64);
const _: () = assert!(MAX_MATCH_BITS + FUSED_ROOT_BITS as u32 <= 64);

/// Decodes into `output` from `written` on, and returns how far it got.
#[inline(always)]
pub fn decode(
    tables: &Tables,
    reader: &mut BitReader<'_>,
    output: &mut [u8],
    mut written: usize,
) -> usize {
    if written < MAX_DISTANCE {
        written = run::<true>(tables, reader, output, written);
    }
    if written >= MAX_DISTANCE {
        written = run::<false>(tables, reader, output, written);
    }
    written
}

/// `NEAR_START`: within the first window of `output`, where a match may reach too far back.
/// Past it, every distance is valid and needs no test.
#[inline(always)]
fn run<const NEAR_START: bool>(
    tables: &Tables,
    reader: &mut BitReader<'_>,
    output: &mut [u8],
    written: usize,
) -> usize {
    let input = reader.rest();
    if input.len() <= INPUT_MARGIN || output.len() <= written + OUTPUT_MARGIN {
        return written;
    }
    assert!(NEAR_START || written >= MAX_DISTANCE);
    let write_limit = output.len() - OUTPUT_MARGIN;
    let write_limit = if NEAR_START { write_limit.min(MAX_DISTANCE) } else { write_limit };
    let Carry { bits, count } = reader.carry();
    let root = tables.padded_root();
    let output = output.as_mut_ptr_range();

    let mut cursor = Cursor::<NEAR_START> {
        bits,
        count,
        next_in: input.as_ptr(),
        next_out: output.start.wrapping_add(written),
        output_start: output.start,
        output_end: output.end,
        root: root.as_ptr(),
        root_mask: tables.litlen().root().len() as u64 - 1,
        distance_root: tables.distance().root(),
        slot: root.as_ptr(),
        entry: root[0],
    };
    let input_limit = input[input.len() - INPUT_MARGIN..].as_ptr();
    let output_limit = output.start.wrapping_add(write_limit);

    // SAFETY: each round starts with both margins, by the test above or the one that ends the
    // round before. It refills at most twice and before every 56 bits, and steps as the margins
    // allow.
    unsafe {
        cursor.refill();
        cursor.look_up();
        'rounds: loop {
            if cursor.entry.is_direct() {
                if !cursor.direct() {
                    break;
                }
                if cursor.entry.is_direct() {
                    if !cursor.direct()
                        || cursor.next_in >= input_limit
                        || cursor.next_out >= output_limit
                    {
                        break;
                    }
                    cursor.refill();
                    continue 'rounds;
                }
                cursor.refill();
            }
            if !cursor.indirect(tables)
                || cursor.next_in >= input_limit
                || cursor.next_out >= output_limit
            {
                break;
            }
            cursor.refill();
        }
    }

    let count = cursor.count % 64;
    let carry = Carry { bits: low_bits(cursor.bits, count), count };
    reader.skip_to(cursor.next_in.addr() - input.as_ptr().addr(), carry);
    cursor.written()
}

/// The loop's registers.
struct Cursor<'a, const NEAR_START: bool> {
    bits: u64,
    /// Only the lowest six bits count the buffer; whole entries are subtracted from it.
    count: u32,
    next_in: *const u8,
    next_out: *mut u8,
    output_start: *mut u8,
    output_end: *mut u8,
    /// [`STRIDE`] readable bytes follow the root.
    root: *const Entry,
    root_mask: u64,
    distance_root: &'a [Entry],
    /// Where in the root the next entry lies, and its value.
    slot: *const Entry,
    entry: Entry,
}

impl<const NEAR_START: bool> Cursor<'_, NEAR_START> {
    #[inline(always)]
    fn written(&self) -> usize {
        self.next_out.addr() - self.output_start.addr()
    }

    /// # Safety
    ///
    /// Eight bytes of input remain.
    #[inline(always)]
    unsafe fn refill(&mut self) {
        // SAFETY: the caller's promise.
        let word = unsafe { self.next_in.cast::<[u8; 8]>().read() };
        self.bits |= u64::from_le_bytes(word).wrapping_shl(self.count);
        self.next_in = self.next_in.wrapping_add((!self.count as usize >> 3) & 7);
        self.count |= 56;
    }

    #[inline(always)]
    fn look_up(&mut self) {
        // SAFETY: the mask keeps the index within the root.
        unsafe {
            self.slot = self.root.add((self.bits & self.root_mask) as usize);
            self.entry = self.slot.read();
        }
    }

    #[inline(always)]
    fn consume(&mut self, entry: Entry) {
        self.bits = self.bits.wrapping_shr(entry.packed());
        self.count = self.count.wrapping_sub(entry.packed());
    }

    #[inline(always)]
    fn reaches_before_output(&self, distance: usize) -> bool {
        NEAR_START && distance > self.written()
    }

    /// Writes the direct entry at hand, or returns `false` and consumes nothing.
    ///
    /// # Safety
    ///
    /// The output has room for a [`STRIDE`].
    #[inline(always)]
    unsafe fn direct(&mut self) -> bool {
        let entry = self.entry;
        let distance = entry.distance_in(self.bits);
        if self.reaches_before_output(select_unpredictable(entry.holds_literals(), 0, distance)) {
            return false;
        }
        let matched = self.next_out.wrapping_sub(distance).cast_const();
        let literals = self.slot.cast::<u8>().wrapping_add(Entry::LITERALS_OFFSET);
        let source = select_unpredictable(entry.holds_literals(), literals, matched);
        self.consume(entry);
        self.look_up();
        // SAFETY: a stride from a source in the output ends before the one written does, and the
        // root is padded. By the tables' invariant, one stride is the whole entry.
        unsafe { copy_stride(source, self.next_out) };
        self.next_out = self.next_out.wrapping_add(entry.output_len());
        true
    }

    /// Writes the long literal or the match that the indirect entry at hand begins, or returns
    /// `false` and consumes nothing.
    ///
    /// # Safety
    ///
    /// The output has room for a byte.
    #[inline(always)]
    unsafe fn indirect(&mut self, tables: &Tables) -> bool {
        let mut entry = self.entry;
        if entry.is_special() {
            cold_path();
            entry = tables.litlen().resolve(entry, self.bits);
            if entry.is_direct() {
                // SAFETY: the caller's promise. Subtables are not fused: this is one literal.
                unsafe { self.next_out.write(entry.first_literal()) };
                self.next_out = self.next_out.wrapping_add(1);
                self.consume(entry);
                self.look_up();
                return true;
            }
            if entry.is_special() {
                return false;
            }
        }

        let length = entry.length_in(self.bits);
        let distance_bits = self.bits.wrapping_shr(entry.packed());
        let mut distance_entry =
            self.distance_root[distance_bits as usize & (self.distance_root.len() - 1)];
        if !distance_entry.is_direct() {
            cold_path();
            distance_entry = tables.distance().resolve(distance_entry, distance_bits);
        }
        if !distance_entry.is_direct()
            || self.output_end.addr() - self.next_out.addr() < length + SLACK
        {
            return false;
        }
        let distance = distance_entry.distance_in(distance_bits);
        if self.reaches_before_output(distance) {
            return false;
        }
        self.consume(entry);
        self.consume(distance_entry);
        self.look_up();
        // SAFETY: the room and the distance were just tested, and no distance entry yields 0.
        unsafe { copy_match_wide(self.next_out, distance, length) };
        self.next_out = self.next_out.wrapping_add(length);
        true
    }
}
