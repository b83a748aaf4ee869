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

    pub fn update(&mut self, bytes: &[u8]) {
        self.len = self.len.wrapping_add(bytes.len() as u32);
        match self.format {
            Format::Raw => {}
            Format::Zlib => {
                let mut adler = simd_adler32::Adler32::from_checksum(self.value);
                adler.write(bytes);
                self.value = adler.finish();
            }
            Format::Gzip => {
                let mut crc = crc32fast::Hasher::new_with_initial(self.value);
                crc.update(bytes);
                self.value = crc.finalize();
            }
        }
    }

    #[cfg(feature = "seek")]
    pub fn resume(format: Format, value: u32, len: u32) -> Self {
        Self { format, value, len }
    }

    /// Goes on over the bytes that `next` has seen, which are fewer than 2^32.
    #[cfg(feature = "threads")]
    pub fn append(&mut self, next: Self) {
        const ADLER_MODULUS: u64 = 65_521;
        self.len = self.len.wrapping_add(next.len);
        match self.format {
            Format::Raw => {}
            Format::Zlib => {
                // Each later byte's sum lacks the earlier bytes, and both sums began at 1.
                let [(sum, total), (next_sum, next_total)] = [self.value, next.value]
                    .map(|value| (u64::from(value & 0xFFFF), u64::from(value >> 16)));
                let earlier = sum + ADLER_MODULUS - 1;
                let total = (total + next_total + earlier * u64::from(next.len)) % ADLER_MODULUS;
                self.value = ((total << 16) | ((earlier + next_sum) % ADLER_MODULUS)) as u32;
            }
            Format::Gzip => {
                let mut crc = crc32fast::Hasher::new_with_initial(self.value);
                crc.combine(&crc32fast::Hasher::new_with_initial_len(next.value, next.len.into()));
                self.value = crc.finalize();
            }
        }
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
