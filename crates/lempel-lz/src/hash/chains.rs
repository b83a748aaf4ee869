//! Hash chains: from each position, a link to the previous one whose key has the same hash.
//!
//! `heads` and `links` are zlib's `head` and `prev`. Unlike zlib, all positions are inserted in bulk
//! ahead of the parser. That loop has no branch to mispredict, and the parser can jump over a match
//! without visiting the positions inside it.

use alloc::boxed::Box;
use core::ops::Range;
use core::{fmt, mem};

use lempel_core::{boxed_array, dispatch};

use super::{BATCH, Batch, Hasher};
use crate::WindowSize;
use crate::buffer::{Buffer, POSITION_PERIOD};
use crate::bytes::Bytes;

const SLOTS: usize = 1 << u16::BITS;

/// Little-endian, so that four can be stored as one.
type Link = [u8; 2];

/// Chains the positions whose keys hash to the same slot.
///
/// Positions are kept modulo 2^16 and never aged, so a link may lead to a position that has nothing
/// to do with the key. Finders compare the bytes anyway, so that costs only time.
#[derive(Clone)]
pub struct HashChains {
    hasher: Hasher,
    heads: Box<[u16; SLOTS]>,
    links: Box<[Link; POSITION_PERIOD]>,
    /// Positions from here on are not inserted yet.
    inserted: usize,
    /// Links from here on are still zero.
    links_used: usize,
}

impl HashChains {
    /// Chains on keys of up to eight bytes.
    pub fn new(key_len: usize) -> Self {
        Self {
            hasher: Hasher { key_len, slot_bits: 0 },
            heads: boxed_array(0),
            links: boxed_array([0; 2]),
            inserted: 0,
            links_used: 0,
        }
    }

    pub fn key_len(&self) -> usize {
        self.hasher.key_len
    }

    /// Changes the key from here on. What is inserted already becomes hard to find.
    pub fn set_key_len(&mut self, key_len: usize) {
        self.hasher.key_len = key_len;
    }

    #[inline(always)]
    pub fn hasher(&self) -> Hasher {
        self.hasher
    }

    /// Inserts every position below `target` whose key has arrived.
    pub fn extend(&mut self, buffer: &Buffer, target: usize) {
        let fitted = Hasher::fitted(self.key_len(), SLOTS.ilog2(), buffer);
        if fitted != self.hasher {
            self.clear();
            self.hasher = fitted;
        }
        let oldest = buffer.cursor.saturating_sub(WindowSize::MAX.bytes()).max(buffer.floor);
        let span =
            self.inserted.max(oldest)..target.min((buffer.end + 1).saturating_sub(self.key_len()));
        if span.is_empty() {
            return;
        }
        (self.inserted, self.links_used) = (span.end, self.links_used.max(span.end));
        let (hasher, heads, links) = (self.hasher(), &mut *self.heads, &mut *self.links);
        dispatch!(buffer.cpu, _isa => chain(hasher, buffer.bytes(), span, heads, links));
    }

    #[inline(always)]
    pub fn links(&self) -> Links<'_> {
        Links(&self.links)
    }

    /// Follows the buffer's contents, which moved down by `shift`.
    pub fn slide(&mut self, shift: usize) {
        self.inserted = self.inserted.saturating_sub(shift);
    }

    /// Forgets every position.
    pub fn clear(&mut self) {
        if self.links_used > 0 {
            self.heads[..1 << self.hasher.slot_bits].fill(0);
            self.links[..self.links_used.min(POSITION_PERIOD)].as_flattened_mut().fill(0);
        }
        (self.inserted, self.links_used) = (0, 0);
    }
}

/// Inserts every position of `span`.
#[inline(always)]
fn chain(
    hasher: Hasher,
    bytes: Bytes<'_>,
    span: Range<usize>,
    heads: &mut [u16; SLOTS],
    links: &mut [Link; POSITION_PERIOD],
) {
    let mut slots = Batch::filled(0);
    for start in span.clone().step_by(BATCH) {
        if start + BATCH <= span.end
            && is_run(bytes.read(start))
            && let Some(links) = links[start % POSITION_PERIOD..].first_chunk_mut()
        {
            chain_run(start as u16, &mut heads[usize::from(hasher.one(bytes, start))], links);
            continue;
        }
        hasher.batch(bytes, start, &mut slots);
        let mut link = |offset: usize| {
            mem::replace(&mut heads[usize::from(slots.at(offset))], (start + offset) as u16)
        };
        let (count, mut done) = (BATCH.min(span.end - start), 0);
        for links in
            links[start % POSITION_PERIOD..].as_chunks_mut::<4>().0.iter_mut().take(count / 4)
        {
            // The loop is bound by its stores, so four links share one.
            let four =
                (0..4).fold(0, |four, index| four | u64::from(link(done + index)) << (16 * index));
            links.as_flattened_mut().copy_from_slice(&four.to_le_bytes());
            done += 4;
        }
        (done..count).for_each(|offset| {
            links[(start + offset) % POSITION_PERIOD] = link(offset).to_le_bytes()
        });
    }
}

