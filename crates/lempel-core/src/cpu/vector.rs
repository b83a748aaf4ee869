//! Operations on vectors of 128 bits, each with its instruction in SSE, NEON and WebAssembly.
//!
//! Kernels that use only these are safe code, and are written once for all three.
//!
//! Invariant: a [`Simd128`] exists only on a machine that has those instructions.

#![allow(unsafe_code)]
#![allow(clippy::missing_transmute_annotations, reason = "each instruction has its own types")]

/// Expands to the code for this target, or to the last arm if it has no such vectors.
macro_rules! by_target {
    (sse { $($sse:tt)* } neon { $($neon:tt)* } wasm { $($wasm:tt)* } else { $($none:tt)* }) => {
        cfg_select! {
            lempel_portable => { $($none)* }
            all(any(target_arch = "x86_64", target_arch = "x86"), target_feature = "sse2") => { $($sse)* }
            all(target_arch = "aarch64", target_feature = "neon", target_endian = "little") => { $($neon)* }
            all(target_arch = "wasm32", target_feature = "simd128") => { $($wasm)* }
            _ => { $($none)* }
        }
    };
}

by_target! {
    sse {
        #[cfg(target_arch = "x86")]
        use core::arch::x86::{__m128i as Register, *};
        #[cfg(target_arch = "x86_64")]
        use core::arch::x86_64::{__m128i as Register, *};

        instruction_set! {
            /// Proof of SSE up to 4.2: Nehalem, Bulldozer and later.
            Simd128: "sse4.2", "popcnt"
        }
    }
    neon {
        use core::arch::aarch64::{uint8x16_t as Register, *};

        instruction_set!(Simd128 is built in);
    }
    wasm {
        use core::arch::wasm32::{v128 as Register, *};

        instruction_set!(Simd128 is built in);
    }
    else {
        type Register = [u8; 16];

        instruction_set!(Simd128(_) is absent);
    }
}

/// Sixteen bytes, which each operation divides into its own lanes. A comparison sets all bits of a lane,
/// or none.
#[derive(Clone, Copy, Debug)]
#[repr(transparent)]
pub struct Vector(Register);

/// Reads the bits of a vector, or of an array of integers, as another such type.
macro_rules! cast {
    ($value:expr) => {
        core::mem::transmute($value)
    };
}

macro_rules! conversions {
    ($($array:ty),*) => {$(
        #[allow(clippy::useless_transmute)]
        impl From<$array> for Vector {
            #[inline(always)]
            fn from(lanes: $array) -> Self {
                // SAFETY: both types are 16 bytes of plain integers.
                unsafe { cast!(lanes) }
            }
        }

        impl From<Vector> for $array {
            #[inline(always)]
            fn from(vector: Vector) -> Self {
                // SAFETY: both types are 16 bytes of plain integers.
                unsafe { cast!(vector) }
            }
        }
    )*};
}
conversions!([u8; 16], [u16; 8], [u32; 4], [u64; 2]);

