//! The decoder's table of phrases, and the fast loop.
//!
//! A phrase is cut into chunks of 16 bytes. Its entry holds the last chunk, and the code of the
//! prefix that ends with the chunk before. So the entry of a 35-byte phrase holds 3 bytes and the
//! code of its 32-byte prefix, whose entry holds 16 bytes and the code of the 16-byte prefix. Most
//! phrases have one chunk, so decoding a code is one copy and adding an entry another. Unlike
//! pointers into the output, this needs no history, which for a `.Z` file could reach 2 GiB.

use alloc::vec::Vec;

use lempel_core::bits::{BitOrder, BitReader};

use crate::Dialect;

const CHUNK: usize = 16;

#[derive(Clone, Copy, Debug, Default)]
#[repr(align(16))]
struct Chunk([u8; CHUNK]);

/// The part of a table entry that is not its last chunk.
#[derive(Clone, Copy, Debug, Default)]
struct EntryInfo {
    /// The length of the phrase; 0 for a code that stands for no bytes.
    len: u16,
    /// The code of the phrase without its last chunk; unused if there is only one chunk.
    prefix: u16,
}

/// Why [`Table::decode`] stopped.
pub enum LoopExit {
    /// All of the `max_codes` were decoded.
    MaxCodes,
    NeedsInput,
    /// This code was read but not decoded: it is no phrase, it follows a ClearCode, too little room
    /// is left, or the fast loop does not run at this width.
    SlowPath(usize),
}

#[derive(Clone, Debug, Default)]
pub struct Table {
    /// The last chunk of each phrase. There is one spare entry at the end, to which a full table
    /// goes on writing, so that the fast loop needs no branch for that case.
    chunks: Vec<Chunk>,
    infos: Vec<EntryInfo>,
    first_phrase_code: usize,
    next: usize,
    /// The last code, unless the table was cleared since.
    previous: Option<usize>,
}

impl Table {
    pub fn prepare(&mut self, dialect: Dialect) {
        self.chunks.resize(dialect.table_len() + 1, Chunk::default());
        self.infos.resize(dialect.table_len() + 1, EntryInfo::default());
        self.first_phrase_code = dialect.first_phrase_code();
        self.infos[..self.first_phrase_code].fill(EntryInfo::default());
        for symbol in 0..dialect.alphabet().min(256) {
            self.chunks[symbol].0[0] = symbol as u8;
            self.infos[symbol].len = 1;
        }
        self.clear();
    }

    pub fn clear(&mut self) {
        (self.next, self.previous) = (self.first_phrase_code, None);
    }

    /// The highest code that is valid now. It may name the entry that it adds.
    pub fn highest_code(&self) -> usize {
        self.next - usize::from(self.previous.is_none() || self.next == self.spare())
    }

    fn spare(&self) -> usize {
        self.chunks.len() - 1
    }

    /// Replaces the contents of `output` by the phrase of `code`, or returns `false` if `code` has
    /// no phrase.
    pub fn decode_slow(&mut self, code: usize, output: &mut Vec<u8>) -> bool {
        let len = match self.previous {
            Some(previous) if code == self.next && code != self.spare() => {
                usize::from(self.infos[previous].len) + 1
            }
            _ if code < self.next => self.infos[code].len.into(),
            _ => 0,
        };
        if len == 0 {
            return false;
        }
        output.resize(len + CHUNK, 0);
        match self.previous {
            None => output[0] = code as u8,
            Some(previous) => {
                let mut view = self.view(previous);
                view.decode_code(code, output);
                self.next = view.next;
            }
        }
        output.truncate(len);
        self.previous = Some(code);
        true
    }

    /// The fast loop: decodes up to `max_codes` of `width` bits. Returns the codes used, the bytes
    /// written and why it stopped.
    #[inline(always)]
    pub fn decode<O: BitOrder>(
        &mut self,
        caller_reader: &mut BitReader<'_, O>,
        width: u32,
        max_codes: usize,
        output: &mut [u8],
    ) -> (usize, usize, LoopExit) {
        // The loop would take the spare entry for a phrase. Only `.Z` has codes that can name it.
        let Some(previous) = self.previous.filter(|_| 1 << width <= self.spare()) else {
            return (
                0,
                0,
                caller_reader
                    .read(width)
                    .map_or(LoopExit::NeedsInput, |code| LoopExit::SlowPath(code as usize)),
            );
        };
        // Copies, so that the loop keeps them in registers.
        let (mut reader, mut view) = (caller_reader.clone(), self.view(previous));
        let (mut left, capacity, mut room) = (max_codes, output.len(), output);
        let exit = loop {
            let Some(code) = reader.read(width) else { break LoopExit::NeedsInput };
            let Some(len) = view.decode_code(code as usize, room) else {
                break LoopExit::SlowPath(code as usize);
            };
            room = &mut room[len..];
            left -= 1;
            if left == 0 {
                break LoopExit::MaxCodes;
            }
        };
        (self.next, self.previous) = (view.next, Some(view.previous));
        *caller_reader = reader;
        (max_codes - left, capacity - room.len(), exit)
    }

    #[inline(always)]
    fn view(&mut self, previous: usize) -> TableView<'_> {
        let infos = &mut self.infos[..self.chunks.len()];
        let (chunk, info) = (self.chunks[previous], infos[previous]);
        TableView { chunks: &mut self.chunks, infos, next: self.next, previous, chunk, info }
    }
}

/// The table as the fast loop sees it: borrowed slices, and a copy of the previous code's entry.
struct TableView<'a> {
    chunks: &'a mut [Chunk],
    infos: &'a mut [EntryInfo],
    next: usize,
    previous: usize,
    chunk: Chunk,
    info: EntryInfo,
}

impl TableView<'_> {
    /// Adds the previous phrase plus the first byte of the phrase of `code` to the table. Then
    /// writes the phrase of `code` to `room` and returns its length. `None` means that `code` is no
    /// phrase or `room` is too small; the call can then be repeated.
    #[inline(always)]
    fn decode_code(&mut self, code: usize, room: &mut [u8]) -> Option<usize> {
        // `code` may name the new entry (KwKwK), so all of that entry but its last byte is written
        // before `code` is looked up.
        let (chunks, infos) = (&mut self.chunks[..=self.next], &mut self.infos[..=self.next]);
        let last_byte = usize::from(self.info.len) % CHUNK;
        let prefix = if last_byte == 0 { self.previous as u16 } else { self.info.prefix };
        chunks[self.next] = self.chunk;
        infos[self.next] = EntryInfo { len: self.info.len.wrapping_add(1), prefix };

        let info = *infos.get(code)?;
        let len = usize::from(info.len);
        let (first_byte, last_chunk) = if len.wrapping_sub(1) < CHUNK {
            (chunks[code].0[0], room.first_chunk_mut()?)
        } else {
            let mut whole_chunks =
                room.as_chunks_mut().0.get_mut(..len.div_ceil(CHUNK))?.iter_mut();
            let (last_chunk, mut prefix, mut first_byte) =
                (whole_chunks.next_back()?, info.prefix, 0);
            for target in whole_chunks.rev() {
                *target = chunks[usize::from(prefix)].0;
                (first_byte, prefix) = (target[0], infos[usize::from(prefix)].prefix);
            }
            (first_byte, last_chunk)
        };
        chunks[self.next].0[last_byte] = first_byte;
        (self.previous, self.chunk, self.info) = (code, chunks[code], info);
        *last_chunk = self.chunk.0;
        self.next += usize::from(self.next + 1 < self.chunks.len());
        Some(len)
    }
}
