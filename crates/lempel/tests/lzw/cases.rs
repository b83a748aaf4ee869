//! Particular streams: the conformance data, and those that broke other codecs.

use std::fs;

use lempel::lzw::{
    self, CompressOptions, Compressor, DecompressOptions, Decompressor, Dialect, Fault, WhenFull,
};
use lempel::{ErrorKind, Position, Status};
use weezl::BitOrder;

use crate::support::{Row, data_folder, noise, prose, sha256};
use crate::{our_decode, pack_low_first};

fn gif(size: u8) -> Dialect {
    Dialect::gif(size).unwrap()
}

#[test]
#[ignore = "needs LEMPEL_TEST_DATA"]
fn every_expected_row_holds_whole_and_bytewise() {
    let folder = data_folder("lzw");
    for row in Row::all(&folder) {
        let (name, parameters) = (row.get("file"), row.get("parameters"));
        let mut packed = fs::read(folder.join(name)).unwrap();
        let dialect = match row.get("format") {
            "unix-z" => Dialect::UNIX,
            "gif" => gif(packed.remove(0)),
            "tiff" | "tiff-old-lsb" => Dialect::TIFF,
            "pdf" if parameters.contains("early=1") => Dialect::PDF,
            "pdf" => Dialect::PDF_LATE_CHANGE,
            other => panic!("{name}: unknown format {other}"),
        };
        let (outcome, warnings) = our_decode(&packed, dialect);
        assert!(outcome.end.is_ok(), "{name}: {:?}", outcome.end);
        assert_eq!(sha256(&outcome.output), row.get("sha256"), "{name}");
        assert_eq!(
            warnings,
            parameters.contains("eod=0").then_some(Fault::NoEndCode).as_slice(),
            "{name}"
        );
    }
}

#[test]
fn the_example_of_the_pdf_reference() {
    let (plain, packed) = (
        [45, 45, 45, 45, 45, 65, 45, 45, 45, 66],
        [0x80, 0x0B, 0x60, 0x50, 0x22, 0x0C, 0x0C, 0x85, 0x01],
    );
    assert_eq!(lzw::encode(&plain, Dialect::PDF).unwrap(), packed);
    assert_eq!(lzw::decode(&packed, Dialect::PDF).unwrap(), plain);
}

#[test]
fn a_full_table_without_a_clear_code_is_frozen() {
    // Single symbols fill the table; then come its first phrase, its last, and the end.
    let plain = noise(1, 5000);
    let width = |count: usize| (257 + count).ilog2().clamp(8, 11) as usize + 1;
    let singles = plain.iter().enumerate().map(|(count, &byte)| (byte.into(), width(count)));
    let packed = pack_low_first([(256, 9)].into_iter().chain(singles).chain([
        (258, 12),
        (4095, 12),
        (257, 12),
    ]));
    let (outcome, warnings) = our_decode(&packed, gif(8));
    assert!(
        outcome.output == [&plain[..], &plain[..2], &plain[3837..3839]].concat()
            && warnings.is_empty()
    );
}

#[test]
fn the_first_clear_code_and_the_end_code_may_be_missing() {
    let (outcome, warnings) = our_decode(&pack_low_first([(1, 3), (6, 3), (5, 3)]), gif(2));
    assert_eq!((outcome.output, warnings), (vec![1; 3], vec![]));

    let plain = prose(1, 3000);
    for dialect in [gif(8), Dialect::TIFF, Dialect::PDF, Dialect::PDF_LATE_CHANGE] {
        let packed = lzw::encode(&plain, dialect).unwrap();
        let cut = &packed[..packed.len() - 1];
        let (outcome, warnings) = our_decode(cut, dialect);
        assert!(outcome.output == plain && warnings == [Fault::NoEndCode]);

        let mut strict = DecompressOptions::new(dialect);
        strict.strict = true;
        assert_eq!(
            Decompressor::with_options(strict).decompress(cut).unwrap_err().kind(),
            ErrorKind::Truncated
        );
    }
}

#[test]
fn what_follows_the_end_code_is_left_unread() {
    for len in 0..200 {
        let packed = lzw::encode(&prose(1, len), Dialect::TIFF).unwrap();
        let end = our_decode(&[&packed[..], b"and some other data"].concat(), Dialect::TIFF).0.end;
        assert_eq!(end, Ok((Status::Done, packed.len())));
    }
}

