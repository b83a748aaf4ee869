//! The registers of the fast loop, and one round of either variant.

use core::hint::{cold_path, select_unpredictable};

use lempel_core::bits::{Carry, low_bits};
use lempel_core::cpu::Isa;
use lempel_lz::copy::{SLACK, STRIDE, copy_match_wide, copy_stride, touched_len};

use crate::decode::element::Element;
use crate::decode::entry::Entry;
use crate::decode::pairs::LoopVariant;
use crate::decode::tables::{DISTANCE_ROOT_BITS, MAX_DIRECT_LEN, MAX_ROOT_BITS, Tables};
use crate::format::{MAX_CODE_LEN, MAX_MATCH};

/// A round refills twice, each time loading a word and moving on by at most seven bytes.
pub const INPUT_MARGIN: usize = 7 + 8;
/// A round writes two direct entries, or one and then a match that tests its own room.
pub const EDGE_MARGIN: usize = MAX_DIRECT_LEN + STRIDE;
/// With this much room, no match needs that test.
pub const MIDDLE_MARGIN: usize = MAX_DIRECT_LEN + MAX_MATCH + SLACK;

const LITERAL_ENTRIES_PER_ROUND: u32 = 3;
const MAX_LITERAL_BITS: u32 = LITERAL_ENTRIES_PER_ROUND * MAX_ROOT_BITS as u32;
// That leaves room for the literal before a match.
const _: () = assert!(2 * (LITERAL_ENTRIES_PER_ROUND as usize) < MAX_DIRECT_LEN);

const ENTRY_SHIFT: u32 = size_of::<Entry>().ilog2();
const MAX_DIRECT_BITS: u32 = MAX_ROOT_BITS as u32 + 13;
const MAX_LENGTH_BITS: u32 = MAX_CODE_LEN as u32 + 5;
const MAX_MATCH_BITS: u32 = MAX_LENGTH_BITS + MAX_CODE_LEN as u32 + 13;
// A refill counts at least 56 bits, and makes all 64 valid. That covers two direct entries or one
// match, and still the index of the next entry, so the lookup never waits for a refill.
const _: () = assert!(2 * MAX_DIRECT_BITS <= 56 && MAX_MATCH_BITS <= 56);
const _: () = assert!(2 * MAX_DIRECT_BITS + MAX_ROOT_BITS as u32 + ENTRY_SHIFT <= 64);
const _: () = assert!(MAX_MATCH_BITS + MAX_ROOT_BITS as u32 + ENTRY_SHIFT <= 64);
// Nor does the lookup of a distance that follows literals or a direct entry.
const _: () = assert!(MAX_LITERAL_BITS + MAX_LENGTH_BITS + DISTANCE_ROOT_BITS as u32 <= 64);
const _: () = assert!(MAX_DIRECT_BITS <= MAX_LITERAL_BITS);

/// `AT_EDGE`: each match is tested against both ends of the output.
#[derive(Clone)]
pub struct Cursor<'a, I, E, const AT_EDGE: bool> {
    isa: I,
    bits: u64,
    /// Only the lowest six bits count the buffer; whole entries are subtracted from it.
    count: u32,
    next_in: *const u8,
    /// Only debug assertions read it.
    input_end: *const u8,
    next_out: *mut E,
    output_start: *mut E,
    output_end: *mut E,
    root: *const Entry,
    /// Where the literals of the root's first entry lie.
    literals: *const u8,
    root_mask: u64,
    distance_root: &'a [Entry; 1 << DISTANCE_ROOT_BITS],
    /// How many bytes into the root the next entry lies, and its value.
    offset: usize,
    entry: Entry,
}

impl<'a, I: Isa, E: Element, const AT_EDGE: bool> Cursor<'a, I, E, AT_EDGE> {
    #[inline(always)]
    pub fn new(
        isa: I,
        tables: &'a Tables,
        input: &[u8],
        Carry { bits, count }: Carry,
        output: &mut [E],
        written: usize,
    ) -> Self {
        let root = tables.padded_root();
        let output = output.as_mut_ptr_range();

        let cursor = Self {
            isa,
            bits,
            count,
            next_in: input.as_ptr(),
            input_end: input.as_ptr_range().end,
            next_out: output.start.wrapping_add(written),
            output_start: output.start,
            output_end: output.end,
            root: root.as_ptr(),
            root_mask: (tables.litlen().root().len() as u64 - 1) << ENTRY_SHIFT,
            distance_root: tables.distance().root().try_into().expect("its width is fixed"),
            literals: E::literals(tables),
            offset: 0,
            entry: root[0],
        };
        debug_assert!(
            cursor.root_mask as usize + Entry::LITERALS_OFFSET + STRIDE <= size_of_val(root),
            "a copy of the last entry's literals would pass the root's padding"
        );
        cursor
    }

    #[inline(always)]
    pub fn next_in(&self) -> *const u8 {
        self.next_in
    }

    #[inline(always)]
    pub fn next_out(&self) -> *mut E {
        self.next_out
    }

