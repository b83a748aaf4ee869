//! Run-time CPU dispatch.
//!
//! A hot loop is written once, generic over [`Isa`] and marked `#[inline(always)]`;
//! [`dispatch!`](crate::dispatch) compiles it for each instruction set and runs the one that a
//! [`Cpu`] names. Every instruction set computes the same results.
//!
//! What the compiler cannot vectorise is written on the operations of [`Simd128`]. A kernel in AVX
//! intrinsics is declared in [`x86_only!`](crate::x86_only) and called through
//! [`x86_kernel!`](crate::x86_kernel). Building with `--cfg lempel_portable` leaves both kinds out.

#[macro_use]
mod instruction_set;

mod simd128;
mod vector;
#[cfg_attr(any(not(target_arch = "x86_64"), lempel_portable), path = "without_x86.rs")]
mod x86;

pub use vector::{Simd128, Vector};
pub use x86::{Avx2, Avx512, prefetch};

/// Bytes that [`Isa::common_prefix`] compares at once.
pub const COMPARE_LEN: usize = 32;

/// An instruction set that this machine is known to have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cpu(Path);

#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Path {
    Portable(Portable),
    Simd128(Simd128),
    Avx2(Avx2),
    Avx512(Avx512),
}

impl Cpu {
    /// Plain Rust, which runs anywhere.
    pub const PORTABLE: Self = Self(Path::Portable(Portable));

    /// The fastest instruction set of this machine. Without the `std` feature, the fastest that
    /// the compilation target guarantees.
    pub fn detect() -> Self {
        Self::all().last().unwrap_or(Self::PORTABLE)
    }

    /// Every instruction set of this machine, from the slowest to the fastest.
    pub fn all() -> impl Iterator<Item = Self> {
        let others = [
            Simd128::detect().map(Path::Simd128),
            Avx2::detect().map(Path::Avx2),
            Avx512::detect().map(Path::Avx512),
        ];
        [Self::PORTABLE].into_iter().chain(others.into_iter().flatten().map(Self))
    }

    #[doc(hidden)]
    pub fn path(self) -> Path {
        self.0
    }
}

impl core::fmt::Display for Cpu {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.write_str(match self.0 {
            Path::Portable(_) => "portable",
            Path::Simd128(_) => Simd128::NAME,
            Path::Avx2(_) => "AVX2",
            Path::Avx512(_) => "AVX-512",
        })
    }
}

/// The operations that differ between instruction sets. A value proves that they can run.
pub trait Isa: Copy {
    /// Runs `body` in a function of its own, compiled for this instruction set.
    fn run<R>(self, body: impl FnOnce() -> R) -> R;

    /// How many leading bytes `a` and `b` have in common.
    fn common_prefix(self, a: &[u8; COMPARE_LEN], b: &[u8; COMPARE_LEN]) -> usize;

    /// How many trailing bytes `a` and `b` have in common.
    fn common_suffix(self, a: &[u8; COMPARE_LEN], b: &[u8; COMPARE_LEN]) -> usize;

    /// A bit for each of `values`, the first lowest: set unless it is 0 or equals that of `others`.
    fn differing_nonzero(self, values: &[u16; 32], others: &[u16; 32]) -> u32;

    /// The `values` whose bits are set in `mask`, moved to the front. Any values may follow them.
    fn compress(self, values: &[u16; 8], mask: u8) -> [u16; 8];

    /// A bit for each of `values`, the first lowest: set if it is at most `bound`.
    fn at_most(self, values: &[u32; 16], bound: u32) -> u16;

    /// As many of the lowest `bits` as the lowest byte of `count` says, if that is below 64, and
    /// otherwise any number of them. Not caring saves the instructions that would mask `count`.
    fn low_bits(self, bits: u64, count: u32) -> u64;

    /// The operations on vectors of 128 bits, if this instruction set has them.
    #[inline(always)]
    fn simd128(self) -> Option<Simd128> {
        None
    }

    /// The proof that a kernel in AVX2 intrinsics needs, if this instruction set includes AVX2.
    #[inline(always)]
    fn avx2(self) -> Option<Avx2> {
        None
    }

    /// The proof that a kernel in AVX-512 intrinsics needs, if this instruction set is AVX-512.
    #[inline(always)]
    fn avx512(self) -> Option<Avx512> {
        None
    }
}

/// Plain Rust: the reference that every other [`Isa`] is tested against.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Portable;

impl Isa for Portable {
    #[inline(never)]
    fn run<R>(self, body: impl FnOnce() -> R) -> R {
        body()
    }

