//! Writing sixteen tokens at once. Its safe twin is [`TokenCodes::write_each`].
//!
//! The codes sit in registers, so a lookup is a permutation. Neighbouring tokens join into eight
//! words, a prefix sum gives each word its place, and one compression closes the gaps.

#![allow(unsafe_code)]

use core::arch::x86_64::*;
use core::hint::cold_path;
use core::mem::transmute;

use lempel_core::bits::{BitWriter, Carry};
use lempel_core::cpu::Avx512;

use super::{SymbolCode, SymbolToken, TokenCodes};
use crate::format::END_OF_BLOCK;

const GROUP: usize = 16;
/// What a word can hold and still be shifted within a byte.
const MAX_WORD_BITS: i64 = 56;
const _: () = assert!(MAX_WORD_BITS + 7 < 64);

/// Writes the whole groups of `tokens`, and returns the rest.
#[inline(always)]
pub fn write_groups<'a>(
    _: Avx512,
    codes: &TokenCodes,
    tokens: &'a [SymbolToken],
    writer: &mut BitWriter<'_>,
) -> &'a [SymbolToken] {
    let (groups, rest) = tokens.as_chunks();
    // SAFETY: an `Avx512` proves the features.
    unsafe { write(codes, groups, writer) };
    rest
}

/// Bits, and how many there are, in each lane.
#[derive(Clone, Copy)]
struct Fields {
    bits: __m512i,
    len: __m512i,
}

struct Tables {
    /// Each codeword in 16 bits, below a 1 that marks its end.
    literals: [__m512i; 8],
    lengths: [__m512i; 2],
    distances: [__m512i; 2],
}

#[inline]
#[target_feature(enable = "bmi2,avx512f,avx512bw,avx512cd,avx512vl,avx512vbmi2")]
fn write(codes: &TokenCodes, groups: &[[SymbolToken; GROUP]], writer: &mut BitWriter<'_>) {
    let marked =
        core::array::from_fn(|byte| codes.litlen[byte].codeword | 1 << codes.litlen[byte].len);
    let lengths = *codes.litlen[END_OF_BLOCK..].first_chunk().expect("there are 512");
    // SAFETY: both sides are plain integers without padding.
    let tables = unsafe {
        Tables {
            literals: transmute::<[u16; 256], [__m512i; 8]>(marked),
            lengths: transmute::<[SymbolCode; 32], [__m512i; 2]>(lengths),
            distances: transmute::<[SymbolCode; 32], [__m512i; 2]>(codes.distances),
        }
    };
    for group in groups {
        // SAFETY: both sides are plain integers without padding.
        let words =
            words_of(unsafe { transmute::<[SymbolToken; GROUP], __m512i>(*group) }, &tables);
        if _mm512_cmpgt_epi64_mask(words.len, _mm512_set1_epi64(MAX_WORD_BITS)) == 0 {
            let (packed, after) = pack(words, writer.partial_byte());
            // SAFETY: both sides are plain integers without padding.
            writer.write_vector(unsafe { transmute::<__m512i, [u8; 64]>(packed) }, after);
        } else {
            cold_path();
            codes.write_each(group, writer);
        }
    }
}

