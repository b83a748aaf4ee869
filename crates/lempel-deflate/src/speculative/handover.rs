//! How the ordinary decoder pauses at a boundary, takes a worker's output, and resumes after it.

use super::blocks::BlockBoundary;
use super::tokens::PackedToken;
use crate::container::checksum::Checksum;
use crate::container::decoder::{ContainerDecoder, State};
use crate::container::gzip_header::Header;
use crate::decode::blocks::State as BlockState;
use crate::format::MAX_DISTANCE;

/// What starts at a boundary.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Block,
    Member,
}

/// A place at which another thread may take over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Boundary {
    pub bit: u64,
    pub unit: Unit,
}

/// Where a worker's blocks or members end, and what else they change in the decoder.
#[derive(Debug)]
pub enum ResumePoint {
    AfterBlocks(BlockBoundary),
    /// The worker has verified the members' checksums.
    AfterMembers {
        offset: u64,
        framing: u64,
        last_start: u64,
        header: Option<Header>,
        checksum: Checksum,
    },
}

impl ContainerDecoder {
    /// Makes the decoder stop, as if the output were full, at every boundary from `bit` on.
    pub fn set_pause(&mut self, bit: u64) {
        self.inflater.blocks.pause_from = bit;
    }

    /// The boundary at which the decoder has paused.
    pub fn boundary(&self) -> Option<Boundary> {
        let boundary = match self.state {
            State::Body if matches!(self.inflater.blocks.state, BlockState::BlockStart) => {
                let bit = 8 * self.position.input - u64::from(self.inflater.carry.count);
                Boundary { bit, unit: Unit::Block }
            }
            State::AfterMember => Boundary { bit: 8 * self.position.input, unit: Unit::Member },
            _ => return None,
        };
        (boundary.bit >= self.inflater.pause_from()).then_some(boundary)
    }

    /// Whether the decoder has met the end of its stream, or a fault.
    pub fn has_ended(&self) -> bool {
        matches!(self.state, State::Done | State::Failed(_))
    }

    /// The window, if it is complete, so that no distance can reach beyond it.
    pub fn full_window(&self) -> Option<&[u8; MAX_DISTANCE]> {
        let is_widest = self.inflater.blocks.window == MAX_DISTANCE;
        self.inflater.history.window().try_into().ok().filter(|_| is_widest)
    }

    /// Takes `plain`, which a worker decoded, into the position, the checksum and the history.
    pub fn note_output(&mut self, plain: &[u8]) {
        self.position.advance(0, plain.len());
        if matches!(self.state, State::Body) {
            self.checksum.update(plain);
            self.inflater.history.append(plain);
        }
    }

    /// Executes as many of a worker's `tokens` as fit `output`, and returns the bytes written.
    pub fn execute(&mut self, tokens: &mut &mut [PackedToken], output: &mut [u8]) -> usize {
        let written = self.inflater.execute(tokens, output);
        self.position.advance(0, written);
        self.checksum.update(&output[..written]);
        written
    }

    /// Resumes after a worker's blocks or members, all of whose output has been delivered.
    pub fn resume_at(&mut self, resume_point: ResumePoint) {
        match resume_point {
            ResumePoint::AfterBlocks(boundary) => {
                self.position.input = boundary.offset;
                self.inflater.carry = boundary.carry;
                self.inflater.blocks.state =
                    if boundary.is_end { BlockState::Done } else { BlockState::BlockStart };
            }
            ResumePoint::AfterMembers { offset, framing, last_start, header, checksum } => {
                (self.position.input, self.member_start) = (offset, last_start);
                (self.framing, self.header, self.checksum) =
                    (self.framing + framing, header, checksum);
            }
        }
    }
}
