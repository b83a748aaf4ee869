//! The candidate filter: keeps the candidates that lie within the window, and marks their positions.

lempel_core::x86_only! { mod avx2; }

use lempel_core::cpu::Isa;
use lempel_core::x86_kernel;

use crate::fast::hash_table::RawCandidates;
use crate::hash::BATCH;

/// How far back a batch's matches may begin.
#[derive(Clone, Copy)]
pub struct DistanceLimit {
    /// The bytes before the batch's first position.
    pub history: u32,
    pub window: u32,
}

pub struct CandidateFilter {
    is_far: [u32; BATCH],
}

impl CandidateFilter {
    pub const NEW: Self = Self { is_far: [0; _] };

    /// A candidate within the `limit` goes to `distances` and sets its position's bit in `marks`. Any
    /// other candidate becomes distance 1 and leaves the bit alone.
    #[inline(always)]
    pub fn apply(
        &mut self,
        isa: impl Isa,
        raw: &RawCandidates,
        limit: DistanceLimit,
        distances: &mut [u16; BATCH],
        marks: &mut [u8; BATCH / 8],
    ) {
        // Without AVX-512's masks and narrowing stores, the compiler does badly with what follows.
        match (isa.avx512(), isa.avx2()) {
            (None, Some(proof)) => {
                x86_kernel!(proof, avx2::apply(proof, raw, limit, distances, marks))
            }
            _ => self.apply_each(isa, raw, limit, distances, marks),
        }
    }

    #[inline(always)]
    fn apply_each(
        &mut self,
        isa: impl Isa,
        raw: &RawCandidates,
        limit: DistanceLimit,
        distances: &mut [u16; BATCH],
        marks: &mut [u8; BATCH / 8],
    ) {
        for offset in 0..BATCH {
            let below = u32::from_le_bytes(raw[offset]).wrapping_sub(1);
            let is_near = below < limit.window.min(limit.history + offset as u32);
            (distances[offset], self.is_far[offset]) =
                if is_near { (below as u16 + 1, 0) } else { (1, 1) };
        }
        for (marks, is_far) in marks.as_chunks_mut().0.iter_mut().zip(self.is_far.as_chunks().0) {
            *marks = (u16::from_le_bytes(*marks) | isa.at_most(is_far, 0)).to_le_bytes();
        }
    }
}

#[cfg(test)]
mod tests {
    use lempel_core::cpu::Cpu;
    use lempel_core::dispatch;

    use super::*;

    #[test]
    fn every_path_keeps_just_the_distances_within_reach() {
        const EDGES: [u32; 13] =
            [0, 1, 2, 100, 256, 257, 32_767, 32_768, 32_769, 65_536, 65_537, 1 << 31, u32::MAX];
        let limits = [(0, 32_768), (90, 256), (32_700, 32_768), (65_530, 1), (500_000, 32_768)];
        for (cpu, (history, window)) in Cpu::all().flat_map(|cpu| limits.map(|each| (cpu, each))) {
            for first in 0..EDGES.len() {
                let candidate = |offset: usize| EDGES[(first + offset) % EDGES.len()];
                let raw = core::array::from_fn(|offset| candidate(offset).to_le_bytes());
                // An earlier table has marked every eighth position.
                let (mut filter, mut distances, mut marks) = (CandidateFilter::NEW, [0; _], [1; _]);
                let limit = DistanceLimit { history, window };
                dispatch!(cpu, isa => filter.apply(isa, &raw, limit, &mut distances, &mut marks));
                for (offset, distance) in distances.into_iter().enumerate() {
                    let within = 1..=window.min(history + offset as u32);
                    let is_near = within.contains(&candidate(offset));
                    assert_eq!(u32::from(distance), if is_near { candidate(offset) } else { 1 });
                    let is_marked = marks[offset / 8] >> (offset % 8) & 1 == 1;
                    assert_eq!(is_marked, is_near || offset % 8 == 0);
                }
            }
        }
    }
}
