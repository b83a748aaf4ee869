//! Choosing a palette for a histogram.

use lempel_core::cpu::Cpu;
use lempel_core::dispatch;

use super::histogram::{Cell, Histogram};
use super::{Fitted, Nearest, Rgb, squared_distance};

/// Further rounds of k-means gain under 0.05 dB.
const ROUNDS: usize = 4;

/// A cell with its mean.
type Point = (Rgb, Cell);

/// The points in a box, and the best way to cut it in two.
struct Cluster<'a> {
    points: &'a mut [Point],
    total: Cell,
    /// By how much the cut lowers the squared error.
    gain: f64,
    channel: usize,
    /// The highest value in the lower half.
    bound: u8,
}

/// The sum of squares less this is the squared error of the pixels about their mean.
fn explained(cell: &Cell) -> f64 {
    cell.sums.iter().map(|&sum| sum as f64 * sum as f64).sum::<f64>() / cell.count as f64
}

impl<'a> Cluster<'a> {
    fn new(points: &'a mut [Point]) -> Self {
        let (mut slices, mut total) = ([[Cell::default(); 256]; 3], Cell::default());
        for (colour, cell) in &*points {
            (0..3).for_each(|channel| slices[channel][usize::from(colour[channel])].add(cell));
            total.add(cell);
        }
        let mut best = Self { points, total, gain: 0.0, channel: 0, bound: 0 };
        for (channel, slices) in slices.iter().enumerate() {
            let mut lower = Cell::default();
            for (bound, slice) in (0..=u8::MAX).zip(slices).filter(|(_, slice)| slice.count > 0) {
                lower.add(slice);
                let upper = Cell {
                    count: total.count - lower.count,
                    sums: [0, 1, 2].map(|at| total.sums[at] - lower.sums[at]),
                };
                let gain = explained(&lower) + explained(&upper) - explained(&total);
                if upper.count > 0 && gain > best.gain {
                    (best.gain, best.channel, best.bound) = (gain, channel, bound);
                }
            }
        }
        best
    }

    fn cut(self) -> [Self; 2] {
        let mut lower_len = 0;
        for index in 0..self.points.len() {
            if self.points[index].0[self.channel] <= self.bound {
                self.points.swap(index, lower_len);
                lower_len += 1;
            }
        }
        <[_; 2]>::from(self.points.split_at_mut(lower_len)).map(Self::new)
    }
}

impl Histogram {
    /// From 1 to `max_len` colours.
    pub fn fit_palette(&self, max_len: usize, cpu: Cpu) -> Fitted {
        let mut points = Vec::from_iter(self.cells.iter().map(|cell| (cell.mean(), *cell)));
        if points.is_empty() {
            return Fitted { colours: vec![[0; 3]], mean_error: 0 };
        }
        let mut clusters = vec![Cluster::new(&mut points)];
        while clusters.len() < max_len
            && let Some(best) =
                (0..clusters.len()).max_by(|&a, &b| clusters[a].gain.total_cmp(&clusters[b].gain))
            && clusters[best].gain > 0.0
        {
            let halves = clusters.swap_remove(best).cut();
            clusters.extend(halves);
        }
        let mut fitted = Fitted {
            colours: clusters.iter().map(|cluster| cluster.total.mean()).collect(),
            mean_error: 0,
        };
        for _ in 0..ROUNDS {
            dispatch!(cpu, _isa => move_to_means(&mut fitted, &points));
        }
        fitted
    }
}

/// One round of k-means.
#[inline(always)]
fn move_to_means(fitted: &mut Fitted, points: &[Point]) {
    let (nearest, mut members) = (Nearest::new(&fitted.colours), [Cell::default(); 256]);
    let (mut error, mut count) = (0, 0);
    for (colour, cell) in points {
        let index = usize::from(nearest.to(colour.map(i32::from)));
        members[index].add(cell);
        error += cell.count * squared_distance(colour.map(i32::from), fitted.colours[index]) as u64;
        count += cell.count;
    }
    fitted.mean_error = error.div_ceil(count) as u32;
    for (colour, members) in
        fitted.colours.iter_mut().zip(members).filter(|(_, members)| members.count > 0)
    {
        *colour = members.mean();
    }
}
