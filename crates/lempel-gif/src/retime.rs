//! Changing a file's delays and its loop count, and nothing else.

use std::io;

use crate::format::introducer;
use crate::{Block, DecodeOptions, Decoder, Error, Extension, Frame, Repeat};

/// What [`retime`] changes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct RetimeOptions {
    /// The delay of every frame, in hundredths of a second.
    pub delay: Option<u16>,
    /// The loop count, of which `Some(None)` plays once.
    pub repeat: Option<Option<Repeat>>,
    /// How the file is read.
    pub decode: DecodeOptions,
}

/// The result of [`retime`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Retimed {
    /// The new file.
    pub bytes: Vec<u8>,
    /// The warnings about the input.
    pub warnings: Vec<Error>,
    /// How many bytes followed the input's trailer. They are left out.
    pub trailing_bytes: usize,
}

/// Copies `file` with another timing. Every frame keeps its bytes, and every other extension its place.
///
/// # Errors
///
/// If a [`Decoder`] with these options fails on `file`.
pub fn retime(file: &[u8], options: RetimeOptions) -> io::Result<Retimed> {
    let mut decoder = Decoder::with_options(file, options.decode)?;
    let mut bytes = file[..decoder.offset() as usize].to_vec();
    if options.delay.is_some() || options.repeat.flatten().is_some() {
        bytes[..6].copy_from_slice(b"GIF89a");
    }
    if let Some(Some(repeat)) = options.repeat {
        Extension::looping(repeat).write(&mut bytes);
    }
    while let Some(block) = decoder.next_block()? {
        match block {
            Block::Extension(extension)
                if options.repeat.is_some() && extension.as_repeat().is_some() => {}
            Block::Extension(extension) => extension.write(&mut bytes),
            Block::Frame(&Frame {
                delay,
                disposal,
                transparent,
                waits_for_input,
                ref palette,
                ..
            }) => {
                let delay = options.delay.unwrap_or(delay);
                Frame { delay, disposal, transparent, waits_for_input, ..Frame::default() }
                    .write_control(&mut bytes);
                let header_len =
                    10 + palette.as_ref().map_or(0, |palette| 3 * palette.colours().len());
                let (data, end) = (decoder.frame_data_offset() as usize, decoder.offset() as usize);
                bytes.extend_from_slice(&file[data - header_len..data]);
                copy_data(&file[data..end], &mut bytes);
            }
        }
    }
    bytes.push(introducer::TRAILER);
    Ok(Retimed {
        bytes,
        warnings: decoder.warnings().to_vec(),
        trailing_bytes: file.len() - decoder.offset() as usize,
    })
}

/// Copies a frame's code size and sub-blocks, and ends them properly if the file is cut short in them.
fn copy_data(mut data: &[u8], bytes: &mut Vec<u8>) {
    bytes.push(data.split_off_first().copied().unwrap_or(2));
    while let [len @ 1..=u8::MAX, rest @ ..] = data
        && !rest.is_empty()
    {
        let sub_block;
        (sub_block, data) = rest.split_at(rest.len().min((*len).into()));
        bytes.push(sub_block.len() as u8);
        bytes.extend_from_slice(sub_block);
    }
    bytes.push(0);
}
