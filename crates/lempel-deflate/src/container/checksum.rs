//! The running check on a stream's plain bytes, and the trailer that holds it.

use lempel_core::bits::BitQueue;

use super::Format;

#[derive(Clone, Copy, Debug)]
pub struct Checksum {
    format: Format,
    value: u32,
    /// Modulo 2^32, as gzip stores it.
    len: u32,
}

impl Checksum {
    pub fn new(format: Format) -> Self {
        Self { format, value: u32::from(format == Format::Zlib), len: 0 }
    }

    pub fn of(format: Format, bytes: &[u8]) -> u32 {
        let mut checksum = Self::new(format);
        checksum.update(bytes);
        checksum.value
    }

    #[inline]
    pub fn update(&mut self, bytes: &[u8]) {
        self.len = self.len.wrapping_add(bytes.len() as u32);
        match self.format {
            Format::Raw => {}
            Format::Zlib => self.value = adler32(self.value, bytes),
            Format::Gzip => self.value = crc32(self.value, bytes),
        }
    }

    #[cfg(feature = "seek")]
    pub fn resume(format: Format, value: u32, len: u32) -> Self {
        Self { format, value, len }
    }

    /// Goes on over the bytes that `next` has seen, which are fewer than 2^32.
    #[cfg(feature = "threads")]
    pub fn append(&mut self, next: Self) {
        self.len = self.len.wrapping_add(next.len);
        self.value = match self.format {
            Format::Raw => self.value,
            Format::Zlib => join_adler32(self.value, next.value, next.len.into()),
            Format::Gzip => join_crc32(self.value, next.value, crc32_shift(next.len.into())),
        };
    }

    pub fn format(&self) -> Format {
        self.format
    }

    pub fn value(&self) -> u32 {
        self.value
    }

    pub fn wrapped_len(&self) -> u32 {
        self.len
    }

    pub fn write_trailer(&self, queue: &mut BitQueue) {
        match self.format {
            Format::Raw => {}
            Format::Zlib => queue.write_bytes(&self.value.to_be_bytes()),
            Format::Gzip => {
                queue.write_bytes([self.value, self.len].map(u32::to_le_bytes).as_flattened())
            }
        }
    }
}

const ADLER_MODULUS: u64 = 65_521;
/// The generator of CRC-32, without x^32. Here x^0 is the highest bit.
pub const CRC_POLYNOMIAL: u32 = 0xEDB8_8320;

/// Goes on from the Adler-32 `value` over `bytes`.
#[inline]
pub fn adler32(value: u32, bytes: &[u8]) -> u32 {
    let mut adler = simd_adler32::Adler32::from_checksum(value);
    adler.write(bytes);
    adler.finish()
}

/// Goes on from the CRC-32 `value` over `bytes`.
#[inline]
pub fn crc32(value: u32, bytes: &[u8]) -> u32 {
    let mut crc = crc32fast::Hasher::new_with_initial(value);
    crc.update(bytes);
    crc.finalize()
}

/// The Adler-32 of two sequences joined.
pub fn join_adler32(first: u32, second: u32, second_len: u64) -> u32 {
    // Each later byte's sum lacks the earlier bytes, and both sums began at 1.
    let [(sum, total), (next_sum, next_total)] =
        [first, second].map(|value| (u64::from(value & 0xFFFF), u64::from(value >> 16)));
    let earlier = sum + ADLER_MODULUS - 1;
    let total = (total + next_total + earlier * (second_len % ADLER_MODULUS)) % ADLER_MODULUS;
    ((total << 16) | ((earlier + next_sum) % ADLER_MODULUS)) as u32
}

/// The CRC-32 of two sequences joined, given the [`crc32_shift`] of the second one's length.
pub fn join_crc32(first: u32, second: u32, shift: u32) -> u32 {
    multiply(first, shift) ^ second
}

/// The polynomial x^(8 `len`), by which `len` further bytes multiply a CRC.
pub fn crc32_shift(len: u64) -> u32 {
    let (one, one_byte) = (1 << 31, 1 << (31 - 8));
    (0..u64::BITS - len.leading_zeros()).rev().fold(one, |power, bit| {
        let square = multiply(power, power);
        if len >> bit & 1 == 1 { multiply(square, one_byte) } else { square }
    })
}

/// The product of two polynomials, modulo the generator.
fn multiply(a: u32, b: u32) -> u32 {
    // Horner's rule, from the highest power of `a` down.
    (0..u32::BITS).fold(0, |product: u32, bit| {
        product >> 1 ^ ((product & 1) * CRC_POLYNOMIAL) ^ ((a >> bit & 1) * b)
    })
}
