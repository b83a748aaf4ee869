//! Rewriting a file smaller, with the same pictures, delays and extensions.
//!
//! A first pass chooses the global palette. The second redraws each frame as a [`patch`] on what
//! the screen holds before it. The third plays both files and compares them.

mod colours;
mod patch;

use std::io;

use self::colours::{Census, ColourTable};
use self::patch::{Patch, Planner, Target};
use crate::canvas::{Canvas, Pixel, Rect};
use crate::{
    Block, DecodeOptions, Decoder, Disposal, Encoder, Error, Extension, Fault, Frame, Player,
    Screen, Version,
};

/// How to optimise a GIF.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct OptimizeOptions {
    /// How the file is read.
    pub decode: DecodeOptions,
}

/// The result of [`optimize`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Optimized {
    /// The new file; the old one, up to its trailer, if nothing smaller was found.
    pub bytes: Vec<u8>,
    /// The damage in the input that was passed over.
    pub warnings: Vec<Error>,
    /// How many bytes followed the input's trailer. They are not part of a GIF, and are left out.
    pub trailing_bytes: usize,
}

/// Rewrites `file` as small as it can: frames cropped to what changed, unchanged pixels made
/// transparent where that helps, palettes trimmed, and LZW at its smallest.
///
/// Every shown pixel, delay and extension stays, and the result is never larger.
///
/// ```
/// # use lempel_gif as gif;
/// # let mut screen = gif::Screen::new(64, 64);
/// # screen.palette = Some(gif::Palette::new(&[[9; 3]; 256])?);
/// # let mut encoder = gif::Encoder::new(Vec::new(), &screen)?;
/// # encoder.write_frame(&gif::Frame::new(64, 64, vec![7; 4096]))?;
/// # let file = encoder.finish()?;
/// let smaller = gif::optimize(&file, gif::OptimizeOptions::default())?.bytes;
/// assert!(smaller.len() < file.len());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// Those of a [`Player`] with these options.
pub fn optimize(file: &[u8], options: OptimizeOptions) -> io::Result<Optimized> {
    let options = options.decode;
    let open = |file| Decoder::with_options(file, options);
    // Playing it first applies the limits before any real work.
    let mut player = Player::new(open(file)?)?;
    while player.next_picture()?.is_some() {}
    let (file, trailing) = file.split_at(player.decoder().offset() as usize);
    let warnings = player.decoder().warnings().to_vec();
    drop(player);

    // What follows a stray byte may be frames to another reader, and plain text refers to the palette.
    let must_stay =
        |warning: &Error| matches!(warning.fault(), Some(Fault::StrayByte(1..) | Fault::PlainText));
    if warnings.iter().any(must_stay) {
        return Ok(Optimized { bytes: [file, trailing].concat(), warnings, trailing_bytes: 0 });
    }
    let census = Census::take(open(file)?)?;
    let mut bytes = file.to_vec();
    if let Some(new) = rewrite(open(file)?, &census)?.filter(|new| new.len() < file.len()) {
        if !plays_alike(open(file)?, Decoder::with_options(&new[..], options)?)? {
            return Err(io::Error::other(
                "the optimized GIF shows other pictures; this is a bug in Lempel",
            ));
        }
        bytes = new;
    }
    Ok(Optimized { bytes, warnings, trailing_bytes: trailing.len() })
}

/// One frame in two ways: disposed of as the original is, and left on the screen.
struct Plans {
    as_before: Patch,
    kept: Patch,
}

impl Plans {
    fn new(target: &Target<'_>, base: &[Pixel], planner: &mut Planner) -> io::Result<Option<Self>> {
        let Some(mut kept) = planner.plan(target, base, false)? else { return Ok(None) };
        if target.clip.is_empty() {
            kept.frame.disposal = Disposal::Keep;
        }
        let as_before = match kept.frame.disposal {
            Disposal::Background => planner.plan(target, base, true)?,
            _ => Some(kept.clone()),
        };
        kept.frame.disposal = Disposal::Keep;
        Ok(as_before.map(|as_before| Self { as_before, kept }))
    }
}

/// A frame that waits for the next one, which decides its disposal.
struct Waiting {
    plans: Plans,
    extensions_after: Vec<Extension>,
}

