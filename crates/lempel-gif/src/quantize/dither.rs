//! Giving each pixel an index, with Floyd and Steinberg's error diffusion.
//!
//! In an animation, size counts too. So a pixel takes a slightly worse colour if the screen already shows
//! that, or if its index continues the current LZW phrase. The neighbours make up for the error.

use lempel_core::cpu::Cpu;
use lempel_core::dispatch;

use super::phrases::Phrases;
use super::{Fitted, Nearest, Rgb, squared_distance};
use crate::canvas::{Pixel, TRANSPARENT};
use crate::{Frame, Palette};

/// Errors are kept in sixteenths.
const ONE: i32 = 16;
/// Where the palette cannot reach a colour, the error would grow without end, and then smear.
const MAX_ERROR: i32 = 32 * ONE;

/// What a frame has to do about a pixel.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    LeaveClear,
    /// The pixel has not changed, so neither may its colour on the screen.
    Keep(Rgb),
    Draw(Rgb),
}

impl Task {
    /// The task for a `pixel` that was `before` in the last picture.
    pub fn new(pixel @ [colour @ .., _]: Pixel, before: Pixel) -> Self {
        match pixel {
            TRANSPARENT => Self::LeaveClear,
            _ if pixel == before => Self::Keep(colour),
            _ => Self::Draw(colour),
        }
    }

    pub fn colour_to_draw(self) -> Option<Rgb> {
        if let Self::Draw(colour) = self { Some(colour) } else { None }
    }
}

pub struct Ditherer<'a> {
    pub palette: &'a Fitted,
    /// The index after the palette's colours, if the frame has a transparent one.
    pub transparent: Option<u8>,
    /// Whether a transparent index lets the last picture show through.
    pub keeps_screen: bool,
    pub diffuses: bool,
    /// Whether to give up some accuracy for size.
    pub is_thrifty: bool,
    pub cpu: Cpu,
}

impl Ditherer<'_> {
    /// The frame for `tasks`, in rows of `width`. `shown` has the same pixels of the screen, and is updated.
    pub fn frame(&self, tasks: &[Task], width: u16, shown: &mut [Pixel]) -> Frame {
        let indices = dispatch!(self.cpu, _isa => self.run(tasks, width.into(), shown));
        let colours = Vec::from_iter(
            self.palette.colours.iter().copied().chain(self.transparent.map(|_| [0; 3])),
        );
        Frame {
            palette: Palette::new(&colours).ok(),
            transparent: self.transparent,
            ..Frame::new(width, (tasks.len() / usize::from(width)) as u16, indices)
        }
    }

    #[inline(always)]
    fn run(&self, tasks: &[Task], width: usize, shown: &mut [Pixel]) -> Vec<u8> {
        let colours = &self.palette.colours;
        let highest = self.transparent.unwrap_or((colours.len() - 1) as u8);
        let mut chooser = Chooser {
            ditherer: self,
            nearest: Nearest::new(colours),
            phrases: Phrases::new(highest),
        };
        // The error that each pixel inherits, with a spare pixel at each end.
        let (mut errors, mut below) = (vec![[0; 3]; width + 2], vec![[0; 3]; width + 2]);
        let mut indices = Vec::with_capacity(tasks.len());
        for (tasks, shown) in tasks.chunks(width).zip(shown.chunks_mut(width)) {
            for (x, (&task, shown)) in tasks.iter().zip(shown).enumerate() {
                let (Task::Keep(source) | Task::Draw(source)) = task else {
                    *shown = TRANSPARENT;
                    indices.push(chooser.choose([0; 3], task, shown));
                    continue;
                };
                let wanted = [0, 1, 2].map(|channel| {
                    ONE * i32::from(source[channel])
                        + (errors[x + 1][channel] / ONE).clamp(-MAX_ERROR, MAX_ERROR)
                });
                indices.push(chooser.choose(
                    wanted.map(|value| (value + ONE / 2) >> 4),
                    task,
                    shown,
                ));
                for channel in (0..3).filter(|_| self.diffuses) {
                    let error = wanted[channel] - ONE * i32::from(shown[channel]);
                    errors[x + 2][channel] += 7 * error;
                    below[x][channel] += 3 * error;
                    below[x + 1][channel] += 5 * error;
                    below[x + 2][channel] += error;
                }
            }
            std::mem::swap(&mut errors, &mut below);
            below.fill([0; 3]);
        }
        indices
    }
}

struct Chooser<'a> {
    ditherer: &'a Ditherer<'a>,
    nearest: Nearest,
    phrases: Phrases,
}

impl Chooser<'_> {
    /// The index for a pixel that should look like `target`. `shown` becomes its colour.
    #[inline(always)]
    fn choose(&mut self, target: [i32; 3], task: Task, shown: &mut Pixel) -> u8 {
        let &Ditherer {
            palette: Fitted { colours, mean_error },
            transparent,
            keeps_screen,
            is_thrifty,
            ..
        } = self.ditherer;
        let [old @ .., _] = *shown;
        let shows_through = transparent.filter(|_| keeps_screen && *shown != TRANSPARENT);
        let colour_of = |index: u8| {
            if Some(index) == shows_through {
                Some(old)
            } else {
                colours.get(usize::from(index)).copied()
            }
        };
        let (target, slack) = match task {
            // Half as much slack makes a clip a tenth larger, and gains 0.1 dB.
            Task::Draw(_) => (target, mean_error.cast_signed()),
            _ => (old.map(i32::from), 0),
        };
        let distance = |index: u8| {
            colour_of(index).map_or(i32::MAX, |colour| squared_distance(target, colour))
        };
        let mut index = match (task, shows_through) {
            (Task::LeaveClear, _) => transparent.expect("a frame with clear pixels has one"),
            (Task::Keep(_), Some(transparent)) => transparent,
            _ => self.nearest.to(target),
        };
        if is_thrifty {
            let least = distance(index);
            index = shows_through
                .filter(|&transparent| distance(transparent) <= least.saturating_add(slack / 2))
                .unwrap_or(index);
            let will_do = |&(other, _): &(u8, u16)| match task {
                Task::LeaveClear => other == index,
                _ => other == index || distance(other) <= least + slack,
            };
            match self
                .phrases
                .continuations()
                .filter(will_do)
                .min_by_key(|&(other, _)| distance(other))
            {
                Some((other, code)) => {
                    self.phrases.continue_with(code);
                    index = other;
                }
                None => self.phrases.begin_with(index),
            }
        }
        *shown =
            colour_of(index).map_or(TRANSPARENT, |[red, green, blue]| [red, green, blue, u8::MAX]);
        index
    }
}