#[test]
fn code_sizes_1_and_9_to_11_are_read_but_not_written() {
    let packed = pack_low_first([(2, 2), (1, 2), (0, 3), (4, 3), (6, 3), (1, 3), (3, 4)]);
    assert_eq!(our_decode(&packed, gif(1)).0.output, [1, 0, 1, 0, 1, 0, 1, 1]);
    assert_eq!(
        our_decode(&pack_low_first([2048, 200, 2050, 2049].map(|code| (code, 12))), gif(11))
            .0
            .output,
        [200; 3]
    );
    let error =
        our_decode(&pack_low_first([(512, 10), (7, 10), (300, 10)]), gif(9)).0.end.unwrap_err();
    assert_eq!(error.fault(), Some(&Fault::SymbolOutsideAlphabet { symbol: 300, alphabet: 256 }));

    for size in [1, 9, 11] {
        assert_eq!(
            lzw::encode(&[0], gif(size)).unwrap_err().fault(),
            Some(&Fault::UnwritableCodeSize(size))
        );
    }
    assert!(Dialect::gif(0).is_err() && Dialect::gif(12).is_err());
}

#[test]
fn a_symbol_outside_the_alphabet_is_an_error_that_names_it() {
    let mut plain = vec![3; 100_000];
    plain[70_000] = 4;
    for error in [
        lzw::encode(&plain, gif(2)).unwrap_err(),
        lzw::encode_smallest(&plain, gif(2)).unwrap_err(),
    ] {
        assert_eq!(error.to_string(), "symbol 4 lies outside the alphabet of 4 at byte 70000");
    }
}

#[test]
fn an_undefined_code_is_an_error_after_what_came_before() {
    for (codes, output, code, highest) in
        [(&[256, 97, 98, 260][..], &b"ab"[..], 260, 259), (&[256, 97, 256, 258], b"a", 258, 257)]
    {
        let outcome = our_decode(&pack_low_first(codes.iter().map(|&code| (code, 9))), gif(8)).0;
        let error = outcome.end.unwrap_err();
        assert_eq!(
            (&outcome.output[..], error.fault()),
            (output, Some(&Fault::UndefinedCode { code, highest }))
        );
        assert_eq!(error.position(), Position { input: 3, output: output.len() as u64 });
    }
}

#[test]
fn old_style_tiff_strips_are_recognised() {
    let plain = prose(1, 30_000);
    let old = weezl::encode::Encoder::new(BitOrder::Lsb, 8).encode(&plain).unwrap();
    assert!(our_decode(&old, Dialect::TIFF).0.output == plain);
}

#[test]
fn an_exact_buffer_is_enough_for_long_phrases_too() {
    let plain = vec![7; 3_000_000];
    let (packed, mut restored) = (lzw::encode(&plain, gif(8)).unwrap(), vec![0; plain.len()]);
    assert_eq!(lzw::decode_into(&packed, &mut restored, gif(8)), Ok(plain.len()));
    assert!(restored == plain);
    assert_eq!(
        lzw::decode_into(&packed, &mut restored[1..], gif(8)).unwrap_err().kind(),
        ErrorKind::OutputFull
    );
}

#[test]
fn endless_clear_codes_decode_to_nothing() {
    let packed =
        [pack_low_first([(256, 9); 8]).repeat(200_000), pack_low_first([(257, 9)])].concat();
    assert_eq!(lzw::decode_into(&packed, &mut [], gif(8)), Ok(0));
}

#[test]
fn each_policy_wins_where_it_should() {
    let sizes = |plain: &[u8]| {
        [WhenFull::Clear, WhenFull::Freeze, WhenFull::Adaptive].map(|when_full| {
            let mut options = CompressOptions::new(gif(8));
            options.when_full = Some(when_full);
            Compressor::with_options(options).compress(plain).unwrap().len()
        })
    };
    let steady = prose(1, 300_000);
    let [clear, freeze, adaptive] = sizes(&steady);
    assert!(freeze < clear && adaptive < clear, "{clear} {freeze} {adaptive}");

    let changing = [steady.clone(), steady.to_ascii_uppercase()].concat();
    let [clear, freeze, adaptive] = sizes(&changing);
    assert!(adaptive < clear && clear < freeze, "{clear} {freeze} {adaptive}");
    let sample = &changing[270_000..330_000];
    assert!(
        lzw::encode_smallest(sample, gif(8)).unwrap().len()
            < sizes(sample).into_iter().min().unwrap()
    );
}

#[test]
fn it_runs_on_a_small_stack() {
    let work = || {
        let plain = prose(1, 20_000);
        for dialect in [gif(8), Dialect::UNIX] {
            assert!(
                lzw::decode(&lzw::encode_smallest(&plain, dialect).unwrap(), dialect).unwrap()
                    == plain
            );
        }
    };
    crate::support::on_small_stack(work);
}

#[test]
fn tiff_always_clears() {
    let plain = prose(1, 90_000);
    let mut options = CompressOptions::new(Dialect::UNIX);
    options.when_full = Some(WhenFull::Freeze);
    let mut compressor = Compressor::with_options(options);
    compressor.reset_to(Dialect::TIFF);
    assert!(compressor.compress(&plain) == lzw::encode(&plain, Dialect::TIFF));
}
