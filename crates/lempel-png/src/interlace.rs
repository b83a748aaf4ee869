//! The passes in which pixels are stored: one, or the seven of Adam7.

use crate::header::{Header, sample, set_sample};

/// A grid of pixels that is stored like an image of its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Pass {
    /// The column and the row of the pass's first pixel.
    pub start: [u32; 2],
    /// The spacing of the pass's pixels, across and down.
    pub step: [u32; 2],
    /// The pass's width and height.
    pub size: [u32; 2],
}

const WHOLE: [[[u32; 2]; 2]; 1] = [[[0, 0], [1, 1]]];
const ADAM7: [[[u32; 2]; 2]; 7] = [
    [[0, 0], [8, 8]],
    [[4, 0], [8, 8]],
    [[0, 4], [4, 8]],
    [[2, 0], [4, 4]],
    [[0, 2], [2, 4]],
    [[1, 0], [2, 2]],
    [[0, 1], [1, 2]],
];

impl Header {
    /// The passes that have any pixels, in the order in which they are stored.
    pub fn passes(&self) -> impl Iterator<Item = Pass> + use<> {
        let (grids, whole) =
            (if self.is_interlaced { &ADAM7[..] } else { &WHOLE }, [self.width, self.height]);
        let size = move |start: [u32; 2], step: [u32; 2]| {
            [0, 1].map(|axis| whole[axis].saturating_sub(start[axis]).div_ceil(step[axis]))
        };
        grids
            .iter()
            .map(move |&[start, step]| Pass { start, step, size: size(start, step) })
            .filter(|pass| !pass.size.contains(&0))
    }
}

/// Identifies a scanline: one row of one pass.
#[derive(Clone, Copy, Debug)]
pub struct Scanline {
    pub pass: Pass,
    /// The row's number within its pass.
    pub index: u32,
}

impl Scanline {
    pub fn first(header: &Header) -> Option<Self> {
        header.passes().next().map(|pass| Self { pass, index: 0 })
    }

    pub fn next(self, header: &Header) -> Option<Self> {
        if self.index + 1 < self.pass.size[1] {
            return Some(Self { index: self.index + 1, ..self });
        }
        header
            .passes()
            .skip_while(|&pass| pass != self.pass)
            .nth(1)
            .map(|pass| Self { pass, index: 0 })
    }

    pub fn all(header: &Header) -> impl Iterator<Item = Self> {
        std::iter::successors(Self::first(header), |scanline| scanline.next(header))
    }

    /// The row of the image that the scanline lies in.
    pub fn y(self) -> u32 {
        self.pass.start[1] + self.index * self.pass.step[1]
    }

    pub fn len(self, header: &Header) -> usize {
        header.len_of(self.pass.size[0])
    }

    /// For each sample of the scanline, its index there and its index in the whole row.
    fn samples(self, header: &Header) -> impl Iterator<Item = (usize, usize)> + use<> {
        let (count, Pass { start, step, size }) = (header.colour_type.count(), self.pass);
        let columns = (0..size[0]).map(move |x| (start[0] + x * step[0]) as usize);
        columns.flat_map(move |x| x * count..(x + 1) * count).enumerate()
    }

    /// Copies the `stored` scanline to its positions in the image `pixels`, which must still be 0.
    pub fn scatter(self, header: &Header, stored: &[u8], pixels: &mut [u8]) {
        let whole = &mut pixels[self.y() as usize * header.row_len()..];
        self.samples(header).for_each(|(in_pass, in_row)| {
            set_sample(whole, header.depth, in_row, sample(stored, header.depth, in_pass))
        });
    }

    /// Extracts the scanline from the image `pixels`, through `scratch` unless it is a whole row.
    pub fn gather<'a>(
        self,
        header: &Header,
        pixels: &'a [u8],
        scratch: &'a mut Vec<u8>,
    ) -> &'a [u8] {
        let whole = &pixels[self.y() as usize * header.row_len()..][..header.row_len()];
        if self.pass.step[0] == 1 {
            return whole;
        }
        scratch.clear();
        scratch.resize(self.len(header), 0);
        self.samples(header).for_each(|(in_pass, in_row)| {
            set_sample(scratch, header.depth, in_pass, sample(whole, header.depth, in_row))
        });
        scratch
    }
}
