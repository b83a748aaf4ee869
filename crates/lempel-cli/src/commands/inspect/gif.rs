//! GIF files: the blocks by Lempel's decoder, and each frame's codes by the reference decoder.

use std::io;

use lempel::gif::{self, Block, Decoder, Extension, Frame, Palette, Repeat, Screen};
use lempel_conform::Format;
use lempel_conform::reference::{self, Event};

use super::findings::Findings;
use super::items::{BitCategory, Fault, Item};
use super::trace::TraceRecorder;
use crate::files::input::Input;
use crate::report::EscapedBytes;
use crate::report::Result;

pub fn read(mut input: Input, findings: &mut Findings) -> Result<Option<Fault>> {
    let (file, mut end) = (input.read_rest()?, 0);
    let fault = read_blocks(&file, &mut end, findings).err().map(|error| {
        let cause = error.get_ref().and_then(|cause| cause.downcast_ref::<gif::Error>());
        Fault {
            bit: 8 * cause.map_or(end, |cause| cause.position().input),
            message: error.to_string(),
        }
    });
    findings.count_bits(BitCategory::Container, (8 * end).saturating_sub(findings.totals.bits()));
    if fault.is_none() {
        findings.count_bits(BitCategory::Ignored, 8 * (file.len() as u64 - end));
    }
    Ok(fault)
}

/// Reports every block, and keeps in `end` the offset after the last whole one.
fn read_blocks(file: &[u8], end: &mut u64, findings: &mut Findings) -> io::Result<()> {
    let (mut decoder, mut frames, mut warned) = (Decoder::new(file)?, 0_u64, 0);
    findings.item(screen_item(decoder.screen()));
    *end = decoder.offset();
    loop {
        let block = decoder.next_block().map(|block| {
            block.map(|block| match block {
                Block::Frame(frame) => {
                    frames += 1;
                    findings.boundary(frame_item(frame, frames, 8 * *end));
                    Some(frame.indices.len())
                }
                Block::Extension(extension) => {
                    findings.item(extension_item(extension, 8 * *end));
                    None
                }
            })
        });
        if let Ok(Some(Some(pixels))) = block {
            read_codes(
                &file[..decoder.offset() as usize],
                decoder.frame_data_offset() as usize,
                pixels,
                findings,
            );
        }
        for warning in &decoder.warnings()[warned..] {
            findings.warn(8 * warning.position().input, warning.to_string());
        }
        let is_last = block?.is_none();
        (*end, warned) = (decoder.offset(), decoder.warnings().len());
        if is_last || findings.listing.has_failed() {
            return Ok(());
        }
    }
}

/// Reports the LZW codes that give a frame's `pixels`. The frame's minimum code size is at offset
/// `start` of the file.
fn read_codes(file: &[u8], start: usize, pixels: usize, findings: &mut Findings) {
    // Where each byte of the stream lies in the file, past the lengths of the sub-blocks.
    let (mut places, mut next) = (Vec::from_iter(start..file.len().min(start + 1)), start + 1);
    while let Some(&len @ 1..) = file.get(next) {
        places.extend(next + 1..file.len().min(next + 1 + usize::from(len)));
        next += 1 + usize::from(len);
    }

    let (mut recorder, wanted) = (TraceRecorder::default(), std::cell::Cell::new(Some(pixels)));
    let bytes = places.iter().map(|&place| file[place]).take_while(|_| wanted.get().is_some());
    // Faults and oddities are for the GIF decoder to judge, which knows when a frame is full.
    let _ = reference::trace(Format::LzwGif, bytes, |step| {
        wanted.set(
            wanted
                .get()
                .filter(|&left| left > 0 || step.output.is_empty())
                .map(|left| left.saturating_sub(step.output.len())),
        );
        if let Some(&place) = places.get(step.bits.start as usize / 8)
            && wanted.get().is_some()
            && !matches!(step.event, Event::Oddity(_))
        {
            recorder.record(&step, 8 * place as u64 + step.bits.start % 8, findings);
        }
    });
}

fn colours(palette: Option<&Palette>) -> Option<usize> {
    palette.map(|palette| palette.colours().len())
}

fn screen_item(screen: &Screen) -> Item {
    Item::new("screen", 0, 0)
        .with("version", if screen.version == gif::Version::Gif87a { "87a" } else { "89a" })
        .with("width", screen.width)
        .with("height", screen.height)
        .with("colours", colours(screen.palette.as_ref()))
        .with("background", screen.background)
}

fn frame_item(frame: &Frame, number: u64, bit: u64) -> Item {
    Item::new("frame", bit, 0)
        .with("number", number)
        .with("left", frame.left)
        .with("top", frame.top)
        .with("width", frame.width)
        .with("height", frame.height)
        .with("delay", frame.delay)
        .with("disposal", format!("{:?}", frame.disposal).to_lowercase())
        .with("transparent", frame.transparent)
        .with("colours", colours(frame.palette.as_ref()))
        .with("interlaced", frame.is_interlaced)
}

fn extension_item(extension: &Extension, bit: u64) -> Item {
    let repeats = extension.as_repeat().map(|repeat| match repeat {
        Repeat::Forever => 0,
        Repeat::Times(times) => times.get(),
    });
    let text = extension.as_comment().or_else(|| extension.sub_blocks().next().map(Vec::from));
    Item::new("extension", bit, 0)
        .with("label", extension.label())
        .with("bytes", extension.sub_blocks().map(<[u8]>::len).sum::<usize>())
        .with("loop", repeats)
        .with("text", text.map(|text| EscapedBytes(&text).to_string()))
}
