//! What a decompressor tells, and lets change, between the calls of a stream.

use lempel::deflate::{Decompressor, Format, Pause, Place};
use lempel::{Codec, Flush, Status, gzip};
use lempel_conform::build::Deflate;
use proptest::prelude::*;
use zlib_rs::{DeflateConfig, DeflateFlush};

use crate::oracle::{self, pack};
use crate::support::{Rng, Splits, config, drive, finish, prose, samples};

const WINDOW: usize = 32 << 10;

/// A decompressor after two small calls, with what they read and wrote.
fn after_small_calls(packed: &[u8], pause: Pause) -> (Decompressor, usize, Vec<u8>) {
    let (mut decompressor, mut read, mut output) = (Decompressor::new(), 0, Vec::new());
    decompressor.set_pause(pause);
    for _ in 0..2 {
        let mut room = [0; 50];
        let progress = decompressor.process(&packed[read..], &mut room, Flush::None).unwrap();
        read += progress.read;
        output.extend(&room[..progress.written]);
    }
    (decompressor, read, output)
}

#[test]
fn a_backlog_needs_no_input_and_admits_no_change() {
    let plain = prose(1, 20_000);
    let packed = pack(Format::Raw, &plain);
    let (mut decompressor, read, output) = after_small_calls(&packed, Pause::Never);
    let backlog = usize::from(decompressor.mark().backlog);
    assert!(backlog > 0);
    let starved = drive(&mut decompressor.clone(), &[], Flush::None, Splits::WHOLE).output;
    assert!(starved.starts_with(&plain[output.len()..][..backlog]));

    assert!(!decompressor.prime(1, 1) && !decompressor.insert_dictionary(b"other"));
    assert!([output, finish(&mut decompressor, &packed[read..], Splits::WHOLE)].concat() == plain);
}

#[test]
fn a_decompressor_that_pauses_has_no_backlog() {
    let packed = pack(Format::Raw, &prose(1, 20_000));
    let (decompressor, _, output) = after_small_calls(&packed, Pause::BetweenBlocks);
    assert_eq!((decompressor.mark().backlog, output.len()), (0, 100));
}

#[test]
fn a_resync_drops_the_backlog_and_goes_on_after_the_full_flush() {
    let (lost, kept) = (prose(1, 1000), prose(2, 20_000));
    let pieces = [(&lost[..], DeflateFlush::FullFlush), (&kept, DeflateFlush::Finish)];
    let packed = oracle::deflate(Format::Raw, DeflateConfig::default(), &[], &pieces);
    let (mut decompressor, read, _) = after_small_calls(&packed, Pause::Never);
    assert!(decompressor.mark().backlog > 0);
    assert_eq!(decompressor.resync(&[]), None);
    assert!(decompressor.insert_dictionary(b"no backlog is left"));
    let skipped = decompressor.resync(&packed[read..]).unwrap();
    assert!(finish(&mut decompressor, &packed[read + skipped..], Splits::WHOLE) == kept);
}

#[test]
fn a_stream_resumes_from_a_mark_and_a_window() {
    let mut stream = Deflate::new();
    stream.fixed(false).literals(b"abcdefg");
    stream.end().fixed(true).copy(20, 7);
    stream.end();
    let (packed, room) = (stream.stream().bytes, &mut [0; 50]);
    let mut first = Decompressor::new();
    first.set_pause(Pause::BetweenBlocks);
    let read = first.process(&packed, room, Flush::None).unwrap().read;
    let mark = first.mark();
    assert_eq!(
        (mark.place, 8 * read - usize::from(mark.unused_bits)),
        (Place::BetweenBlocks, 3 + 7 * 8 + 7)
    );

    let mut second = Decompressor::new();
    assert!(second.prime((packed[read - 1] >> (8 - mark.unused_bits)).into(), mark.unused_bits));
    assert!(second.insert_dictionary(first.window()));
    assert_eq!(finish(&mut second, &packed[read..], Splits::WHOLE), b"abcdefgabcdefgabcdef");
}

proptest! {
    #![proptest_config(config(60))]

    /// Decoding ahead must not show in any of them.
    #[test]
    fn window_checksum_and_position_follow_the_delivered_output(sample in samples(), seed: u64) {
        let plain = sample.bytes();
        let (packed, mut rng) = (pack(Format::Gzip, &plain), Rng(seed));
        let (mut decompressor, mut crc) = (gzip::Decompressor::new(), flate2::Crc::new());
        let (mut read, mut written) = (0, 0);
        while written < plain.len() {
            let piece = &packed[read..packed.len().min(read + rng.skewed(12))];
            let mut room = vec![0; rng.skewed(13)];
            let progress = decompressor.process(piece, &mut room, Flush::None).unwrap();
            prop_assert!(room[..progress.written] == plain[written..][..progress.written]);
            crc.update(&room[..progress.written]);
            (read, written) = (read + progress.read, written + progress.written);
            if rng.below(20) == 0 {
                decompressor.shrink();
            }

            let position = decompressor.position();
            prop_assert_eq!((position.input, position.output), (read as u64, written as u64));
            prop_assert_eq!(decompressor.checksum(), crc.sum());
            prop_assert!(progress.status == Status::NeedsOutput || decompressor.mark().backlog == 0);
            let window = &plain[written.saturating_sub(WINDOW)..written];
            prop_assert!(written == plain.len() || decompressor.window() == window);
        }
    }
}
