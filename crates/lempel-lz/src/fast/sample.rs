//! Quick tests on samples of a piece, for data that hardly compresses.

use core::ops::Range;

use lempel_core::cpu::{COMPARE_LEN, Isa};

use crate::buffer::{Buffer, View};
use crate::hash::BATCH;
use crate::hash::table::{HashTable, Probe};
use crate::token_buffer::TokenBuffer;

/// Whether a fair part of `span` repeats earlier bytes.
///
/// One position of each 64 is looked up and inserted. The bytes choose it, so that a repeat, wherever it
/// lies, mostly chooses the same position as its source did.
#[inline(always)]
pub fn has_repeats(mut table: Probe<'_>, view: View<'_, impl Isa>, span: Range<usize>) -> bool {
    /// Shorter repeats occur by chance in a small alphabet.
    const MIN_LENGTH: usize = 8;
    let mut found = 0;
    for start in span.clone().step_by(2 * COMPARE_LEN) {
        let mut anchor = 0;
        for half in [1, 0] {
            let bytes: &[u8; COMPARE_LEN + 1] = view.bytes.read(start + half * COMPARE_LEN);
            let differs = core::array::from_fn(|index| {
                u8::from((bytes[index].wrapping_add(bytes[index]) ^ bytes[index + 1]) % 64 != 21)
            });
            let first = view.isa.common_prefix(&differs, &[1; _]);
            anchor = core::hint::select_unpredictable(
                first < COMPARE_LEN,
                half * COMPARE_LEN + first,
                anchor,
            );
        }
        let position = (start + anchor).min(span.end - 1);
        let distance = table.look_up(view.bytes, position);
        if distance.wrapping_sub(1) < view.max_distance_at(position) {
            found += usize::from(view.capped_length(position, distance) >= MIN_LENGTH);
        }
    }
    found > span.len() / 1024
}

/// Whether `table` has candidates for a fair part of the first batch of `span`.
pub fn has_many_candidates(table: &mut HashTable, buffer: &Buffer, span: Range<usize>) -> bool {
    let mut distances = [0; BATCH];
    table.look_up(buffer, span.start..span.end.min(span.start + BATCH), &mut distances);
    distances.iter().filter(|&&distance| distance > 0).count() > BATCH / 10
}

/// Roughly the bits of a literal, from the number of distinct bytes among the first.
pub fn literal_bits(bytes: &[u8]) -> u32 {
    let mut is_used = [false; 256];
    bytes.iter().take(512).for_each(|&byte| is_used[usize::from(byte)] = true);
    (is_used.iter().filter(|&&is_used| is_used).count() * 5 / 4 + 1).ilog2()
}

/// Roughly the bits of `tokens`.
pub fn estimated_bits(tokens: &TokenBuffer, literal_bits: u32) -> u32 {
    const SYMBOL_BITS: u32 = 6;
    let mut bits = 0;
    for token in tokens.piece().tokens {
        // The exponent of a float is a logarithm that vectorises.
        let match_bits = ((token.distance().cast_signed() as f32).to_bits() >> 23)
            .wrapping_sub(127 - SYMBOL_BITS);
        bits += if token.distance() == 0 { literal_bits } else { match_bits };
    }
    bits + (tokens.len() - tokens.count) as u32 * literal_bits
}
