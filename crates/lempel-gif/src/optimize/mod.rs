//! Rewriting a file smaller, with the same pictures, delays and extensions.
//!
//! There are three passes:
//!
//! 1. Count the colours and choose the global palette ([`colours`]).
//! 2. Replace each frame by the smallest [`delta`] frame: only the pixels that differ from what the
//!    screen already shows. A frame is written one frame late, because its best disposal method
//!    depends on the next frame.
//! 3. Play the old and the new file, and compare their pictures.

mod colours;
mod delta;

use std::io;

use self::colours::{ColourTable, ColourUsage};
use self::delta::{DeltaFrame, DeltaSearch, Target};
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
    /// The new file, or the input up to its trailer if nothing smaller was found.
    pub bytes: Vec<u8>,
    /// The warnings about the input.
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
/// If a [`Player`] with these options fails on `file`.
pub fn optimize(file: &[u8], options: OptimizeOptions) -> io::Result<Optimized> {
    let options = options.decode;
    let open = |file| Decoder::with_options(file, options);
    // Playing the file first applies the limits before any real work.
    let mut player = Player::new(open(file)?)?;
    while player.next_picture()?.is_some() {}
    let (file, trailing) = file.split_at(player.decoder().offset() as usize);
    let warnings = player.decoder().warnings().to_vec();
    drop(player);

    // Such files stay unchanged: readers differ on what follows a stray byte or a bad code, and on a first
    // frame that reaches outside the screen; and plain text refers to the global palette.
    let must_stay = |warning: &Error| {
        matches!(
            warning.fault(),
            Some(Fault::StrayByte(1..) | Fault::Lzw(_) | Fault::CodeSize(_) | Fault::PlainText)
        )
    };
    let mut start = open(file)?;
    let Screen { width, height, .. } = *start.screen();
    let reaches_outside = |frame: &Frame| {
        frame.left.saturating_add(frame.width) > width
            || frame.top.saturating_add(frame.height) > height
    };
    if warnings.iter().any(must_stay) || start.next_frame()?.is_some_and(reaches_outside) {
        return Ok(Optimized { bytes: [file, trailing].concat(), warnings, trailing_bytes: 0 });
    }
    let usage = ColourUsage::count(open(file)?)?;
    let mut bytes = file.to_vec();
    if let Some(new) = rewrite(open(file)?, &usage)?.filter(|new| new.len() < file.len()) {
        if !shows_same_pictures(open(file)?, Decoder::with_options(&new[..], options)?)? {
            return Err(io::Error::other(
                "the optimized GIF shows other pictures; this is a bug in Lempel",
            ));
        }
        bytes = new;
    }
    Ok(Optimized { bytes, warnings, trailing_bytes: trailing.len() })
}

/// The best delta frame for each of two disposal methods: the original frame's, and `Keep`.
struct Candidates {
    original_disposal: DeltaFrame,
    kept: DeltaFrame,
}

impl Candidates {
    fn new(
        target: &Target<'_>,
        base: &[Pixel],
        search: &mut DeltaSearch,
    ) -> io::Result<Option<Self>> {
        let Some(mut kept) = search.smallest(target, base, false)? else { return Ok(None) };
        if target.clip.is_empty() {
            kept.frame.disposal = Disposal::Keep;
        }
        let original_disposal = match kept.frame.disposal {
            Disposal::Background => search.smallest(target, base, true)?,
            _ => Some(kept.clone()),
        };
        kept.frame.disposal = Disposal::Keep;
        Ok(original_disposal.map(|original_disposal| Self { original_disposal, kept }))
    }
}

/// A frame that is not written yet, because the next frame decides its disposal method.
struct PendingFrame {
    candidates: Candidates,
    extensions_after: Vec<Extension>,
}

