//! The number of threads must change nothing but the time.

use std::io::{self, Read, Write};

use flate2::{Compression, GzBuilder};
use lempel::deflate::{BlockType, CompressOptions, DecompressOptions, Format, Level};
use lempel::generic::{Gzip, ParallelCompressor, Raw, Writable, Zlib};
use lempel::io::{Reader, Writer};
use lempel::{Codec, Flush, Status, Threads, bgzf, deflate, gzip, zlib};
use proptest::prelude::*;
use proptest::sample::select;

use crate::oracle;
use crate::support::{Rng, Splits, config, drive, finish, mixture, noise, prose, samples, splits};

fn threads(count: usize) -> Threads {
    Threads::new(count.try_into().unwrap())
}

/// A number of threads, and a length of chunk in place of the codec's own.
#[derive(Clone, Copy, Debug)]
struct Setup {
    threads: Threads,
    chunk_len: Option<usize>,
}

impl Setup {
    fn decompressor(self, options: DecompressOptions) -> gzip::ParallelDecompressor {
        let codec = gzip::ParallelDecompressor::with_options(options, self.threads);
        self.chunk_len.into_iter().fold(codec, |codec, len| codec.with_chunk_len(len))
    }

    fn compressor<C: Writable>(self, options: CompressOptions) -> ParallelCompressor<C> {
        let codec = ParallelCompressor::with_options(options, self.threads);
        self.chunk_len.into_iter().fold(codec, |codec, len| codec.with_chunk_len(len))
    }
}

fn all_counts(chunk_len: usize) -> [Setup; 4] {
    [1, 2, 3, 16].map(|count| Setup { threads: threads(count), chunk_len: Some(chunk_len) })
}

/// By flate2, with a block boundary about every `block_len` bytes.
pub fn their_member(plain: &[u8], level: u32, block_len: usize) -> Vec<u8> {
    let mut encoder = GzBuilder::new().filename("name").write(Vec::new(), Compression::new(level));
    for (index, piece) in plain.chunks(block_len).enumerate() {
        encoder.write_all(piece).unwrap();
        if index % 3 > 0 {
            encoder.flush().unwrap();
        }
    }
    encoder.finish().unwrap()
}

/// Each kind of file, and the least share of it that other threads should decode.
pub fn files() -> Vec<(&'static str, Vec<u8>, f64)> {
    let (text, mixed) = (prose(1, 400_000), mixture(7, 400_000));
    let mut fixed = CompressOptions::default();
    fixed.block_type = Some(BlockType::Fixed);
    // The markers die out in the noise, and the text after it is decoded in plain bytes.
    let forgetful: Vec<u8> = (0..6)
        .flat_map(|seed| {
            [noise(seed, 70_000).iter().map(|byte| byte % 64).collect(), prose(seed, 30_000)]
                .concat()
        })
        .collect();
    let members: Vec<u8> = mixed
        .chunks(1500)
        .flat_map(|piece| [their_member(piece, 6, 999), their_member(b"", 6, 1)].concat())
        .collect();
    vec![
        ("text", their_member(&text, 6, 3000), 0.7),
        ("mixed", their_member(&mixed, 9, 5000), 0.1),
        ("forgetful", their_member(&forgetful, 6, 3000), 0.4),
        ("zeros", their_member(&vec![0; 9 << 20], 6, 1 << 20), 0.0),
        ("stored only", their_member(&text, 0, 3000), 0.0),
        ("fixed only", gzip::Compressor::with_options(fixed).compress(&text), 0.0),
        ("gzip in stored blocks", their_member(&their_member(&text, 6, 3000), 0, 20_000), 0.0),
        (
            "members in stored blocks",
            members.chunks(4000).flat_map(|piece| their_member(piece, 0, 4000)).collect(),
            0.0,
        ),
        ("many members", members, 0.5),
        (
            "members of a few chunks",
            text.chunks(140_000).flat_map(|piece| their_member(piece, 6, 3000)).collect(),
            0.3,
        ),
        ("two long members", their_member(&text, 6, 3000).repeat(2), 0.5),
    ]
}

/// Compares all that can be observed with the serial decoder, and returns the share that workers decoded.
fn assert_agrees(packed: &[u8], options: DecompressOptions, setup: Setup, splits: Splits) -> f64 {
    let mut serial = gzip::Decompressor::with_options(options);
    let expected = drive(&mut serial, packed, Flush::Finish, Splits::WHOLE);
    let mut parallel = setup.decompressor(options);
    let outcome = drive(&mut parallel, packed, Flush::Finish, splits);
    assert!(outcome.output == expected.output, "{setup:?}");
    assert_eq!(outcome.end.as_ref().err(), expected.end.as_ref().err(), "{setup:?}");
    assert_eq!(parallel.warnings(), serial.warnings());
    if let Ok((status, read)) = outcome.end {
        assert_eq!((status, parallel.position()), (Status::Done, serial.position()));
        assert!(parallel.surplus() == packed[serial.position().input as usize..read]);
        assert_eq!(
            (parallel.header(), parallel.framing_len(), parallel.checksum()),
            (serial.header(), serial.framing_len(), serial.checksum())
        );
    }
    parallel.speculated_len() as f64 / expected.output.len().max(1) as f64
}