/// The new file, unless some frame cannot be redrawn, as when damage has left it with 257 colours.
fn rewrite(mut decoder: Decoder<&[u8]>, census: &Census) -> io::Result<Option<Vec<u8>>> {
    let mut canvas = Canvas::new(decoder.screen()).map_err(io::Error::other)?;
    let Some((screen, global)) = new_screen(decoder.screen(), census) else { return Ok(None) };
    let mut planner = Planner::new(&screen, global)?;
    let mut encoder = Encoder::new(Vec::new(), &screen)?;
    encoder.set_smallest(true);

    let mut waiting: Option<Waiting> = None;
    while let Some(block) = decoder.next_block()? {
        match (block, &mut waiting) {
            (Block::Extension(extension), None) => encoder.write_extension(extension)?,
            (Block::Extension(extension), Some(waiting)) => {
                waiting.extensions_after.push(extension.clone())
            }
            (Block::Frame(frame), _) => {
                let Some(next) =
                    redraw(frame, &mut canvas, waiting.take(), &mut planner, &mut encoder)?
                else {
                    return Ok(None);
                };
                waiting = Some(next);
            }
        }
    }
    if let Some(last) = waiting {
        // Browsers clear the screen before a repeat, but other viewers rely on the last disposal.
        write(&mut encoder, &last.plans.as_before.frame, &last.extensions_after)?;
    }
    encoder.finish().map(Some)
}

/// Plans `frame`, and with that settles and writes the frame before it.
fn redraw(
    frame: &Frame,
    canvas: &mut Canvas,
    previous: Option<Waiting>,
    planner: &mut Planner,
    encoder: &mut Encoder<Vec<u8>>,
) -> io::Result<Option<Waiting>> {
    let clip = canvas.clip(frame);
    let region = Some(clip.clone().union(canvas.to_dispose()))
        .filter(|region| !region.is_empty())
        .unwrap_or(Rect::pixel(0, 0));
    let shown = canvas.crop(&region);
    canvas.dispose();
    let base = canvas.crop(&region);
    canvas.draw(frame);
    let target = Target { original: frame, clip, pixels: canvas.crop(&region), region };
    let mut plans = Plans::new(&target, &base, planner)?;

    if let Some(previous) = previous {
        let mut earlier = &previous.plans.as_before;
        // A frame that restores what was before it needs the original's screen under it.
        if shown != base && frame.disposal != Disposal::Previous {
            let on_kept = Plans::new(&target, &shown, planner)?;
            let cost = |first: &Patch, second: &Option<Plans>| {
                second.as_ref().map_or(usize::MAX, |second| first.len + second.kept.len)
            };
            if cost(&previous.plans.kept, &on_kept) < cost(earlier, &plans) {
                (earlier, plans) = (&previous.plans.kept, on_kept);
            }
        }
        write(encoder, &earlier.frame, &previous.extensions_after)?;
    }
    Ok(plans.map(|plans| Waiting { plans, extensions_after: Vec::new() }))
}

fn write(
    encoder: &mut Encoder<Vec<u8>>,
    frame: &Frame,
    extensions: &[Extension],
) -> io::Result<()> {
    encoder.write_frame(frame)?;
    extensions.iter().try_for_each(|extension| encoder.write_extension(extension))
}

/// `None` if the background colour shows, in viewers other than browsers, and finds no room.
fn new_screen(old: &Screen, census: &Census) -> Option<(Screen, ColourTable)> {
    let colour =
        old.palette.as_ref().and_then(|palette| palette.colours().get(usize::from(old.background)));
    let colour = colour.map(|&[r, g, b]| [r, g, b, 255]);
    let mut global = census.global_table(colour.filter(|_| census.shows_background))?;
    let background = colour.and_then(|colour| global.find_or_pad(colour)).unwrap_or(0);
    // Transparency, which an animation may gain, came with GIF89a.
    let version = if census.frames > 1 { Version::Gif89a } else { old.version };
    Some((Screen { version, palette: global.to_palette(), background, ..*old }, global))
}

fn plays_alike(old: Decoder<&[u8]>, new: Decoder<&[u8]>) -> io::Result<bool> {
    let (mut old, mut new) = (Player::new(old)?, Player::new(new)?);
    loop {
        match (old.next_picture()?, new.next_picture()?) {
            (None, None) => return Ok(old.decoder().repeat() == new.decoder().repeat()),
            (Some(a), Some(b)) if a.image == b.image && a.delay == b.delay => {}
            _ => return Ok(false),
        }
    }
}
