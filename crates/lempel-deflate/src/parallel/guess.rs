//! Decoding one chunk on a guess at where something starts in it.

use alloc::boxed::Box;
use alloc::sync::{Arc, Weak};
use alloc::vec::Vec;
use core::fmt;
use core::ops::Range;
use core::sync::atomic::AtomicBool;
use core::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, OnceLock};

use bytemuck::{cast_slice, cast_slice_mut};
use lempel_core::pool::Task;
use lempel_core::{Progress, Status};

use super::hunt;
use crate::container::Format;
use crate::decode::Inflater;
use crate::decode::stretch::{self, FIRST_MARKER, Pieces, Seam};
use crate::format::MAX_DISTANCE;
use crate::options::DecompressOptions;
use crate::unwrap::Unwrapper;
use crate::unwrap::splice::{Boundary, Landing, Unit};

/// The most that a guess decodes, in marked bytes. It leaves the rest of its chunk to the decoder.
pub const MAX_OUTPUT: usize = 7 << 19;

/// A piece of the input.
#[derive(Debug, Default)]
pub struct Chunk {
    pub offset: u64,
    pub bytes: Vec<u8>,
    /// Where a guess began that has proved likely.
    pub start: OnceLock<Boundary>,
    /// Whether the decoder has no use for a guess any more.
    pub is_abandoned: AtomicBool,
}

impl Chunk {
    pub fn end(&self) -> u64 {
        self.offset + self.bytes.len() as u64
    }
}

/// What the decoder shares with all its guesses.
#[derive(Debug)]
pub struct Common {
    pub options: DecompressOptions,
    /// Members need no markers, so they are sought where they are short enough to be found.
    pub seeks_members: AtomicBool,
    pub spare_buffers: Mutex<Vec<Vec<u16>>>,
}

/// A guess to be made. A unit may run on into the `next` chunk.
pub struct Guess {
    pub common: Arc<Common>,
    pub chunk: Weak<Chunk>,
    pub next: Weak<Chunk>,
}

/// What a guess decoded and is not delivered yet.
pub struct Harvest {
    pub buffer: Vec<u16>,
    marked: Range<usize>,
    /// What follows that, counted in bytes.
    plain: Range<usize>,
    pub landing: Landing,
}

#[derive(Default)]
pub struct Tools {
    inflater: Option<Box<Inflater>>,
    unwrapper: Option<Box<Unwrapper>>,
}

impl Task for Guess {
    type Tools = Tools;
    type Output = Option<Harvest>;

    fn run(self, tools: &mut Tools) -> Option<Harvest> {
        let (chunk, next) = (self.chunk.upgrade()?, self.next.upgrade().unwrap_or_default());
        let input = Pieces { offset: chunk.offset, bytes: [&chunk.bytes, &next.bytes] };
        let unit = if self.common.seeks_members.load(Relaxed) { Unit::Member } else { Unit::Block };
        let (mut buffer, mut from) = (self.common.buffer()?, 0);
        if unit == Unit::Block {
            stretch::mark(&mut buffer);
        }
        let is_wanted = || !chunk.is_abandoned.load(Relaxed);
        let hunt = if unit == Unit::Block { hunt::block } else { hunt::member };
        while is_wanted()
            && let Some(found) = hunt(&chunk.bytes, from)
        {
            let start = Boundary { bit: 8 * chunk.offset + found as u64, unit };
            let goes_on = || {
                chunk.start.get_or_init(|| start);
                is_wanted()
            };
            let options = self.common.options;
            let decoded = match unit {
                Unit::Block => {
                    let inflater = tools
                        .inflater
                        .get_or_insert_with(|| Box::new(Inflater::new(options.cpu, false)));
                    let stretch = inflater.stretch(
                        input,
                        Seam::before_block(start.bit, chunk.bytes[found / 8]),
                        &mut buffer,
                        goes_on,
                    );
                    stretch.map(|stretch| {
                        (stretch.marked, stretch.plain, Landing::AfterBlocks(stretch.end))
                    })
                }
                Unit::Member => {
                    let options = DecompressOptions { single_member: true, ..options };
                    let unwrapper = tools.unwrapper.get_or_insert_with(|| {
                        Box::new(Unwrapper::new(Some(Format::Gzip), options))
                    });
                    members(unwrapper, input, start.bit / 8, cast_slice_mut(&mut buffer), goes_on)
                        .map(|(len, landing)| (0..0, 0..len, landing))
                }
            };
            if let Some((marked, plain, landing)) = decoded {
                return Some(Harvest { buffer, marked, plain, landing });
            }
            from = found + 1;
        }
        self.common.recycle(buffer);
        None
    }
}