/// The bits of each two tokens, in 64-bit lanes.
#[inline]
#[target_feature(enable = "avx512f,avx512bw,avx512cd")]
fn words_of(tokens: __m512i, tables: &Tables) -> Fields {
    let has = |bit| _mm512_test_epi32_mask(tokens, _mm512_set1_epi32(bit));
    let masked = |lanes, mask| _mm512_and_si512(lanes, _mm512_set1_epi32(mask));

    let quarter = |index: usize| {
        _mm512_permutex2var_epi16(
            tables.literals[2 * index],
            tokens,
            tables.literals[2 * index + 1],
        )
    };
    let half =
        |index: usize| _mm512_mask_blend_epi32(has(64), quarter(2 * index), quarter(2 * index + 1));
    let marked = masked(_mm512_mask_blend_epi32(has(128), half(0), half(1)), 0xFFFF);
    let len = _mm512_sub_epi32(_mm512_set1_epi32(31), _mm512_lzcnt_epi32(marked));
    let literal = Fields {
        bits: _mm512_xor_si512(marked, _mm512_sllv_epi32(_mm512_set1_epi32(1), len)),
        len,
    };

    let with_extra = |table: [__m512i; 2], symbols, extra| {
        let codes = _mm512_permutex2var_epi32(table[0], symbols, table[1]);
        let extra = _mm512_sllv_epi32(extra, masked(_mm512_srli_epi32::<16>(codes), 0xFF));
        Fields {
            bits: _mm512_or_si512(masked(codes, 0xFFFF), extra),
            len: _mm512_srli_epi32::<24>(codes),
        }
    };
    let length = with_extra(
        tables.lengths,
        tokens,
        masked(_mm512_srli_epi32::<{ SymbolToken::LENGTH_EXTRA_SHIFT }>(tokens), 31),
    );
    let slots = _mm512_srli_epi32::<{ SymbolToken::SLOT_SHIFT }>(tokens);
    let distance = with_extra(
        tables.distances,
        slots,
        _mm512_srli_epi32::<{ SymbolToken::DISTANCE_EXTRA_SHIFT }>(tokens),
    );
    let choose = |literal, length| _mm512_mask_blend_epi32(has(256), literal, length);
    let litlen =
        Fields { bits: choose(literal.bits, length.bits), len: choose(literal.len, length.len) };

    let even = |Fields { bits, len }| Fields {
        bits: _mm512_maskz_mov_epi32(0x5555, bits),
        len: _mm512_maskz_mov_epi32(0x5555, len),
    };
    let odd = |Fields { bits, len }| Fields {
        bits: _mm512_srli_epi64::<32>(bits),
        len: _mm512_srli_epi64::<32>(len),
    };
    let join = |first: Fields, second: Fields| Fields {
        bits: _mm512_or_si512(first.bits, _mm512_sllv_epi64(second.bits, first.len)),
        len: _mm512_add_epi64(first.len, second.len),
    };
    join(join(even(litlen), even(distance)), join(odd(litlen), odd(distance)))
}

/// The whole bytes of the words end to end behind `before`, and all their bits with the last byte.
#[inline]
#[target_feature(enable = "avx512f,avx512bw,avx512vbmi2")]
fn pack(words: Fields, before: Carry) -> (__m512i, Carry) {
    let (zero, seven) = (_mm512_setzero_si512(), _mm512_set1_epi64(7));
    let mut ends = _mm512_add_epi64(words.len, _mm512_alignr_epi64::<7>(words.len, zero));
    ends = _mm512_add_epi64(ends, _mm512_alignr_epi64::<6>(ends, zero));
    ends = _mm512_add_epi64(ends, _mm512_alignr_epi64::<4>(ends, zero));
    let starts =
        _mm512_add_epi64(_mm512_sub_epi64(ends, words.len), _mm512_set1_epi64(before.count.into()));

    // A word owns the bytes that it completes. Its tail goes to the next word that completes one.
    let shift = _mm512_and_si512(starts, seven);
    debug_assert!(
        _mm512_cmpge_epi64_mask(_mm512_add_epi64(words.len, shift), _mm512_set1_epi64(64)) == 0,
        "a shifted word would not fit in its lane"
    );
    let (bits, owned) = (
        _mm512_sllv_epi64(words.bits, shift),
        _mm512_andnot_si512(seven, _mm512_add_epi64(words.len, shift)),
    );
    let (mut tails, mut passes_on) =
        (_mm512_srlv_epi64(bits, owned), _mm512_testn_epi64_mask(owned, owned));
    tails = _mm512_mask_or_epi64(tails, passes_on, tails, _mm512_alignr_epi64::<7>(tails, zero));
    passes_on &= passes_on << 1;
    // A word has at least two bits, so at most three in a row complete no byte.
    tails = _mm512_mask_or_epi64(tails, passes_on, tails, _mm512_alignr_epi64::<6>(tails, zero));
    let bits = _mm512_or_si512(bits, _mm512_alignr_epi64::<7>(tails, zero));

    let unowned = _mm512_sllv_epi64(_mm512_set1_epi64(-1), owned);
    let bytes = _mm512_maskz_compress_epi8(_mm512_testn_epi8_mask(unowned, unowned), bits);
    let last = |lanes| {
        _mm_cvtsi128_si64(_mm512_castsi512_si128(_mm512_alignr_epi64::<7>(lanes, lanes))) as u64
    };
    let after = Carry { bits: last(tails), count: before.count + last(ends) as u32 };
    (_mm512_or_si512(bytes, _mm512_zextsi128_si512(_mm_cvtsi64_si128(before.bits as i64))), after)
}