/// Whether every key of a batch is the same.
#[inline(always)]
fn is_run(bytes: &[u8; BATCH + 8]) -> bool {
    bytes[..8] == bytes[BATCH..]
        && bytes.iter().fold(0, |other, byte| other | (byte ^ bytes[0])) == 0
}

/// Chains a batch of equal keys, each of which would otherwise wait for the one before.
#[inline(always)]
fn chain_run(start: u16, head: &mut u16, links: &mut [Link; BATCH]) {
    for (offset, link) in links.iter_mut().enumerate() {
        *link = start.wrapping_add(offset as u16).wrapping_sub(1).to_le_bytes();
    }
    links[0] = mem::replace(head, start.wrapping_add(BATCH as u16 - 1)).to_le_bytes();
}

impl fmt::Debug for HashChains {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "HashChains({} bytes, ..{})", self.key_len(), self.inserted)
    }
}

/// The links of some [`HashChains`], for walking them.
#[derive(Clone, Copy)]
pub struct Links<'a>(&'a [Link; POSITION_PERIOD]);

impl Links<'_> {
    /// The position before `position` on its chain, modulo 2^16.
    #[inline(always)]
    pub fn before(self, position: usize) -> u16 {
        u16::from_le_bytes(self.0[position % POSITION_PERIOD])
    }

    /// The distance to the first candidate on the chain of `position`. It may be 0 or out of range.
    #[inline(always)]
    pub fn nearest(self, position: usize) -> usize {
        (position as u16).wrapping_sub(self.before(position)).into()
    }

    /// Shows `visit` the distances to `depth` candidates on the chain of `position`, nearest first.
    ///
    /// Where a chain ends is unpredictable, and a mispredicted branch costs more than a few idle
    /// visits. So the end is noticed late, and `visit` must ignore 0 and all beyond `max_distance`.
    #[inline(always)]
    pub fn walk(
        self,
        position: usize,
        depth: u32,
        max_distance: usize,
        mut visit: impl FnMut(usize),
    ) {
        const VISITS_PER_TEST: u32 = 4;
        let distance_to = |candidate: u16| usize::from((position as u16).wrapping_sub(candidate));
        let (mut candidate, mut left, mut tested) = (position as u16, depth, 0);
        while left > VISITS_PER_TEST {
            for _ in 0..VISITS_PER_TEST {
                candidate = self.before(candidate.into());
                visit(distance_to(candidate));
            }
            if distance_to(candidate) <= tested || distance_to(candidate) > max_distance {
                return;
            }
            (left, tested) = (left - VISITS_PER_TEST, distance_to(candidate));
        }
        for _ in 0..left {
            candidate = self.before(candidate.into());
            visit(distance_to(candidate));
        }
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use lempel_core::cpu::Cpu;

    use super::*;

    #[test]
    fn links_lead_to_the_latest_position_of_the_same_slot() {
        // Runs that end anywhere in a batch, and enough of them to pass the period.
        let run = |number: usize| core::iter::repeat_n((number % 3) as u8, 200 + number);
        let bytes: Vec<_> = (0..400).flat_map(run).collect();
        for (cpu, key_len) in Cpu::all().flat_map(|cpu| [(cpu, 3), (cpu, 6)]) {
            let (mut buffer, mut index) =
                (Buffer::new(cpu, WindowSize::MAX, 258), HashChains::new(key_len));
            buffer.append(&bytes);
            buffer.pad();
            let mut heads = alloc::vec![0; SLOTS];
            for position in 0..bytes.len() - key_len {
                if position % 1001 == 0 {
                    index.extend(&buffer, position + 1001);
                }
                let head = &mut heads[usize::from(index.hasher().one(buffer.bytes(), position))];
                assert_eq!(index.links().before(position), *head, "at {position}");
                *head = position as u16;
            }
        }
    }
}
