//! An index from each position to the previous one that starts with the same few bytes.
//!
//! Positions are indexed in bulk, ahead of the parser. That loop has no branch to mispredict, and
//! the parser can jump over a match without having to visit what it skips.

use alloc::boxed::Box;
use core::ops::Range;
use core::{fmt, mem};

use lempel_core::{boxed_array, dispatch};

use super::hash::{BATCH, Batch, Hasher};
use crate::WindowSize;
use crate::buffer::{Buffer, Bytes, POSITION_PERIOD, read};

const SLOTS: usize = 1 << u16::BITS;

/// Little-endian, so that four can be stored as one.
type Link = [u8; 2];

/// Chains the positions whose keys hash to the same slot.
///
/// Positions are kept modulo 2^16 and never aged, so a link may lead to a place that has nothing
/// to do with the key. Finders compare the bytes anyway, so that costs only time.
#[derive(Clone)]
pub struct Index {
    hasher: Hasher,
    heads: Box<[u16; SLOTS]>,
    links: Box<[Link; POSITION_PERIOD]>,
    /// Positions from here on are not indexed yet.
    indexed: usize,
    /// Links from here on are still zero.
    links_used: usize,
}

impl Index {
    /// An index on keys of up to eight bytes.
    pub fn new(key_len: usize) -> Self {
        Self {
            hasher: Hasher { key_len, slot_bits: 0 },
            heads: boxed_array(0),
            links: boxed_array([0; 2]),
            indexed: 0,
            links_used: 0,
        }
    }

    pub fn key_len(&self) -> usize {
        self.hasher.key_len
    }

    /// Changes the key from here on. What is indexed already becomes hard to find.
    pub fn set_key_len(&mut self, key_len: usize) {
        self.hasher.key_len = key_len;
    }

    #[inline(always)]
    pub fn hasher(&self) -> Hasher {
        self.hasher
    }

    /// Indexes every position below `target` whose key has arrived.
    pub fn extend(&mut self, buffer: &Buffer, target: usize) {
        let fitted = Hasher::fitted(self.key_len(), SLOTS.ilog2(), buffer);
        if fitted != self.hasher {
            self.clear();
            self.hasher = fitted;
        }
        let oldest = buffer.cursor.saturating_sub(WindowSize::MAX.bytes()).max(buffer.floor);
        let span =
            self.indexed.max(oldest)..target.min((buffer.end + 1).saturating_sub(self.key_len()));
        if span.is_empty() {
            return;
        }
        (self.indexed, self.links_used) = (span.end, self.links_used.max(span.end));
        let (hasher, heads, links) = (self.hasher(), &mut *self.heads, &mut *self.links);
        dispatch!(buffer.cpu, _isa => chain(hasher, &buffer.bytes, span, heads, links));
    }

    #[inline(always)]
    pub fn links(&self) -> Links<'_> {
        Links(&self.links)
    }

    /// Follows the buffer's contents, which moved down by `shift`.
    pub fn slide(&mut self, shift: usize) {
        self.indexed = self.indexed.saturating_sub(shift);
    }

    /// Forgets every position.
    pub fn clear(&mut self) {
        if self.links_used > 0 {
            self.heads[..1 << self.hasher.slot_bits].fill(0);
            self.links[..self.links_used.min(POSITION_PERIOD)].as_flattened_mut().fill(0);
        }
        (self.indexed, self.links_used) = (0, 0);
    }
}

#[inline(always)]
fn chain(
    hasher: Hasher,
    bytes: &Bytes,
    span: Range<usize>,
    heads: &mut [u16; SLOTS],
    links: &mut [Link; POSITION_PERIOD],
) {
    let mut slots = Batch::filled(0);
    for start in span.clone().step_by(BATCH) {
        if start + BATCH <= span.end
            && is_run(read(bytes, start))
            && let Some(links) = links[start % POSITION_PERIOD..].first_chunk_mut()
        {
            chain_run(start as u16, &mut heads[usize::from(hasher.one(bytes, start).0)], links);
            continue;
        }
        hasher.batch(bytes, start, 0, &mut slots, &mut Batch::filled(0));
        let mut link = |offset: usize| {
            mem::replace(&mut heads[usize::from(slots.at(offset))], (start + offset) as u16)
        };
        let (count, mut done) = (BATCH.min(span.end - start), 0);
        for links in
            links[start % POSITION_PERIOD..].as_chunks_mut::<4>().0.iter_mut().take(count / 4)
        {
            // Stores are what this loop waits for.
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

impl fmt::Debug for Index {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Index({} bytes, ..{})", self.key_len(), self.indexed)
    }
}

/// The chains of an [`Index`].
#[derive(Clone, Copy)]
pub struct Links<'a>(&'a [Link; POSITION_PERIOD]);

impl Links<'_> {
    /// The place before `position` on its chain.
    #[inline(always)]
    pub fn before(self, position: usize) -> u16 {
        u16::from_le_bytes(self.0[position % POSITION_PERIOD])
    }

    /// How far back that place lies, if it is one.
    #[inline(always)]
    pub fn nearest(self, position: usize) -> usize {
        (position as u16).wrapping_sub(self.before(position)).into()
    }

    /// Shows `visit` the distances to `depth` places on the chain of `position`, nearest first.
    ///
    /// Where a chain ends is unpredictable, and a mispredicted branch costs more than a few idle
    /// visits. So the end is noticed late, and `visit` must ignore 0 and all beyond `reach`.
    #[inline(always)]
    pub fn walk(self, position: usize, depth: u32, reach: usize, mut visit: impl FnMut(usize)) {
        const VISITS_PER_TEST: u32 = 4;
        let distance_to = |place: u16| usize::from((position as u16).wrapping_sub(place));
        let (mut place, mut left, mut tested) = (position as u16, depth, 0);
        while left > VISITS_PER_TEST {
            for _ in 0..VISITS_PER_TEST {
                place = self.before(place.into());
                visit(distance_to(place));
            }
            if distance_to(place) <= tested || distance_to(place) > reach {
                return;
            }
            (left, tested) = (left - VISITS_PER_TEST, distance_to(place));
        }
        for _ in 0..left {
            place = self.before(place.into());
            visit(distance_to(place));
        }
    }
}

#[cfg(test)]
mod tests {
    use alloc::vec::Vec;

    use lempel_core::cpu::Cpu;

    use super::*;

    #[test]
    fn links_lead_to_the_latest_place_of_the_same_slot() {
        // Runs that end anywhere in a batch, and enough of them to pass the period.
        let run = |number: usize| core::iter::repeat_n((number % 3) as u8, 200 + number);
        let bytes: Vec<_> = (0..400).flat_map(run).collect();
        for (cpu, key_len) in Cpu::all().flat_map(|cpu| [(cpu, 3), (cpu, 6)]) {
            let (mut buffer, mut index) = (Buffer::new(cpu), Index::new(key_len));
            buffer.append(&bytes);
            let mut heads = alloc::vec![0; SLOTS];
            for position in 0..bytes.len() - key_len {
                if position % 1001 == 0 {
                    index.extend(&buffer, position + 1001);
                }
                let head = &mut heads[usize::from(index.hasher().one(&buffer.bytes, position).0)];
                assert_eq!(index.links().before(position), *head, "at {position}");
                *head = position as u16;
            }
        }
    }
}
