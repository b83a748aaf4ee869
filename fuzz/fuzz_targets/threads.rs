//! The search for blocks and members and all that follows from it, against the serial decoder.

#![no_main]

use std::sync::LazyLock;

use lempel::gzip::{Compressor, DecompressOptions, Decompressor, ParallelDecompressor};
use lempel::{Flush, Limited, Threads};
use lempel_fuzz::{MAX_OUTPUT, Splits, drive};

/// An open member with a full window, without which no worker's blocks are taken.
static OPENING: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let plain: Vec<u8> = (0..33_000_u32).map(|index| (index % 251) as u8).collect();
    drive(Compressor::default(), &plain, Flush::Sync, Splits::NONE).output
});

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let packed = if data.starts_with(&[0x1F, 0x8B]) {
        data.repeat(3)
    } else {
        [&OPENING[..], data].concat()
    };
    let threads = Threads::new((2 + data.len() % 3).try_into().unwrap());
    let mut serial = Decompressor::new();
    let mut parallel = ParallelDecompressor::with_options(DecompressOptions::default(), threads)
        .with_chunk_len(40 + data.len() % 401);
    let expected =
        drive(Limited::new(&mut serial, MAX_OUTPUT as u64), &packed, Flush::Finish, Splits::NONE);
    let outcome = drive(
        Limited::new(&mut parallel, MAX_OUTPUT as u64),
        &packed,
        Flush::Finish,
        Splits::of(data),
    );
    assert!(outcome.output == expected.output);
    if !expected.is_over_limit() {
        assert_eq!(outcome.end.err(), expected.end.err());
        assert_eq!(
            (parallel.warnings(), parallel.framing_len()),
            (serial.warnings(), serial.framing_len())
        );
    }
});
