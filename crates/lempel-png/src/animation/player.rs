//! Compositing an animation's frames into the pictures that a viewer shows.

use std::io;
use std::num::NonZeroU32;

use lempel_core::Stop;
use lempel_pixels::{DecodeOptions, Image};

use super::canvas::Canvas;
use super::control::{AnimationControl, Delay, FrameControl, Plays};
use crate::chunk::{self, Chunk, ChunkRef, SIGNATURE};
use crate::decode::Decoder;
use crate::encode::{write_end, write_start};
use crate::fault::{Error, Fault};
use crate::header::Header;
use crate::kind::Kind;

/// The screen after one frame.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Picture<'a> {
    /// The whole screen in RGBA, of 16 bits if the file has as many and otherwise of 8.
    pub image: &'a Image,
    /// How long the picture is shown.
    pub delay: Delay,
}

/// Draws the frames of an animated PNG as a browser does. Any other PNG has one picture.
///
/// A damaged frame is a warning, and leaves the screen as it was.
///
/// ```
/// # use lempel_png as png;
/// # use lempel_pixels::{Channels, Image, Shape};
/// let shape = Shape { width: 1, height: 1, channels: Channels::Grey, max_value: 255 };
/// let mut encoder = png::AnimationEncoder::new(png::EncodeOptions::default());
/// for grey in [10, 20] {
///     encoder.add(&Image::new(shape, vec![grey])?, png::Delay::centiseconds(50))?;
/// }
/// let file = encoder.finish(png::Plays::Forever, &Default::default())?;
///
/// let mut player = png::Player::new(&file)?;
/// player.next_picture()?;
/// assert_eq!(player.next_picture()?.expect("two frames").image.bytes(), [20, 20, 20, 255]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Player<'a> {
    file: &'a [u8],
    options: DecodeOptions,
    header: Header,
    /// The palette and the transparency, which all frames share.
    shared_chunks: Vec<Chunk>,
    /// How many frames the file announces; `None` for a still image.
    expected_frames: Option<u32>,
    plays: Plays,
    /// Where the next chunk begins, until the end.
    offset: Option<usize>,
    sequence_number: u32,
    frames: u32,
    total_pixels: u64,
    /// It is allocated at the first good frame.
    canvas: Option<Canvas>,
    warnings: Vec<Error>,
}

/// A frame as it is stored.
struct StoredFrame {
    offset: usize,
    control: Result<FrameControl, Fault>,
    /// The zlib stream, unless a chunk of it is damaged.
    data: Result<Vec<u8>, Fault>,
}

impl<'a> Player<'a> {
    /// Reads up to the pixels, with the default options.
    ///
    /// # Errors
    ///
    /// An `io::Error` whose payload is an [`Error`], here and in the other methods.
    pub fn new(file: &'a [u8]) -> io::Result<Self> {
        Self::with_options(file, DecodeOptions::default())
    }

    /// Reads up to the pixels, with these options.
    pub fn with_options(file: &'a [u8], options: DecodeOptions) -> io::Result<Self> {
        let decoder = Decoder::with_options(file, options)?;
        let (before, mut warnings) = (decoder.chunks_before(), decoder.warnings().to_vec());
        let control = match chunk::find(before, Kind::ANIMATION_CONTROL)
            .map(AnimationControl::parse)
            .transpose()
        {
            Ok(control) => control,
            Err(fault) => {
                options.tolerate(at(fault, SIGNATURE.len()), &mut warnings).map(|()| None)?
            }
        };
        let is_shared = |chunk: &&Chunk| matches!(chunk.kind, Kind::PLTE | Kind::TRNS);
        Ok(Self {
            file,
            options,
            header: decoder.header(),
            shared_chunks: before.iter().filter(is_shared).cloned().collect(),
            expected_frames: control.as_ref().map(|control| control.frames),
            plays: control.map_or(Plays::Times(NonZeroU32::MIN), |control| control.plays),
            offset: Some(SIGNATURE.len()),
            sequence_number: 0,
            frames: 0,
            total_pixels: 0,
            canvas: None,
            warnings,
        })
    }

    /// How often the animation runs.
    pub fn plays(&self) -> Plays {
        self.plays
    }

    /// The first few warnings.
    pub fn warnings(&self) -> &[Error] {
        &self.warnings
    }

