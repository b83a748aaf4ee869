//! Columns of 16-bit values, and the vector loops over them.

use lempel_core::cpu::Isa;

/// The values that one step of a loop takes. Loops run on to the end of the last group.
pub const GROUP: usize = 32;

/// The slots of an array besides one for each position: for matches that end after their piece, and for
/// the loops that look at neighbours.
pub const PADDING: usize = 288;

/// A value for each position of a piece of up to `N - PADDING` bytes, or for each of its matches.
#[repr(align(32))]
pub struct Column<const N: usize>([u16; N]);

impl<const N: usize> Column<N> {
    pub const ZEROS: Self = Self([0; _]);

    /// The values, and several groups more.
    #[inline(always)]
    pub fn values(&self) -> &[u16] {
        &self.0[GROUP..]
    }

    #[inline(always)]
    pub fn values_mut(&mut self) -> &mut [u16] {
        &mut self.0[GROUP..]
    }

    /// The groups that hold `len` values, from index `shift` on. Values before index 0 are 0.
    #[inline(always)]
    pub fn groups(&self, shift: isize, len: usize) -> &[[u16; GROUP]] {
        &self.0[GROUP.wrapping_add_signed(shift)..].as_chunks().0[..len.div_ceil(GROUP)]
    }

    #[inline(always)]
    pub fn groups_mut(&mut self, len: usize) -> &mut [[u16; GROUP]] {
        &mut self.values_mut().as_chunks_mut().0[..len.div_ceil(GROUP)]
    }

    /// Writes the `values` whose bits are set in `mask` from `index` on, and any values after them, up to
    /// a group in all.
    #[inline(always)]
    pub fn write_selected(
        &mut self,
        isa: impl Isa,
        index: usize,
        values: &[u16; GROUP],
        mask: u32,
    ) {
        let room: &mut [u16; GROUP] =
            self.values_mut()[index % (N - PADDING)..].first_chunk_mut().expect("it is padded");
        let mut count = 0;
        for (values, mask) in values.as_chunks().0.iter().zip(mask.to_le_bytes()) {
            room[count..count + 8].copy_from_slice(&isa.compress(values, mask));
            count += mask.count_ones() as usize;
        }
    }

    /// Makes each of the first `len` values the greatest of those up to it, with a `DIRECTION` of -1,
    /// or of those from it on, with 1. `spare` is overwritten.
    #[inline(always)]
    pub fn spread_maximum<const DIRECTION: isize>(&mut self, spare: &mut Self, len: usize) {
        let end = len.next_multiple_of(GROUP);
        self.values_mut()[len..end + GROUP].fill(0);
        spare.values_mut()[end..end + GROUP].fill(0);
        // After two passes each value covers 16, and so one vector can take over from the next.
        spare.assign_maximum_of_four(self, DIRECTION, len);
        self.assign_maximum_of_four(spare, 4 * DIRECTION, len);
        let vectors = self.values_mut()[..end].as_chunks_mut::<16>().0;
        let mut greatest = [0; 16];
        let mut carry = |vector: &mut [u16; 16]| {
            greatest = core::array::from_fn(|lane| greatest[lane].max(vector[lane]));
            *vector = greatest;
        };
        if DIRECTION < 0 {
            for vector in vectors {
                carry(vector);
            }
        } else {
            for vector in vectors.iter_mut().rev() {
                carry(vector);
            }
        }
    }

    /// Makes each value the greatest of four in `source` that lie `step` apart.
    #[inline(always)]
    fn assign_maximum_of_four(&mut self, source: &Self, step: isize, len: usize) {
        let end = len.next_multiple_of(GROUP);
        let shifted = |steps: isize| &source.groups(steps * step, len).as_flattened()[..end];
        let (a, b, c, d) = (shifted(0), shifted(1), shifted(2), shifted(3));
        let target = &mut self.values_mut()[..end];
        for index in 0..end {
            target[index] = a[index].max(b[index]).max(c[index].max(d[index]));
        }
    }
}