    #[inline(always)]
    pub fn output_at(&self, index: usize) -> *mut E {
        self.output_start.wrapping_add(index)
    }

    /// The bits that were taken from the input and not consumed.
    #[inline(always)]
    pub fn carry(&self) -> Carry {
        let count = self.count % 64;
        Carry { bits: low_bits(self.bits, count), count }
    }

    /// Fills the buffer and looks up the first entry.
    ///
    /// # Safety
    ///
    /// The input's margin is there.
    #[inline(always)]
    pub unsafe fn start(&mut self) {
        // SAFETY: the caller's promise.
        unsafe { self.refill() };
        debug_assert!(self.can_refill(), "the input margin does not cover a round's two refills");
        self.move_past(0);
    }

    #[inline(always)]
    pub fn written(&self) -> usize {
        (self.next_out.addr() - self.output_start.addr()) / size_of::<E>()
    }

    #[inline(always)]
    fn can_refill(&self) -> bool {
        self.next_in.wrapping_add(8) <= self.input_end
    }

    /// Asserts in debug builds that the output holds the `distance` elements before `target` and
    /// `len` from it on.
    #[inline(always)]
    fn debug_assert_in_output(&self, target: *mut E, distance: usize, len: usize) {
        debug_assert!(
            distance * size_of::<E>() <= target.addr() - self.output_start.addr(),
            "a match would begin before the output"
        );
        debug_assert!(
            target.wrapping_add(len) <= self.output_end,
            "a store would pass the end of the output"
        );
    }