macro_rules! operations {
    ($($(#[$doc:meta])* fn $name:ident($($operand:ident),*) -> $result:ty {
        sse: $sse:expr, neon: $neon:expr, wasm: $wasm:expr $(,)?
    })*) => {
        #[allow(unused_variables, unused_unsafe, unnecessary_transmutes, clippy::useless_transmute)]
        impl Simd128 {$(
            $(#[$doc])*
            #[inline(always)]
            pub fn $name(self, $($operand: Vector),*) -> $result {
                // SAFETY: `self` proves the instructions, none of which touches memory.
                unsafe {
                    by_target! { sse { cast!($sse) } neon { cast!($neon) } wasm { cast!($wasm) } else { match self.0 {} } }
                }
            }
        )*}
    };
}

operations! {
    /// The bits that are set in either.
    fn or(a, b) -> Vector {
        sse: _mm_or_si128(a.0, b.0), neon: vorrq_u8(a.0, b.0), wasm: v128_or(a.0, b.0)
    }
    /// The lanes of `a` where the `comparison` holds, and elsewhere those of `b`.
    fn select(comparison, a, b) -> Vector {
        sse: _mm_blendv_epi8(b.0, a.0, comparison.0),
        neon: vbslq_u8(comparison.0, a.0, b.0),
        wasm: v128_bitselect(a.0, b.0, comparison.0),
    }
    /// The `bytes` at the `indexes`, which are below 16.
    fn shuffle(bytes, indexes) -> Vector {
        sse: _mm_shuffle_epi8(bytes.0, indexes.0),
        neon: vqtbl1q_u8(bytes.0, indexes.0),
        wasm: u8x16_swizzle(bytes.0, indexes.0),
    }
    /// Compares bytes.
    fn equal_u8(a, b) -> Vector {
        sse: _mm_cmpeq_epi8(a.0, b.0), neon: vceqq_u8(a.0, b.0), wasm: u8x16_eq(a.0, b.0)
    }
    /// Compares 16-bit lanes.
    fn equal_u16(a, b) -> Vector {
        sse: _mm_cmpeq_epi16(a.0, b.0), neon: vceqq_u16(cast!(a), cast!(b)), wasm: u16x8_eq(a.0, b.0)
    }
    /// Compares signed 16-bit lanes.
    fn greater_i16(a, b) -> Vector {
        sse: _mm_cmpgt_epi16(a.0, b.0), neon: vcgtq_s16(cast!(a), cast!(b)), wasm: i16x8_gt(a.0, b.0)
    }
    /// Compares 32-bit lanes.
    fn at_most_u32(a, b) -> Vector {
        sse: _mm_cmpeq_epi32(a.0, _mm_min_epu32(a.0, b.0)),
        neon: vcleq_u32(cast!(a), cast!(b)),
        wasm: u32x4_le(a.0, b.0),
    }
    /// Wrapping sums of bytes.
    fn add_u8(a, b) -> Vector {
        sse: _mm_add_epi8(a.0, b.0), neon: vaddq_u8(a.0, b.0), wasm: u8x16_add(a.0, b.0)
    }
    /// Wrapping sums of 16-bit lanes.
    fn add_u16(a, b) -> Vector {
        sse: _mm_add_epi16(a.0, b.0), neon: vaddq_u16(cast!(a), cast!(b)), wasm: u16x8_add(a.0, b.0)
    }
    /// Wrapping differences of 16-bit lanes.
    fn sub_u16(a, b) -> Vector {
        sse: _mm_sub_epi16(a.0, b.0), neon: vsubq_u16(cast!(a), cast!(b)), wasm: u16x8_sub(a.0, b.0)
    }
    /// Halves of 16-bit lanes, rounded down.
    fn halve_u16(a) -> Vector {
        sse: _mm_srli_epi16::<1>(a.0), neon: vshrq_n_u16::<1>(cast!(a)), wasm: u16x8_shr(a.0, 1)
    }
    /// The lesser of signed 16-bit lanes.
    fn min_i16(a, b) -> Vector {
        sse: _mm_min_epi16(a.0, b.0), neon: vminq_s16(cast!(a), cast!(b)), wasm: i16x8_min(a.0, b.0)
    }
    /// The greater of signed 16-bit lanes.
    fn max_i16(a, b) -> Vector {
        sse: _mm_max_epi16(a.0, b.0), neon: vmaxq_s16(cast!(a), cast!(b)), wasm: i16x8_max(a.0, b.0)
    }
    /// The first eight bytes, as 16-bit lanes.
    fn widen_u8(a) -> Vector {
        sse: _mm_cvtepu8_epi16(a.0), neon: vmovl_u8(vget_low_u8(a.0)), wasm: u16x8_extend_low_u8x16(a.0)
    }
    /// The 16-bit lanes of `a` and then of `b`, which are below 256, as bytes.
    fn narrow_u16(a, b) -> Vector {
        sse: _mm_packus_epi16(a.0, b.0), neon: vuzp1q_u8(a.0, b.0), wasm: u8x16_narrow_i16x8(a.0, b.0)
    }
    /// Two comparisons of 16-bit lanes as one of bytes, or two of 32-bit lanes as one of 16-bit lanes.
    fn join_comparisons(a, b) -> Vector {
        sse: _mm_packs_epi16(a.0, b.0), neon: vuzp1q_u8(a.0, b.0), wasm: i8x16_narrow_i16x8(a.0, b.0)
    }
    /// A bit for each byte of two comparisons, the first lowest.
    fn to_bits(a, b) -> u32 {
        sse: _mm_movemask_epi8(a.0) | _mm_movemask_epi8(b.0) << 16,
        // NEON has no such instruction. Every eighth byte goes into one 32-bit lane and keeps that lane's
        // bit, and the lanes are added up. Pairwise additions would each compile to three instructions.
        neon: {
            let (bytes, order) = (uint8x16x2_t(a.0, b.0), [0x1810_0800_u32, 0x1911_0901, 0x1A12_0A02, 0x1B13_0B03]);
            let own_bits = cast!([0x0101_0101_u32, 0x0202_0202, 0x0404_0404, 0x0808_0808]);
            let low = vandq_u8(vqtbl2q_u8(bytes, cast!(order)), own_bits);
            let high = vqtbl2q_u8(bytes, vaddq_u8(cast!(order), vdupq_n_u8(4)));
            vaddvq_u32(cast!(vbslq_u8(vshlq_n_u8::<4>(own_bits), high, low)))
        },
        wasm: u32::from(u8x16_bitmask(a.0)) | u32::from(u8x16_bitmask(b.0)) << 16,
    }
}

impl Simd128 {
    /// What this target calls the instructions.
    pub(super) const NAME: &str =
        by_target! { sse { "SSE4.2" } neon { "NEON" } wasm { "SIMD128" } else { "" } };
}
