//! Byte stuffing (T.81) and bit stuffing (T.87), which keep coded data from looking like a marker.
//!
//! Stuffing is taken out before decoding and put in after encoding, so the hot loops see plain bits.

use lempel_core::bits::{BitQueue, HighFirst};

const PADDING: usize = 8;

/// Coded data without its stuffing, padded with zeros.
#[derive(Default)]
pub struct Unstuffed {
    bytes: Vec<u8>,
    bit_len: usize,
}

impl Unstuffed {
    /// Replaces the contents with `coded`, less the zero byte that T.81 puts after each `FF`.
    pub fn assign_bytes(&mut self, coded: &[u8]) {
        self.bytes.clear();
        for (index, piece) in split_after_ff(coded).enumerate() {
            self.bytes.extend_from_slice(&piece[usize::from(index > 0)..]);
        }
        self.pad(8 * self.bytes.len());
    }

    /// Replaces the contents with `coded`, less the zero bit that T.87 puts after each `FF`.
    pub fn assign_bits(&mut self, coded: &[u8]) {
        let (mut queue, mut bit_len) = (BitQueue::default(), 8 * coded.len());
        queue.append_in::<HighFirst>(bit_len, |writer| {
            for (index, mut piece) in split_after_ff(coded).enumerate() {
                if index > 0
                    && let Some(&first) = piece.split_off_first()
                {
                    writer.write((first & 0x7F).into(), 7);
                    bit_len -= 1;
                }
                let (words, rest) = piece.as_chunks();
                words.iter().for_each(|&word| writer.write(u32::from_be_bytes(word).into(), 32));
                rest.iter().for_each(|&byte| writer.write(byte.into(), 8));
            }
        });
        self.bytes.clear();
        queue.finish_into(&mut self.bytes);
        self.pad(bit_len);
    }

    fn pad(&mut self, bit_len: usize) {
        self.bytes.extend([0; PADDING]);
        self.bit_len = bit_len;
    }

    pub fn bits(&self) -> BitCursor<'_> {
        BitCursor { bytes: &self.bytes, position: 0, len: self.bit_len }
    }
}

/// Splits `bytes` after each `FF`.
fn split_after_ff(mut bytes: &[u8]) -> impl Iterator<Item = &[u8]> {
    std::iter::from_fn(move || {
        let groups = bytes.as_chunks::<16>().0.iter();
        let clear = 16
            * groups
                .take_while(|group| !group.iter().fold(false, |any, &byte| any | (byte == 0xFF)))
                .count();
        let len = bytes[clear..]
            .iter()
            .position(|&byte| byte == 0xFF)
            .map_or(bytes.len(), |found| clear + found + 1);
        bytes.split_off(..len).filter(|piece| !piece.is_empty())
    })
}

/// A bit reader, most significant bit first. Past the end it reads zeros, so the caller checks
/// [`has_overrun`](Self::has_overrun) once a row.
#[derive(Clone, Copy)]
pub struct BitCursor<'a> {
    bytes: &'a [u8],
    pub position: usize,
    len: usize,
}

impl BitCursor<'_> {
    /// How many bits of a [`peek`](Self::peek) are always valid.
    pub const PEEKED: u32 = 57;

    /// The next bits, with the first in the most significant position.
    #[inline(always)]
    pub fn peek(&self) -> u64 {
        let word = self.bytes.get(self.position / 8..).and_then(<[u8]>::first_chunk);
        word.map_or(0, |&word| u64::from_be_bytes(word) << (self.position % 8))
    }

    #[inline(always)]
    pub fn skip(&mut self, count: u32) {
        self.position += count as usize;
    }

    /// Takes up to 32 bits.
    #[inline(always)]
    pub fn read(&mut self, count: u32) -> u32 {
        let value = self.peek() >> 32 >> (32 - count);
        self.skip(count);
        value as u32
    }

    pub fn unread_bits(&self) -> usize {
        self.len.saturating_sub(self.position)
    }

    pub fn has_overrun(&self) -> bool {
        self.position > self.len
    }
}

/// Appends `plain` with the stuffing of T.81.
pub fn stuff_bytes(plain: &[u8], file: &mut Vec<u8>) {
    for piece in split_after_ff(plain) {
        file.extend_from_slice(piece);
        file.extend(piece.ends_with(&[0xFF]).then_some(0));
    }
}

/// Moves all of `queue` to `file` with the stuffing of T.87, and pads the last byte with zeros.
pub fn stuff_bits(queue: &mut BitQueue, file: &mut Vec<u8>) {
    let (mut plain, bit_len) =
        (Unstuffed::default(), 8 * queue.waiting_bytes() + queue.partial_bits() as usize);
    queue.finish_into(&mut plain.bytes);
    plain.pad(bit_len);
    let mut bits = plain.bits();
    while bits.position < bit_len {
        let word = bits.peek();
        // Marks each `FF` among the first seven bytes: adding 1 to a byte's low seven bits carries
        // into its top bit only if all seven are set.
        let ff_bytes =
            ((word & 0x7F7F_7F7F_7F7F_7F7F) + 0x0101_0101_0101_0101) & word & 0x8080_8080_8080_8000;
        if ff_bytes == 0 && bits.position + 56 <= bit_len {
            file.extend_from_slice(&word.to_be_bytes()[..7]);
            bits.skip(56);
        } else if let byte @ ..=0xFE = bits.read(8) as u8 {
            file.push(byte);
        } else {
            file.extend([0xFF, bits.read(7) as u8]);
        }
    }
}
