//! Reading a file block by block.

mod input;
mod pixels;

use std::io::{self, BufRead};
use std::mem;

use lempel_core::io::Source;
use lempel_pixels::{DecodeOptions, Limits, OverLimit};

use self::input::{Input, Stop};
use self::pixels::PixelReader;
use crate::format::{INTERLACED, introducer, is_gif, label};
use crate::{Error, Extension, Fault, Frame, Repeat, Screen, Version};

/// One block of a file.
#[derive(Clone, Copy, Debug)]
pub enum Block<'a> {
    /// An image, with its graphic control extension worked in.
    Frame(&'a Frame),
    /// Any other extension.
    Extension(&'a Extension),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Found {
    Frame,
    Extension,
}

#[derive(Debug)]
enum Stage {
    Blocks,
    /// The extension just given was the control for this one.
    Queued(Extension),
    /// The frame just given was cut short by this.
    Failed(io::Error),
    Ended,
}

/// Reads the frames and extensions of a GIF as they are stored, holding one at a time.
///
/// Like a browser, it makes the best of a damaged file: see [`warnings`](Self::warnings).
#[derive(Debug)]
pub struct Decoder<R> {
    input: Input<R>,
    limits: Limits,
    screen: Screen,
    stage: Stage,
    pixels: PixelReader,
    total_pixels: u64,
    repeat: Option<Repeat>,
    /// The graphic control extension that waits for its frame.
    control: Option<[u8; 4]>,
    frame: Frame,
    frame_data_offset: u64,
    extension: Extension,
}

impl<R: BufRead> Decoder<R> {
    /// Reads the header, with the default options.
    ///
    /// # Errors
    ///
    /// The source's, or one whose payload is a [`gif::Error`](Error); likewise below.
    pub fn new(source: R) -> io::Result<Self> {
        Self::with_options(source, DecodeOptions::default())
    }

    /// Reads the header.
    ///
    /// # Errors
    ///
    /// If there is none, or the screen is over the limits.
    pub fn with_options(
        source: R,
        DecodeOptions { strict, limits, cpu, .. }: DecodeOptions,
    ) -> io::Result<Self> {
        let mut input = Input { source: Source::new(source), strict, warnings: Vec::new() };
        let screen = read_screen(&mut input, limits).map_err(|stop| input.error_for(stop))?;
        Ok(Self {
            input,
            limits,
            screen,
            stage: Stage::Blocks,
            pixels: PixelReader::new(cpu),
            total_pixels: 0,
            repeat: None,
            control: None,
            frame: Frame::default(),
            frame_data_offset: 0,
            extension: Extension::default(),
        })
    }

    /// The logical screen.
    pub fn screen(&self) -> &Screen {
        &self.screen
    }

    /// What the looping extension says, once it is read; without one, an animation plays once.
    pub fn repeat(&self) -> Option<Repeat> {
        self.repeat
    }

    /// The first of each kind of damage that was passed over so far.
    pub fn warnings(&self) -> &[Error] {
        &self.input.warnings
    }

    /// The bytes read so far. Nothing is read past the file's trailer.
    pub fn offset(&self) -> u64 {
        self.input.source.offset()
    }

    /// Where the latest frame's LZW data begins in the file, with its code size.
    #[doc(hidden)]
    pub fn frame_data_offset(&self) -> u64 {
        self.frame_data_offset
    }

    /// Gives the source back.
    pub fn into_inner(self) -> R {
        self.input.source.into_inner()
    }

    /// The next block, or `None` after the last and after an error.
    ///
    /// # Errors
    ///
    /// If a frame's data is corrupt, after that frame has been given with the pixels it got.
    pub fn next_block(&mut self) -> io::Result<Option<Block<'_>>> {
        Ok(self.advance()?.map(|found| match found {
            Found::Frame => Block::Frame(&self.frame),
            Found::Extension => Block::Extension(&self.extension),
        }))
    }

    /// The next frame, passing over extensions.
    ///
    /// # Errors
    ///
    /// As [`next_block`](Self::next_block).
    pub fn next_frame(&mut self) -> io::Result<Option<&Frame>> {
        while let Some(found) = self.advance()? {
            if found == Found::Frame {
                return Ok(Some(&self.frame));
            }
        }
        Ok(None)
    }

    pub(crate) fn limits(&self) -> Limits {
        self.limits
    }

    fn advance(&mut self) -> io::Result<Option<Found>> {
        match mem::replace(&mut self.stage, Stage::Blocks) {
            Stage::Blocks => self.read_block().or_else(|stop| {
                self.stop(stop);
                self.advance()
            }),
            Stage::Queued(extension) => {
                self.extension = extension;
                Ok(Some(Found::Extension))
            }
            last => {
                self.stage = Stage::Ended;
                if let Stage::Failed(error) = last { Err(error) } else { Ok(None) }
            }
        }
    }

    fn stop(&mut self, stop: Stop) {
        let result = match stop {
            Stop::Cut => self.input.note(self.input.source.truncated()).map_err(io::Error::from),
            stop => Err(self.input.error_for(stop)),
        };
        self.stage = result.map_or_else(Stage::Failed, |()| Stage::Ended);
    }

    fn read_block(&mut self) -> Result<Option<Found>, Stop> {
        loop {
            match self.input.byte()? {
                introducer::IMAGE => return self.read_frame().map(|()| Some(Found::Frame)),
                introducer::EXTENSION if self.read_extension()? => {
                    return Ok(Some(Found::Extension));
                }
                introducer::EXTENSION => {}
                introducer::TRAILER => break,
                stray => {
                    self.input.warn(Fault::StrayByte(stray), 1)?;
                    if stray != 0 {
                        break;
                    }
                }
            }
        }
        self.stage = Stage::Ended;
        Ok(None)
    }

    /// Says whether it is one to give out, rather than a frame's control.
    fn read_extension(&mut self) -> Result<bool, Stop> {
        let (input, extension, limit) =
            (&mut self.input, &mut self.extension, self.limits.max_metadata);
        let start = input.source.offset() - 1;
        extension.label = input.byte()?;
        extension.body.clear();
        while let len @ 1.. = input.byte()? {
            if extension.body.len() + usize::from(len) >= limit {
                return Err(input.fault(Fault::OverLimit(OverLimit::Metadata { limit }), 1));
            }
            extension.body.push(len);
            input.append(len.into(), &mut extension.body)?;
        }

        let behind = input.source.offset() - start;
        self.repeat = self.repeat.or_else(|| extension.as_repeat());
        if extension.label == label::GRAPHIC_CONTROL {
            let body = extension.sub_blocks().next().unwrap_or_default();
            match body.first_chunk() {
                Some(&control) => self.control = Some(control),
                None => input.warn(Fault::ShortControl(body.len()), behind)?,
            }
            return Ok(false);
        }
        if extension.label == label::PLAIN_TEXT {
            input.warn(Fault::PlainText, behind)?;
            if let Some(control) = self.control.take() {
                self.stage = Stage::Queued(mem::replace(
                    extension,
                    Extension::new(label::GRAPHIC_CONTROL, [&control[..]]),
                ));
            }
        }
        Ok(true)
    }

    fn read_frame(&mut self) -> Result<(), Stop> {
        let (input, frame) = (&mut self.input, &mut self.frame);
        let [sizes @ .., flags] = input.array::<9>()?;
        [frame.left, frame.top, frame.width, frame.height] = words(&sizes);
        let admitted =
            self.limits.admit(frame.width.into(), frame.height.into(), &mut self.total_pixels);
        admitted.map_err(|over| input.fault(Fault::OverLimit(over), 5))?;
        frame.is_interlaced = flags & INTERLACED != 0;
        frame.set_control(self.control.take().unwrap_or_default());
        frame.palette = input.palette(flags)?;
        self.frame_data_offset = input.source.offset();

        // Some writers leave out the data of a frame without pixels.
        let next = input.source.peek()?;
        if frame.area() == 0
            && matches!(next, Some(introducer::EXTENSION | introducer::IMAGE | introducer::TRAILER))
        {
            frame.indices.clear();
            return Ok(());
        }
        match self.pixels.read(input, frame).and_then(|()| self.check_indices()) {
            Err(stop) if !self.frame.indices.is_empty() => self.stop(stop),
            result => result?,
        }
        Ok(())
    }

    fn check_indices(&mut self) -> Result<(), Stop> {
        let palette = self.frame.palette.as_ref().or(self.screen.palette.as_ref());
        let colours = palette.map_or(0, |palette| palette.colours().len());
        match (colours <= u8::MAX.into()).then(|| self.frame.highest_opaque_index()).flatten() {
            Some(index) if usize::from(index) >= colours => {
                self.input.warn(Fault::IndexOutsidePalette { index, colours }, 1)
            }
            _ => Ok(()),
        }
    }
}

fn read_screen(input: &mut Input<impl BufRead>, limits: Limits) -> Result<Screen, Stop> {
    let signature = input.array()?;
    if !is_gif(&signature) {
        return Err(input.fault(Fault::NotGif(signature), 6));
    }
    let version = if signature[4] == b'7' { Version::Gif87a } else { Version::Gif89a };
    let [size @ .., flags, background, aspect] = input.array::<7>()?;
    let [width, height] = words(&size);
    limits
        .admit(width.into(), height.into(), &mut 0)
        .map_err(|over| input.fault(Fault::OverLimit(over), 7))?;
    if width == 0 || height == 0 {
        input.warn(Fault::EmptyScreen { width, height }, 7)?;
    }
    Ok(Screen { version, width, height, palette: input.palette(flags)?, background, aspect })
}

fn words<const N: usize>(bytes: &[u8]) -> [u16; N] {
    std::array::from_fn(|index| u16::from_le_bytes([bytes[2 * index], bytes[2 * index + 1]]))
}
