//! A worker's task: finding where a block or a member starts in a chunk, and decoding from there.

use alloc::boxed::Box;
use alloc::sync::{Arc, Weak};
use alloc::vec::Vec;
use core::sync::atomic::AtomicBool;
use core::sync::atomic::Ordering::Relaxed;
use std::sync::OnceLock;

use bytemuck::cast_slice_mut;
use lempel_core::pool::{Task, Threads};
use lempel_core::{Progress, Status, dispatch};

use super::blocks::{self, BlockBoundary, OutputRanges, SpeculativeDecoder, TwoChunks};
use super::buffers::{BUFFER_LEN, BufferPool, HUGE_PAGE, Pages};
use super::decoded::DecodedChunk;
use super::finder;
use super::handover::{Boundary, ResumePoint, Unit};
use super::window::ResolvedWindow;
use crate::container::Format;
use crate::container::decoder::ContainerDecoder;
use crate::decode::blocks::{BlockDecoder, Rules};
use crate::format::MAX_DISTANCE;
use crate::options::DecompressOptions;

/// What a speculation makes of its chunk.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OutputForm {
    /// Blocks as tokens. That is the least work in all, but a third of it stays with the calling thread.
    Tokens,
    /// Blocks as bytes and markers, which other threads can resolve too.
    Marked,
    /// Whole members, as bytes.
    Members,
}

impl OutputForm {
    /// Two threads are 15% faster with tokens. From four on, the workers would wait for the calling thread.
    pub fn for_blocks(threads: Threads) -> Self {
        if threads.get() < 4 { Self::Tokens } else { Self::Marked }
    }

    fn unit(self) -> Unit {
        if self == Self::Members { Unit::Member } else { Unit::Block }
    }

    /// Faulting in small pages takes a tenth of the time of a file of 250 MB, but tokens are so
    /// few that clearing huge ones takes longer.
    fn pages(self) -> Pages {
        if self == Self::Tokens { Pages::Small } else { Pages::Huge }
    }

    /// The most bytes that a speculation should stand for. What it cannot hold is left to the calling thread.
    pub fn max_output(self) -> usize {
        match self {
            // More would fit, but in matches that long the copying is all the work.
            Self::Tokens => 8 << 20,
            Self::Marked => BUFFER_LEN / size_of::<u16>() - MAX_DISTANCE,
            // Members cost nothing to start, but fresh memory does.
            Self::Members => HUGE_PAGE,
        }
    }
}

/// A piece of the input.
#[derive(Debug, Default)]
pub struct Chunk {
    pub offset: u64,
    pub bytes: Vec<u8>,
    /// Where a worker began, once it has decoded one whole block or member from there.
    pub start: OnceLock<Boundary>,
    /// Tells the worker to stop at its next boundary.
    pub is_abandoned: AtomicBool,
}

impl Chunk {
    pub fn end(&self) -> u64 {
        self.offset + self.bytes.len() as u64
    }
}

/// What the calling thread shares with all its speculations.
#[derive(Debug)]
pub struct Shared {
    pub options: DecompressOptions,
    /// Members need no markers, so they are sought where they are short enough to be found.
    pub finds_members: AtomicBool,
    pub form_of_blocks: OutputForm,
    pub buffers: BufferPool,
}

impl Shared {
    pub fn form(&self) -> OutputForm {
        if self.finds_members.load(Relaxed) { OutputForm::Members } else { self.form_of_blocks }
    }
}

/// The task of decoding `chunk` speculatively. Its last block or member may run on into the `next` chunk.
pub struct Speculation {
    pub shared: Arc<Shared>,
    pub chunk: Weak<Chunk>,
    pub next: Weak<Chunk>,
}

#[derive(Default)]
pub struct Scratch {
    blocks: Option<Box<BlockDecoder>>,
    decoder: Option<Box<ContainerDecoder>>,
}

/// What a worker does: decode a chunk, or resolve the markers of a decoded one.
pub enum WorkerTask {
    Speculation(Speculation),
    Resolve(Box<DecodedChunk>, ResolvedWindow),
}

impl Task for WorkerTask {
    type Scratch = Scratch;
    type Output = Option<DecodedChunk>;