    /// Draws the next frame, or returns `None` after the last. Without any good frame, the default image
    /// is the one picture.
    ///
    /// # Errors
    ///
    /// If there is no picture at all, or the pictures exceed the limit on total pixels. Each counts as a
    /// whole screen.
    pub fn next_picture(&mut self) -> io::Result<Option<Picture<'_>>> {
        let Header { width, height, .. } = self.header;
        while self.expected_frames.is_some()
            && let Some(StoredFrame { offset, control, data }) = self.next_frame()?
        {
            self.frames += 1;
            let admitted = self.options.limits.admit(width, height, &mut self.total_pixels);
            admitted.map_err(|over| at(Fault::OverLimit(over), offset))?;
            let drawn =
                control.clone().and_then(|control| Ok((control, self.decode(control, &data?)?)));
            let damage = match drawn {
                Ok((control, (pixels, damage))) => self.draw(control, &pixels).map(|()| damage)?,
                Err(fault @ Fault::OverLimit(_)) => return Err(at(fault, offset).into()),
                Err(fault) => Some(fault),
            };
            if let Some(cause) = damage {
                self.warn(at(
                    Fault::Frame { number: self.frames, cause: Box::new(cause) },
                    offset,
                ))?;
            }
            if let (Ok(FrameControl { delay, .. }), true) = (control, self.canvas.is_some()) {
                return Ok(self.picture(delay));
            }
        }
        if let Some(expected) =
            self.expected_frames.take().filter(|&expected| expected != self.frames)
        {
            self.warn(at(Fault::FrameCount { found: self.frames, expected }, self.file.len()))?;
        }
        if self.canvas.is_some() {
            return Ok(None);
        }
        let (mut decoder, delay) =
            (Decoder::with_options(self.file, self.options)?, Delay::centiseconds(0));
        let pixels = decoder.read_png()?.into_image()?;
        decoder.warnings().iter().try_for_each(|warning| self.warn(warning.clone()))?;
        self.draw(FrameControl::whole(width, height, delay), &pixels)?;
        Ok(self.picture(delay))
    }

    fn picture(&self, delay: Delay) -> Option<Picture<'_>> {
        self.canvas.as_ref().map(|canvas| Picture { image: &canvas.image, delay })
    }

    fn draw(&mut self, control: FrameControl, pixels: &Image) -> Result<(), Error> {
        let canvas = match &mut self.canvas {
            Some(canvas) => canvas,
            None => self.canvas.insert(
                Canvas::new(&self.header)
                    .map_err(|over| at(Fault::OverLimit(over), SIGNATURE.len()))?,
            ),
        };
        canvas.draw(control, pixels);
        Ok(())
    }

    fn warn(&mut self, warning: Error) -> Result<(), Error> {
        if self.warnings.contains(&warning) {
            Ok(())
        } else {
            self.options.tolerate(warning, &mut self.warnings)
        }
    }

    /// Decodes a frame as a still image of its own. It comes with the first warning about it.
    fn decode(&self, control: FrameControl, data: &[u8]) -> Result<(Image, Option<Fault>), Fault> {
        let (header, mut still) =
            (Header { width: control.width, height: control.height, ..self.header }, Vec::new());
        let decoded = write_start(&mut still, &header, &self.shared_chunks)
            .and_then(|()| Kind::IDAT.write_split(data, &mut still))
            .and_then(|()| write_end(&mut still, &[]))
            .and_then(|()| Decoder::with_options(&still[..], self.options))
            .and_then(|mut decoder| {
                let image = decoder.read_png()?.into_image()?;
                Ok((image, decoder.warnings().first().and_then(Error::fault).cloned()))
            });
        decoded.map_err(|error| match error.downcast::<Error>() {
            Ok(error) => error.fault().cloned().unwrap_or(Fault::Unfinished),
            Err(_) => {
                Fault::OverLimit(lempel_pixels::OverLimit::Memory { bytes: header.byte_len() })
            }
        })
    }

    /// Gathers the chunks of the next frame.
    fn next_frame(&mut self) -> Result<Option<StoredFrame>, Error> {
        let mut frame: Option<StoredFrame> = None;
        while let Some(chunk) = self.next_chunk()? {
            let ChunkRef { offset, kind, data, .. } = chunk;
            if kind == Kind::FRAME_CONTROL && frame.is_some() {
                self.offset = Some(offset);
                break;
            }
            let data = match kind {
                Kind::FRAME_CONTROL => self.count(chunk).map(|_| data)?,
                Kind::FRAME_DATA => self.count(chunk)?,
                _ => data,
            };
            match (kind, &mut frame, chunk.check()) {
                (Kind::FRAME_CONTROL, _, checked) => {
                    let control = checked.and_then(|()| FrameControl::parse(data, &self.header));
                    frame = Some(StoredFrame { offset, control, data: Ok(Vec::new()) });
                }
                (Kind::IDAT | Kind::FRAME_DATA, Some(frame), Err(fault)) => frame.data = Err(fault),
                (Kind::IDAT | Kind::FRAME_DATA, Some(frame), Ok(())) => {
                    frame.data.iter_mut().for_each(|stream| stream.extend_from_slice(data))
                }
                (Kind::FRAME_DATA, None, _) => self.warn(at(Fault::Misplaced(kind), offset))?,
                (_, _, Err(fault)) => self.warn(at(fault, offset))?,
                _ => {}
            }
        }
        Ok(frame)
    }

    /// Checks the sequence number of `chunk`, and returns the data after it.
    fn count(&mut self, chunk: ChunkRef<'a>) -> Result<&'a [u8], Error> {
        let (number, rest) = chunk.data.split_first_chunk().unwrap_or((&[0xFF; 4], &[]));
        let value =
            if chunk.is_intact { u32::from_be_bytes(*number) } else { self.sequence_number };
        if value != std::mem::replace(&mut self.sequence_number, value.wrapping_add(1)) {
            self.warn(at(Fault::Field { name: "the next sequence number", value }, chunk.offset))?;
        }
        Ok(rest)
    }

    /// The next chunk before IEND. Where the chain of chunks breaks, it goes on at the next known one.
    fn next_chunk(&mut self) -> Result<Option<ChunkRef<'a>>, Error> {
        while let Some(offset) = self.offset.take() {
            match chunk::chunk_at(self.file, offset) {
                Ok(chunk) if chunk.kind == Kind::IEND => {
                    if chunk.end() < self.file.len() {
                        self.warn(at(Fault::TrailingData, chunk.end()))?;
                    }
                    chunk.check().or_else(|fault| self.warn(at(fault, offset)))?;
                }
                Ok(chunk) => {
                    self.offset = Some(chunk.end());
                    return Ok(Some(chunk));
                }
                Err(error) => {
                    self.warn(error)?;
                    let mut later = self.file.get(offset + 1..).unwrap_or_default().array_windows();
                    self.offset = later
                        .position(|&bytes| chunk::begins_known_chunk(bytes))
                        .map(|found| offset + 1 + found);
                }
            }
        }
        Ok(None)
    }
}

fn at(fault: Fault, offset: usize) -> Error {
    Stop::from(fault).at(offset, 0)
}
