//! The acTL and fcTL chunks.

use std::num::{NonZeroU16, NonZeroU32};

use crate::fault::Fault;
use crate::header::Header;
use crate::kind::Kind;

/// How long a frame is shown, as a fraction of seconds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[expect(missing_docs, reason = "the names say it")]
pub struct Delay {
    pub numerator: u16,
    pub denominator: NonZeroU16,
}

impl Delay {
    /// So many hundredths of a second, which is GIF's unit.
    pub const fn centiseconds(numerator: u16) -> Self {
        Self { numerator, denominator: NonZeroU16::new(100).unwrap() }
    }
}

/// How often an animation runs in all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Plays {
    /// Without end.
    Forever,
    /// This many times.
    Times(NonZeroU32),
}

pub struct AnimationControl {
    pub frames: u32,
    pub plays: Plays,
}

impl AnimationControl {
    pub fn parse(data: &[u8]) -> Result<Self, Fault> {
        let ([frames, plays], []) = data.as_chunks() else {
            return Err(Fault::Length { kind: Kind::ANIMATION_CONTROL, len: data.len() });
        };
        let plays =
            NonZeroU32::new(u32::from_be_bytes(*plays)).map_or(Plays::Forever, Plays::Times);
        Ok(Self { frames: u32::from_be_bytes(*frames), plays })
    }

    pub fn to_bytes(&self) -> Vec<u8> {
        let plays = if let Plays::Times(times) = self.plays { times.get() } else { 0 };
        [self.frames, plays].map(u32::to_be_bytes).concat()
    }
}

/// What happens to a frame's rectangle before the next frame is drawn.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Disposal {
    Keep,
    Clear,
    Previous,
}

/// An fcTL chunk, without its sequence number.
#[derive(Clone, Copy, Debug)]
pub struct FrameControl {
    pub width: u32,
    pub height: u32,
    pub left: u32,
    pub top: u32,
    pub delay: Delay,
    pub disposal: Disposal,
    /// Whether the frame is composited over the screen, in place of replacing it.
    pub blends: bool,
}

impl FrameControl {
    /// A frame that replaces the whole screen.
    pub fn whole(width: u32, height: u32, delay: Delay) -> Self {
        Self { width, height, left: 0, top: 0, delay, disposal: Disposal::Keep, blends: false }
    }

    pub fn parse(data: &[u8], screen: &Header) -> Result<Self, Fault> {
        let (&[_, width, height, left, top, delay], &[disposal, blending]) = data.as_chunks()
        else {
            return Err(Fault::Length { kind: Kind::FRAME_CONTROL, len: data.len() });
        };
        let [width, height, left, top, delay] =
            [width, height, left, top, delay].map(u32::from_be_bytes);
        let check = |name, value, is_valid| {
            if is_valid { Ok(()) } else { Err(Fault::Field { name, value }) }
        };
        check("its width", width, (1..=screen.width).contains(&width))?;
        check("its height", height, (1..=screen.height).contains(&height))?;
        check("its left edge", left, left <= screen.width - width)?;
        check("its top edge", top, top <= screen.height - height)?;
        check("its disposal", disposal.into(), disposal <= 2)?;
        check("its blending", blending.into(), blending <= 1)?;
        let numerator = (delay >> 16) as u16;
        let delay = NonZeroU16::new(delay as u16)
            .map_or(Delay::centiseconds(numerator), |denominator| Delay { numerator, denominator });
        let disposal = [Disposal::Keep, Disposal::Clear, Disposal::Previous][usize::from(disposal)];
        Ok(Self { width, height, left, top, delay, disposal, blends: blending == 1 })
    }

    pub fn to_bytes(self) -> Vec<u8> {
        let delay = u32::from(self.delay.numerator) << 16 | u32::from(self.delay.denominator.get());
        let numbers = [self.width, self.height, self.left, self.top, delay].map(u32::to_be_bytes);
        [numbers.as_flattened(), &[self.disposal as u8, self.blends.into()]].concat()
    }

    /// The bytes of each of the frame's rows, on a screen with rows and pixels of these lengths.
    pub fn spans(
        self,
        row_len: usize,
        pixel_len: usize,
    ) -> impl Iterator<Item = std::ops::Range<usize>> {
        (self.top..self.top + self.height).map(move |y| {
            let start = y as usize * row_len + self.left as usize * pixel_len;
            start..start + self.width as usize * pixel_len
        })
    }
}
