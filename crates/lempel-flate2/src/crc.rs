//! CRC-32.

use std::io::{self, BufRead, Read, Write};

use lempel_deflate::compatible::{crc32, crc32_shift, join_crc32};

/// The CRC-32 of the bytes so far, and their number.
#[derive(Debug, Default)]
pub struct Crc {
    sum: u32,
    len: u64,
}

impl Crc {
    /// The CRC of no bytes.
    pub fn new() -> Self {
        Self::default()
    }

    /// The checksum.
    pub fn sum(&self) -> u32 {
        self.sum
    }

    /// The number of bytes, modulo 2^32.
    pub fn amount(&self) -> u32 {
        self.len as u32
    }

    /// Goes on over `data`.
    pub fn update(&mut self, data: &[u8]) {
        (self.sum, self.len) = (crc32(self.sum, data), self.len.wrapping_add(data.len() as u64));
    }

    /// Starts again.
    pub fn reset(&mut self) {
        *self = Self::new();
    }

    /// Goes on over the bytes that `later` has seen.
    pub fn combine(&mut self, later: &Self) {
        self.sum = join_crc32(self.sum, later.sum, crc32_shift(later.len));
        self.len = self.len.wrapping_add(later.len);
    }
}

macro_rules! crc_adapter {
    ($(#[$doc:meta])* $name:ident<$inner:ident: $bound:ident>) => {
        $(#[$doc])*
        #[derive(Debug)]
        pub struct $name<$inner> {
            inner: $inner,
            crc: Crc,
        }

        impl<$inner: $bound> $name<$inner> {
            /// Wraps `inner`.
            pub fn new(inner: $inner) -> Self {
                Self { inner, crc: Crc::new() }
            }
        }

        impl<$inner> $name<$inner> {
            /// The CRC of the bytes that have passed.
            pub fn crc(&self) -> &Crc {
                &self.crc
            }

            /// Starts the CRC again.
            pub fn reset(&mut self) {
                self.crc.reset();
            }

            inner_methods!($inner: inner);
        }
    };
}

crc_adapter! {
    /// Computes the CRC of what is read through it.
    CrcReader<R: Read>
}

crc_adapter! {
    /// Computes the CRC of what is written through it.
    CrcWriter<W: Write>
}

impl<R: Read> Read for CrcReader<R> {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        self.inner.read(output).inspect(|&count| self.crc.update(&output[..count]))
    }
}

impl<R: BufRead> BufRead for CrcReader<R> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        self.inner.fill_buf()
    }

    fn consume(&mut self, count: usize) {
        // The bytes are buffered, so asking again reads nothing.
        if count > 0
            && let Ok(buffered) = self.inner.fill_buf()
        {
            self.crc.update(&buffered[..count]);
        }
        self.inner.consume(count);
    }
}

impl<W: Write> Write for CrcWriter<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.inner.write(bytes).inspect(|&count| self.crc.update(&bytes[..count]))
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
