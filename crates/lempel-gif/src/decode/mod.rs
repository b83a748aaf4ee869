//! Reading a file block by block.

mod input;
mod pixels;

use std::io::{self, BufRead};
use std::mem;

use lempel_core::io::Source;
use lempel_pixels::{DecodeOptions, Limits, OverLimit};

use self::input::{Input, ReadError};
use self::pixels::PixelReader;
use crate::format::{INTERLACED, introducer, is_gif, label};
use crate::{Error, Extension, Fault, Frame, Repeat, Screen, Version};

/// One block of a file.
#[derive(Clone, Copy, Debug)]
pub enum Block<'a> {
    /// An image, with the fields of its graphic control extension.
    Frame(&'a Frame),
    /// Any other extension.
    Extension(&'a Extension),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum BlockKind {
    Frame,
    Extension,
}

#[derive(Debug)]
enum State {
    Blocks,
    /// A plain text extension comes next. The block just returned was its graphic control
    /// extension.
    Queued(Extension),
    /// This error comes next. It cut short the frame just returned.
    Failed(io::Error),
    Ended,
}

/// Reads the frames and extensions of a GIF as they are stored, holding one at a time.
///
/// Like a browser, the decoder tolerates most damage: see [`warnings`](Self::warnings).
#[derive(Debug)]
pub struct Decoder<R> {
    input: Input<R>,
    limits: Limits,
    screen: Screen,
    state: State,
    pixels: PixelReader,
    total_pixels: u64,
    repeat: Option<Repeat>,
    profile: Option<Vec<u8>>,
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
    /// The source's I/O error, or an `io::Error` whose payload is a [`gif::Error`](Error). The
    /// other methods fail in the same two ways.
    pub fn new(source: R) -> io::Result<Self> {
        Self::with_options(source, DecodeOptions::default())
    }

    /// Reads the header.
    ///
    /// # Errors
    ///
    /// If the header is invalid, or the screen exceeds the limits.
    pub fn with_options(
        source: R,
        DecodeOptions { strict, limits, cpu, .. }: DecodeOptions,
    ) -> io::Result<Self> {
        let mut input = Input { source: Source::new(source), strict, warnings: Vec::new() };
        let screen = read_screen(&mut input, limits).map_err(|error| input.to_io_error(error))?;
        Ok(Self {
            input,
            limits,
            screen,
            state: State::Blocks,
            pixels: PixelReader::new(cpu),
            total_pixels: 0,
            repeat: None,
            profile: None,
            control: None,
            frame: Frame::default(),
            frame_data_offset: 0,
            extension: Extension::default(),
        })
    }

    /// The logical screen, as it is stored.
    pub fn screen(&self) -> &Screen {
        &self.screen
    }

    /// The loop count, once the looping extension has been read. Without that extension, an
    /// animation plays once.
    pub fn repeat(&self) -> Option<Repeat> {
        self.repeat
    }

    /// The first warning of each kind so far.
    pub fn warnings(&self) -> &[Error] {
        &self.input.warnings
    }

    /// The bytes read so far. Nothing is read past the file's trailer.
    pub fn offset(&self) -> u64 {
        self.input.source.offset()
    }

    /// The file offset of the latest frame's LZW minimum code size, which its sub-blocks follow.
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
    /// If the file exceeds a limit, or if it is damaged and the decoder is strict. A damaged frame is
    /// returned first, with the pixels decoded so far, and the next call fails.
    pub fn next_block(&mut self) -> io::Result<Option<Block<'_>>> {
        Ok(self.advance()?.map(|kind| match kind {
            BlockKind::Frame => Block::Frame(&self.frame),
            BlockKind::Extension => Block::Extension(&self.extension),
        }))
    }

    /// The next frame, passing over extensions.
    ///
    /// # Errors
    ///
    /// As [`next_block`](Self::next_block).
    pub fn next_frame(&mut self) -> io::Result<Option<&Frame>> {
        while let Some(kind) = self.advance()? {
            if kind == BlockKind::Frame {
                return Ok(Some(&self.frame));
            }
        }
        Ok(None)
    }

    /// The frame that was returned last.
    pub(crate) fn frame(&self) -> &Frame {
        &self.frame
    }

    /// The file's ICC profile, once its extension has been read.
    pub fn profile(&self) -> Option<&[u8]> {
        self.profile.as_deref()
    }

    pub(crate) fn limits(&self) -> Limits {
        self.limits
    }

    fn advance(&mut self) -> io::Result<Option<BlockKind>> {
        match mem::replace(&mut self.state, State::Blocks) {
            State::Blocks => self.read_block().or_else(|error| {
                self.end_with(error);
                self.advance()
            }),
            State::Queued(extension) => {
                self.extension = extension;
                Ok(Some(BlockKind::Extension))
            }
            last => {
                self.state = State::Ended;
                if let State::Failed(error) = last { Err(error) } else { Ok(None) }
            }
        }
    }

    /// Ends decoding. A truncation is a warning unless strict; any other `error` is returned by the
    /// next call.
    fn end_with(&mut self, error: ReadError) {
        let result = match error {
            ReadError::Truncated => {
                self.input.add_warning(self.input.source.truncated()).map_err(io::Error::from)
            }
            error => Err(self.input.to_io_error(error)),
        };
        self.state = result.map_or_else(State::Failed, |()| State::Ended);
    }

    fn read_block(&mut self) -> Result<Option<BlockKind>, ReadError> {
        // Among stray bytes other than padding, an introducer may be chance, and must prove itself.
        let mut is_lost = false;
        loop {
            let byte = self.input.byte()?;
            let next = if is_lost { self.input.source.peek()? } else { None };
            match byte {
                introducer::IMAGE => {
                    if let Some(descriptor) = self.read_descriptor(is_lost)? {
                        return self.read_frame(descriptor).map(|()| Some(BlockKind::Frame));
                    }
                }
                introducer::EXTENSION
                    if matches!(
                        next,
                        None | Some(label::GRAPHIC_CONTROL | label::COMMENT | label::APPLICATION)
                    ) =>
                {
                    if self.read_extension()? {
                        return Ok(Some(BlockKind::Extension));
                    }
                    is_lost = false;
                }
                introducer::TRAILER if next.is_none() => break,
                stray => {
                    self.input.warn(Fault::StrayByte(stray), 1)?;
                    is_lost |= stray != 0;
                }
            }
        }
        self.state = State::Ended;
        Ok(None)
    }

    /// Reads an image descriptor. One that `is_doubtful` must describe a frame that suits the screen.
    fn read_descriptor(&mut self, is_doubtful: bool) -> Result<Option<[u8; 9]>, ReadError> {
        let (mut descriptor, Screen { width, height, .. }) = (self.input.array()?, &self.screen);
        let suits = |[left, top, across, down]: [u16; 4]| {
            left < *width
                && top < *height
                && (1..=*width).contains(&across)
                && (1..=*height).contains(&down)
        };
        while is_doubtful && !suits(words(&descriptor)) {
            let Some(found) = descriptor.iter().position(|&byte| byte == introducer::IMAGE) else {
                return Ok(None);
            };
            for _ in 0..=found {
                descriptor.rotate_left(1);
                descriptor[8] = self.input.byte()?;
            }
        }
        Ok(Some(descriptor))
    }

    /// Reads an extension. Returns `false` for a graphic control extension, which is kept for the
    /// next frame and not returned to the caller.
    fn read_extension(&mut self) -> Result<bool, ReadError> {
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
        self.profile = self.profile.take().or_else(|| extension.as_profile());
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
                self.state = State::Queued(mem::replace(
                    extension,
                    Extension::new(label::GRAPHIC_CONTROL, [&control[..]]),
                ));
            }
        }
        Ok(true)
    }

    fn read_frame(&mut self, [sizes @ .., flags]: [u8; 9]) -> Result<(), ReadError> {
        let (input, frame) = (&mut self.input, &mut self.frame);
        let is_first = self.frame_data_offset == 0;
        [frame.left, frame.top, frame.width, frame.height] = words(&sizes);
        let admitted =
            self.limits.admit(frame.width.into(), frame.height.into(), &mut self.total_pixels);
        admitted.map_err(|over| input.fault(Fault::OverLimit(over), 5))?;
        if is_first && self.screen.is_too_small_for(frame) {
            input.warn(Fault::LargeFirstFrame { width: frame.width, height: frame.height }, 5)?;
        }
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
            Err(error) if !self.frame.indices.is_empty() => self.end_with(error),
            result => result?,
        }
        Ok(())
    }

    fn check_indices(&mut self) -> Result<(), ReadError> {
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

fn read_screen(input: &mut Input<impl BufRead>, limits: Limits) -> Result<Screen, ReadError> {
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
