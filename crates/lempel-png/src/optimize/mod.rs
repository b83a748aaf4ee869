//! Rewriting a file smaller.
//!
//! Each lossless [reduction](crate::reduce) of the pixels is compressed with each way of choosing
//! filters: all candidates at level 7, the best four at level 10, and the winner at the requested
//! level.

mod strip;

use std::io;

use lempel_core::Stop;
use lempel_deflate::zlib::{Compressor, Level};
use lempel_pixels::DecodeOptions;

use self::strip::strip;
use crate::chunk;
use crate::decode::Decoder;
use crate::encode::{write_end, write_start};
use crate::fault::{Error, Fault};
use crate::filter::{Filter, FilterSelector, Filtering};
use crate::interlace::Scanline;
use crate::kind::Kind;
use crate::reduce::{colours, reductions};
use crate::stored::Png;

/// Apple's chunk of offsets into the image data, which recompression would invalidate.
const APPLE_OFFSETS: Kind = Kind(*b"iDOT");
/// For each elimination round, its Deflate level and how many candidates survive.
const ROUNDS: [(u8, usize); 2] = [(7, 4), (10, 1)];

/// How to optimise a PNG.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OptimizeOptions {
    /// The level of Deflate; the highest by default.
    pub level: Level,
    /// Drop the chunks that have no bearing on what is shown, such as text and times, and all of
    /// Exif but the orientation.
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
    /// The warnings about the input.
    pub warnings: Vec<Error>,
}

/// Rewrites `file` with exactly the same pixels, those that are transparent included, and the same
/// chunks. Interlacing is removed, unless the old data is the smallest or the file is an APNG,
/// whose other frames stay unchanged. A file with an unknown chunk that is marked unsafe to copy stays as it is,
/// with a warning, unless that chunk is stripped.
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
    let unsafe_chunks = png.before.iter().chain(&png.after).map(|chunk| chunk.kind);
    let unsafe_chunks = Vec::from_iter(unsafe_chunks.filter(|kind| !kind.survives_rewriting()));
    let mut warnings = decoder.warnings().to_vec();
    // Apple's offsets only speed up decoding. Any other such chunk may be a signature of the old bytes.
    if let Some(&kind) = unsafe_chunks.iter().find(|&&kind| kind != APPLE_OFFSETS)
        && !options.strip
    {
        let found = chunk::chunks(file).map_while(Result::ok).find(|chunk| chunk.kind == kind);
        let warning =
            Stop::from(Fault::UnsafeToCopy(kind)).at(found.map_or(0, |chunk| chunk.offset), 0);
        options.decode.tolerate(warning, &mut warnings)?;
        return Ok(Optimized { bytes: file.to_vec(), warnings });
    }
    for chunks in [&mut png.before, &mut png.after] {
        chunks.retain(|chunk| chunk.kind.survives_rewriting());
        if options.strip {
            strip(chunks);
        }
    }
    let old_data: Vec<_> = chunk::chunks(file)
        .map_while(Result::ok)
        .filter(|chunk| chunk.kind == Kind::IDAT)
        .map(|chunk| chunk.data)
        .collect();
    let unchanged = assemble(&png, &old_data.concat());

    png.header.is_interlaced &= png.is_animated();
    let mut variants = reductions(&png)?;
    if !variants.iter().any(|variant| variant.pixels == png.pixels && variant.header == png.header)
    {
        variants.push(png.clone());
    }
    let image = png.into_image()?;
    let has_same_pixels = |bytes: &Vec<u8>| {
        let decoded = Decoder::with_options(&bytes[..], options.decode)
            .and_then(|mut decoder| decoder.read_png()?.into_image());
        decoded.is_ok_and(|decoded| colours(&decoded).eq(colours(&image)))
    };
    let mut results = [search(&variants, options), unchanged];
    results.sort_by_key(Vec::len);
    // What is stripped must go even if the rest does not shrink.
    let bytes = results
        .into_iter()
        .find(|bytes| (options.strip || bytes.len() <= file.len()) && has_same_pixels(bytes));
    let bytes = match bytes {
        None if options.strip => {
            return Err(io::Error::other(
                "the stripped PNG has other pixels; this is a bug in Lempel",
            ));
        }
        bytes => bytes.unwrap_or_else(|| file.to_vec()),
    };
    Ok(Optimized { bytes, warnings })
}

fn search(variants: &[Png], options: OptimizeOptions) -> Vec<u8> {
    let filterings = Filter::ALL.map(Filtering::Fixed).into_iter().chain([
        Filtering::Smallest,
        Filtering::Entropy,
        Filtering::Pairs,
        Filtering::Trial,
    ]);
    // A large image is not tried at more than twice the fewest bits a pixel: that hardly ever wins,
    // and is slow.
    let fewest_bits = variants.iter().map(|variant| variant.header.pixel_bits()).min().unwrap_or(0);
    let variants = variants.iter().filter(|variant| {
        variant.header.pixel_bits() <= 2 * fewest_bits || variant.pixels.len() < 1 << 20
    });
    let mut candidates: Vec<_> = variants
        .flat_map(|variant| filterings.clone().map(move |filtering| (variant, filtering)))
        .collect();

    let write = |&(variant, filtering): &(&Png, Filtering), level: Level| {
        let (mut selector, mut scratch, mut filtered) = (
            FilterSelector::new(filtering, &variant.header, options.decode.cpu),
            Vec::new(),
            Vec::new(),
        );
        for scanline in Scanline::all(&variant.header) {
            filtered.extend_from_slice(selector.filter(
                scanline.gather(&variant.header, &variant.pixels, &mut scratch),
                scanline.index == 0,
            ));
        }
        assemble(variant, &Compressor::new(level).compress(&filtered))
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
        .and_then(|()| Kind::IDAT.write_split(image_data, &mut file))
        .and_then(|()| write_end(&mut file, &png.after));
    written.expect("a vector takes any bytes");
    file
}
