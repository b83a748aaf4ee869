//! The `Read` and `Write` adapters over sources and sinks that misbehave.

use std::io::{self, BufRead, BufReader, ErrorKind, Read, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

use lempel::deflate::Format;
use lempel::io::{Reader, Writer};
use lempel::{Codec, Flush, Threads, gzip};

use crate::oracle::{self, pack, restore};
use crate::support::{Rng, Splits, drive, mixture, prose};

/// Moves a few bytes at a time, and often none with an error that asks for another try.
struct Flaky<T> {
    inner: T,
    rng: Rng,
}

impl<T> Flaky<T> {
    fn new(inner: T) -> Self {
        Self { inner, rng: Rng(5) }
    }

    fn allowance(&mut self, wanted: usize) -> io::Result<usize> {
        match self.rng.below(4) {
            0 => Err(ErrorKind::Interrupted.into()),
            1 => Err(ErrorKind::WouldBlock.into()),
            _ => Ok(wanted.min(1 + self.rng.skewed(12))),
        }
    }
}

impl<T: Read> Read for Flaky<T> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.allowance(buffer.len())?;
        self.inner.read(&mut buffer[..len])
    }
}

impl<T: Write> Write for Flaky<T> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let len = self.allowance(bytes.len())?;
        self.inner.write(&bytes[..len])
    }

    fn flush(&mut self) -> io::Result<()> {
        self.allowance(0).map(drop)
    }
}

fn retry<T>(mut attempt: impl FnMut() -> io::Result<T>) -> T {
    loop {
        match attempt() {
            Err(error) => assert_eq!(error.kind(), ErrorKind::WouldBlock),
            Ok(value) => return value,
        }
    }
}

fn read_flakily(input: &[u8], codec: impl Codec) -> Vec<u8> {
    let mut reader = Reader::new(BufReader::new(Flaky::new(input)), codec);
    let (mut output, mut rng) = (Vec::new(), Rng(9));
    loop {
        assert_eq!(reader.read(&mut []).unwrap(), 0);
        let mut buffer = vec![0; 1 + rng.skewed(15)];
        match retry(|| reader.read(&mut buffer)) {
            0 => return output,
            len => output.extend_from_slice(&buffer[..len]),
        }
    }
}

/// Flushes once, halfway.
fn write_flakily(input: &[u8], codec: impl Codec) -> Vec<u8> {
    let mut writer = Writer::new(Flaky::new(Vec::new()), codec);
    let (front, back) = input.split_at(input.len() / 2);
    for (mut half, flush) in [(front, Flush::Sync), (back, Flush::Finish)] {
        while !half.is_empty() {
            half = &half[retry(|| writer.write(&half[..half.len().min(7777)]))..];
        }
        retry(|| writer.flush_with(flush));
    }
    writer.get_ref().inner.clone()
}

#[test]
fn nothing_is_lost_to_short_interrupted_or_blocked_calls() {
    let plain = mixture(4, 700_000);
    let packed = pack(Format::Gzip, &plain);
    assert!(read_flakily(&packed, gzip::Decompressor::new()) == plain);
    assert!(write_flakily(&packed, gzip::Decompressor::new()) == plain);
    assert!(restore(Format::Gzip, &read_flakily(&plain, gzip::Compressor::default())) == plain);

    let mut calm = gzip::Compressor::default();
    let halves = [(&plain[..350_000], Flush::Sync), (&plain[350_000..], Flush::Finish)];
    let expected =
        halves.map(|(half, flush)| drive(&mut calm, half, flush, Splits::WHOLE).output).concat();
    assert!(write_flakily(&plain, gzip::Compressor::default()) == expected);
}

#[test]
fn a_sink_that_takes_nothing_is_write_zero_and_drop_stays_quiet() {
    let mut full = [0; 12];
    let mut writer = Writer::new(&mut full[..], gzip::Compressor::default());
    writer.write_all(b"more than fits").unwrap();
    assert_eq!(writer.finish().unwrap_err().kind(), ErrorKind::WriteZero);

    let mut writer = Writer::new(&mut full[..], gzip::Compressor::default());
    writer.write_all(b"more than fits").unwrap();
    assert_eq!(writer.flush().unwrap_err().kind(), ErrorKind::WriteZero);
    drop(writer);
}