#[test]
fn every_kind_of_file_decodes_alike_and_the_threads_do_the_work() {
    for (name, packed, least_share) in files() {
        let mut plain = Vec::new();
        flate2::read::MultiGzDecoder::new(&packed[..]).read_to_end(&mut plain).unwrap();
        for setup in [97, 8000, 30_001, 100_000].into_iter().flat_map(all_counts) {
            let share = assert_agrees(&packed, DecompressOptions::default(), setup, Splits::WHOLE);
            if !cfg!(target_family = "wasm")
                && setup.threads.get() > 1
                && setup.chunk_len == Some(8000)
            {
                assert!(share >= least_share, "{name}: {share}");
            }
            assert!(
                setup.decompressor(DecompressOptions::default()).decompress(&packed).unwrap()
                    == plain
            );
        }
    }
}

#[test]
fn damaged_files_give_the_same_output_and_error() {
    let mut rng = Rng(5);
    for (_, packed, _) in files().into_iter().filter(|(name, ..)| *name != "zeros") {
        for round in 0..12 {
            let (mut damaged, place) = (packed.clone(), rng.below(packed.len()));
            match round % 4 {
                0 => damaged.truncate(place),
                1 => damaged[place] ^= 1 << rng.below(8),
                2 => drop(damaged.remove(place)),
                _ => damaged.extend([&[0x1F][..], &[0; 3000], b"\x1Fjunk"][round / 4]),
            }
            let mut options = DecompressOptions::default();
            (options.strict, options.leave_trailing_data) = (rng.below(3) == 0, rng.below(2) == 0);
            for setup in all_counts(200 + rng.skewed(14)) {
                assert_agrees(
                    &damaged,
                    options,
                    setup,
                    Splits::Random { seed: rng.0, input_bits: 15, output_bits: 16 },
                );
            }
        }
    }
}

#[test]
fn a_file_of_real_chunks_decodes_alike_however_the_race_goes() {
    let plain =
        [prose(3, 6 << 20), mixture(4, 4 << 20), vec![0; 12 << 20], prose(5, 2 << 20)].concat();
    let blocked = bgzf::Compressor::new(Level::FASTEST).compress(&plain).unwrap();
    for packed in [their_member(&plain, 2, 1 << 20), blocked] {
        for count in [2, 3, 16] {
            assert_agrees(
                &packed,
                DecompressOptions::default(),
                Setup { threads: threads(count), chunk_len: None },
                Splits::Fixed { input: 1 << 16, output: 1 << 17 },
            );
        }
    }
}

#[test]
fn a_sync_lets_go_of_all_that_has_arrived() {
    let plain = prose(9, 200_000);
    for setup in all_counts(5000) {
        let mut sender = gzip::Compressor::default();
        let mut receiver = setup.decompressor(DecompressOptions::default());
        for message in plain.chunks(7001) {
            let sent = drive(&mut sender, message, Flush::Sync, Splits::WHOLE).output;
            assert!(drive(&mut receiver, &sent, Flush::Sync, Splits::WHOLE).output == message);
        }
    }
}

#[test]
fn a_reused_decompressor_forgets_the_stream_that_it_left() {
    let [first, second] = [1, 2].map(|seed| prose(seed, 300_000));
    for setup in all_counts(4000) {
        let mut decompressor = setup.decompressor(DecompressOptions::default());
        assert!(
            decompressor
                .decompress_into(&their_member(&first, 6, 3000), &mut vec![0; 150_000])
                .is_err()
        );
        assert!(decompressor.decompress(&their_member(&second, 6, 3000)).unwrap() == second);
    }
}

#[test]
fn a_failing_sink_ends_the_job_with_its_error() {
    let plain = prose(1, 2 << 20);
    for setup in all_counts(3000) {
        let mut room = [0; 100_000];
        let mut writer =
            Writer::new(&mut room[..], setup.compressor::<Gzip>(CompressOptions::default()));
        assert_eq!(writer.write_all(&plain).unwrap_err().kind(), io::ErrorKind::WriteZero);
        drop(writer);

        let packed = their_member(&plain[..400_000], 6, 3000);
        let mut reader = Reader::new(&packed[..], setup.decompressor(DecompressOptions::default()));
        assert_eq!(
            io::copy(&mut reader, &mut &mut room[..]).unwrap_err().kind(),
            io::ErrorKind::WriteZero
        );
    }
}