/// Decodes the members that begin from `offset` to the end of the first piece, as far as they are
/// whole, valid and fit.
fn members(
    unwrapper: &mut Unwrapper,
    input: Pieces<'_>,
    mut offset: u64,
    output: &mut [u8],
    mut goes_on: impl FnMut() -> bool,
) -> Option<(usize, Landing)> {
    // The checksum then finds a piece still in the cache.
    const STEP: usize = 256 << 10;
    let (mut len, mut framing, mut last_start, mut whole) = (0, 0, offset, None);
    unwrapper.reset();
    loop {
        let end = output.len().min(len + STEP);
        let Ok(Progress { read, written, status }) =
            unwrapper.process(input.at(offset), &mut output[len..end], false)
        else {
            return whole;
        };
        (offset, len) = (offset + read as u64, len + written);
        if status == Status::Done {
            framing += unwrapper.framing;
            let (header, checksum) = (unwrapper.header.take(), unwrapper.checksum);
            whole = Some((
                len,
                Landing::AfterMembers { offset, framing, last_start, header, checksum },
            ));
            if !goes_on() || offset >= input.middle() {
                return whole;
            }
            last_start = offset;
            unwrapper.reset();
        } else if read + written == 0 {
            return whole;
        }
    }
}

impl Common {
    /// Without memory there is simply no guess.
    fn buffer(&self) -> Option<Vec<u16>> {
        let spare = self.spare_buffers.lock().ok()?.pop();
        spare.or_else(|| bytemuck::try_zeroed_vec(MAX_DISTANCE + MAX_OUTPUT).ok())
    }

    pub fn recycle(&self, buffer: Vec<u16>) {
        if let Ok(mut spare) = self.spare_buffers.lock() {
            spare.push(buffer);
        }
    }
}

/// The byte that each value of a marked output stands for.
pub struct Meanings(Box<[u8; 1 << u16::BITS]>);

impl Meanings {
    pub fn new(window: &[u8; MAX_DISTANCE]) -> Self {
        let mut meanings = Self(lempel_core::boxed_array(0));
        meanings.0.iter_mut().zip(0..=u8::MAX).for_each(|(meaning, byte)| *meaning = byte);
        meanings.0[FIRST_MARKER.into()..].copy_from_slice(window);
        meanings
    }

    fn resolve(&self, marked: &[u16], output: &mut [u8]) {
        const GROUP: usize = 32;
        let meaning = |value: u16| self.0[usize::from(value)];
        let ((groups, rest), (outputs, output_rest)) =
            (marked.as_chunks::<GROUP>(), output.as_chunks_mut::<GROUP>());
        for (group, output) in groups.iter().zip(outputs) {
            if group.iter().fold(0, |all, value| all | value) < FIRST_MARKER {
                *output = group.map(|value| value as u8);
                continue;
            }
            for (values, output) in group.as_chunks::<4>().0.iter().zip(output.as_chunks_mut().0) {
                // Stores are what this loop would wait for.
                *output = (0..4)
                    .fold(0, |word, index| word | u32::from(meaning(values[index])) << (8 * index))
                    .to_le_bytes();
            }
        }
        output_rest.iter_mut().zip(rest).for_each(|(byte, &value)| *byte = meaning(value));
    }
}

impl fmt::Debug for Meanings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Meanings")
    }
}

impl Harvest {
    pub fn is_empty(&self) -> bool {
        self.marked.is_empty() && self.plain.is_empty()
    }

    /// Moves some of its bytes to `output`, and says how many. Blocks need their `meanings`.
    pub fn deliver(&mut self, meanings: Option<&Meanings>, output: &mut [u8]) -> usize {
        let take = |range: &mut Range<usize>| {
            let start = range.start;
            range.start += range.len().min(output.len());
            start..range.start
        };
        if let (false, Some(meanings)) = (self.marked.is_empty(), meanings) {
            let marked = &self.buffer[take(&mut self.marked)];
            meanings.resolve(marked, &mut output[..marked.len()]);
            marked.len()
        } else {
            let plain: &[u8] = &cast_slice(&self.buffer)[take(&mut self.plain)];
            output[..plain.len()].copy_from_slice(plain);
            plain.len()
        }
    }
}

impl fmt::Debug for Harvest {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Harvest({:?}, {:?}, {:?})", self.marked, self.plain, self.landing)
    }
}
