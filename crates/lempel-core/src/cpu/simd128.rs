//! The path for vectors of 128 bits.

use super::{COMPARE_LEN, COMPRESS_SHUFFLES, Isa, Portable, Simd128, Vector};

impl Simd128 {
    /// A bit for each byte, the first lowest: set where `a` and `b` agree.
    #[inline(always)]
    fn equal_bytes(self, a: &[u8; COMPARE_LEN], b: &[u8; COMPARE_LEN]) -> u32 {
        let (a, b) = (a.as_chunks::<16>().0, b.as_chunks::<16>().0);
        self.to_bits(
            self.equal_u8(a[0].into(), b[0].into()),
            self.equal_u8(a[1].into(), b[1].into()),
        )
    }

    /// Compares the `index`th eight values: whether each is 0 or equals that of `others`.
    #[inline(always)]
    fn equal_or_zero(self, values: &[u16; 32], others: &[u16; 32], index: usize) -> Vector {
        let (values, others) =
            (values.as_chunks::<8>().0[index].into(), others.as_chunks::<8>().0[index].into());
        self.or(self.equal_u16(values, others), self.equal_u16(values, [0_u16; 8].into()))
    }
}

impl Isa for Simd128 {
    #[inline(always)]
    fn simd128(self) -> Option<Simd128> {
        Some(self)
    }

    #[inline(always)]
    fn run<R>(self, body: impl FnOnce() -> R) -> R {
        self.enter(body)
    }

    #[inline(always)]
    fn common_prefix(self, a: &[u8; COMPARE_LEN], b: &[u8; COMPARE_LEN]) -> usize {
        self.equal_bytes(a, b).trailing_ones() as usize
    }

    #[inline(always)]
    fn common_suffix(self, a: &[u8; COMPARE_LEN], b: &[u8; COMPARE_LEN]) -> usize {
        self.equal_bytes(a, b).leading_ones() as usize
    }

    #[inline(always)]
    fn differing_nonzero(self, values: &[u16; 32], others: &[u16; 32]) -> u32 {
        !self.to_bits(
            self.join_comparisons(
                self.equal_or_zero(values, others, 0),
                self.equal_or_zero(values, others, 1),
            ),
            self.join_comparisons(
                self.equal_or_zero(values, others, 2),
                self.equal_or_zero(values, others, 3),
            ),
        )
    }

    #[inline(always)]
    fn compress(self, values: &[u16; 8], mask: u8) -> [u16; 8] {
        self.shuffle((*values).into(), COMPRESS_SHUFFLES[usize::from(mask)].into()).into()
    }

    #[inline(always)]
    fn at_most(self, values: &[u32; 16], bound: u32) -> u16 {
        let (values, bound) = (values.as_chunks::<4>().0, [bound; 4].into());
        let bytes = self.join_comparisons(
            self.join_comparisons(
                self.at_most_u32(values[0].into(), bound),
                self.at_most_u32(values[1].into(), bound),
            ),
            self.join_comparisons(
                self.at_most_u32(values[2].into(), bound),
                self.at_most_u32(values[3].into(), bound),
            ),
        );
        self.to_bits(bytes, bytes) as u16
    }

    #[inline(always)]
    fn low_bits(self, bits: u64, count: u32) -> u64 {
        Portable.low_bits(bits, count)
    }
}
