//! Writing pictures as an animation.

use std::collections::HashMap;
use std::io;
use std::num::NonZeroU16;

use lempel_deflate::deflate::{Compressor, Decompressor, Level};
use lempel_pixels::{Channels, Image, Interpretation, Shape};

use super::control::{AnimationControl, Delay, FrameControl, Plays};
use crate::chunk::{self, Chunk};
use crate::encode::{EncodeOptions, write_end, write_start};
use crate::fault::Fault;
use crate::header::{ColourType, Header};
use crate::kind::Kind;
use crate::stored::Png;

/// Writes an animated PNG whose first frame is its default image. See [`Player`](crate::Player) for an example.
///
/// Each later frame is the rectangle in which its picture changes. The frames wait in memory, compressed,
/// because the file begins with their number, and with the fewest channels or the palette that suits them all.
#[derive(Debug)]
pub struct AnimationEncoder {
    options: EncodeOptions,
    /// The latest picture, in RGBA.
    screen: Option<Image>,
    /// The pixels are RGBA in raw Deflate.
    frames: Vec<(FrameControl, Shape, Vec<u8>)>,
    /// The index of each colour, while they are at most 256, and of 8 bits.
    palette: Option<HashMap<[u8; 4], u8>>,
    has_colour: bool,
    has_alpha: bool,
}

impl AnimationEncoder {
    /// An animation without frames.
    pub fn new(options: EncodeOptions) -> Self {
        Self {
            options,
            screen: None,
            frames: Vec::new(),
            palette: Some(HashMap::new()),
            has_colour: false,
            has_alpha: false,
        }
    }

    /// Adds a picture. Its samples are scaled up to 8 or 16 bits.
    ///
    /// # Errors
    ///
    /// `InvalidInput` with a [`Fault`] if its size differs from that of the first picture.
    pub fn add(&mut self, image: &Image, delay: Delay) -> io::Result<()> {
        let Shape { width, height, max_value, .. } = image.shape();
        let shown = self.screen.as_ref().map_or(image.shape(), Image::shape);
        for (name, value, first) in [
            ("a later picture's width", width, shown.width),
            ("a later picture's height", height, shown.height),
        ] {
            if value != first {
                return Err(Fault::Field { name, value }.into_input_error());
            }
        }
        let full = if max_value.max(shown.max_value) > 0xFF {
            NonZeroU16::MAX
        } else {
            NonZeroU16::new(0xFF).expect("it is not 0")
        };
        let image = image.rescaled(full).to_channels(Channels::Rgba).into_owned();
        let whole = FrameControl::whole(width, height, delay);
        let control = self
            .screen
            .as_ref()
            .map_or(whole, |screen| crop_to_changes(whole, &screen.rescaled(full), &image));

        let shape = Shape { width: control.width, height: control.height, ..image.shape() };
        let rows = control
            .spans(image.shape().row_len(), 4 * shape.sample_len())
            .map(|span| &image.bytes()[span]);
        let pixels =
            Image::new(shape, Vec::from_iter(rows).concat()).expect("it is a part of an image");
        self.note_colours(&pixels);
        self.frames.push((
            control,
            shape,
            Compressor::new(Level::FASTEST).compress(pixels.bytes()),
        ));
        self.screen = Some(image);
        Ok(())
    }

    fn note_colours(&mut self, pixels: &Image) {
        self.has_colour = self.has_colour || pixels.losses(Channels::GreyAlpha).next().is_some();
        self.has_alpha = self.has_alpha || pixels.losses(Channels::Rgb).next().is_some();
        self.palette = self.palette.take().filter(|_| pixels.shape().sample_len() == 1).and_then(
            |mut palette| {
                for run in pixels.bytes().as_chunks().0.chunk_by(|a, b| a == b) {
                    if !palette.contains_key(&run[0]) {
                        palette.insert(run[0], palette.len().try_into().ok()?);
                    }
                }
                Some(palette)
            },
        );
    }

