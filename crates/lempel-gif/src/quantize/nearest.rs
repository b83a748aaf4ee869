//! Finding the nearest colour of a palette. Trying all of them in vectors beats a tree, whose branches mispredict.

use super::Rgb;

const LANES: usize = 32;

/// The squared distance to a colour `c` is `|c|² − 2 c·x`, less a term that all colours share. That is kept
/// above the colour's index, so the least sum names the nearest.
#[derive(Debug)]
pub struct Nearest {
    constants: [i32; 256],
    factors: [[i32; 256]; 3],
    len: usize,
}

impl Nearest {
    pub fn new(colours: &[Rgb]) -> Self {
        let mut nearest = Self {
            constants: [i32::MAX; _],
            factors: [[0; _]; _],
            len: colours.len().next_multiple_of(LANES),
        };
        for (index, colour) in colours.iter().map(|colour| colour.map(i32::from)).enumerate() {
            nearest.constants[index] =
                colour.iter().map(|value| value * value).sum::<i32>() << 8 | index as i32;
            (0..3).for_each(|channel| nearest.factors[channel][index] = -512 * colour[channel]);
        }
        nearest
    }

    /// The index of the colour nearest to `target`, whose values lie within ±1,024.
    #[inline(always)]
    pub fn to(&self, [red, green, blue]: [i32; 3]) -> u8 {
        let mut least = i32::MAX;
        for index in 0..self.len.min(256) {
            let sum = self.constants[index]
                .wrapping_add(self.factors[0][index].wrapping_mul(red))
                .wrapping_add(self.factors[1][index].wrapping_mul(green))
                .wrapping_add(self.factors[2][index].wrapping_mul(blue));
            least = least.min(sum);
        }
        least as u8
    }
}