    #[inline(always)]
    fn common_prefix(self, a: &[u8; COMPARE_LEN], b: &[u8; COMPARE_LEN]) -> usize {
        let words = a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0);
        for (index, (&a, &b)) in words.enumerate() {
            let difference = u64::from_le_bytes(a) ^ u64::from_le_bytes(b);
            if difference != 0 {
                return index * 8 + difference.trailing_zeros() as usize / 8;
            }
        }
        COMPARE_LEN
    }

    #[inline(always)]
    fn common_suffix(self, a: &[u8; COMPARE_LEN], b: &[u8; COMPARE_LEN]) -> usize {
        let words = a.as_chunks::<8>().0.iter().zip(b.as_chunks::<8>().0);
        for (index, (&a, &b)) in words.rev().enumerate() {
            let difference = u64::from_le_bytes(a) ^ u64::from_le_bytes(b);
            if difference != 0 {
                return index * 8 + difference.leading_zeros() as usize / 8;
            }
        }
        COMPARE_LEN
    }

    #[inline(always)]
    fn differing_nonzero(self, values: &[u16; 32], others: &[u16; 32]) -> u32 {
        let flags: [u8; 32] = core::array::from_fn(|index| {
            u8::from((values[index] != 0) & (values[index] != others[index]))
        });
        u32::from_le_bytes(core::array::from_fn(|index| gather_flags(flags.as_chunks().0[index])))
    }

    #[inline(always)]
    fn compress(self, values: &[u16; 8], mask: u8) -> [u16; 8] {
        let shuffle = &COMPRESS_SHUFFLES[usize::from(mask)];
        core::array::from_fn(|lane| values[usize::from(shuffle[2 * lane]) / 2 % 8])
    }

    #[inline(always)]
    fn at_most(self, values: &[u32; 16], bound: u32) -> u16 {
        let gather = |flags| u16::from(gather_flags(flags));
        let flags = values.map(|value| u8::from(value <= bound));
        gather(flags.as_chunks().0[0]) | gather(flags.as_chunks().0[1]) << 8
    }

    #[inline(always)]
    fn low_bits(self, bits: u64, count: u32) -> u64 {
        crate::bits::low_bits(bits, count % u64::BITS)
    }
}

/// For each mask, the byte shuffle that does [`Isa::compress`].
static COMPRESS_SHUFFLES: [[u8; 16]; 256] = {
    let (mut table, mut mask) = ([[0; 16]; 256], 0);
    while mask < 256 {
        let (mut bits, mut count) = (mask as u8, 0);
        while bits != 0 {
            let low = 2 * bits.trailing_zeros() as u8;
            (table[mask][2 * count], table[mask][2 * count + 1]) = (low, low + 1);
            (bits, count) = (bits & (bits - 1), count + 1);
        }
        mask += 1;
    }
    table
};

/// Eight bytes that are 0 or 1, as the bits of one. The product gathers them in its highest byte.
#[inline(always)]
fn gather_flags(flags: [u8; 8]) -> u8 {
    (u64::from_le_bytes(flags).wrapping_mul(0x0102_0408_1020_4080) >> 56) as u8
}

#[doc(hidden)]
#[macro_export]
macro_rules! dispatch_among {
    ([$($path:ident),*], $cpu:expr, $isa:ident => $body:expr) => {
        match $cpu.path() {
            $($crate::cpu::Path::$path($isa) => {
                $crate::cpu::Isa::run($isa, #[inline(always)] || $body)
            })*
        }
    };
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::dispatch;

    #[test]
    fn every_path_keeps_the_low_bits() {
        for (cpu, count) in Cpu::all().flat_map(|cpu| (0..64).map(move |count| (cpu, count))) {
            let low = dispatch!(cpu, isa => isa.low_bits(u64::MAX, 0xABCD_EF00 | count));
            assert_eq!((low.trailing_ones(), low.count_ones()), (count, count));
        }
    }

    #[test]
    fn every_path_marks_the_small_values() {
        for (cpu, marks) in
            Cpu::all().flat_map(|cpu| (0..=u16::MAX).step_by(7).map(move |marks| (cpu, marks)))
        {
            let values = core::array::from_fn(|index| {
                [[10, u32::MAX], [0, 9]][usize::from(marks >> index & 1)][index % 3 % 2]
            });
            assert_eq!(dispatch!(cpu, isa => isa.at_most(&values, 9)), marks);
        }
    }

    #[test]
    fn every_path_selects_the_differing_values() {
        for (cpu, seed) in Cpu::all().flat_map(|cpu| (0..2000_u32).map(move |seed| (cpu, seed))) {
            let marks = seed.wrapping_mul(0x9E37_79B1);
            let others: [u16; 32] = core::array::from_fn(|index| 0x8101 + index as u16);
            let values = core::array::from_fn(|index| match (marks >> index & 1, index % 3) {
                (0, 0) => 0,
                (0, _) => others[index],
                (_, kind) => others[index] ^ [1, 0x100, 0x8000][kind],
            });
            assert_eq!(dispatch!(cpu, isa => isa.differing_nonzero(&values, &others)), marks);
            let front = dispatch!(cpu, isa => isa.compress(&others.as_chunks().0[0], marks as u8));
            let selected =
                (0..8).filter(|index| marks >> index & 1 == 1).map(|index| others[index]);
            assert!(selected.zip(front).all(|(expected, found)| expected == found));
        }
    }

    #[test]
    fn every_path_finds_the_first_difference() {
        let a: [u8; COMPARE_LEN] = core::array::from_fn(|index| index as u8 * 7);
        for cpu in Cpu::all() {
            assert_eq!(dispatch!(cpu, isa => isa.common_prefix(&a, &a)), COMPARE_LEN);
            for (first, bit) in
                (0..COMPARE_LEN).flat_map(|first| (0..8).map(move |bit| (first, bit)))
            {
                let mut b = a;
                b[COMPARE_LEN - 1] = 0xFF;
                b[first] = a[first] ^ (1 << bit);
                assert_eq!(dispatch!(cpu, isa => isa.common_prefix(&a, &b)), first);
                let mut a = a;
                a.reverse();
                b.reverse();
                assert_eq!(dispatch!(cpu, isa => isa.common_suffix(&a, &b)), first);
            }
        }
    }
}