    /// The file.
    ///
    /// # Errors
    ///
    /// `InvalidInput` with a [`Fault`] if there is no picture.
    pub fn finish(mut self, plays: Plays, interpretation: &Interpretation) -> io::Result<Vec<u8>> {
        let screen =
            self.screen.take().ok_or_else(|| Fault::Missing(Kind::IDAT).into_input_error())?;
        // An ICC profile is either for grey or for colour.
        self.has_colour |= interpretation.profile_space().is_some_and(|space| space != b"GRAY");
        self.palette.take_if(|_| !self.has_colour);

        let (mut file, mut sequence) = (Vec::new(), (0_u32..).map(u32::to_be_bytes));
        let mut write = |kind: Kind, data: &[u8], file: &mut Vec<u8>| {
            kind.write(&[&sequence.next().expect("it has no end")[..], data].concat(), file)
        };
        for (index, (control, shape, packed)) in self.frames.iter().enumerate() {
            let mut bytes = vec![0; shape.row_len() * shape.height as usize];
            Decompressor::new().decompress_into(packed, &mut bytes)?;
            let pixels = Image::new(*shape, bytes).expect("it was an image before");
            let full = NonZeroU16::new(screen.shape().max_value).expect("an image has one");
            let (mut png, mut still) = (self.stored(&pixels.rescaled(full)), Vec::new());
            png.write(&mut still, self.options)?;
            if index == 0 {
                png.set_interpretation(interpretation);
                let data = AnimationControl { frames: self.frames.len() as u32, plays }.to_bytes();
                png.before.push(Chunk { kind: Kind::ANIMATION_CONTROL, data });
                write_start(&mut file, &png.header, &png.before)?;
            }
            write(Kind::FRAME_CONTROL, &control.to_bytes(), &mut file)?;
            for chunk in chunk::chunks(&still).flatten().filter(|chunk| chunk.kind == Kind::IDAT) {
                match index {
                    0 => Kind::IDAT.write(chunk.data, &mut file)?,
                    _ => write(Kind::FRAME_DATA, chunk.data, &mut file)?,
                }
            }
        }
        write_end(&mut file, &[]).map(|()| file)
    }

    /// A frame as a still image in the animation's pixel format.
    fn stored(&self, pixels: &Image) -> Png {
        let Some(palette) = &self.palette else {
            let channels = [[Channels::Grey, Channels::GreyAlpha], [Channels::Rgb, Channels::Rgba]];
            return Png::from_image(
                &pixels.to_channels(
                    channels[usize::from(self.has_colour)][usize::from(self.has_alpha)],
                ),
            );
        };
        let mut colours = Vec::from_iter(palette.keys());
        colours.sort_by_key(|&colour| palette[colour]);
        let mut before = vec![Chunk {
            kind: Kind::PLTE,
            data: colours.iter().flat_map(|colour| &colour[..3]).copied().collect(),
        }];
        before.extend(self.has_alpha.then(|| Chunk {
            kind: Kind::TRNS,
            data: colours.iter().map(|colour| colour[3]).collect(),
        }));
        let runs = pixels.bytes().as_chunks().0.chunk_by(|a, b| a == b);
        let Shape { width, height, .. } = pixels.shape();
        Png {
            header: Header {
                width,
                height,
                colour_type: ColourType::Indexed,
                depth: 8,
                is_interlaced: false,
            },
            before,
            pixels: runs.flat_map(|run| std::iter::repeat_n(palette[&run[0]], run.len())).collect(),
            after: Vec::new(),
        }
    }
}

/// `frame`, cropped to the pixels in which two screens differ. One pixel remains, to carry the delay.
fn crop_to_changes(frame: FrameControl, old: &Image, new: &Image) -> FrameControl {
    let (row_len, pixel_len) = (new.shape().row_len(), 4 * new.shape().sample_len());
    let mut bounds: Option<[u32; 4]> = None;
    for (y, (old, new)) in (0..).zip(old.bytes().chunks(row_len).zip(new.bytes().chunks(row_len))) {
        let differs = || old.iter().zip(new).map(|(old, new)| old != new);
        if old != new
            && let Some((first, last)) =
                differs().position(|it| it).zip(differs().rposition(|it| it))
        {
            let [first, last] = [first, last].map(|index| (index / pixel_len) as u32);
            let [left, top, right, _] = bounds.unwrap_or([first, y, last, y]);
            bounds = Some([left.min(first), top, right.max(last), y]);
        }
    }
    let [left, top, right, bottom] = bounds.unwrap_or_default();
    FrameControl { left, top, width: right + 1 - left, height: bottom + 1 - top, ..frame }
}
