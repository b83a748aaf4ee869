//! The pack decoder.

use std::{env, fs};

use lempel_legacy::pack::Decompressor;
use lempel_legacy::{Alphabet, Fault};

use crate::encode::{pack, pack_with};
use crate::support::{Rng, assert_decodes, corpus, gnu_verdict, mixture, run_split, sample};

/// Streams with their contents: seeded ones, and trees of the extreme shapes.
fn streams() -> Vec<(Vec<u8>, Vec<u8>)> {
    let mut rng = Rng(1);
    let seeded = (0..40).map(|seed| mixture(seed, 1 + rng.skewed(15)));
    let plains = seeded.chain([vec![7; 100], (0..=255).collect()]);
    let mut streams: Vec<_> = plains.map(|plain| (pack(&plain), plain)).collect();

    let mut deepest = [0; 257];
    (0..25).for_each(|literal| deepest[literal] = literal as u8 + 1);
    deepest[256] = 25;
    for plain in [(0..25).collect(), Vec::new()] {
        streams.push((pack_with(&plain, &deepest), plain));
    }
    streams
}

fn damaged_streams(count: usize) -> impl Iterator<Item = Vec<u8>> {
    let mut rng = Rng(2);
    (0..count as u64).map(move |seed| rng.damage(&pack(&mixture(seed, 40)), 2))
}

#[test]
fn streams_decode_in_any_pieces() {
    for (packed, plain) in streams() {
        assert_decodes(&mut Decompressor::new(), &packed, &plain);
    }
}

#[test]
fn the_sample_in_the_corpus_matches_its_generator() {
    let plain = sample("plain.txt");
    if env::var_os("LEMPEL_WRITE_CORPUS").is_some() {
        fs::write(corpus("pack.z"), pack(&plain)).unwrap();
    }
    assert_eq!(sample("pack.z"), pack(&plain), "see corpus/README.md");
    assert_decodes(&mut Decompressor::new(), &sample("pack.z"), &plain);
}

#[test]
fn every_cut_is_truncation() {
    let (packed, plain) = (sample("pack.z"), sample("plain.txt"));
    for len in 0..packed.len() {
        let outcome = run_split(&mut Decompressor::new(), &packed[..len]);
        assert!(outcome.is_truncated_at(len) && plain.starts_with(&outcome.output), "{len}");
    }
}

#[test]
fn faults_name_cause_and_position() {
    let literal = Alphabet::Literal;
    let cases: [(&[u8], _, _); 7] = [
        (b"\x1F\x1F", Fault::NotPack([0x1F; 2]), 0),
        (b"\x1F\x1E\0\0\0\x03\0", Fault::TreeDepth(0), 6),
        (b"\x1F\x1E\0\0\0\x03\x1A", Fault::TreeDepth(26), 6),
        (b"\x1F\x1E\0\0\0\x03\x02\x02\0", Fault::OversubscribedCode(literal), 8),
        (b"\x1F\x1E\0\0\0\x03\x02\0\x01", Fault::IncompleteCode(literal), 8),
        (b"\x1F\x1E\0\0\0\x03\x09\0\0\0\0\0\0\0\xFE\x02", Fault::TooManyLiterals(257), 15),
        (b"\x1F\x1E\0\0\0\x04\x01\0a\x10", Fault::Length { stored: 4, decoded: 3 }, 9),
    ];
    for (packed, fault, offset) in cases {
        assert_eq!(run_split(&mut Decompressor::new(), packed).fault(), (fault, offset));
    }
}

#[test]
fn damage_has_one_outcome_in_any_pieces() {
    let outcomes = damaged_streams(2000).map(|packed| run_split(&mut Decompressor::new(), &packed));
    assert!(outcomes.filter(|outcome| outcome.end.is_err()).count() > 500);
}

#[test]
#[ignore = "needs GNU gzip"]
fn gnu_gzip_gives_the_same_verdicts() {
    for (packed, plain) in streams() {
        assert_eq!(gnu_verdict(&packed), Some(plain));
    }
    for packed in damaged_streams(400) {
        let ours = run_split(&mut Decompressor::new(), &packed);
        // What GNU gzip makes of bytes after the end code is not about pack.
        let stream = &packed[..*ours.end.as_ref().unwrap_or(&packed.len())];
        assert_eq!(gnu_verdict(stream), ours.end.is_ok().then_some(ours.output), "{packed:02x?}");
    }
}
