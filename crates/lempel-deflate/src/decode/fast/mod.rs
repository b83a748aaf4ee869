//! The fast loop. It decodes while both buffers have a margin to spare, which short input gets by being
//! copied. It leaves anything unusual, unread, to the [`slow`](super::slow) path.
//!
//! As in zlib, the next bits of input index a root table. Here one [`Entry`](super::entry::Entry) may stand for two
//! symbols, if both codewords fit the root's 12 bits: two literals, or a length with its distance.
//! Such entries and single literals are *direct*: they say all that is to be written.
//!
//! ```text
//! next bits (first on the left)   entry               the copy of 32 bytes reads from   advance
//! 0110 10011 …                    literals `t`, `h`   the entry itself, in the table    2
//! 00101 111 …                     length 4, 17 to 24  the output, `distance` back       4
//! ```
//!
//! Whether a literal or a match comes next is hard to predict, and a mispredicted branch costs more
//! than a token. So the branchless [`LoopVariant`] treats all direct entries alike: it selects the
//! source address, copies 32 bytes, and advances by the entry's length. The next copy overwrites the
//! excess. Other matches take a branch and a second lookup, in the distance table.
//!
//! The branching variant serves blocks in which few matches would be direct. A *round* is what either
//! variant does between two tests of the margins.

#![allow(unsafe_code)]

mod cursor;

use lempel_core::bits::{BitReader, Carry};
use lempel_core::cpu::Isa;

use self::cursor::{Cursor, EDGE_MARGIN, INPUT_MARGIN, MIDDLE_MARGIN};
use super::element::Element;
use super::pairs::LoopVariant;
use super::tables::Tables;
use crate::format::MAX_DISTANCE;

/// In input up to this length the margin would be much of the work. A padded copy of it needs none.
const MAX_SHORT_INPUT: usize = 128;
/// Less than this is not worth the copy.
pub const MIN_INPUT: usize = 8;

/// Decodes into `output` from `written` on, and returns how far it got.
#[inline(always)]
pub fn decode<E: Element>(
    isa: impl Isa,
    tables: &Tables,
    reader: &mut BitReader<'_>,
    output: &mut [E],
    written: usize,
) -> usize {
    // The other elements serve speculative decoding, whose input is long.
    let is_short = size_of::<E>() == 1 && reader.rest().len() <= MAX_SHORT_INPUT;
    let min_input = if is_short { MIN_INPUT } else { INPUT_MARGIN + 1 };
    if reader.rest().len() < min_input || output.len() <= written + EDGE_MARGIN {
        return written;
    }
    // Each loop and variant gets a function of its own, and so all the registers.
    macro_rules! enter {
        ($run:expr) => {
            match tables.variant() {
                LoopVariant::Branchless => enter!($run, LoopVariant::Branchless),
                LoopVariant::Branching => enter!($run, LoopVariant::Branching),
            }
        };
        ($run:expr, $variant:expr) => {
            isa.run(
                #[inline(always)]
                || $run(isa, tables, $variant, reader, output, written),
            )
        };
    }
    if is_short {
        enter!(run_on_copy)
    } else if written >= MAX_DISTANCE && written + MIDDLE_MARGIN < output.len() {
        enter!(run::<_, false>)
    } else {
        enter!(run::<_, true>)
    }
}

/// `AT_EDGE`: within the first window of `output`, where a match may reach too far back, or near
/// its end, where one may not fit. In between, neither needs a test.
#[inline(always)]
fn run<E: Element, const AT_EDGE: bool>(
    isa: impl Isa,
    tables: &Tables,
    variant: LoopVariant,
    reader: &mut BitReader<'_>,
    output: &mut [E],
    written: usize,
) -> usize {
    let (input, margin) = (reader.rest(), if AT_EDGE { EDGE_MARGIN } else { MIDDLE_MARGIN });
    assert!(input.len() > INPUT_MARGIN && output.len() > written + margin);
    assert!(AT_EDGE || written >= MAX_DISTANCE);
    let write_limit = match written {
        ..MAX_DISTANCE => MAX_DISTANCE.min(output.len() - margin),
        _ => output.len() - margin,
    };
    let input_limit = input[input.len() - INPUT_MARGIN..].as_ptr();
    let mut cursor =
        Cursor::<_, E, AT_EDGE>::new(isa, tables, input, reader.carry(), output, written);
    let output_limit = cursor.output_at(write_limit);

    // SAFETY: each round starts with both margins, by the test above or the one that ends the
    // round before. It refills at most twice and before every 56 bits, and steps as the margins
    // allow.
    unsafe {
        cursor.start();
        while cursor.round(tables, variant)
            && cursor.next_in() < input_limit
            && cursor.next_out() < output_limit
        {
            cursor.refill();
        }
    }
    reader.skip_to(cursor.next_in().addr() - input.as_ptr().addr(), cursor.carry());
    cursor.written()
}

/// Decodes a padded copy of short input, and takes back the round that consumes bits of the padding.
#[inline(always)]
fn run_on_copy<E: Element>(
    isa: impl Isa,
    tables: &Tables,
    variant: LoopVariant,
    reader: &mut BitReader<'_>,
    output: &mut [E],
    written: usize,
) -> usize {
    const PADDING: usize = 8 + INPUT_MARGIN;
    assert!(output.len() > written + EDGE_MARGIN);
    let (mut copy, len) = ([0; MAX_SHORT_INPUT + PADDING], reader.rest().len());
    copy[..MAX_SHORT_INPUT][..len].copy_from_slice(reader.rest());
    let (input_end, write_limit) = (copy[len..].as_ptr(), output.len() - EDGE_MARGIN);
    let mut cursor = Cursor::<_, E, true>::new(isa, tables, &copy, reader.carry(), output, written);
    let output_limit = cursor.output_at(write_limit);

    // SAFETY: as in `run`. When a round starts, all that was taken of the padding is still in the buffer, which
    // holds under eight bytes, so the margin is left.
    unsafe {
        cursor.start();
        loop {
            let before = cursor.clone();
            let goes_on = cursor.round(tables, variant);
            if cursor.next_in().wrapping_sub(cursor.carry().count as usize / 8) > input_end {
                cursor = before;
                break;
            }
            if !goes_on || cursor.next_out() >= output_limit {
                break;
            }
            cursor.refill();
        }
    }
    let (taken, Carry { bits, count }) =
        (cursor.next_in().addr() - copy.as_ptr().addr(), cursor.carry());
    // The padding is zeros, so only the count must lose it.
    reader.skip_to(
        taken.min(len),
        Carry { bits, count: count - 8 * taken.saturating_sub(len) as u32 },
    );
    cursor.written()
}
