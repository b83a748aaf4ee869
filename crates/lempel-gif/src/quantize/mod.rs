//! Approximating any colours by a palette.
//!
//! 1. A [`Histogram`] counts the colours, merging neighbours if there are too many.
//! 2. [`clusters`] cuts colour space into boxes where that lowers the squared error most, and moves their means
//!    by k-means.
//! 3. [`dither`] gives each pixel the nearest colour, and passes the error on to its neighbours.
//!
//! All arithmetic is on the stored sRGB values, and in integers or in a fixed order, so every machine gets the same
//! result.

mod clusters;
mod dither;
mod histogram;
mod nearest;
mod phrases;

pub use dither::{Ditherer, Task};
pub use histogram::Histogram;
use nearest::Nearest;

pub type Rgb = [u8; 3];

/// A palette that was made for some pixels.
#[derive(Clone, Debug)]
pub struct Fitted {
    pub colours: Vec<Rgb>,
    /// The mean squared distance from those pixels to their nearest colours.
    pub mean_error: u32,
}

impl Fitted {
    /// Whether a sample of `tasks` lies so far from the colours that a palette of their own pays for its bytes.
    pub fn suits_badly(&self, tasks: &[Task]) -> bool {
        const SAMPLES: usize = 2048;
        let (nearest, step) = (Nearest::new(&self.colours), (tasks.len() / SAMPLES) | 1);
        let targets = tasks
            .iter()
            .step_by(step)
            .filter_map(|task| task.colour_to_draw())
            .map(|colour| colour.map(i32::from));
        let errors = targets.map(|target| {
            squared_distance(target, self.colours[usize::from(nearest.to(target))]) as u64
        });
        let (count, sum) = errors.fold((0, 0), |(count, sum), error| (count + 1, sum + error));
        count * step as u64 >= 16 * SAMPLES as u64
            && sum > count * (2 * u64::from(self.mean_error) + 8)
    }
}

#[inline(always)]
fn squared_distance(a: [i32; 3], b: Rgb) -> i32 {
    (0..3).map(|channel| (a[channel] - i32::from(b[channel])).pow(2)).sum()
}
