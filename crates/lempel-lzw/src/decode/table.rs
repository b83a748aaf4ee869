//! The decoder's phrases.
//!
//! A phrase is cut into chunks of 16 bytes. Its entry holds the last chunk, and links to the entry
//! of the phrase that ends with the chunk before. Most phrases have one chunk, so decoding a code
//! is one copy and learning a phrase another. Unlike pointers into the output, this needs no
//! history, which for a `.Z` file could reach 2 GiB.

use alloc::vec::Vec;

use lempel_core::bits::{BitOrder, BitReader};

use crate::Dialect;

pub const CHUNK: usize = 16;

#[derive(Clone, Copy, Debug, Default)]
#[repr(align(16))]
struct Chunk([u8; CHUNK]);

#[derive(Clone, Copy, Debug, Default)]
struct Shape {
    /// 0 for a code that stands for no bytes.
    len: u16,
    link: u16,
}

/// Why [`Table::decode`] stopped.
pub enum Halt {
    Counted,
    NeedsInput,
    /// This code was read but not used: it is no phrase, or too little room is left.
    At(usize),
}

#[derive(Clone, Debug, Default)]
pub struct Table {
    /// One more than the table holds: a full table goes on learning into the spare entry.
    chunks: Vec<Chunk>,
    shapes: Vec<Shape>,
    first_phrase_code: usize,
    next: usize,
    /// The last code, unless the table was cleared since.
    previous: Option<usize>,
}

impl Table {
    pub fn prepare(&mut self, dialect: Dialect) {
        self.chunks.resize(dialect.table_len() + 1, Chunk::default());
        self.shapes.resize(dialect.table_len() + 1, Shape::default());
        self.first_phrase_code = dialect.first_phrase_code();
        self.shapes[..self.first_phrase_code].fill(Shape::default());
        for symbol in 0..dialect.alphabet().min(256) {
            self.chunks[symbol].0[0] = symbol as u8;
            self.shapes[symbol].len = 1;
        }
        self.clear();
    }

    pub fn clear(&mut self) {
        (self.next, self.previous) = (self.first_phrase_code, None);
    }

    /// The highest code that could come now. It may be the one that is just being learnt.
    pub fn highest_code(&self) -> usize {
        self.next - usize::from(self.previous.is_none() || self.next == self.spare())
    }

    fn spare(&self) -> usize {
        self.chunks.len() - 1
    }

    /// Appends the phrase of `code` to `output`, or returns `false` if it has none.
    pub fn decode_one(&mut self, code: usize, output: &mut Vec<u8>) -> bool {
        let len = match self.previous {
            Some(previous) if code == self.next && code != self.spare() => {
                usize::from(self.shapes[previous].len) + 1
            }
            _ if code < self.next => self.shapes[code].len.into(),
            _ => 0,
        };
        if len == 0 {
            return false;
        }
        output.resize(len + CHUNK, 0);
        match self.previous {
            None => output[0] = code as u8,
            Some(previous) => {
                let mut learner = self.learner(previous);
                learner.step(code, output);
                self.next = learner.next;
            }
        }
        output.truncate(len);
        self.previous = Some(code);
        true
    }

    /// Decodes up to `max_codes` of `width` bits. Returns the codes used and the bytes written.
    #[inline(always)]
    pub fn decode<O: BitOrder>(
        &mut self,
        source: &mut BitReader<'_, O>,
        width: u32,
        max_codes: usize,
        output: &mut [u8],
    ) -> (usize, usize, Halt) {
        // The loop would take the spare entry for a phrase. Only `.Z` has codes that can name it.
        let Some(previous) = self.previous.filter(|_| 1 << width <= self.spare()) else {
            return (
                0,
                0,
                source.read(width).map_or(Halt::NeedsInput, |code| Halt::At(code as usize)),
            );
        };
        // Copies, so that the loop keeps them in registers.
        let (mut reader, mut learner) = (source.clone(), self.learner(previous));
        let (mut left, capacity, mut room) = (max_codes, output.len(), output);
        let halt = loop {
            let Some(code) = reader.read(width) else { break Halt::NeedsInput };
            let Some(len) = learner.step(code as usize, room) else {
                break Halt::At(code as usize);
            };
            room = &mut room[len..];
            left -= 1;
            if left == 0 {
                break Halt::Counted;
            }
        };
        (self.next, self.previous) = (learner.next, Some(learner.previous));
        *source = reader;
        (max_codes - left, capacity - room.len(), halt)
    }

    #[inline(always)]
    fn learner(&mut self, previous: usize) -> Learner<'_> {
        let shapes = &mut self.shapes[..self.chunks.len()];
        let (chunk, shape) = (self.chunks[previous], shapes[previous]);
        Learner { chunks: &mut self.chunks, shapes, next: self.next, previous, chunk, shape }
    }
}

/// The table as the hot loop sees it, with the previous code's entry at hand.
struct Learner<'a> {
    chunks: &'a mut [Chunk],
    shapes: &'a mut [Shape],
    next: usize,
    previous: usize,
    chunk: Chunk,
    shape: Shape,
}

impl Learner<'_> {
    /// Learns the previous phrase plus the first byte of `code`'s, then writes that one to `room`
    /// and returns its length. With `None`, nothing has happened that a second try would notice.
    #[inline(always)]
    fn step(&mut self, code: usize, room: &mut [u8]) -> Option<usize> {
        // All but its last byte is in place before `code` is looked up, which may be this very entry.
        let (chunks, shapes) = (&mut self.chunks[..=self.next], &mut self.shapes[..=self.next]);
        let last_byte = usize::from(self.shape.len) % CHUNK;
        let link = if last_byte == 0 { self.previous as u16 } else { self.shape.link };
        chunks[self.next] = self.chunk;
        shapes[self.next] = Shape { len: self.shape.len.wrapping_add(1), link };

        let shape = *shapes.get(code)?;
        let len = usize::from(shape.len);
        let (first_byte, last_chunk) = if len.wrapping_sub(1) < CHUNK {
            (chunks[code].0[0], room.first_chunk_mut()?)
        } else {
            let mut whole_chunks =
                room.as_chunks_mut().0.get_mut(..len.div_ceil(CHUNK))?.iter_mut();
            let (last_chunk, mut link, mut first_byte) = (whole_chunks.next_back()?, shape.link, 0);
            for target in whole_chunks.rev() {
                *target = chunks[usize::from(link)].0;
                (first_byte, link) = (target[0], shapes[usize::from(link)].link);
            }
            (first_byte, last_chunk)
        };
        chunks[self.next].0[last_byte] = first_byte;
        (self.previous, self.chunk, self.shape) = (code, chunks[code], shape);
        *last_chunk = self.chunk.0;
        self.next += usize::from(self.next + 1 < self.chunks.len());
        Some(len)
    }
}
