//! Writing pictures as an animation.
//!
//! Each picture becomes a [`Change`]: the rectangle in which it differs from the one before. Pixels that did not
//! change are left transparent, so they cannot flicker. Changes that need quantising wait until one palette can be
//! chosen for all of them.

mod change;
mod sequence;

use std::io::{self, Write};
use std::mem;

use lempel_core::InvalidOption;
use lempel_core::cpu::Cpu;
use lempel_pixels::Image;

use self::change::{Change, histogram_of};
use self::sequence::{Sequence, with_transparent_index};
use crate::canvas::{Pixel, TRANSPARENT};
use crate::from_image::to_pixels;
use crate::quantize::{Ditherer, Fitted, Task};
use crate::{Colours, Frame, Palette, Repeat, Unfit};

/// So many changed pixels, of four bytes each, may wait for their palette.
const MAX_WAITING_PIXELS: usize = 32 << 20;

/// The size of a palette, from 2 to 256.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ColourCount(u16);

impl ColourCount {
    /// So many colours.
    ///
    /// # Errors
    ///
    /// If `count` is not from 2 to 256.
    pub fn new(count: u16) -> Result<Self, InvalidOption> {
        InvalidOption::check("the number of colours", count, 2..=Palette::MAX_LEN as u16).map(Self)
    }
}

/// How to turn pictures into frames.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct AnimationOptions {
    /// What to do about pictures that a GIF cannot hold exactly. By default that is an error.
    pub colours: Colours,
    /// When quantising: one palette of at most so many colours, transparent among them, serves all frames. By
    /// default a frame gets a palette of its own where that is much better.
    pub max_colours: Option<ColourCount>,
    /// When quantising: whether to dither, as by default.
    pub dither: bool,
    /// The instruction set to run on. It never changes the output.
    pub cpu: Cpu,
}

impl Default for AnimationOptions {
    fn default() -> Self {
        Self { colours: Colours::Exact, max_colours: None, dither: true, cpu: Cpu::detect() }
    }
}

/// Writes one picture or many as a GIF that a [`Player`](crate::Player) shows as those pictures.
///
/// ```
/// # use lempel_gif as gif;
/// # use lempel_pixels::{Channels, Image, Shape};
/// let shape = Shape { width: 1, height: 1, channels: Channels::Grey, max_value: 255 };
/// let mut encoder = gif::AnimationEncoder::new(Vec::new(), gif::AnimationOptions::default());
/// encoder.set_repeat(gif::Repeat::Forever);
/// for grey in [10, 20] {
///     encoder.add(&Image::new(shape, vec![grey])?, 50)?;
/// }
/// assert!(gif::is_gif(&encoder.finish()?));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct AnimationEncoder<W> {
    sink: W,
    options: AnimationOptions,
    sequence: Sequence,
    has_repeat: bool,
    /// The size and the pixels of the latest picture.
    latest: Option<([u16; 2], Vec<Pixel>)>,
    has_alpha_channel: bool,
    waiting: Vec<Change>,
    waiting_pixels: usize,
    /// The waiting changes as exact frames, unless one of them has too many colours.
    exact_frames: Option<Vec<Frame>>,
    /// What the frames so far put on the screen, once some were quantised.
    shown: Vec<Pixel>,
    /// The one palette, if `max_colours` asks for it.
    palette: Option<Fitted>,
}

impl<W: Write> AnimationEncoder<W> {
    /// An animation without pictures, which plays once.
    pub fn new(sink: W, options: AnimationOptions) -> Self {
        Self {
            sink,
            options,
            sequence: Sequence::new(),
            has_repeat: false,
            latest: None,
            has_alpha_channel: false,
            waiting: Vec::new(),
            waiting_pixels: 0,
            exact_frames: (options.colours == Colours::Exact || options.max_colours.is_none())
                .then(Vec::new),
            shown: Vec::new(),
            palette: None,
        }
    }

    /// Makes the animation repeat. Only the first call counts, and it should come before the second picture.
    pub fn set_repeat(&mut self, repeat: Repeat) {
        if !mem::replace(&mut self.has_repeat, true) {
            self.sequence.repeat = Some(repeat);
        }
    }

