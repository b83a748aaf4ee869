//! Writing bits for output that leaves in pieces.

use alloc::collections::TryReserveError;
use alloc::vec::Vec;
use core::marker::PhantomData;

use super::{BitOrder, Carry, LowFirst};

const VECTOR: usize = 64;

/// Bits that were written and wait to be handed out as whole bytes.
#[derive(Clone, Debug, Default)]
pub struct BitQueue {
    bytes: Vec<u8>,
    drained_bytes: usize,
    written_bits: usize,
}

impl BitQueue {
    /// Forgets everything, keeping the allocation.
    pub fn clear(&mut self) {
        (self.drained_bytes, self.written_bits) = (0, 0);
    }

    /// How many whole bytes are waiting.
    #[inline]
    pub fn waiting_bytes(&self) -> usize {
        self.written_bits / 8 - self.drained_bytes
    }

    /// Bits written since the last byte boundary.
    #[inline]
    pub fn partial_bits(&self) -> u32 {
        self.written_bits as u32 % 8
    }

    /// Lets `body` write up to `max_bits` through a [`BitWriter`], which lives in registers.
    #[inline(always)]
    pub fn append(&mut self, max_bits: usize, body: impl FnOnce(&mut BitWriter<'_>)) {
        self.append_in::<LowFirst>(max_bits, body);
    }

    /// Like [`append`](Self::append), in the order `O`.
    #[inline(always)]
    pub fn append_in<O: BitOrder>(
        &mut self,
        max_bits: usize,
        body: impl FnOnce(&mut BitWriter<'_, O>),
    ) {
        self.reserve(max_bits.div_ceil(8));
        let (next, count) = (self.written_bits / 8, self.partial_bits());
        let bits = O::truncate(O::buffer(self.bytes[next].into(), 8), count);
        let mut writer =
            BitWriter { bytes: &mut self.bytes, next, bits, count, order: PhantomData };
        body(&mut writer);
        writer.flush();
        self.written_bits = writer.next * 8 + writer.count as usize;
    }

    /// Writes the `count` bits of `value`, at most [`BitWriter::MAX_PUSH`].
    pub fn write(&mut self, value: u64, count: u32) {
        self.append(count as usize, |writer| writer.push(value, count));
    }

    /// Pads with zeros to the next byte boundary.
    pub fn align(&mut self) {
        self.written_bits = self.written_bits.next_multiple_of(8);
    }

    /// Writes `bytes` from the next byte boundary.
    pub fn write_bytes(&mut self, bytes: &[u8]) {
        self.align();
        self.reserve(bytes.len());
        self.bytes[self.written_bits / 8..][..bytes.len()].copy_from_slice(bytes);
        self.written_bits += 8 * bytes.len();
    }

    /// Moves as many whole bytes as fit to `output`, and says how many.
    #[inline]
    pub fn drain_into(&mut self, output: &mut [u8]) -> usize {
        self.drain_with(output.len(), |bytes| output[..bytes.len()].copy_from_slice(bytes))
    }

    /// Hands up to `max_len` whole bytes to `take`, and says how many.
    #[doc(hidden)]
    #[inline]
    pub fn drain_with(&mut self, max_len: usize, take: impl FnOnce(&[u8])) -> usize {
        let whole = self.written_bits / 8;
        let count = max_len.min(whole - self.drained_bytes);
        take(&self.bytes[self.drained_bytes..][..count]);
        self.drained_bytes += count;
        if count > 0 && self.drained_bytes == whole {
            self.bytes[0] = self.bytes[whole];
            (self.drained_bytes, self.written_bits) = (0, self.written_bits % 8);
        }
        count
    }

    /// Pads to a whole byte and moves everything to the end of `output`.
    pub fn finish_into(&mut self, output: &mut Vec<u8>) {
        self.align();
        output.extend_from_slice(&self.bytes[self.drained_bytes..self.written_bits / 8]);
        self.clear();
    }

    /// The heap of a queue in which at most `len` bytes wait.
    #[doc(hidden)]
    pub const fn heap_len(len: usize) -> usize {
        len + 1 + VECTOR
    }

    /// Takes the memory for `len` waiting bytes.
    #[doc(hidden)]
    pub fn try_reserve(&mut self, len: usize) -> Result<(), TryReserveError> {
        crate::memory::try_reserve_total(&mut self.bytes, Self::heap_len(len))
    }

    /// Frees the memory that holds no written bits.
    #[doc(hidden)]
    pub fn release(&mut self) {
        // Draining reads the byte after the last whole one.
        self.bytes.truncate(self.written_bits / 8 + 1);
        self.bytes.shrink_to_fit();
    }

    #[inline]
    fn reserve(&mut self, more_bytes: usize) {
        // The writer stores a whole word or vector at the last byte.
        let needed = self.written_bits.div_ceil(8) + more_bytes + VECTOR;
        if self.bytes.len() < needed {
            self.bytes.resize(needed, 0);
        }
    }
}

/// Gathers bits in a word and stores it without a branch. See [`BitQueue::append`].
#[derive(Debug)]
pub struct BitWriter<'a, O = LowFirst> {
    bytes: &'a mut [u8],
    next: usize,
    bits: u64,
    count: u32,
    order: PhantomData<O>,
}

impl<O: BitOrder> BitWriter<'_, O> {
    /// Bits that may be pushed between two flushes.
    pub const MAX_PUSH: u32 = 56;

    /// Gathers the `count` bits of `value`, which has no others set.
    #[inline(always)]
    pub fn push(&mut self, value: u64, count: u32) {
        debug_assert!(value >> count == 0 && self.count + count < 64);
        self.bits |= O::delay(O::buffer(value, count), self.count);
        self.count += count;
    }

    /// Stores the gathered bits.
    ///
    /// # Panics
    ///
    /// If more is written than [`BitQueue::append`] was told.
    #[inline(always)]
    pub fn flush(&mut self) {
        self.bytes[self.next..self.next + 8].copy_from_slice(&O::store(self.bits));
        self.next += self.count as usize / 8;
        self.bits = O::advance(self.bits, self.count & !7);
        self.count %= 8;
    }

    /// Pushes and flushes.
    #[inline(always)]
    pub fn write(&mut self, value: u64, count: u32) {
        self.push(value, count);
        self.flush();
    }
}

/// For vector kernels that pack many fields at once. Call `flush` before either method.
#[doc(hidden)]
impl BitWriter<'_> {
    #[inline(always)]
    pub fn partial_byte(&self) -> Carry {
        Carry { bits: self.bits, count: self.count }
    }

    /// Replaces the partial byte with `rest.count` bits: whole bytes from `vector`, then `rest.bits`.
    #[inline(always)]
    pub fn write_vector(&mut self, vector: [u8; VECTOR], rest: Carry) {
        *self.bytes[self.next..].first_chunk_mut().expect("it was reserved") = vector;
        (self.next, self.bits, self.count) =
            (self.next + rest.count as usize / 8, rest.bits, rest.count % 8);
    }
}