    #[inline(always)]
    fn in_table(&self) -> &'a Entry {
        // SAFETY: the mask keeps the offset at an entry of the root.
        unsafe { &*self.root.byte_add(self.offset) }
    }

    /// # Safety
    ///
    /// Eight bytes of input remain.
    #[inline(always)]
    pub unsafe fn refill(&mut self) {
        debug_assert!(self.can_refill(), "a refill would pass the end of the input");
        // SAFETY: the caller's promise.
        let word = unsafe { self.next_in.cast::<[u8; 8]>().read() };
        self.bits |= u64::from_le_bytes(word).wrapping_shl(self.count);
        self.next_in = self.next_in.wrapping_add((!self.count as usize >> 3) & 7);
        self.count |= 56;
    }

    /// Consumes the bits of `entry` and looks up the next. This dependency chain sets the loop's speed.
    ///
    /// An address without a scale loads a cycle sooner. The bits are scaled while `entry` is still
    /// on its way.
    #[inline(always)]
    fn move_past(&mut self, entry: u32) {
        self.offset = ((self.bits << ENTRY_SHIFT).wrapping_shr(entry) & self.root_mask) as usize;
        self.entry = *self.in_table();
        self.consume(entry);
    }

    #[inline(always)]
    fn consume(&mut self, entry: u32) {
        self.bits = self.bits.wrapping_shr(entry);
        self.count = self.count.wrapping_sub(entry);
    }

    /// # Safety
    ///
    /// The output has room for one element.
    #[inline(always)]
    unsafe fn push(&mut self, element: E) {
        self.debug_assert_in_output(self.next_out, 0, 1);
        // SAFETY: the caller's promise.
        unsafe { self.next_out.write(element) };
        self.next_out = self.next_out.wrapping_add(1);
    }

    /// Returns `false` at an entry that is left to the slow path.
    ///
    /// # Safety
    ///
    /// Both margins are there, the buffer is full, and `variant` is that of the tables.
    #[inline(always)]
    pub unsafe fn round(&mut self, tables: &Tables, variant: LoopVariant) -> bool {
        // SAFETY: the caller's promise.
        unsafe {
            match variant {
                LoopVariant::Branching => self.branching_round(tables),
                LoopVariant::Branchless => self.branchless_round(tables),
            }
        }
    }

    /// Writes up to three entries of literals, or fewer and the match after them. Returns `false` at
    /// an entry that is left to the slow path.
    ///
    /// # Safety
    ///
    /// Both margins are there, the buffer is full, and the variant is [`LoopVariant::Branching`].
    #[inline(always)]
    unsafe fn branching_round(&mut self, tables: &Tables) -> bool {
        // SAFETY: the margins cover one more refill, all the literals and a match.
        unsafe {
            if self.entry.is_direct() {
                for _ in 0..LITERAL_ENTRIES_PER_ROUND {
                    if let Some(element) = E::for_direct(self.entry, 0) {
                        self.push(element);
                    } else {
                        let (literals, len) = self.in_table().literals_in_table();
                        self.debug_assert_in_output(self.next_out, 0, 2);
                        self.next_out.cast::<[E; 2]>().write(literals.map(E::from));
                        self.next_out = self.next_out.wrapping_add(len);
                    }
                    self.move_past(self.entry.packed());
                    if !self.entry.is_direct() {
                        return self.indirect(tables, LoopVariant::Branching, true);
                    }
                }
                return true;
            }
            self.indirect(tables, LoopVariant::Branching, false)
        }
    }

    /// Writes up to two entries. Returns `false` at one that is left to the slow path.
    ///
    /// # Safety
    ///
    /// Both margins are there, and the buffer is full.
    #[inline(always)]
    unsafe fn branchless_round(&mut self, tables: &Tables) -> bool {
        // SAFETY: the margins cover one more refill, a direct entry and one of either kind.
        unsafe {
            if self.entry.is_direct() {
                if !self.direct() {
                    return false;
                }
                if self.entry.is_direct() {
                    return self.direct();
                }
                return self.indirect(tables, LoopVariant::Branchless, true);
            }
            self.indirect(tables, LoopVariant::Branchless, false)
        }
    }

    /// Writes the direct entry at hand, or returns `false` and consumes nothing.
    ///
    /// # Safety
    ///
    /// The output has room for a [`STRIDE`].
    #[inline(always)]
    unsafe fn direct(&mut self) -> bool {
        let entry = self.entry;
        let (len, distance) = entry.len_and_distance_in(self.isa, self.in_table(), self.bits);
        let matched = self.next_out.wrapping_sub(distance);
        // The distance of literals is any number.
        let oldest = select_unpredictable(entry.holds_literals(), self.next_out, matched);
        if AT_EDGE && (oldest.addr().wrapping_sub(self.output_start.addr()) as isize) < 0 {
            return false;
        }
        let literals = self.literals.wrapping_byte_add(self.offset);
        let source =
            select_unpredictable(entry.holds_literals(), literals, matched.cast_const().cast());
        self.move_past(entry.packed());
        if let Some(element) = E::for_direct(entry, distance) {
            // SAFETY: the caller's promise.
            unsafe { self.push(element) };
            return true;
        }
        let stride = STRIDE / size_of::<E>();
        debug_assert!(len <= stride, "a direct entry is longer than one copy");
        self.debug_assert_in_output(
            self.next_out,
            if entry.holds_literals() { 0 } else { distance },
            stride,
        );
        // SAFETY: a stride from a source in the output ends before the one written does, and the
        // literals are padded. By the tables' invariant, one stride of bytes is the whole entry.
        unsafe { copy_stride(source, self.next_out.cast()) };
        self.next_out = self.next_out.wrapping_add(len);
        true
    }

    /// Writes the long literal or the match that the indirect entry at hand begins, or returns
    /// `false` and consumes nothing.
    ///
    /// # Safety
    ///
    /// The output has room for a byte, and away from its edges for any match and its slack. The
    /// buffer is full, or it `refills`, for which input remains.
    #[inline(always)]
    unsafe fn indirect(&mut self, tables: &Tables, variant: LoopVariant, refills: bool) -> bool {
        // A mispredicted branch has often led here, so the refill is kept off the first steps.
        let early = self.bits;
        if refills {
            // SAFETY: the caller's promise.
            unsafe { self.refill() };
        }
        let mut entry = self.entry;
        if !entry.holds_length() {
            cold_path();
            entry = tables.litlen().resolve(entry, self.bits);
            if entry.is_direct() {
                // SAFETY: the caller's promise. Subtables hold no pairs: this is one literal.
                unsafe { self.push(entry.first_literal().into()) };
                self.move_past(entry.packed());
                return true;
            }
            if entry.is_special() {
                return false;
            }
        }

        let length = entry.length_in(early);
        let index = early.wrapping_shr(entry.packed()) as usize % self.distance_root.len();
        let (mut distance_entry, distance_bits) =
            (self.distance_root[index], self.bits.wrapping_shr(entry.packed()));
        if !distance_entry.is_distance() {
            cold_path();
            distance_entry = tables.distance().resolve(distance_entry, distance_bits);
            if !distance_entry.is_distance() {
                return false;
            }
        }
        let (literal, has_literal) = entry.literal_before();
        let target = self
            .next_out
            .wrapping_add(usize::from(variant == LoopVariant::Branching && has_literal));
        // No match touches more than the first bound, which is cheaper to test.
        let room = (self.output_end.addr() - target.addr()) / size_of::<E>();
        if AT_EDGE && room < 2 * (length + STRIDE) {
            cold_path();
            if room < touched_len(length) {
                return false;
            }
        }
        let distance = distance_entry.distance_in(self.isa, distance_bits);
        if AT_EDGE && distance > self.written() {
            return false;
        }
        self.consume(entry.packed());
        self.move_past(distance_entry.packed());
        // SAFETY: the room and the distance were tested or need no test, and no distance entry yields 0.
        unsafe {
            if variant == LoopVariant::Branching {
                self.debug_assert_in_output(self.next_out, 0, 1);
                self.next_out.write(literal.into());
            }
            self.next_out = target;
            match E::for_match(length, distance) {
                Some(element) => self.push(element),
                None => {
                    self.debug_assert_in_output(target, distance, touched_len(length));
                    copy_match_wide(target, distance, length);
                    self.next_out = target.wrapping_add(length);
                }
            }
        }
        true
    }
}
