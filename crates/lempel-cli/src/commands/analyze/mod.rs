//! `lempel analyze`: how predictable a file is, and what each method makes of it.

mod image;

use std::io::Read;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::{Args, ValueEnum};
use lempel::entropy::measure::conditional_entropy_of;
use serde_json::json;

use crate::coding::memory::require_memory;
use crate::coding::method::{Family, Method};
use crate::coding::pictures::{AnimatedPng, InputFormat, PictureReader};
use crate::coding::progress;
use crate::coding::tuning::Tuning;
use crate::files::input::InputFile;
use crate::files::operands;
use crate::files::output::Output;
use crate::report::{Problem, Reporter, Result, Severity, reason};

/// All methods together take about a third of a second for each MiB.
const MAX_SAMPLE: usize = 32 << 20;
const MAX_ORDER: u8 = 3;
/// The cells of a bar for eight bits a byte.
const BAR_CELLS: f64 = 24.0;

/// Show a file's entropy, and the size and speed of every method on it; for an image, also bits per pixel
#[derive(Args)]
pub struct AnalyzeArgs {
    /// The file to read, or - for standard input; of a large one, the first 32 MiB count
    file: PathBuf,

    /// Write JSON
    #[arg(long)]
    json: bool,
}

struct Analysis<'a> {
    source: &'a InputFile,
    bytes: usize,
    is_whole: bool,
    entropies: Vec<f64>,
    trials: Vec<Trial>,
    image: Option<image::Table>,
}

struct Trial {
    method: String,
    bytes: usize,
    compressing: Duration,
    restoring: Duration,
}

pub fn run(args: &AnalyzeArgs, reporter: &mut Reporter) -> Result<()> {
    let (source, output, mut sample) = (operands::open(&args.file)?, Output::stdout()?, Vec::new());
    (&source)
        .take(MAX_SAMPLE as u64 + 1)
        .read_to_end(&mut sample)
        .map_err(|error| Problem::error(&source.name, reason(&error)))?;
    let is_whole = sample.len() <= MAX_SAMPLE;
    let picture =
        InputFormat::detect(&sample).and_then(|_| first_picture(&source, &sample, reporter));
    sample.truncate(MAX_SAMPLE);
    if let Some(picture) = &picture {
        require_memory(&source.name, picture.shape(), image::BYTES_PER_PIXEL)?;
    }

    // Nothing is printed before the end, so a spinner cannot disturb the output.
    let analysis = progress::while_busy(&source, &Output::nowhere(), || {
        let entropies =
            (0..=MAX_ORDER).flat_map(|order| conditional_entropy_of(&sample, order)).collect();
        let mut trials = Method::value_variants()
            .iter()
            .map(|&method| try_method(method, &sample))
            .collect::<Result<Vec<_>>>()?;
        trials.sort_by_key(|trial| trial.bytes);
        let image = picture.as_ref().map(image::Table::of);
        Ok(Analysis { image, source: &source, bytes: sample.len(), is_whole, entropies, trials })
    })?;
    output.write_and_close(if args.json { analysis.json() } else { analysis.table() })
}

/// A file that only begins like an image still has its bytes analysed.
fn first_picture(
    source: &InputFile,
    start: &[u8],
    reporter: &mut Reporter,
) -> Option<lempel::pixels::Image> {
    let mut first = None;
    let animated_png = AnimatedPng::DefaultImageWithWarning;
    let reader = PictureReader {
        source,
        reporter,
        options: Default::default(),
        animated_png,
        has_other_inputs: false,
    };
    let outcome = reader.for_each(start.chain(source), &mut |picture| {
        first.get_or_insert_with(|| picture.image.clone());
        Ok(())
    });
    outcome.unwrap_or_else(|problem| reporter.report(problem.with_severity(Severity::Notice)));
    first
}