#[test]
#[cfg_attr(not(panic = "unwind"), ignore = "needs unwinding")]
fn drop_ends_the_stream_unless_a_panic_cut_it_short() {
    let mut packed = Vec::new();
    Writer::new(&mut packed, gzip::Compressor::default()).write_all(b"data").unwrap();
    assert_eq!(restore(Format::Gzip, &packed), b"data");

    packed.clear();
    let cut_short = catch_unwind(AssertUnwindSafe(|| {
        let mut writer = Writer::new(&mut packed, gzip::Compressor::default());
        writer.write_all(b"data").unwrap();
        std::panic::resume_unwind(Box::new(()));
    }));
    assert!(cut_short.is_err());
    assert_eq!(oracle::inflate(Format::Gzip, &packed, &[]).1, None);
}

#[test]
fn both_adapters_deliver_what_decoded_before_an_error() {
    let plain = prose(1, 50_000);
    let packed = pack(Format::Gzip, &plain);
    let cut = &packed[..packed.len() - 3];

    let mut output = Vec::new();
    let error = Reader::new(cut, gzip::Decompressor::new()).read_to_end(&mut output).unwrap_err();
    assert!(output == plain && error.kind() == ErrorKind::UnexpectedEof);
    assert_eq!(error.downcast::<gzip::Error>().unwrap().position().input, cut.len() as u64);

    output.clear();
    let mut writer = Writer::new(&mut output, gzip::Decompressor::new());
    writer.write_all(cut).unwrap();
    assert_eq!(writer.finish().unwrap_err().kind(), ErrorKind::UnexpectedEof);
    assert!(output == plain);
}

#[test]
fn a_reader_delivers_all_flushed_data_before_it_asks_its_source_again() {
    struct Silent;
    impl Read for Silent {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            panic!("a live connection would block here")
        }
    }
    fn receive(sent: &[u8], codec: impl Codec, buffer_len: usize) -> Vec<u8> {
        let (source, mut received) =
            (BufReader::with_capacity(buffer_len, sent.chain(Silent)), Vec::new());
        Reader::new(source, codec).read_until(0xFF, &mut received).unwrap();
        received
    }
    for line in [vec![b'x'; 100_000], prose(1, 3_000_000)].map(|text| [text, vec![0xFF]].concat()) {
        let sent =
            drive(&mut gzip::Compressor::default(), &line, Flush::Sync, Splits::WHOLE).output;
        for buffer_len in [8 << 10, 4 << 20] {
            assert!(receive(&sent, gzip::Decompressor::new(), buffer_len) == line);
            let threaded = gzip::ParallelDecompressor::with_options(
                Default::default(),
                Threads::new(2.try_into().unwrap()),
            );
            assert!(receive(&sent, threaded, buffer_len) == line);
        }
    }
}

/// Far too many for a cost in proportion to a buffer's size.
#[test]
fn millions_of_one_byte_writes_and_reads() {
    let plain = prose(1, 2_000_000);
    let mut writer = Writer::new(Vec::new(), gzip::Compressor::default());
    plain.iter().for_each(|&byte| writer.write_all(&[byte]).unwrap());
    let packed = writer.finish().unwrap();
    assert!(packed == gzip::Compressor::default().compress(&plain));
    let reader = Reader::new(&packed[..], gzip::Decompressor::new());
    assert!(reader.bytes().map(Result::unwrap).eq(plain));
}

#[test]
fn an_adapter_begins_a_new_stream_on_a_used_codec() {
    let (mut compressor, mut decompressor) =
        (gzip::Compressor::default(), gzip::Decompressor::new());
    decompressor.decompress(&compressor.compress(b"first")).unwrap();
    let mut writer = Writer::new(Vec::new(), compressor);
    writer.write_all(b"second").unwrap();
    let packed = writer.finish().unwrap();
    assert_eq!(io::read_to_string(Reader::new(&packed[..], decompressor)).unwrap(), "second");
}
