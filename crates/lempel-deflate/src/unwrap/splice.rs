//! Letting the decoder pass over what other threads have decoded.

use super::{State, Unwrapper};
use crate::container::checksum::Checksum;
use crate::container::gzip_header::Header;
use crate::decode::orders::Order;
use crate::decode::stretch::Seam;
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

/// Where some whole units end, and what else they change.
#[derive(Debug)]
pub enum Landing {
    AfterBlocks(Seam),
    /// Their checksums were verified.
    AfterMembers {
        offset: u64,
        framing: u64,
        last_start: u64,
        header: Option<Header>,
        checksum: Checksum,
    },
}

impl Unwrapper {
    /// Makes it stop, as if the output were full, at every boundary from `bit` on.
    pub fn set_pause(&mut self, bit: u64) {
        self.inflater.set_pause(bit);
    }

    /// The boundary at which it has paused.
    pub fn boundary(&self) -> Option<Boundary> {
        let boundary = match self.state {
            State::Body => {
                Boundary { bit: self.inflater.seam(self.position.input)?, unit: Unit::Block }
            }
            State::AfterMember => Boundary { bit: 8 * self.position.input, unit: Unit::Member },
            _ => return None,
        };
        (boundary.bit >= self.inflater.pause_from()).then_some(boundary)
    }

    /// Whether it has met the end of its stream, or a fault.
    pub fn has_ended(&self) -> bool {
        matches!(self.state, State::Done | State::Failed(_))
    }

    pub fn full_window(&self) -> Option<&[u8; MAX_DISTANCE]> {
        self.inflater.full_window()
    }

    /// Counts `plain` as the next output from its boundary.
    pub fn absorb(&mut self, plain: &[u8]) {
        self.position.advance(0, plain.len());
        if matches!(self.state, State::Body) {
            self.checksum.update(plain);
            self.inflater.remember(plain);
        }
    }

    /// The same for what the first of some `orders` write to `output`. Says how much that is.
    pub fn carry_out(&mut self, orders: &mut &mut [Order], output: &mut [u8]) -> usize {
        let written = self.inflater.carry_out(orders, output);
        self.position.advance(0, written);
        self.checksum.update(&output[..written]);
        written
    }

    /// Goes on after the units whose output it has [absorbed](Self::absorb).
    pub fn land(&mut self, landing: Landing) {
        match landing {
            Landing::AfterBlocks(seam) => {
                self.position.input = seam.offset;
                self.inflater.leap(seam);
            }
            Landing::AfterMembers { offset, framing, last_start, header, checksum } => {
                (self.position.input, self.member_start) = (offset, last_start);
                (self.framing, self.header, self.checksum) =
                    (self.framing + framing, header, checksum);
            }
        }
    }
}