    /// The sink.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.sink
    }

    /// Adds a picture, to be shown for `delay` hundredths of a second.
    ///
    /// # Errors
    ///
    /// If the sink fails, or `InvalidInput` with an [`Unfit`], and then the picture is left out.
    pub fn add(&mut self, image: &Image, delay: u16) -> io::Result<()> {
        let refuse = |unfit| io::Error::new(io::ErrorKind::InvalidInput, unfit);
        let (size, pixels) = to_pixels(image, self.options.colours).map_err(refuse)?;
        if let Some((animation, _)) = self.latest.as_ref().filter(|latest| latest.0 != size) {
            return Err(refuse(Unfit::OtherSize { image: size, animation: *animation }));
        }
        let before = self.latest.as_ref().map(|(_, pixels)| &pixels[..]);
        let change = Change::between(before, &pixels, size[0].into(), delay);
        self.has_alpha_channel |= image.shape().channels.has_alpha();

        let exact = self.exact_frames.as_ref().and_then(|_| exact_frame(&change, size, &pixels));
        match (exact, self.options.colours) {
            (None, Colours::Exact) => return Err(refuse(Unfit::Colours)),
            (None, _) => self.exact_frames = None,
            (Some(frame), _) => self.exact_frames.get_or_insert_default().push(frame),
        }
        self.waiting_pixels +=
            change.tasks.len() + size_of::<Change>() + size_of::<Frame>() + Palette::MAX_LEN;
        self.waiting.push(change);
        let is_first = self.latest.replace((size, pixels)).is_none();
        // The first frame waits until it is known to be part of an animation.
        let is_due =
            self.options.colours == Colours::Exact || self.waiting_pixels > MAX_WAITING_PIXELS;
        if is_due && !is_first { self.write_waiting(true) } else { Ok(()) }
    }

    /// Writes the rest of the file, and gives the sink back.
    ///
    /// # Errors
    ///
    /// If the sink fails, or `InvalidInput` if there is no picture.
    pub fn finish(mut self) -> io::Result<W> {
        self.write_waiting(self.waiting.len() > 1 || !self.shown.is_empty())?;
        self.sequence.finish(&mut self.sink)?;
        self.sink.flush().map(|()| self.sink)
    }

    fn write_waiting(&mut self, is_animation: bool) -> io::Result<()> {
        let (Some(([width, _], latest)), changes @ [_, ..]) =
            (&self.latest, &mem::take(&mut self.waiting)[..])
        else {
            return Ok(());
        };
        self.waiting_pixels = 0;
        if let Some(frames) = &mut self.exact_frames {
            self.shown.clone_from(latest);
            return frames.drain(..).zip(changes).try_for_each(|(frame, change)| {
                let frame = if is_animation && self.has_alpha_channel {
                    with_transparent_index(frame)
                } else {
                    frame
                };
                self.sequence.push(frame, change.needs_clear_screen, &mut self.sink)
            });
        }

        let AnimationOptions { max_colours, dither, cpu, .. } = self.options;
        let has_clear_pixels =
            changes.iter().any(|change| change.tasks.contains(&Task::LeaveClear));
        let has_transparent_index = is_animation || has_clear_pixels;
        let wanted = max_colours
            .map_or(Palette::MAX_LEN, |count| usize::from(count.0) - usize::from(has_clear_pixels));
        let max_len = wanted.min(Palette::MAX_LEN - usize::from(has_transparent_index));
        let fit = |changes: &[Change]| {
            histogram_of(changes, (*width).into(), latest.len()).fit_palette(max_len, cpu)
        };
        let shared = self.palette.take().unwrap_or_else(|| fit(changes));
        self.shown.resize(latest.len(), TRANSPARENT);
        for change in changes {
            let own = (max_colours.is_none() && shared.suits_badly(&change.tasks))
                .then(|| fit(std::slice::from_ref(change)));
            let palette = own.as_ref().unwrap_or(&shared);
            let ditherer = Ditherer {
                palette,
                transparent: has_transparent_index.then_some(palette.colours.len() as u8),
                keeps_screen: !change.needs_clear_screen,
                diffuses: dither,
                is_thrifty: is_animation,
                cpu,
            };
            let spans = || change.rect.spans((*width).into());
            let mut shown = Vec::from_iter(spans().map(|span| &self.shown[span])).concat();
            let frame = change.place(ditherer.frame(
                &change.tasks,
                change.rect.columns.len() as u16,
                &mut shown,
            ));
            spans()
                .zip(shown.chunks(frame.width.into()))
                .for_each(|(span, row)| self.shown[span].copy_from_slice(row));
            self.sequence.push(frame, change.needs_clear_screen, &mut self.sink)?;
        }
        self.palette = max_colours.map(|_| shared);
        Ok(())
    }
}

/// A frame that covers less than the screen must have a transparent index, with which it can be enlarged.
fn exact_frame(change: &Change, [width, height]: [u16; 2], picture: &[Pixel]) -> Option<Frame> {
    if change.needs_clear_screen {
        return change.exact_frame();
    }
    let cropped = change
        .exact_frame()
        .map(with_transparent_index)
        .filter(|frame| frame.transparent.is_some());
    cropped.or_else(|| {
        Some(Frame { delay: change.delay, ..Frame::exact(width, height, picture.iter().copied())? })
    })
}