#[test]
fn one_chunk_is_written_as_by_the_serial_compressor() {
    let plain = mixture(3, 480 << 10);
    assert!(
        gzip::ParallelCompressor::default().compress(&plain).unwrap()
            == gzip::Compressor::default().compress(&plain)
    );
}

#[test]
fn an_rsyncable_stream_comes_back_in_step_after_an_insertion() {
    let mut options = CompressOptions::default();
    options.rsyncable = true;
    let plain = prose(2, 2 << 20);
    let [before, after] = [&plain, &[b"new", &plain[..]].concat()].map(|plain| {
        deflate::ParallelCompressor::with_options(options, threads(2)).compress(plain).unwrap()
    });
    let shared = before.iter().rev().zip(after.iter().rev()).take_while(|(a, b)| a == b).count();
    assert!(shared > before.len() * 9 / 10, "{shared} of {}", before.len());
}

fn with_flushes(
    compressor: &mut impl Codec,
    plain: &[u8],
    flush: Flush,
    splits: Splits,
) -> (Vec<u8>, usize) {
    let (first, second) = plain.split_at(plain.len() / 3);
    let mut packed = drive(compressor, first, flush, splits).output;
    let flushed = packed.len();
    packed.extend(finish(compressor, second, splits));
    (packed, flushed)
}

proptest! {
    #![proptest_config(config(40))]

    #[test]
    fn flate2_reads_the_same_bytes_from_any_number_of_threads(
        sample in samples(), level in 0..=10_u8, rsyncable: bool, chunk_len in 300..60_000_usize, splits in splits(),
        format in select(&[Format::Raw, Format::Zlib, Format::Gzip]), flush in select(&[Flush::None, Flush::Sync, Flush::Full]),
    ) {
        let (plain, mut options) = (sample.bytes(), CompressOptions::new(Level::new(level).unwrap()));
        options.rsyncable = rsyncable;
        let compress = |setup: Setup, splits| match format {
            Format::Raw => with_flushes(&mut setup.compressor::<Raw>(options), &plain, flush, splits),
            Format::Zlib => with_flushes(&mut setup.compressor::<Zlib>(options), &plain, flush, splits),
            _ => with_flushes(&mut setup.compressor::<Gzip>(options), &plain, flush, splits),
        };
        let [one, others @ ..] = all_counts(chunk_len);
        let (packed, flushed) = compress(one, Splits::WHOLE);
        prop_assert!(oracle::inflate(format, &packed, &[]) == (plain.clone(), Some(packed.len())));
        if flush != Flush::None {
            prop_assert!(oracle::inflate(format, &packed[..flushed], &[]).0 == plain[..plain.len() / 3]);
        }
        if flush == Flush::Full {
            prop_assert!(oracle::inflate(Format::Raw, &packed[flushed..], &[]).0 == plain[plain.len() / 3..]);
        }
        for setup in others {
            prop_assert!(compress(setup, splits).0 == packed);
        }
        if format == Format::Zlib {
            let mut decompressor = zlib::ParallelDecompressor::with_options(DecompressOptions::default(), threads(3)).with_chunk_len(chunk_len);
            prop_assert!(decompressor.decompress(&packed).unwrap() == plain);
        }
    }

    #[test]
    fn bgzf_blocks_tell_their_size_and_end_in_the_marker(sample in samples(), is_noise: bool, level in 0..=10_u8, splits in splits()) {
        let plain = if is_noise { noise(sample.seed, sample.len) } else { sample.bytes() };
        let compress = |count, splits| {
            let options = CompressOptions::new(Level::new(level).unwrap());
            with_flushes(&mut bgzf::Compressor::with_options(options, threads(count)), &plain, Flush::Sync, splits).0
        };
        let (packed, mut restored) = (compress(1, Splits::WHOLE), Vec::new());
        prop_assert!(packed == compress(3, splits) && bgzf::is_bgzf(&packed));
        prop_assert!(packed.ends_with(b"\x1F\x8B\x08\x04\0\0\0\0\0\xFF\x06\0BC\x02\0\x1B\0\x03\0\0\0\0\0\0\0\0\0"));
        let mut rest = &packed[..];
        while !rest.is_empty() {
            let block = rest.split_off(..usize::from(u16::from_le_bytes([rest[16], rest[17]])) + 1).unwrap();
            let (bytes, read) = oracle::inflate(Format::Gzip, block, &[]);
            prop_assert!(read == Some(block.len()) && bytes.len() <= 0xFF00);
            restored.extend(bytes);
        }
        prop_assert!(restored == plain);
    }
}

#[test]
fn half_a_magic_number_may_end_the_input_that_is_decoded_as_it_comes() {
    let member = their_member(b"short", 6, 9);
    let (packed, mut options) = ([&member[..], b"\x1Fjunk"].concat(), DecompressOptions::default());
    for is_strict in [false, true] {
        options.strict = is_strict;
        assert_agrees(&packed, options, all_counts(member.len() + 1)[1], Splits::WHOLE);
    }
}
