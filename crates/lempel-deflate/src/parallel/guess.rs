//! Decoding one chunk on a guess at where something starts in it.

use alloc::boxed::Box;
use alloc::sync::{Arc, Weak};
use alloc::vec::Vec;
use core::sync::atomic::AtomicBool;
use core::sync::atomic::Ordering::Relaxed;
use std::sync::OnceLock;

use bytemuck::cast_slice_mut;
use lempel_core::pool::{Task, Threads};
use lempel_core::{Progress, Status, dispatch};

use super::buffers::{BUFFER_LEN, HUGE_PAGE, Pages, Spares};
use super::harvest::{Harvest, Meanings};
use super::hunt;
use crate::container::Format;
use crate::decode::Inflater;
use crate::decode::stretch::{self, Parts, Pieces, Seam};
use crate::format::MAX_DISTANCE;
use crate::options::DecompressOptions;
use crate::unwrap::Unwrapper;
use crate::unwrap::splice::{Boundary, Landing, Unit};

/// What a guess makes of its chunk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// Blocks as orders. That is the least work in all, but a third of it stays with the decoder.
    Orders,
    /// Blocks as bytes and markers, which other threads can resolve too.
    Marked,
    /// Whole members, as bytes.
    Members,
}

impl Form {
    /// Two threads are 15% faster with orders. From four on, those would wait for the decoder.
    pub fn for_blocks(threads: Threads) -> Self {
        if threads.get() < 4 { Self::Orders } else { Self::Marked }
    }

    fn unit(self) -> Unit {
        if self == Self::Members { Unit::Member } else { Unit::Block }
    }

    /// Faulting in small pages takes a tenth of the time of a file of 250 MB, but orders are so
    /// few that clearing huge ones takes longer.
    fn pages(self) -> Pages {
        if self == Self::Orders { Pages::Small } else { Pages::Huge }
    }

    /// The most bytes that a guess should stand for. What it cannot hold is left to the decoder.
    pub fn max_output(self) -> usize {
        match self {
            // More would fit, but in matches that long the copying is all the work.
            Self::Orders => 8 << 20,
            Self::Marked => BUFFER_LEN / size_of::<u16>() - MAX_DISTANCE,
            // They cost nothing to start, but fresh memory does.
            Self::Members => HUGE_PAGE,
        }
    }
}

/// A piece of the input.
#[derive(Debug, Default)]
pub struct Chunk {
    pub offset: u64,
    pub bytes: Vec<u8>,
    /// Where a guess began that has proved likely.
    pub start: OnceLock<Boundary>,
    /// Whether the decoder wants no more of a guess than there is.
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
    pub form_of_blocks: Form,
    pub spares: Spares,
}

impl Common {
    pub fn form(&self) -> Form {
        if self.seeks_members.load(Relaxed) { Form::Members } else { self.form_of_blocks }
    }
}

/// A guess to be made. A unit may run on into the `next` chunk.
pub struct Guess {
    pub common: Arc<Common>,
    pub chunk: Weak<Chunk>,
    pub next: Weak<Chunk>,
}

#[derive(Default)]
pub struct Tools {
    inflater: Option<Box<Inflater>>,
    unwrapper: Option<Box<Unwrapper>>,
}

/// What the other threads do.
pub enum Errand {
    Guess(Guess),
    Resolve(Box<Harvest>, Meanings),
}

impl Task for Errand {
    type Tools = Tools;
    type Output = Option<Harvest>;

    fn run(self, tools: &mut Tools) -> Option<Harvest> {
        match self {
            Self::Guess(guess) => guess.run(tools),
            Self::Resolve(harvest, meanings) => Some(harvest.resolved(&meanings)),
        }
    }
}

impl Guess {
    fn run(self, tools: &mut Tools) -> Option<Harvest> {
        let (chunk, next) = (self.chunk.upgrade()?, self.next.upgrade().unwrap_or_default());
        let input = Pieces { offset: chunk.offset, bytes: [&chunk.bytes, &next.bytes] };
        let form = self.common.form();
        let (unit, mut buffer, mut from) = (form.unit(), self.common.spares.take(form.pages())?, 0);
        if form == Form::Marked {
            stretch::mark(cast_slice_mut(&mut buffer));
        }
        let is_wanted = || !chunk.is_abandoned.load(Relaxed);
        let hunt = |from| match unit {
            Unit::Block => {
                dispatch!(self.common.options.cpu, _isa => hunt::block(&chunk.bytes, from))
            }
            Unit::Member => hunt::member(&chunk.bytes, from),
        };
        while is_wanted()
            && let Some(found) = hunt(from)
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
                    let seam = Seam::before_block(start.bit, chunk.bytes[found / 8]);
                    let mut stretch = inflater.stretch(input, seam, goes_on);
                    let parts = match form {
                        Form::Orders => stretch.decode_to_orders(cast_slice_mut(&mut buffer)),
                        _ => stretch.decode_marked(cast_slice_mut(&mut buffer)),
                    };
                    (stretch.end.bit() != start.bit)
                        .then_some((parts, Landing::AfterBlocks(stretch.end)))
                }
                Unit::Member => {
                    let options = DecompressOptions { single_member: true, ..options };
                    let unwrapper = tools.unwrapper.get_or_insert_with(|| {
                        Box::new(Unwrapper::new(Some(Format::Gzip), options))
                    });
                    let output = &mut buffer[..form.max_output()];
                    members(unwrapper, input, start.bit / 8, output, goes_on).map(
                        |(len, landing)| (Parts { plain: 0..len, ..Parts::default() }, landing),
                    )
                }
            };
            if let Some((parts, landing)) = decoded {
                return Some(Harvest::new(buffer, parts, landing));
            }
            from = found + 1;
        }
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
