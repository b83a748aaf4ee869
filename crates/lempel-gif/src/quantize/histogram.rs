//! Counting colours.

use super::Rgb;

/// Beyond so many cells, each grows to twice its side.
const MAX_CELLS: usize = 1 << 15;
const SLOT_BITS: u32 = 16;

/// The pixels in a cube of colour space.
#[derive(Clone, Copy, Debug, Default)]
pub struct Cell {
    pub count: u64,
    pub sums: [u64; 3],
}

impl Cell {
    pub fn add(&mut self, other: &Self) {
        self.count += other.count;
        (0..3).for_each(|channel| self.sums[channel] += other.sums[channel]);
    }

    pub fn mean(&self) -> Rgb {
        self.sums.map(|sum| ((sum + self.count / 2) / self.count) as u8)
    }
}

/// Its cells are as small as their number allows, so a narrow gradient keeps every shade.
#[derive(Debug)]
pub struct Histogram {
    /// Open addressing: a cube's lowest corner, and 1 more than its index among the cells.
    slots: Vec<(u32, u32)>,
    pub cells: Vec<Cell>,
    /// The bits of a colour that name its cube.
    mask: u32,
}

impl Histogram {
    pub fn new() -> Self {
        Self { slots: vec![(0, 0); 1 << SLOT_BITS], cells: Vec::new(), mask: 0xFF_FFFF }
    }

    /// Counts `colour` so many times.
    #[inline(always)]
    pub fn add(&mut self, colour: Rgb, count: u64) {
        self.cell_of(colour)
            .add(&Cell { count, sums: colour.map(|value| count * u64::from(value)) });
        while self.cells.len() > MAX_CELLS {
            self.coarsen();
        }
    }

    #[inline(always)]
    fn cell_of(&mut self, [red, green, blue]: Rgb) -> &mut Cell {
        let corner = u32::from_le_bytes([red, green, blue, 0]) & self.mask;
        let mut slot = (corner.wrapping_mul(0x9E37_79B1) >> (32 - SLOT_BITS)) as usize;
        while self.slots[slot].1 != 0 && self.slots[slot].0 != corner {
            slot = (slot + 1) % self.slots.len();
        }
        if self.slots[slot].1 == 0 {
            self.cells.push(Cell::default());
            self.slots[slot] = (corner, self.cells.len() as u32);
        }
        &mut self.cells[self.slots[slot].1 as usize - 1]
    }

    fn coarsen(&mut self) {
        self.mask &= self.mask << 1 & 0xFE_FEFE;
        self.slots.fill((0, 0));
        for cell in std::mem::take(&mut self.cells) {
            self.cell_of(cell.mean()).add(&cell);
        }
    }
}
