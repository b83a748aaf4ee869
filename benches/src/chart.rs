//! Line charts as SVG, on a white ground so that they read on any page.

use std::fmt::Write;

const COLOURS: [&str; 6] = ["#d1361f", "#1f6fb4", "#2a8c4a", "#8a56b8", "#b07a00", "#555555"];
const PANEL: [f64; 2] = [460.0, 340.0];
/// Left, top, right and bottom.
const MARGINS: [f64; 4] = [62.0, 40.0, 22.0, 46.0];

pub struct Axis {
    pub title: &'static str,
    pub logarithmic: bool,
}

pub struct Series {
    pub name: String,
    /// Each with a label, which may be empty.
    pub points: Vec<([f64; 2], String)>,
}

pub struct Panel {
    pub axes: [Axis; 2],
    pub series: Vec<Series>,
}

/// An axis fitted to its values.
struct Scale {
    logarithmic: bool,
    ends: [f64; 2],
    pixels: [f64; 2],
}

impl Scale {
    fn new(axis: &Axis, values: impl Iterator<Item = f64>, pixels: [f64; 2]) -> Self {
        let values = values.map(|value| if axis.logarithmic { value.log10() } else { value });
        let [low, high] = values
            .fold([f64::MAX, f64::MIN], |[low, high], value| [low.min(value), high.max(value)]);
        let pad = ((high - low) * 0.06).max(1e-6);
        Self { logarithmic: axis.logarithmic, ends: [low - pad, high + pad], pixels }
    }

    fn place(&self, value: f64) -> f64 {
        let share = (if self.logarithmic { value.log10() } else { value } - self.ends[0])
            / (self.ends[1] - self.ends[0]);
        self.pixels[0] + share * (self.pixels[1] - self.pixels[0])
    }

    /// Round values within the ends.
    fn ticks(&self) -> Vec<f64> {
        let [low, high] = self.ends;
        let round =
            (-4..10).flat_map(|power| [1.0, 2.0, 5.0].map(|digit| digit * 10_f64.powi(power)));
        if self.logarithmic {
            return round.filter(|value| (low..high).contains(&value.log10())).collect();
        }
        let step = round.into_iter().find(|step| (high - low) / step < 8.0).unwrap_or(high - low);
        ((low / step).ceil() as i64..=(high / step) as i64)
            .map(|index| (index as f64 * step * 1e4).round() / 1e4)
            .collect()
    }
}

/// The panels side by side.
pub fn draw(panels: &[Panel]) -> String {
    let (width, height) = (PANEL[0] * panels.len() as f64, PANEL[1]);
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{height}' font-family='sans-serif' font-size='11'>\n\
         <rect width='100%' height='100%' fill='white'/>\n"
    );
    for (index, panel) in panels.iter().enumerate() {
        panel.draw(index as f64 * PANEL[0], &mut svg).expect("a string takes any text");
    }
    svg + "</svg>\n"
}

impl Panel {
    fn draw(&self, offset: f64, svg: &mut String) -> std::fmt::Result {
        let (left, top, right, bottom) = (
            offset + MARGINS[0],
            MARGINS[1],
            offset + PANEL[0] - MARGINS[2],
            PANEL[1] - MARGINS[3],
        );
        let values = |axis: usize| {
            self.series.iter().flat_map(|series| &series.points).map(move |(point, _)| point[axis])
        };
        let (x, y) = (
            Scale::new(&self.axes[0], values(0), [left, right]),
            Scale::new(&self.axes[1], values(1), [bottom, top]),
        );

        for (tick, at) in x.ticks().into_iter().map(|tick| (tick, x.place(tick))) {
            writeln!(
                svg,
                "<path d='M{at:.1} {top}V{bottom}' stroke='#e4e4e4'/><text x='{at:.1}' y='{}' text-anchor='middle'>{tick}</text>",
                bottom + 15.0
            )?;
        }
        for (tick, at) in y.ticks().into_iter().map(|tick| (tick, y.place(tick))) {
            writeln!(
                svg,
                "<path d='M{left} {at:.1}H{right}' stroke='#e4e4e4'/><text x='{}' y='{:.1}' text-anchor='end'>{tick}</text>",
                left - 6.0,
                at + 4.0
            )?;
        }
        writeln!(
            svg,
            "<text x='{}' y='{}' text-anchor='middle'>{}</text>",
            left.midpoint(right),
            bottom + 34.0,
            self.axes[0].title
        )?;
        writeln!(
            svg,
            "<text transform='translate({} {}) rotate(-90)' text-anchor='middle'>{}</text>",
            offset + 18.0,
            top.midpoint(bottom),
            self.axes[1].title
        )?;

        let mut legend = left;
        for (series, colour) in self.series.iter().zip(COLOURS.into_iter().cycle()) {
            if series.points.is_empty() {
                continue;
            }
            writeln!(
                svg,
                "<g fill='{colour}'><text x='{legend}' y='{}'>● {}</text>",
                top - 14.0,
                series.name
            )?;
            legend += 24.0 + 6.0 * series.name.len() as f64;
            let places: Vec<_> = series
                .points
                .iter()
                .map(|([across, up], label)| (x.place(*across), y.place(*up), label))
                .collect();
            let line: Vec<_> =
                places.iter().map(|(across, up, _)| format!("{across:.1},{up:.1}")).collect();
            writeln!(
                svg,
                "<polyline points='{}' fill='none' stroke='{colour}' stroke-width='1.5'/>",
                line.join(" ")
            )?;
            for (across, up, label) in places {
                writeln!(
                    svg,
                    "<circle cx='{across:.1}' cy='{up:.1}' r='3'/><text x='{:.1}' y='{:.1}'>{label}</text>",
                    across + 5.0,
                    up - 5.0
                )?;
            }
            writeln!(svg, "</g>")?;
        }
        Ok(())
    }
}
