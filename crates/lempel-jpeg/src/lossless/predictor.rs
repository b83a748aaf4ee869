//! The seven predictors (T.81, H.1.2.1), over whole lines.

use lempel_core::InvalidOption;

/// How a sample is predicted from its neighbours to the left (a), above (b) and above left (c).
///
/// Predictors 1 to 7 are a, b, c, a + b − c, a + (b − c) / 2, b + (a − c) / 2 and (a + b) / 2.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Predictor(u8);

/// What lies above a line.
#[derive(Clone, Copy)]
pub(crate) enum Above<'a> {
    Line(&'a [u16]),
    /// The line is the first of a scan or a restart interval. This value predicts its first sample.
    Nothing(u16),
}

/// Evaluates `$body` with `$predict` as the function of `$predictor`, so that each gets its own loop.
macro_rules! with_function {
    ($predictor:expr, $predict:ident => $body:expr) => {
        with_function!(@each $predictor, $predict => $body;
            1 => |a, _, _| a,
            2 => |_, b, _| b,
            3 => |_, _, c| c,
            4 => |a, b, c| a + b - c,
            5 => |a, b, c| a + ((b - c) >> 1),
            6 => |a, b, c| b + ((a - c) >> 1),
            _ => |a, b, _| (a + b) >> 1
        )
    };
    (@each $predictor:expr, $predict:ident => $body:expr; $($number:pat => $function:expr),*) => {
        match $predictor.0 {
            $($number => {
                let $predict = on_samples($function);
                $body
            })*
        }
    };
}

#[inline(always)]
fn on_samples(function: impl Fn(i32, i32, i32) -> i32) -> impl Fn(u16, u16, u16) -> u16 {
    move |a, b, c| function(a.into(), b.into(), c.into()) as u16
}

impl Predictor {
    /// All seven predictors.
    pub const ALL: [Self; 7] = [Self(1), Self(2), Self(3), Self(4), Self(5), Self(6), Self(7)];

    /// The predictor with this number.
    ///
    /// # Errors
    ///
    /// Unless `number` is from 1 to 7.
    pub fn new(number: u8) -> Result<Self, InvalidOption> {
        InvalidOption::check("the predictor", number, 1..=7).map(Self)
    }

    /// The predictor's number, from 1 to 7.
    pub const fn get(self) -> u8 {
        self.0
    }

    /// The differences of a `line` of `count` interleaved components.
    #[inline(always)]
    pub(crate) fn subtract(
        self,
        count: usize,
        above: Above<'_>,
        line: &[u16],
        differences: &mut [u16],
    ) {
        let (predictor, above, first) = self.for_line(above, line);
        for index in 0..count {
            differences[index] = line[index].wrapping_sub(first.unwrap_or(above[index]));
        }
        let neighbours = line.iter().zip(&above[count..]).zip(above);
        let samples = differences[count..].iter_mut().zip(&line[count..]).zip(neighbours);
        with_function!(predictor, predict => for ((difference, sample), ((&a, &b), &c)) in samples {
            *difference = sample.wrapping_sub(predict(a, b, c));
        });
    }

    /// Reconstructs a `line` of `N` interleaved components from its `differences`: the inverse of
    /// [`subtract`](Self::subtract).
    #[inline(always)]
    pub(crate) fn add<const N: usize>(
        self,
        above: Above<'_>,
        differences: &[u16],
        line: &mut [u16],
    ) {
        let (predictor, above, first) = self.for_line(above, differences);
        let (above, differences, line) =
            (above.as_chunks::<N>().0, differences.as_chunks::<N>().0, line.as_chunks_mut::<N>().0);
        let mut left: [u16; N] =
            std::array::from_fn(|i| differences[0][i].wrapping_add(first.unwrap_or(above[0][i])));
        line[0] = left;
        let pixels = line[1..].iter_mut().zip(&differences[1..]).zip(above.array_windows());
        with_function!(predictor, predict => for ((pixel, difference), [c, b]) in pixels {
            for i in 0..N {
                left[i] = difference[i].wrapping_add(predict(left[i], b[i], c[i]));
            }
            *pixel = left;
        });
    }

    /// The predictor, the line above and any fixed prediction of the first sample. A first line
    /// uses predictor 1, which ignores the line above, so any `stand_in` of the right length
    /// serves.
    #[inline(always)]
    fn for_line<'a>(self, above: Above<'a>, stand_in: &'a [u16]) -> (Self, &'a [u16], Option<u16>) {
        match above {
            Above::Line(above) => (self, above, None),
            Above::Nothing(first) => (Self(1), stand_in, Some(first)),
        }
    }
}