fn try_method(method: Method, plain: &[u8]) -> Result<Trial> {
    use lempel::{deflate, gzip, lmp, lzw, zlib};

    // Not zeros, so that the buffer's pages are faulted in before the timing starts.
    let mut restored = vec![u8::MAX; plain.len()];
    let (tuning, start) = (Tuning::default(), Instant::now());
    // Times compression and decompression with the whole-buffer calls.
    macro_rules! trial {
        ($packed:expr, $decompressor:expr) => {{
            let (packed, compressing) = ($packed, start.elapsed());
            let len = $decompressor.decompress_into(&packed, &mut restored).ok();
            (packed.len(), compressing, start.elapsed() - compressing, len)
        }};
    }
    let (bytes, compressing, restoring, len) = match method.family() {
        Family::Gzip => {
            trial!(gzip::Compressor::default().compress(plain), gzip::Decompressor::new())
        }
        Family::Zlib => {
            trial!(zlib::Compressor::default().compress(plain), zlib::Decompressor::new())
        }
        Family::Deflate => {
            trial!(deflate::Compressor::default().compress(plain), deflate::Decompressor::new())
        }
        Family::Bgzf => {
            let mut compressor =
                lempel::bgzf::Compressor::with_options(tuning.deflate(), lempel::Threads::ONE);
            trial!(compressor.compress(plain).unwrap_or_default(), gzip::Decompressor::new())
        }
        Family::Lzw => {
            let dialect = tuning.lzw(method)?.dialect;
            trial!(lzw::encode(plain, dialect).unwrap_or_default(), lzw::Decompressor::new(dialect))
        }
        Family::Lmp => trial!(
            lmp::Compressor::new(tuning.lmp(method)?).compress(plain),
            lmp::Decompressor::new()
        ),
    };
    if len != Some(plain.len()) || restored != plain {
        return Err(Problem::error(
            method.name(),
            "did not restore the data; this is a bug in Lempel",
        ));
    }
    Ok(Trial { method: method.name(), bytes, compressing, restoring })
}

impl Analysis<'_> {
    /// `None` for an empty file.
    fn bits_per_byte(&self, trial: &Trial) -> Option<f64> {
        (self.bytes > 0).then(|| 8.0 * trial.bytes as f64 / self.bytes as f64)
    }

    fn megabytes_per_second(&self, time: Duration) -> f64 {
        self.bytes as f64 / 1e6 / time.as_secs_f64().max(1e-9)
    }

    fn json(&self) -> String {
        let entropy = (0..)
            .zip(&self.entropies)
            .map(|(order, bits)| json!({ "order": order, "bits_per_byte": bits }));
        let methods = self.trials.iter().map(|trial| {
            json!({
                "method": trial.method,
                "bytes": trial.bytes,
                "bits_per_byte": self.bits_per_byte(trial),
                "compress_mb_per_s": self.megabytes_per_second(trial.compressing),
                "decompress_mb_per_s": self.megabytes_per_second(trial.restoring),
            })
        });
        let (entropy, methods): (Vec<_>, Vec<_>) = (entropy.collect(), methods.collect());
        format!(
            "{:#}\n",
            json!({ "file": self.source.name, "bytes": self.bytes, "whole_file": self.is_whole, "entropy": entropy, "methods": methods, "image": self.image.as_ref().map(image::Table::json) })
        )
    }

    fn table(&self) -> String {
        let part = if self.is_whole { "" } else { "the first " };
        let mut text = format!("{}: {part}{} bytes\n\n", self.source.name, self.bytes);
        let mut line = |name: &str, bytes: &str, bits: &str, speeds: &str, bar: &str| {
            text += format!("{name:<13}{bytes:>10}{bits:>11}{speeds:>19}  {bar}").trim_end();
            text.push('\n');
        };
        line("Entropy", "bytes", "bits/byte", "", "");
        for (order, &bits) in self.entropies.iter().enumerate() {
            let bytes = format!("{:.0}", bits * self.bytes as f64 / 8.0);
            line(&format!("order {order}"), &bytes, &format!("{bits:.3}"), "", &bar(bits));
        }
        line("", "", "", "", "");
        line("Method", "bytes", "bits/byte", "MB/s in      out", "");
        for trial in &self.trials {
            let (bits, [inward, outward]) = (
                self.bits_per_byte(trial),
                [trial.compressing, trial.restoring].map(|time| self.megabytes_per_second(time)),
            );
            let shown_bits = bits.map_or("-".into(), |bits| format!("{bits:.3}"));
            line(
                &trial.method,
                &trial.bytes.to_string(),
                &shown_bits,
                &format!("{inward:.0}{outward:>9.0}"),
                &bar(bits.unwrap_or(0.0)),
            );
        }
        text.extend(self.image.iter().map(ToString::to_string));
        text + "\nEach method ran with its defaults and was verified by decoding. An entropy counts the\nfile's own statistics, which a coder would still have to learn or to store.\n"
    }
}

fn bar(bits_per_byte: f64) -> String {
    let eighths = (bits_per_byte.min(8.0) * BAR_CELLS).round() as usize;
    "█".repeat(eighths / 8) + ["", "▏", "▎", "▍", "▌", "▋", "▊", "▉"][eighths % 8]
}
