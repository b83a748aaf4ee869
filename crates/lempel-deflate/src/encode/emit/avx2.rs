//! Writing eight tokens as four words. Its safe twin is [`TokenCodes::write_each`].

#![allow(unsafe_code)]

use core::arch::x86_64::*;
use core::hint::cold_path;
use core::mem::transmute;

use lempel_core::bits::BitWriter;
use lempel_core::cpu::Avx2;

use super::{SymbolCode, SymbolToken, TokenCodes};

const GROUP: usize = 8;

/// Writes the whole groups of `tokens`, and returns the rest.
#[inline(always)]
pub fn write_groups<'a>(
    _: Avx2,
    codes: &TokenCodes,
    tokens: &'a [SymbolToken],
    writer: &mut BitWriter<'_>,
) -> &'a [SymbolToken] {
    let (groups, rest) = tokens.as_chunks();
    // SAFETY: an `Avx2` proves the features.
    unsafe { write(codes, groups, writer) };
    rest
}

/// Bits, and how many there are, in each lane.
#[derive(Clone, Copy)]
struct Fields {
    bits: __m256i,
    len: __m256i,
}

#[inline]
#[target_feature(enable = "avx2,bmi2")]
fn write(codes: &TokenCodes, groups: &[[SymbolToken; GROUP]], writer: &mut BitWriter<'_>) {
    // SAFETY: both sides are plain integers without padding.
    let distances = unsafe { transmute::<[SymbolCode; 32], [__m256i; 4]>(codes.distances) };
    for group in groups {
        // Not a gather: microcode updates have made those slow on many of Intel's CPUs.
        let litlen = group.map(|token| codes.litlen[token.litlen_symbol()]);
        // SAFETY: both sides of each transmute are plain integers without padding.
        let [words, lens] = unsafe {
            let tokens = transmute::<[SymbolToken; GROUP], __m256i>(*group);
            let litlen = transmute::<[SymbolCode; GROUP], __m256i>(litlen);
            let Fields { bits, len } = words_of(tokens, litlen, distances);
            transmute::<[__m256i; 2], [[u64; GROUP / 2]; 2]>([bits, len])
        };
        if lens.iter().fold(true, |fits, &len| fits & (len as i64 <= <BitWriter>::MAX_PUSH.into()))
        {
            for (word, len) in words.into_iter().zip(lens) {
                debug_assert!(len + 7 < 64, "a word would not fit behind a partial byte");
                writer.write(word, len as u32);
            }
        } else {
            cold_path();
            codes.write_each(group, writer);
        }
    }
}

/// The bits of each two tokens, in 64-bit lanes.
#[inline]
#[target_feature(enable = "avx2")]
fn words_of(tokens: __m256i, litlen: __m256i, distances: [__m256i; 4]) -> Fields {
    let masked = |lanes, mask| _mm256_and_si256(lanes, _mm256_set1_epi32(mask));
    let slots = _mm256_srli_epi32::<{ SymbolToken::SLOT_SHIFT as i32 }>(tokens);
    let by_sign = |signs, low, high| {
        let [signs, low, high] = [signs, low, high].map(|lanes| _mm256_castsi256_ps(lanes));
        _mm256_castps_si256(_mm256_blendv_ps(low, high, signs))
    };
    let quarter = |index: usize| _mm256_permutevar8x32_epi32(distances[index], slots);
    let half = |index: usize| {
        by_sign(_mm256_slli_epi32::<28>(slots), quarter(2 * index), quarter(2 * index + 1))
    };
    let distance = by_sign(_mm256_slli_epi32::<27>(slots), half(0), half(1));

    let with_extra = |codes, extra| {
        let extra = _mm256_sllv_epi32(extra, masked(_mm256_srli_epi32::<16>(codes), 0xFF));
        Fields {
            bits: _mm256_or_si256(masked(codes, 0xFFFF), extra),
            len: _mm256_srli_epi32::<24>(codes),
        }
    };
    let litlen = with_extra(
        litlen,
        masked(_mm256_srli_epi32::<{ SymbolToken::LENGTH_EXTRA_SHIFT as i32 }>(tokens), 31),
    );
    let distance = with_extra(
        distance,
        _mm256_srli_epi32::<{ SymbolToken::DISTANCE_EXTRA_SHIFT as i32 }>(tokens),
    );

    let even = |Fields { bits, len }| {
        let low = |lanes| _mm256_and_si256(lanes, _mm256_set1_epi64x(u32::MAX.into()));
        Fields { bits: low(bits), len: low(len) }
    };
    let odd = |Fields { bits, len }| Fields {
        bits: _mm256_srli_epi64::<32>(bits),
        len: _mm256_srli_epi64::<32>(len),
    };
    let join = |first: Fields, second: Fields| Fields {
        bits: _mm256_or_si256(first.bits, _mm256_sllv_epi64(second.bits, first.len)),
        len: _mm256_add_epi64(first.len, second.len),
    };
    join(join(even(litlen), even(distance)), join(odd(litlen), odd(distance)))
}
