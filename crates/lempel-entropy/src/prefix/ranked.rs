//! Keeping bytes sorted by how often they have come.

#[derive(Debug)]
pub struct Ranking {
    bytes: [u8; 256],
    ranks: [u8; 256],
    /// The count of the byte at each rank, in falling order.
    counts: [usize; 256],
}

impl Ranking {
    pub fn new() -> Self {
        let identity = core::array::from_fn(|byte| byte as u8);
        Self { bytes: identity, ranks: identity, counts: [0; 256] }
    }

    pub fn rank_of(&self, byte: u8) -> u8 {
        self.ranks[usize::from(byte)]
    }

    /// Counts the byte at `rank` once more and returns it. It trades places with the first byte
    /// that had its count, which keeps the order.
    pub fn count(&mut self, rank: u8) -> u8 {
        let (rank, count) = (usize::from(rank), self.counts[usize::from(rank)]);
        let is_first = rank == 0 || self.counts[rank - 1] > count;
        let first = if is_first {
            rank
        } else {
            self.counts[..rank].partition_point(|&other| other > count)
        };
        self.bytes.swap(first, rank);
        for place in [first, rank] {
            self.ranks[usize::from(self.bytes[place])] = place as u8;
        }
        self.counts[first] += 1;
        self.bytes[first]
    }
}
