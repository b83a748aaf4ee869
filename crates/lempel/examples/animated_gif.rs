//! Writes a looping animation of moving rings to standard output.

use std::error::Error;
use std::io;

use lempel::gif::{Encoder, Extension, Frame, Palette, Repeat, Screen};

const SIDE: u16 = 128;
const COLOURS: u8 = 16;

fn main() -> Result<(), Box<dyn Error>> {
    let mut screen = Screen::new(SIDE, SIDE);
    let colours: Vec<_> = (0..COLOURS).map(|index| [16 * index, 80, 255 - 16 * index]).collect();
    screen.palette = Some(Palette::new(&colours)?);

    let mut encoder = Encoder::new(io::stdout().lock(), &screen)?;
    encoder.write_extension(&Extension::looping(Repeat::Forever))?;
    for phase in 0..COLOURS {
        let index_at = |x: u16, y: u16| {
            let radius = (x.abs_diff(SIDE / 2).pow(2) + y.abs_diff(SIDE / 2).pow(2)).isqrt();
            (radius as u8 / 2 + phase) % COLOURS
        };
        let indices = (0..SIDE).flat_map(|y| (0..SIDE).map(move |x| index_at(x, y))).collect();
        let mut frame = Frame::new(SIDE, SIDE, indices);
        frame.delay = 5;
        encoder.write_frame(&frame)?;
    }
    Ok(encoder.finish().map(drop)?)
}
