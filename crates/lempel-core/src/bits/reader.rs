//! Reading bits from input that arrives in pieces.

use core::marker::PhantomData;

use super::{BitOrder, LowFirst};

/// Bits taken from one piece of input and not used yet, on their way to the next piece.
#[derive(Clone, Copy, Debug, Default)]
pub struct Carry {
    /// The bits, as their [`BitOrder`] buffers them.
    #[doc(hidden)]
    pub bits: u64,
    /// How many there are, below 64.
    #[doc(hidden)]
    pub count: u32,
}

/// Reads bits from a slice through a 64-bit buffer.
#[derive(Clone, Debug)]
pub struct BitReader<'a, O = LowFirst> {
    input: &'a [u8],
    next: usize,
    /// After `count`, each bit is the stream's true bit or zero, so loading it again is harmless.
    bits: u64,
    count: u32,
    order: PhantomData<O>,
}

impl<'a, O: BitOrder> BitReader<'a, O> {
    /// Bits that [`refill`](Self::refill) provides, unless the input ends first.
    pub const MAX_READ: u32 = 56;

    /// Starts at the first bit of `input`.
    pub fn new(input: &'a [u8]) -> Self {
        Self::resume(input, Carry::default())
    }

    /// Goes on where the reader of the previous piece stopped.
    #[inline]
    pub fn resume(input: &'a [u8], carry: Carry) -> Self {
        Self { input, next: 0, bits: carry.bits, count: carry.count, order: PhantomData }
    }

    /// The buffered bits.
    #[inline]
    pub fn carry(&self) -> Carry {
        Carry { bits: O::truncate(self.bits, self.count), count: self.count }
    }

    /// The input that has not entered the buffer yet.
    #[inline]
    pub fn rest(&self) -> &'a [u8] {
        &self.input[self.next..]
    }

    /// Catches up with a loop that took `bytes` from [`rest`](Self::rest) and has `carry` left.
    #[doc(hidden)]
    #[inline]
    pub fn skip_to(&mut self, bytes: usize, carry: Carry) {
        (self.next, self.bits, self.count) = (self.next + bytes, carry.bits, carry.count);
    }

    /// Bytes taken from the input, buffered ones included.
    #[inline]
    pub fn bytes_read(&self) -> usize {
        self.next
    }

    /// The offset in the input of the byte that holds the next bit.
    #[inline]
    pub fn byte_offset(&self) -> usize {
        self.next.saturating_sub(self.count.div_ceil(8) as usize)
    }

    /// How many bits are buffered.
    #[inline]
    pub fn available(&self) -> u32 {
        self.count
    }

    /// Tops the buffer up to at least [`MAX_READ`](Self::MAX_READ) bits, or with all that is left.
    #[inline(always)]
    pub fn refill(&mut self) {
        if let Some(&word) = self.rest().first_chunk() {
            self.bits |= O::delay(O::load(word), self.count);
            self.next += 7 - self.count as usize / 8;
            self.count |= Self::MAX_READ;
            return;
        }
        while let (true, Some(&byte)) = (self.count < Self::MAX_READ, self.input.get(self.next)) {
            self.bits |= O::delay(O::buffer(byte.into(), 8), self.count);
            self.next += 1;
            self.count += 8;
        }
    }

    /// The buffer. Only the [`available`](Self::available) bits are certain.
    #[inline(always)]
    pub fn peek(&self) -> u64 {
        self.bits
    }

    /// Drops `count` of the [`available`](Self::available) bits.
    #[inline(always)]
    pub fn consume(&mut self, count: u32) {
        self.bits = O::advance(self.bits, count);
        self.count -= count;
    }

    /// Takes up to [`MAX_READ`](Self::MAX_READ) bits, or none at all if the input ends first.
    #[inline(always)]
    pub fn read(&mut self, count: u32) -> Option<u64> {
        if self.count < count {
            self.refill();
        }
        (self.count >= count).then(|| {
            let value = O::value(self.bits, count);
            self.consume(count);
            value
        })
    }

    /// Skips to the next byte boundary.
    #[inline]
    pub fn align(&mut self) {
        self.consume(self.count % 8);
    }

    /// Returns to the input the whole bytes that were buffered from it.
    #[inline]
    pub fn unread_whole_bytes(&mut self) {
        let bytes = self.next.min(self.count as usize / 8);
        self.next -= bytes;
        self.count -= 8 * bytes as u32;
        self.bits = O::truncate(self.bits, self.count);
    }

    /// Takes up to `max` bytes from the next byte boundary, which must not lie in the carry that
    /// this reader resumed with.
    #[inline]
    pub fn read_bytes(&mut self, max: usize) -> &'a [u8] {
        self.align();
        self.unread_whole_bytes();
        debug_assert_eq!(self.count, 0);
        let bytes = &self.rest()[..max.min(self.rest().len())];
        self.next += bytes.len();
        bytes
    }
}
