//! What each way of coding an image takes, in bits per pixel.

use std::fmt;

use lempel::entropy::golomb::{Golomb, interleave};
use lempel::entropy::huffman::{CodeBuilder, MAX_CODEWORD_LEN};
use lempel::gif::{self, Colours, Frame, Screen};
use lempel::jpeg::{lossless, ls};
use lempel::pixels::{Image, Shape};
use lempel::png;
use serde_json::{Value, json};

/// The table holds three numbers of 32 bits for each sample of one channel.
pub const BYTES_PER_PIXEL: usize = 12;

/// The bits of one channel, given its samples and their differences from those above.
type Code = fn(&[i32], &[i32]) -> u64;

pub struct Table {
    shape: Shape,
    /// Each method's bits; `None` where it cannot hold the image.
    rows: Vec<(String, Option<u64>)>,
}

impl Table {
    pub fn of(image: &Image) -> Self {
        let shape = image.shape();
        let codes: [(&str, Code); _] = [
            ("huffman-pixels", |samples, _| huffman(samples.iter().map(|&sample| sample as u32))),
            ("huffman-differences", |_, differences| {
                huffman(differences.iter().copied().map(interleave))
            }),
            ("golomb-sign-bit", |_, differences| {
                let signs =
                    differences.iter().filter(|&&difference| difference != 0).count() as u64;
                signs + golomb(differences.iter().map(|difference| difference.unsigned_abs()))
            }),
            ("golomb-even-odd", |_, differences| {
                golomb(differences.iter().copied().map(interleave))
            }),
        ];
        let mut rows: Vec<_> = codes.iter().map(|&(name, _)| (name.into(), Some(0))).collect();
        for channel in 0..shape.channels.count() {
            let samples = image
                .bytes()
                .chunks(shape.sample_len())
                .skip(channel)
                .step_by(shape.channels.count());
            let samples: Vec<i32> = samples
                .map(|bytes| bytes.iter().fold(0, |sample, &byte| sample << 8 | i32::from(byte)))
                .collect();
            // The row above the first counts as middle grey.
            let above =
                std::iter::repeat_n((i32::from(shape.max_value) + 1) / 2, shape.width as usize)
                    .chain(samples.iter().copied());
            let differences: Vec<i32> =
                samples.iter().zip(above).map(|(sample, above)| sample - above).collect();
            rows.iter_mut().zip(codes).for_each(|((_, bits), (_, code))| {
                *bits = bits.map(|bits| bits + code(&samples, &differences))
            });
        }

        let mut add = |name: String, file: Option<Vec<u8>>| {
            rows.push((name, file.map(|file| 8 * file.len() as u64)))
        };
        for predictor in lossless::Predictor::ALL {
            let mut options = lossless::EncodeOptions::default();
            options.predictor = Some(predictor);
            add(format!("ljpeg-{}", predictor.get()), lossless::encode(image, options).ok());
        }
        add("jpeg-ls".into(), ls::encode(image, ls::EncodeOptions::default()).ok());
        add("gif".into(), as_gif(image));
        add("png".into(), png::encode(image, png::EncodeOptions::default()).ok());
        Self { shape, rows }
    }

    fn per_pixel(&self, bits: u64) -> f64 {
        bits as f64 / (f64::from(self.shape.width) * f64::from(self.shape.height))
    }

    pub fn json(&self) -> Value {
        let Shape { width, height, channels, max_value } = self.shape;
        let methods = self.rows.iter().map(|(method, bits)| {
            json!({ "method": method, "bytes": bits.map(|bits| bits.div_ceil(8)), "bits_per_pixel": bits.map(|bits| self.per_pixel(bits)) })
        });
        json!({ "width": width, "height": height, "channels": channels.count(), "max_value": max_value, "methods": Vec::from_iter(methods) })
    }
}

impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let title = format!("Image of {}x{}", self.shape.width, self.shape.height);
        writeln!(f, "\n{title:<22}{:>10}{:>12}", "bytes", "bits/pixel")?;
        self.rows.iter().try_for_each(|(name, bits)| match *bits {
            Some(bits) => {
                writeln!(f, "{name:<22}{:>10}{:>12.3}", bits.div_ceil(8), self.per_pixel(bits))
            }
            None => writeln!(f, "{name:<22}{:>22}", "does not fit"),
        })
    }
}

/// The bits of `numbers` in their optimal Huffman code, not counting the code's table.
fn huffman(numbers: impl Iterator<Item = u32>) -> u64 {
    let mut counts = vec![0_u32; 1 << 17];
    numbers.for_each(|number| counts[number as usize] += 1);
    let mut lengths = vec![0; counts.len()];
    CodeBuilder::default()
        .build(&counts, MAX_CODEWORD_LEN, &mut lengths)
        .expect("so few symbols fit");
    counts.iter().zip(lengths).map(|(&count, len)| u64::from(count) * u64::from(len)).sum()
}

fn golomb(numbers: impl Iterator<Item = u32>) -> u64 {
    let numbers = Vec::from_iter(numbers);
    let code = Golomb::for_values(&numbers);
    numbers.iter().map(|&number| code.bits(number)).sum()
}

fn as_gif(image: &Image) -> Option<Vec<u8>> {
    let frame = Frame::from_image(image, Colours::Exact).ok()?;
    let mut encoder =
        gif::Encoder::new(Vec::new(), &Screen::new(frame.width, frame.height)).ok()?;
    encoder.write_frame(&frame).ok()?;
    encoder.finish().ok()
}