/// The new file; `None` if some frame cannot be redrawn, as when damage leaves it with 257 colours.
fn rewrite(mut decoder: Decoder<&[u8]>, usage: &ColourUsage) -> io::Result<Option<Vec<u8>>> {
    let mut canvas = Canvas::new(decoder.screen()).map_err(io::Error::other)?;
    let Some((screen, global)) = new_screen(decoder.screen(), usage) else { return Ok(None) };
    let mut search = DeltaSearch::new(&screen, global)?;
    let mut encoder = Encoder::new(Vec::new(), &screen)?;
    encoder.set_smallest(true);

    let mut pending: Option<PendingFrame> = None;
    while let Some(block) = decoder.next_block()? {
        match (block, &mut pending) {
            (Block::Extension(extension), None) => encoder.write_extension(extension)?,
            (Block::Extension(extension), Some(pending)) => {
                pending.extensions_after.push(extension.clone())
            }
            (Block::Frame(frame), _) => {
                let Some(next) =
                    redraw(frame, &mut canvas, pending.take(), &mut search, &mut encoder)?
                else {
                    return Ok(None);
                };
                pending = Some(next);
            }
        }
    }
    if let Some(last) = pending {
        // Browsers clear the screen before a repeat, but other viewers rely on the last disposal.
        write(&mut encoder, &last.candidates.original_disposal.frame, &last.extensions_after)?;
    }
    encoder.finish().map(Some)
}

/// Finds the delta frames for `frame`, then writes the `previous` frame with the disposal method
/// that makes the pair smallest.
fn redraw(
    frame: &Frame,
    canvas: &mut Canvas,
    previous: Option<PendingFrame>,
    search: &mut DeltaSearch,
    encoder: &mut Encoder<Vec<u8>>,
) -> io::Result<Option<PendingFrame>> {
    let clip = canvas.clip(frame);
    let region = Some(clip.clone().union(canvas.disposal_rect()))
        .filter(|region| !region.is_empty())
        .unwrap_or(Rect::pixel(0, 0));
    let shown = canvas.crop(&region);
    canvas.dispose();
    let base = canvas.crop(&region);
    canvas.draw(frame);
    let target = Target { original: frame, clip, pixels: canvas.crop(&region), region };
    let mut candidates = Candidates::new(&target, &base, search)?;

    if let Some(previous) = previous {
        let mut earlier = &previous.candidates.original_disposal;
        // A frame with disposal `Previous` needs the same screen under it as in the original.
        if shown != base && frame.disposal != Disposal::Previous {
            let on_kept = Candidates::new(&target, &shown, search)?;
            let cost = |first: &DeltaFrame, second: &Option<Candidates>| {
                second.as_ref().map_or(usize::MAX, |second| first.len + second.kept.len)
            };
            if cost(&previous.candidates.kept, &on_kept) < cost(earlier, &candidates) {
                (earlier, candidates) = (&previous.candidates.kept, on_kept);
            }
        }
        write(encoder, &earlier.frame, &previous.extensions_after)?;
    }
    Ok(candidates.map(|candidates| PendingFrame { candidates, extensions_after: Vec::new() }))
}

fn write(
    encoder: &mut Encoder<Vec<u8>>,
    frame: &Frame,
    extensions: &[Extension],
) -> io::Result<()> {
    encoder.write_frame(frame)?;
    extensions.iter().try_for_each(|extension| encoder.write_extension(extension))
}

/// The new screen and global palette. `None` if viewers other than browsers would show the
/// background colour and the palette has no room for it.
fn new_screen(old: &Screen, usage: &ColourUsage) -> Option<(Screen, ColourTable)> {
    let colour =
        old.palette.as_ref().and_then(|palette| palette.colours().get(usize::from(old.background)));
    let colour = colour.map(|&[r, g, b]| [r, g, b, 255]);
    let mut global = usage.global_table(colour.filter(|_| usage.shows_background))?;
    let background = colour.and_then(|colour| global.find_or_pad(colour)).unwrap_or(0);
    // Transparency, which an animation may gain, came with GIF89a.
    let version = if usage.frames > 1 { Version::Gif89a } else { old.version };
    Some((Screen { version, palette: global.to_palette(), background, ..*old }, global))
}

fn shows_same_pictures(old: Decoder<&[u8]>, new: Decoder<&[u8]>) -> io::Result<bool> {
    let (mut old, mut new) = (Player::new(old)?, Player::new(new)?);
    loop {
        match (old.next_picture()?, new.next_picture()?) {
            (None, None) => return Ok(old.decoder().repeat() == new.decoder().repeat()),
            (Some(a), Some(b)) if a.image == b.image && a.delay == b.delay => {}
            _ => return Ok(false),
        }
    }
}
