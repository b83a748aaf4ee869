//! Seeded choices, data, and streams that sometimes block.

use std::io::{self, BufRead, Read, Write};

use proptest::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Raw,
    Zlib,
    Gzip,
}

#[derive(Clone, Copy, Debug)]
pub struct Case {
    pub seed: u64,
    pub format: Format,
    pub level: u32,
}

pub fn cases() -> impl Strategy<Value = Case> {
    let formats = prop::sample::select(&[Format::Raw, Format::Zlib, Format::Gzip]);
    (any::<u64>(), formats, 0..=9_u32).prop_map(|(seed, format, level)| Case {
        seed,
        format,
        level,
    })
}

#[derive(Clone, Debug)]
pub struct Rng(pub u64);

impl Rng {
    pub fn below(&mut self, bound: usize) -> usize {
        self.0 =
            self.0.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (self.0 >> 33) as usize % bound
    }

    pub fn one_in(&mut self, chances: usize) -> bool {
        self.below(chances) == 0
    }

    /// Below `2^max_bits`, with every magnitude as likely.
    pub fn skewed(&mut self, max_bits: usize) -> usize {
        let bits = self.below(max_bits + 1);
        self.below(1 << bits)
    }

    pub fn bytes(&mut self, max_bits: usize) -> Vec<u8> {
        let (len, mut bytes) = (self.skewed(max_bits), Vec::new());
        while bytes.len() < len {
            let (distance, literal_bits) = (self.skewed(15).min(bytes.len()), self.below(9));
            for _ in 0..=self.skewed(8) {
                bytes.push(if distance == 0 {
                    self.below(1 << literal_bits) as u8
                } else {
                    bytes[bytes.len() - distance]
                });
            }
        }
        bytes
    }

    /// Now and then changes, cuts or lengthens `stream`.
    pub fn damage(&mut self, stream: &mut Vec<u8>) {
        let len = stream.len();
        let place =
            [self.below(len), self.skewed(5) % len, len - 1 - self.skewed(4) % len][self.below(3)];
        match self.below(6) {
            0 => stream.truncate(place),
            1 => stream.extend(self.bytes(5)),
            2 => stream[place] ^= 1 << self.below(8),
            _ => {}
        }
    }
}

/// A source and sink that passes a few bytes at a time, and sometimes fails for the moment.
#[derive(Debug)]
pub struct Flaky {
    pub bytes: Vec<u8>,
    pub position: usize,
    pub flushes: usize,
    buffered: usize,
    rng: Rng,
    max_bits: usize,
    may_fail: bool,
}

impl Flaky {
    pub fn new(bytes: Vec<u8>, rng: &mut Rng) -> Self {
        Self {
            bytes,
            position: 0,
            flushes: 0,
            buffered: 0,
            rng: Rng(rng.0),
            max_bits: 3 + rng.below(15),
            may_fail: rng.one_in(2),
        }
    }

    pub fn reliable(mut self) -> Self {
        self.may_fail = false;
        self
    }

    fn allowance(&mut self) -> io::Result<usize> {
        match self.rng.below(8) {
            0 if self.may_fail => Err(io::ErrorKind::WouldBlock.into()),
            1 if self.may_fail => Err(io::ErrorKind::Interrupted.into()),
            _ => Ok(1 + self.rng.skewed(self.max_bits)),
        }
    }
}

impl BufRead for Flaky {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if self.buffered == 0 {
            self.buffered = self.allowance()?.min(self.bytes.len() - self.position);
        }
        Ok(&self.bytes[self.position..][..self.buffered])
    }

    fn consume(&mut self, count: usize) {
        (self.position, self.buffered) = (self.position + count, self.buffered - count);
    }
}

impl Read for Flaky {
    fn read(&mut self, output: &mut [u8]) -> io::Result<usize> {
        self.fill_buf()?.read(output).inspect(|&count| self.consume(count))
    }
}

impl Write for Flaky {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let count = self.allowance()?.min(bytes.len());
        self.bytes.write(&bytes[..count])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.flushes += 1;
        Ok(())
    }
}

/// Repeats `attempt` while its stream fails for the moment. Any other error becomes its kind and its text.
pub fn retry<T>(mut attempt: impl FnMut() -> io::Result<T>) -> Result<T, String> {
    loop {
        match attempt() {
            Err(error)
                if matches!(
                    error.kind(),
                    io::ErrorKind::WouldBlock | io::ErrorKind::Interrupted
                ) => {}
            result => return result.map_err(|error| format!("{:?}: {error}", error.kind())),
        }
    }
}

/// Reads until the end or an error, in pieces of any size.
pub fn read_all(reader: &mut impl Read, rng: &mut Rng) -> Result<Vec<u8>, String> {
    let (mut all, mut room, max_bits) = (Vec::new(), vec![0; 1 << 17], 4 + rng.below(13));
    loop {
        let room = &mut room[..1 + rng.clone().skewed(max_bits) + all.len() % 7];
        match retry(|| reader.read(room))? {
            0 => return Ok(all),
            count => all.extend(&room[..count]),
        }
    }
}

/// Writes until `writer` takes no more, and says how much it took.
pub fn write_all(writer: &mut impl Write, bytes: &[u8], piece_len: usize) -> Result<usize, String> {
    let mut taken = 0;
    while taken < bytes.len() {
        match retry(|| writer.write(&bytes[taken..bytes.len().min(taken + piece_len)]))? {
            0 => break,
            count => taken += count,
        }
    }
    Ok(taken)
}

/// `plain` as the real flate2 compresses it.
pub fn pack(case: &Case, plain: &[u8], rng: &mut Rng) -> Vec<u8> {
    let (level, mut packed) = (original::Compression::new(case.level), Vec::new());
    let mut builder = original::GzBuilder::new().mtime(rng.below(2) as u32 * 99);
    if rng.one_in(2) {
        builder = builder.filename("name").extra(rng.bytes(6)).comment("comment");
    }
    match case.format {
        Format::Raw => original::read::DeflateEncoder::new(plain, level).read_to_end(&mut packed),
        Format::Zlib => original::read::ZlibEncoder::new(plain, level).read_to_end(&mut packed),
        Format::Gzip => builder.read(plain, level).read_to_end(&mut packed),
    }
    .unwrap();
    packed
}

/// What the real flate2 makes of the start of a stream, and whether the stream is whole.
pub fn unpack(format: Format, mut packed: &[u8], dictionary: &[u8]) -> (Vec<u8>, bool) {
    let mut decoder = if format == Format::Gzip {
        original::Decompress::new_gzip(15)
    } else {
        original::Decompress::new(format == Format::Zlib)
    };
    let mut plain = Vec::with_capacity(1 << 20);
    if format == Format::Zlib
        && decoder.decompress_vec(packed, &mut Vec::new(), original::FlushDecompress::None).is_err()
        || format == Format::Raw
    {
        decoder.set_dictionary(dictionary).unwrap();
    }
    packed = &packed[decoder.total_in() as usize..];
    let status =
        decoder.decompress_vec(packed, &mut plain, original::FlushDecompress::None).unwrap();
    (plain, status == original::Status::StreamEnd)
}

/// A short stand-in for `bytes` in a log.
pub fn digest(bytes: &[u8]) -> (usize, u32) {
    let mut crc = original::Crc::new();
    crc.update(bytes);
    (bytes.len(), crc.sum())
}
