//! Rewriting a file smaller.
//!
//! Every form of the pixels is tried with every way of filtering, by really compressing it: all at
//! a quick level, the best few at a dense one, and the winner at the level that was asked for.

use std::io;

use lempel_deflate::zlib::{Compressor, Level};
use lempel_pixels::DecodeOptions;

use crate::chunk::{self, Chunk, Kind};
use crate::decode::Decoder;
use crate::encode::{write_end, write_start};
use crate::fault::Error;
use crate::filter::{Chooser, Filter, Filtering};
use crate::interlace::Place;
use crate::reduce::{colours, reductions};
use crate::shown::is_shown;
use crate::stored::Png;

/// Apple's offsets into the image data, which would be wrong afterwards.
const OFFSETS: Kind = Kind(*b"iDOT");
/// The levels of the rounds before the last, and how many candidates each lets through.
const ROUNDS: [(u8, usize); 2] = [(7, 4), (10, 1)];

/// How to optimise a PNG.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OptimizeOptions {
    /// The level of Deflate; the highest by default.
    pub level: Level,
    /// Drop the chunks that have no bearing on what is shown, such as text and times.
    pub strip: bool,
    /// How the file is read.
    pub decode: DecodeOptions,
}

impl Default for OptimizeOptions {
    fn default() -> Self {
        Self { level: Level::MAX, strip: false, decode: DecodeOptions::default() }
    }
}

/// What [`optimize`] made.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Optimized {
    /// The new file, which is never larger.
    pub bytes: Vec<u8>,
    /// The damage that was passed over.
    pub warnings: Vec<Error>,
}

/// Rewrites `file` with exactly the same pixels, those that are transparent included, and the same
/// chunks. Interlacing goes, unless the old data is the smallest or it is an APNG, whose other frames
/// stay as they are.
///
/// The result is decoded and compared before it is returned.
///
/// ```
/// # use lempel_png as png;
/// # use lempel_pixels::{Channels, Image, Shape};
/// # let shape = Shape { width: 64, height: 64, channels: Channels::Rgba, max_value: 255 };
/// # let file = png::encode(&Image::new(shape, vec![255; 4 * 64 * 64])?, Default::default())?;
/// let smaller = png::optimize(&file, png::OptimizeOptions::default())?.bytes;
/// assert_eq!(png::Decoder::new(&smaller[..])?.header().depth, 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// If `file` is damaged or over a limit.
pub fn optimize(file: &[u8], options: OptimizeOptions) -> io::Result<Optimized> {
    let mut decoder = Decoder::with_options(file, options.decode)?;
    let mut png = decoder.read_png()?;
    let is_kept = |chunk: &Chunk| chunk.kind != OFFSETS && (!options.strip || is_shown(chunk));
    png.before.retain(is_kept);
    png.after.retain(is_kept);
    let old_data: Vec<_> = chunk::chunks(file)
        .map_while(Result::ok)
        .filter(|chunk| chunk.kind == Kind::IDAT)
        .map(|chunk| chunk.data)
        .collect();
    let unchanged = assemble(&png, &old_data.concat());

    png.header.is_interlaced &= png.is_animated();
    let mut forms = reductions(&png)?;
    if !forms.iter().any(|form| form.pixels == png.pixels && form.header == png.header) {
        forms.push(png.clone());
    }
    let image = png.into_image()?;
    let is_faithful = |bytes: &Vec<u8>| {
        let decoded = Decoder::with_options(&bytes[..], options.decode)
            .and_then(|mut decoder| decoder.read_png()?.into_image());
        decoded.is_ok_and(|decoded| colours(&decoded).eq(colours(&image)))
    };
    let mut results = [search(&forms, options), unchanged];
    results.sort_by_key(Vec::len);
    let bytes = results
        .into_iter()
        .find(|bytes| bytes.len() <= file.len() && is_faithful(bytes))
        .unwrap_or_else(|| file.to_vec());
    Ok(Optimized { bytes, warnings: decoder.warnings().to_vec() })
}

fn search(forms: &[Png], options: OptimizeOptions) -> Vec<u8> {
    let filterings = Filter::ALL.map(Filtering::Fixed).into_iter().chain([
        Filtering::Smallest,
        Filtering::Entropy,
        Filtering::Pairs,
        Filtering::Trial,
    ]);
    // Many times the bits of another form hardly ever win, and take that much longer.
    let fewest_bits = forms.iter().map(|form| form.header.pixel_bits()).min().unwrap_or(0);
    let forms = forms
        .iter()
        .filter(|form| form.header.pixel_bits() <= 2 * fewest_bits || form.pixels.len() < 1 << 20);
    let mut candidates: Vec<_> =
        forms.flat_map(|form| filterings.clone().map(move |filtering| (form, filtering))).collect();

    let write =
        |&(form, filtering): &(&Png, Filtering), level: Level| {
            let (mut chooser, mut scratch, mut filtered) =
                (Chooser::new(filtering, &form.header, options.decode.cpu), Vec::new(), Vec::new());
            for place in Place::all(&form.header) {
                filtered.extend_from_slice(chooser.filter(
                    place.gather(&form.header, &form.pixels, &mut scratch),
                    place.index == 0,
                ));
            }
            assemble(form, &Compressor::new(level).compress(&filtered))
        };
    for (level, survivors) in ROUNDS {
        let level = Level::new(level).expect("they are valid").min(options.level);
        candidates.sort_by_cached_key(|candidate| write(candidate, level).len());
        candidates.truncate(survivors);
    }
    write(&candidates[0], options.level)
}

fn assemble(png: &Png, image_data: &[u8]) -> Vec<u8> {
    let mut file = Vec::new();
    let written = write_start(&mut file, &png.header, &png.before)
        .and_then(|()| {
            image_data.chunks(chunk::MAX_LEN).try_for_each(|data| Kind::IDAT.write(data, &mut file))
        })
        .and_then(|()| write_end(&mut file, &png.after));
    written.expect("a vector takes any bytes");
    file
}