    fn run(self, scratch: &mut Scratch) -> Option<DecodedChunk> {
        match self {
            Self::Speculation(speculation) => speculation.run(scratch),
            Self::Resolve(decoded, window) => Some(decoded.resolved(&window)),
        }
    }
}

impl Speculation {
    fn run(self, scratch: &mut Scratch) -> Option<DecodedChunk> {
        let (chunk, next) = (self.chunk.upgrade()?, self.next.upgrade().unwrap_or_default());
        let input = TwoChunks { offset: chunk.offset, bytes: [&chunk.bytes, &next.bytes] };
        let form = self.shared.form();
        let (unit, mut buffer, mut from) =
            (form.unit(), self.shared.buffers.take(form.pages())?, 0);
        if form == OutputForm::Marked {
            blocks::mark(cast_slice_mut(&mut buffer));
        }
        let is_wanted = || !chunk.is_abandoned.load(Relaxed);
        let find = |from| match unit {
            Unit::Block => {
                dispatch!(self.shared.options.cpu, _isa => finder::block(&chunk.bytes, from))
            }
            Unit::Member => finder::member(&chunk.bytes, from),
        };
        while is_wanted()
            && let Some(found) = find(from)
        {
            let start = Boundary { bit: 8 * chunk.offset + found as u64, unit };
            let should_continue = || {
                chunk.start.get_or_init(|| start);
                is_wanted()
            };
            let options = self.shared.options;
            let decoded = match unit {
                Unit::Block => {
                    let blocks = scratch.blocks.get_or_insert_with(|| {
                        Box::new(BlockDecoder::new(options.cpu, Rules::Lenient))
                    });
                    let boundary = BlockBoundary::before_block(start.bit, chunk.bytes[found / 8]);
                    let mut decoder =
                        SpeculativeDecoder::new(blocks, input, boundary, should_continue);
                    let parts = match form {
                        OutputForm::Tokens => decoder.decode_to_tokens(cast_slice_mut(&mut buffer)),
                        _ => decoder.decode_marked(cast_slice_mut(&mut buffer)),
                    };
                    (decoder.end.bit() != start.bit)
                        .then_some((parts, ResumePoint::AfterBlocks(decoder.end)))
                }
                Unit::Member => {
                    let options = DecompressOptions { single_member: true, ..options };
                    let decoder = scratch.decoder.get_or_insert_with(|| {
                        Box::new(ContainerDecoder::new(Some(Format::Gzip), options))
                    });
                    let output = &mut buffer[..form.max_output()];
                    decode_members(decoder, input, start.bit / 8, output, should_continue).map(
                        |(len, resume_point)| {
                            (
                                OutputRanges { plain: 0..len, ..OutputRanges::default() },
                                resume_point,
                            )
                        },
                    )
                }
            };
            if let Some((parts, resume_point)) = decoded {
                return Some(DecodedChunk::new(buffer, parts, resume_point));
            }
            from = found + 1;
        }
        None
    }
}

/// Decodes the members that begin from `offset` to the end of the first chunk, as far as they are
/// whole, valid and fit.
fn decode_members(
    decoder: &mut ContainerDecoder,
    input: TwoChunks<'_>,
    mut offset: u64,
    output: &mut [u8],
    mut should_continue: impl FnMut() -> bool,
) -> Option<(usize, ResumePoint)> {
    // Decoding in slices lets the checksum find its bytes still in the cache.
    const SLICE_LEN: usize = 256 << 10;
    let (mut len, mut framing, mut last_start, mut whole) = (0, 0, offset, None);
    decoder.reset();
    loop {
        let end = output.len().min(len + SLICE_LEN);
        let Ok(Progress { read, written, status }) =
            decoder.process(input.at(offset), &mut output[len..end], false)
        else {
            return whole;
        };
        (offset, len) = (offset + read as u64, len + written);
        if status == Status::Done {
            framing += decoder.framing;
            let (header, checksum) = (decoder.header.take(), decoder.checksum);
            whole = Some((
                len,
                ResumePoint::AfterMembers { offset, framing, last_start, header, checksum },
            ));
            if !should_continue() || offset >= input.middle() {
                return whole;
            }
            last_start = offset;
            decoder.reset();
        } else if read + written == 0 {
            return whole;
        }
    }
}
