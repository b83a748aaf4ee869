//! Writing a file block by block.

use std::io::{self, Write};

use lempel_core::{Codec, Flush, Status};
use lempel_lzw::{Compressor, Dialect};

use crate::format::{
    FULL_COLOUR_RESOLUTION, INTERLACED, MAX_SUB_BLOCK, introducer, push_sub_blocks, stored_rows,
};
use crate::{Extension, Fault, Frame, Palette, Screen, Version};

/// Writes the frames and extensions of a GIF. End with [`finish`](Self::finish).
///
/// Each block goes to the sink in one write.
#[derive(Debug)]
pub struct Encoder<W> {
    sink: W,
    global_colours: usize,
    smallest: bool,
    lzw: Compressor,
    /// The bytes of the block being written.
    block: Vec<u8>,
    /// An interlaced frame's rows in their stored order.
    reordered: Vec<u8>,
}

impl<W: Write> Encoder<W> {
    /// Writes the header.
    ///
    /// # Errors
    ///
    /// If the sink fails.
    pub fn new(sink: W, screen: &Screen) -> io::Result<Self> {
        let mut block = match screen.version {
            Version::Gif87a => b"GIF87a".to_vec(),
            Version::Gif89a => b"GIF89a".to_vec(),
        };
        let palette = screen.palette.as_ref();
        block.extend([screen.width, screen.height].map(u16::to_le_bytes).as_flattened());
        block.extend([
            FULL_COLOUR_RESOLUTION | Palette::flags(palette),
            screen.background,
            screen.aspect,
        ]);
        Palette::write(palette, &mut block);

        let global_colours = palette.map_or(0, Palette::stored_len);
        let lzw = Compressor::new(Dialect::OLD_TIFF);
        let mut encoder =
            Self { sink, global_colours, smallest: false, lzw, block, reordered: Vec::new() };
        encoder.write_block().map(|()| encoder)
    }

    /// Whether to compress frames with [`lzw::encode_smallest`](lempel_lzw::encode_smallest).
    pub fn set_smallest(&mut self, smallest: bool) {
        self.smallest = smallest;
    }

    /// Writes an extension.
    ///
    /// # Errors
    ///
    /// If the sink fails.
    pub fn write_extension(&mut self, extension: &Extension) -> io::Result<()> {
        extension.write(&mut self.block);
        self.write_block()
    }

    /// Writes a frame, after a graphic control extension if it needs one.
    ///
    /// # Errors
    ///
    /// If the sink fails. Or `InvalidInput` with a [`Fault`], and nothing written, if the indices
    /// do not fill the frame or an index lies outside the palette.
    pub fn write_frame(&mut self, frame: &Frame) -> io::Result<()> {
        let highest = self
            .check(frame)
            .map_err(|fault| io::Error::new(io::ErrorKind::InvalidInput, fault))?;
        frame.write_control(&mut self.block);
        self.block.push(introducer::IMAGE);
        self.block.extend(
            [frame.left, frame.top, frame.width, frame.height].map(u16::to_le_bytes).as_flattened(),
        );
        self.block.push(
            Palette::flags(frame.palette.as_ref())
                | if frame.is_interlaced { INTERLACED } else { 0 },
        );
        Palette::write(frame.palette.as_ref(), &mut self.block);

        let code_size = (highest | 2).ilog2() as u8 + 1;
        self.block.push(code_size);
        self.push_pixels(frame, Dialect::gif(code_size).expect("it is from 2 to 8"))?;
        self.block.push(0);
        self.write_block()
    }

    /// Writes the trailer and gives the sink back.
    ///
    /// # Errors
    ///
    /// If the sink fails.
    pub fn finish(mut self) -> io::Result<W> {
        self.sink.write_all(&[introducer::TRAILER])?;
        self.sink.flush().map(|()| self.sink)
    }

    /// The sink.
    pub fn get_mut(&mut self) -> &mut W {
        &mut self.sink
    }

    /// Validates `frame`, and returns the highest index that it uses.
    fn check(&self, frame: &Frame) -> Result<u8, Fault> {
        if !frame.is_complete() {
            return Err(Fault::FrameLength {
                len: frame.indices.len(),
                width: frame.width,
                height: frame.height,
            });
        }
        let colours = frame.palette.as_ref().map_or(self.global_colours, Palette::stored_len);
        match frame.highest_opaque_index() {
            Some(index) if usize::from(index) >= colours => {
                Err(Fault::IndexOutsidePalette { index, colours })
            }
            opaque => {
                let transparent = frame
                    .transparent
                    .filter(|index| Some(*index) > opaque && frame.indices.contains(index));
                Ok(transparent.or(opaque).unwrap_or(0))
            }
        }
    }

    fn push_pixels(&mut self, frame: &Frame, dialect: Dialect) -> io::Result<()> {
        let mut indices = &frame.indices[..];
        if frame.is_interlaced {
            let width = usize::from(frame.width);
            self.reordered.clear();
            stored_rows(frame.height, true)
                .for_each(|row| self.reordered.extend_from_slice(&indices[row * width..][..width]));
            indices = &self.reordered;
        }
        if self.smallest {
            push_sub_blocks(&lempel_lzw::encode_smallest(indices, dialect)?, &mut self.block);
            return Ok(());
        }
        self.lzw.reset_to(dialect);
        // Each call but the last fills `codes`, so only the last sub-block is short.
        let mut codes = [0; 16 * MAX_SUB_BLOCK];
        loop {
            let progress = self.lzw.process(indices, &mut codes, Flush::Finish)?;
            push_sub_blocks(&codes[..progress.written], &mut self.block);
            indices = &indices[progress.read..];
            if progress.status == Status::Done {
                return Ok(());
            }
        }
    }

    fn write_block(&mut self) -> io::Result<()> {
        let result = self.sink.write_all(&self.block);
        self.block.clear();
        result
    }
}
